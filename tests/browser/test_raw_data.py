import pandas as pd
from support import pairs

from dagpen.evaluation.flawed_data import bulk_counts


def test_raw_counts_become_the_planted_network_in_two_clicks(new_visit, tmp_path):
    truth = bulk_counts(variables=300, edges=30)
    counts = truth.data.astype(int).rename("S{}".format)
    counts.T.to_csv(tmp_path / "counts.csv", index_label="gene")
    (tmp_path / "tfs.txt").write_text("\n".join(truth.order[0]))
    visit = new_visit("data").upload("table", tmp_path / "counts.csv")
    assert "differ in sequencing depth" in visit.text() and "α promises nothing" in visit.text()
    assert visit.page.locator('[data-testid="stImage"] img').count() == 2
    visit.go("Prior knowledge").upload("regulators", tmp_path / "tfs.txt")

    visit.go("Network").click("Apply the recommended remedies")
    found = pairs(pd.read_csv(visit.download("Download CSV", tmp_path)))
    assert len(found & pairs(truth.known)) >= 27 and len(found - pairs(truth.known)) <= 2
    assert "may be false" not in visit.text() and "α promises nothing" not in visit.text()
    visit.click("Negative control").page.get_by_text(f"you have {len(found)}.").wait_for()

    bad = counts[:12].assign(G30=-1 - counts.G30, arm=[*"ab"] * 6, cage=[*"xy"] * 6)
    bad.loc["S3", counts.columns] = 0
    bad.to_csv(tmp_path / "bad.csv", index_label="sample")
    visit.go("Data").upload("table", tmp_path / "bad.csv").choose("normalize", "For sequencing")
    assert "no counts, so they cannot be normalised: S3" in visit.problems()[0]
    assert "negative values: G30" in visit.choose("drop_samples", "S3").problems()[0]
    visit.choose("normalize", "No").choose("hidden_factors", "20")
    assert "20 hidden factors cannot be removed from 11 samples" in visit.problems()[0]
    visit.choose("adjust_for", "arm").choose("adjust_for", "cage")
    assert "cage only repeats the condition" in visit.problems()[0]
