"""One table of human genes, and nothing else."""

import re
from pathlib import Path

import pytest
from data_steps import step
from genes import RISEN, by_id, counts, human_genes

REAL = Path(__file__).parents[3] / "shared/data/real"
real = pytest.mark.skipif(not REAL.is_dir(), reason="The real data sets are not in ../shared/data")


def to_activity(visit, *files):
    """Four clicks from the first screen, with one to upload."""
    visit.go("Data").upload("table", *files).click("Accept")
    visit.click("Use it, and see which regulators changed")
    visit.page.locator(".js-plotly-plot").wait_for()
    return visit.settle()


def saved_ranking(visit, folder):
    figure = visit.download("Save SVG", folder).read_text(encoding="utf-8")
    ticks = re.findall(r'class="ytick"><text[^>]*translate\(0,([\d.]+)\)[^>]*>(.*?)<', figure)
    return [name for _, name in sorted(ticks, key=lambda tick: float(tick[0]))]


def test_from_ids_to_the_regulator_that_changed(visit, tmp_path):
    by_id(counts()).to_csv(tmp_path / "genes.csv", index_label="sample")
    assert saved_ranking(to_activity(visit, tmp_path / "genes.csv"), tmp_path)[0] == RISEN
    nodes = visit.click("Their targets", "tab").graph("graph.data.nodes")
    assert nodes[0]["about"].startswith("GATA binding protein 1; ENSG")
    assert len({tuple(node["fills"]) for node in nodes}) > 5
    visit.page.mouse.click(*visit.edge_point(RISEN, nodes[2]["title"]))
    visit.page.get_by_role("dialog").locator('a[href*="pubmed"]').first.wait_for()
    assert RISEN in visit.reload().click("In each sample", "tab").text()


@pytest.mark.slow
def test_symbols_outlast_a_sheet_and_can_be_given_up(visit, tmp_path):
    table = by_id(counts(20))
    table.drop(columns="arm").to_csv(tmp_path / "genes.csv", index_label="sample")
    table[["arm"]].rename(columns={"arm": "treatment"}).to_csv(tmp_path / "sheet.csv")
    visit.go("Data").upload("table", tmp_path / "genes.csv").click("Accept")
    visit.click("Use what is known of human genes").upload("table", tmp_path / "sheet.csv")
    step(visit, "Experiment").click("Accept").go("Network")
    assert {*visit.node_names()} <= {*human_genes().index}
    assert "Previously reported" in visit.scores()
    visit.click("Layout").choose("change_in", "drug against control")
    assert "log2 fold change from control to drug" in visit.text()
    step(visit, "Prior knowledge").click("Stop using it")
    assert "These look like human genes" in visit.text() and RISEN not in visit.text()


@real
@pytest.mark.slow
def test_real_counts_reach_a_figure_in_six_clicks(visit, tmp_path):
    to_activity(visit, REAL / "nk_counts.txt.gz", REAL / "nk_samples.csv")
    visit.page.locator(".st-key-groups_shown_as_buttons").get_by_text("Stage5").click()
    assert "In Stage5 (6 samples) against Stage3" in visit.settle().text()
    assert "TBX21" in saved_ranking(visit, tmp_path)[:5]


@real
@pytest.mark.slow
def test_a_real_time_course_shows_a_gene_by_its_symbol(visit):
    visit.go("Data").upload("table", REAL / "k562_course.tsv.gz").click("Accept")
    visit.click("Use what is known of human genes").go("Network").click("One variable", "tab")
    visit.enter("effect_source_typed", "GATA1")
    visit.page.get_by_text("GATA binding protein 1; ENSG00000102145").wait_for()
    assert visit.settle().problems() == []
    plot = visit.page.locator(".st-key-variable_values")
    assert plot.locator(".point").count() == 24 and "time_points" in plot.inner_text()
