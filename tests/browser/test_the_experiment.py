"""From the upload to the planted network, counting every click that the page receives."""

import pandas as pd
import pytest
from data_steps import step
from experiments import CASCADE, CASCADE_EDGES, knock_downs, triplicates
from support import pairs


def network_after(visit, folder, *clicks):
    visit.page.evaluate("window.clicks = 0; addEventListener('pointerdown', () => clicks++, true)")
    for name in clicks:
        visit.click(name)
    assert "Still open" not in visit.go("Network").text()
    assert 1 <= visit.page.evaluate("clicks") <= 5
    return pairs(pd.read_csv(visit.download("Download CSV", folder)))


def test_a_wide_qpcr_sheet(new_visit, tmp_path):
    triplicates().to_csv(tmp_path / "qpcr.csv", index=False)
    visit = new_visit("data").upload("table", tmp_path / "qpcr.csv")
    assert network_after(visit, tmp_path, "Accept: merge repeats") == CASCADE_EDGES
    assert "repeats of each Mouse merged" in visit.reload().go("Data").text()


@pytest.mark.slow
def test_a_long_qpcr_export(new_visit, tmp_path):
    wells = triplicates().assign(Sample=lambda sheet: "M" + sheet.Mouse.astype(str))
    wells.melt("Sample", CASCADE, "Target", "Ct").to_csv(tmp_path / "export.csv", index=False)
    visit = new_visit("data").upload("table", tmp_path / "export.csv")
    assert "averaged as technical replicates" in step(visit, "Table").text()
    assert network_after(visit, tmp_path) == CASCADE_EDGES


@pytest.mark.slow
def test_thirty_knock_downs(new_visit, tmp_path):
    values, sheet, planted = knock_downs()
    values.T.to_csv(tmp_path / "proteins.csv", index_label="protein")
    sheet.to_csv(tmp_path / "sheet.csv", index=False)
    visit = new_visit("data").upload("table", tmp_path / "proteins.csv", tmp_path / "sheet.csv")
    assert "30 labels for 30 variables" in visit.text() and "Controls: “siCtrl”" in visit.text()
    # Four samples each are few for a screen. As interventions, the correlations count too.
    visit.choose("answer_screen", "An ordering")
    assert "30 matched" in visit.text() and "any variable: siCtrl" in visit.text()
    assert network_after(visit, tmp_path, "Accept") == planted
