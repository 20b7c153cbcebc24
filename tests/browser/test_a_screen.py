"""From an .h5ad file with a guide column to the planted network, and back from a saved analysis."""

import h5py
import numpy as np
import pandas as pd
import pytest
from support import pairs

GENES = [f"TF{number}" for number in range(12)]
PLANTED = {(0, 1): 0.8, (1, 2): 0.8, (2, 0): -0.6, (2, 3): 0.8, (4, 5): -0.8, (6, 7): 0.8}


def write_screen(path):
    rng, weights = np.random.default_rng(0), np.zeros((12, 12))
    weights[*zip(*PLANTED, strict=True)] = [*PLANTED.values()]
    aims = rng.permutation(np.r_[np.repeat(range(12), 100), [-1] * 400])
    own = rng.normal(0, 0.3, (len(aims), 12)) - 1.5 * (aims[:, None] == np.arange(12))
    logs = np.c_[own @ np.linalg.inv(np.eye(12) - weights), rng.normal(0, 0.3, (len(aims), 238))]
    guides = [
        f"TF{aim}_g{row % 2}" if aim >= 0 else "non-targeting" for row, aim in enumerate(aims)
    ]
    frames = {
        "obs": {"_index": [f"cell{row}" for row in range(len(aims))], "guide": guides},
        "var": {"_index": [*GENES, *(f"other{number}" for number in range(238))]},
    }
    with h5py.File(path, "w") as file:
        file["X"] = rng.poisson(np.exp(3 + logs + rng.normal(0, 0.4, (len(aims), 1))))
        for name, columns in frames.items():
            group = file.create_group(name)
            group.attrs.update({"encoding-type": "dataframe", "_index": "_index"})
            group.attrs.create("column-order", [*columns][1:], dtype=h5py.string_dtype())
            for column, texts in columns.items():
                group.create_dataset(column, data=texts, dtype=h5py.string_dtype())


@pytest.mark.slow
def test_five_clicks_to_the_network_which_is_saved_and_reopened(new_visit, tmp_path):
    write_screen(tmp_path / "screen.h5ad")
    visit = new_visit()
    visit.page.evaluate("window.clicks = 0; addEventListener('pointerdown', () => clicks++, true)")
    visit.go("Data").upload("table", tmp_path / "screen.h5ad").click(
        "Accept: analyse it as a screen"
    )
    assert "12 of 12 perturbations lowered their own variable" in visit.text()
    visit.click("See the network").page.get_by_text("Shuffled labels suggest").wait_for()
    assert visit.page.evaluate("clicks") + 1 <= 5  # and one to choose the file
    edges = pd.read_csv(visit.settle().download("Download CSV", tmp_path))
    planted = {(GENES[a], GENES[b]) for a, b in PLANTED}
    assert planted <= pairs(edges) and len(edges) <= len(planted) + 1

    for tab, words in {
        "Total effects": "does not mean binding",
        "The data behind an edge": "Did the perturbation change",
        "One variable": "were measured when it was perturbed",
        "Ranking": "Every tested pair",
        "Inclusion heatmap": "do not apply",
    }.items():
        assert words in visit.click(tab, "tab").text()
    assert "does not apply to a screen" in visit.go("Compare").text()
    assert "Targets of" in visit.go("Regulators").text()

    kept = visit.go("Export").download("Save analysis", tmp_path)
    other = new_visit("data").upload("table", kept).go("Network")
    assert pd.read_csv(other.download("Download CSV", tmp_path)).equals(edges)


@pytest.mark.slow
def test_the_lab_simulates_a_screen_and_few_perturbations_lead_to_an_ordering(new_visit):
    visit = new_visit("simulation_lab").finish().toggle("Simulate a screen instead")
    assert "Recall" in visit.click("Use this screen").go("Network").text()
    visit.go("Learn").finish().toggle("Simulate a screen instead")
    visit.page.get_by_label("Genes hit (%)", exact=True).fill("20")
    visit.page.keyboard.press("Enter")
    visit.settle().click("Use this screen").go("Network")
    assert "With only 4 perturbations" in visit.text()
    visit.click("Learn an ordering instead").page.get_by_text("Learned from the data").wait_for()
