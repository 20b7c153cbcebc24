import numpy as np
import pandas as pd
import pytest
from data_steps import step
from support import pairs

from dagpen.evaluation.flawed_data import bulk_counts


@pytest.mark.slow
def test_raw_counts_become_the_planted_network_by_the_remedies(new_visit, tmp_path):
    truth = bulk_counts(variables=300, edges=30)
    counts = truth.data.astype(int).rename("S{}".format)
    counts.T.to_csv(tmp_path / "counts.csv", index_label="gene")
    (tmp_path / "tfs.txt").write_text("\n".join(truth.order[0]))
    visit = new_visit("data").upload("table", tmp_path / "counts.csv")
    assert "differ in sequencing depth" in step(visit, "Check").text()
    assert visit.page.locator('[data-testid="stImage"] img').count() == 2
    step(visit, "Prior knowledge").upload("regulators", tmp_path / "tfs.txt")

    before = visit.go("Network").drawn_edges()
    visit.click("Apply the recommended remedies").finish().click("Cancel")
    assert visit.drawn_edges() == before and "Afterwards" not in visit.text()
    promised = visit.remedy()
    found = pairs(pd.read_csv(visit.download("Download CSV", tmp_path)))
    assert len(found) == promised
    assert len(found & pairs(truth.known)) >= 27 and len(found - pairs(truth.known)) <= 2
    assert "may be false" not in visit.text()
    visit.click("Negative control").page.get_by_text(f"you have {len(found)}.").wait_for()

    bad = counts[:12].assign(G30=-1 - counts.G30, arm=[*"ab"] * 6, cage=[*"xy"] * 6)
    bad.loc["S3", counts.columns] = 0
    bad.to_csv(tmp_path / "bad.csv", index_label="sample")
    visit.go("Data").upload("table", tmp_path / "bad.csv")
    step(visit, "Check").choose("normalize", "For sequencing")
    assert "no counts, so they cannot be normalised: S3" in visit.problems()[0]
    assert "negative values: G30" in visit.choose("drop_samples", "S3").problems()[0]
    visit.choose("normalize", "No").choose("hidden_factors", "20")
    assert "20 hidden factors cannot be removed from 11 samples" in visit.problems()[0]
    visit.choose("adjust_for", "arm").choose("adjust_for", "cage")
    assert "cage only repeats the condition" in visit.problems()[0]


@pytest.mark.long
def test_a_pipelines_files_unedited_give_the_planted_network(new_visit, tmp_path):
    truth, rng = bulk_counts(variables=300, edges=30), np.random.default_rng(0)
    batch, names = np.arange(60) % 2, [f"mouse_{number}" for number in range(60)]
    counts = (truth.data * np.exp(batch[:, None] * rng.normal(0, 0.5, 300))).round().astype(int)
    about = {"Chr": "chr1", "Start": np.arange(300) * 5000, "End": np.arange(300) * 5000 + 900}
    about |= {"Strand": "+", "Length": rng.integers(300, 900, 300)}
    table = pd.DataFrame(about, counts.columns).join(
        counts.set_axis(names).rename("bam/{}.bam".format).T
    )
    (tmp_path / "counts.txt").write_text(
        "# Program:featureCounts\n" + table.to_csv(sep="\t", index_label="Geneid")
    )
    pd.DataFrame({"sample": names, "batch": batch + 1, "age": rng.random(60)}).to_csv(
        tmp_path / "sheet.csv", index=False
    )
    (tmp_path / "tfs.txt").write_text("\n".join(truth.order[0]))

    visit = (
        new_visit("data")
        .upload("table", tmp_path / "counts.txt")
        .upload("table", tmp_path / "sheet.csv")
    )
    assert "60 samples, like" in visit.text() and "× 300 variables" in visit.text()
    assert "The label “batch” explains" in step(visit, "Check").text()
    step(visit, "Table").toggle("More ways to read the file").choose("left_out", "mouse_59")
    assert "59 samples, like" in visit.text() and "table lacks: mouse_59" in visit.text()
    step(visit, "Prior knowledge").upload("regulators", tmp_path / "tfs.txt")
    visit.go("Network").remedy()
    found = pairs(pd.read_csv(visit.download("Download CSV", tmp_path)))
    assert len(found & pairs(truth.known)) >= 26 and len(found - pairs(truth.known)) <= 2
    assert "within each level of batch" in visit.go("Export").text()
