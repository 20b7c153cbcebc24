"""Each feature is used, saved, and found again in a new visit."""

import pandas as pd
import pytest
from data_steps import step

import dagpen
from dagpen.evaluation.toy_systems import system

pytestmark = pytest.mark.slow


def reopened(visit, new_visit, folder):
    saved = visit.go("Export").download("Save analysis", folder)
    return new_visit("data").upload("table", saved)


def predicted_labels(visit):
    graph = visit.page.locator(".st-key-effects_graph .graphs:has(.graph[data-drawn])")
    return graph.evaluate("({graph}) => graph.data.nodes.map((node) => node.label)")


def test_a_suggested_ordering_and_how_much_it_matters(new_visit, tmp_path):
    data = system((("a", "b"), ("c", "e"), ("d", "e")), 0.8, 1000).data.iloc[:, ::-1]
    data.to_csv(tmp_path / "data.csv", index=False)
    visit = new_visit("data").upload("table", tmp_path / "data.csv")
    visit.go("Network").choose("method", "Calibrated").click("Learn it")
    visit.page.get_by_text("Learned from the data:").wait_for()
    heads = visit.settle().graph("graph.data.edges.map((edge) => edge.head)")
    assert sorted(heads) == ["activation", "activation", "none"]
    visit.click("Does the ordering matter?", "tab").finish()
    visit.choose("disturbed", "100%").finish()
    persistence = visit.download("Download persistence", tmp_path).read_text()

    later = reopened(visit, new_visit, tmp_path).go("Network")
    assert later.graph("graph.data.edges.map((edge) => edge.head)") == heads
    later.click("Does the ordering matter?", "tab").finish()
    assert later.download("Download persistence", tmp_path).read_text() == persistence
    table = pd.read_csv(tmp_path / "persistence.csv")
    assert table.persistence[:3].tolist() == [1, 1, 1] and table.persistence[3] < 0.8


def test_a_time_course(new_visit, tmp_path):
    visit = new_visit("simulation_lab").finish().toggle("Simulate a time course instead")
    step(visit.click("Use this time course"), "Experiment").enter("max_lag", 1)
    one_lag = float(visit.go("Network").scores()["MCC"])
    step(visit, "Experiment").enter("max_lag", 2)

    later = reopened(visit, new_visit, tmp_path).go("Network")
    assert float(later.scores()["MCC"]) >= 0.9 > one_lag
    lags = later.graph("graph.data.edges.filter((edge) => edge.labelAt).map((edge) => edge.lag)")
    assert set(lags) == {1, 2} and later.graph("graph.data.nodes.length") == 20
    later.click("The data behind an edge", "tab").page.locator(".xtitle").get_by_text(
        "(t−"
    ).wait_for()
    said = later.click("One variable", "tab").text()
    assert "Each series has its own line" in said and "not predict this for a time course" in said
    assert later.click("Inclusion heatmap", "tab").finish().problems() == []
    assert step(later, "Prior knowledge").problems() == []
    assert later.go("Compare").finish().problems() == []


def test_interventions_and_downstream_effects(new_visit, tmp_path, sachs):
    visit = step(new_visit("data"), "Experiment").choose("answer_label_0", "Knock-down")
    visit.click("Correct a match").choose("intervention_label", "U0126")
    visit.choose("intervention_variables", "Mek").page.keyboard.press("Escape")
    visit.go("Network").click("One variable", "tab").finish().choose(
        "effect_source", "Raf"
    ).finish()

    later = reopened(visit, new_visit, tmp_path)
    assert "CD3/CD28 + U0126 sets Mek." in step(later, "Experiment").text()
    later.go("Network").click("One variable", "tab").finish()
    later.page.get_by_text("95% interval").wait_for()
    assert "Raf\n+1.00" in predicted_labels(later)
    found = pd.read_csv(later.download("Download effects", tmp_path))
    has = sachs.labels.condition.str.contains
    set_rows = {"Akt": has("Akt inhibitor"), "Mek": has("U0126")}  # matched, and set by hand
    expected = dagpen.downstream_effects(sachs, sachs.order, source="Raf", intervened=set_rows)
    assert found.total.tolist() == pytest.approx(expected.total.tolist())
    assert found.low.tolist() == pytest.approx(expected.low.tolist())


def test_joint_changes_at_the_old_address(new_visit, tmp_path):
    visit = new_visit("effects").finish().choose("effect_source", "PKC").finish()
    visit.choose("change_kind_0", "Inhibit").finish().choose("change_also", "Raf").finish()
    visit.choose("change_kind_1", "Hold fixed").finish().choose("values_by", "(all together)")
    effects = pd.read_csv(visit.download("Download effects", tmp_path), index_col="target")
    assert effects.total["P38"] < 0 and "Mek" not in effects.index  # which follows only Raf

    later = reopened(visit, new_visit, tmp_path).go("Network").click("One variable", "tab").finish()
    assert {"PKC\n-1.00", "Raf\n+0.00"} <= set(predicted_labels(later))
    assert "All 7,466 cells" in later.text()
    again = pd.read_csv(later.download("Download effects", tmp_path), index_col="target")
    pd.testing.assert_frame_equal(again, effects, rtol=1e-9)
