import pandas as pd
import pytest
from data_steps import step

import dagpen


def head(visit, name):
    return visit.page.get_by_role("button", name=name, exact=True)


def mark(visit, part, first, last=None):
    """Click the head of a line or a column, or drag from one to another, and say what they are."""
    head(visit, first).drag_to(head(visit, last)) if last else head(visit, first).click()
    visit.page.locator(".marks").get_by_role("button", name=part, exact=True).click()
    return visit.settle()


def saved_table(visit, folder):
    saved = visit.go("Export").download("Save analysis", folder)
    step(visit, "Table")
    return dagpen.read_table(saved)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::dagpen.errors.DataWarning")
def test_two_awkward_files_are_read_by_pointing(new_visit, files, tmp_path):
    """Each is first read wrongly, so that only the marks can have put it right."""
    visit = step(new_visit("data").upload("table", files / "somascan.adat"), "Table")
    assert "8 samples, like 9000-1," in mark(visit, "Names of samples", "line 4").text()
    mark(visit, "Names of variables", "line 5")
    mark(visit, "Names of samples", "column 3")
    assert "× 3 variables" in mark(visit, "Measurements", "column 6", "column 8").text()
    mark(visit, "More measurements", "column 9", "column 13")
    assert "3 samples, like S0," in mark(visit, "Measurements", "line 10", "line 12").text()
    head(visit, "line 10").click()
    head(visit, "line 21").click(modifiers=["Shift"])
    visit.page.get_by_role("button", name="Measurements", exact=True).click()
    mark(visit.settle(), "Not used", "column 2")
    assert "12 samples, like S0, × 8 variables, like TP53" in visit.reload().text()
    lines = pd.read_csv(files / "somascan.adat", sep="\t", skiprows=3, header=None)
    table = saved_table(visit, tmp_path)
    assert table.data.to_numpy().tolist() == lines.iloc[6:, 5:].astype(float).to_numpy().tolist()
    assert [*table.data] == [*lines.iloc[1, 5:]] and [*table.data.index] == [*lines.iloc[6:, 2]]
    assert [*table.labels] == ["PlateId", "SampleType"]

    visit.upload("table", files / "diann_report.tsv")
    step(visit, "Table").choose("read_transpose", "a sample")
    assert "96 samples" in visit.text()
    visit.choose("read_transpose", "one measurement")
    mark(visit, "Names of samples", "column 1")
    assert "where the measurements are" in mark(visit, "Names of variables", "column 3").text()
    assert visit.page.locator("td.samples").first.inner_text() == "Run"
    mark(visit, "Measurements", "column 4")
    assert "6 samples, like run0.raw, × 8 variables, like TP53" in visit.text()
    report = pd.read_csv(files / "diann_report.tsv", sep="\t")
    expected = report.pivot_table("PG.MaxLFQ", "Run", "Genes", sort=False)
    pd.testing.assert_frame_equal(saved_table(visit, tmp_path).data, expected, check_names=False)
