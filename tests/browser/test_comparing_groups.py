import numpy as np
import pandas as pd
import pytest
from support import HOSTILE_NAMES

from dagpen.evaluation.simulation import Scenario, simulate_groups


@pytest.mark.slow
def test_from_a_sample_sheet_to_the_planted_difference_and_back(new_visit, tmp_path):
    data, groups, lost = simulate_groups(Scenario(8, edges=8), (80, 80), 1)
    data.rename("s{}".format).T.to_csv(tmp_path / "genes.csv", index_label="gene")
    arms = np.where(groups == "control", HOSTILE_NAMES[2], HOSTILE_NAMES[0])
    pd.DataFrame({"sample": data.index.map("s{}.bam".format), "arm": arms}).to_csv(
        tmp_path / "sheet.csv", index=False
    )
    visit = new_visit("data").upload("table", tmp_path / "genes.csv", tmp_path / "sheet.csv")
    visit.go("Compare").choose("first_method", "PC").toggle("Groups of samples")
    visit.choose("groups_label", "arm").slide("groups_fdr", -2)
    marked = (
        "graph.data.edges.filter((edge) => edge.panel === 2 && edge.width > 1)"
        ".map((edge) => edge.title.split('\\n')[0])"
    )
    assert visit.graph(marked) == ["{} – {}: lost".format(*lost.iloc[0])]
    assert visit.graph().locator("h2").all_inner_texts()[:2] == [HOSTILE_NAMES[2], HOSTILE_NAMES[0]]
    table = pd.read_csv(visit.click("Table", "tab").download("Download differences", tmp_path))

    later = new_visit("data").upload(
        "table", visit.go("Export").download("Save analysis", tmp_path)
    )
    assert "rate of 1%: 1 lost" in later.go("Compare").text()
    again = pd.read_csv(later.click("Table", "tab").download("Download differences", tmp_path))
    # A first fit runs as plain Python, whose last digits differ from the compiled code's.
    pd.testing.assert_frame_equal(again, table, rtol=1e-10, atol=0)
    assert (
        "1. PC algorithm (α = 0.1)"
        in later.toggle("Two methods").graph().locator("h2").all_inner_texts()
    )
    assert visit.page.evaluate("window.hacked") is None
