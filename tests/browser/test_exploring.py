import pandas as pd
import pytest
from support import correlated

from dagpen.ui.learn.lessons import STEPS

pytestmark = pytest.mark.slow
PICTURES = '.js-plotly-plot, .graph, [data-testid="stDataFrame"]'


def walk_tabs(visit, key):
    """Open every tab, let its run finish, and see that it draws something."""
    for label in visit.page.locator(f".st-key-{key}").get_by_role("tab").all_inner_texts():
        visit.click(label, "tab").finish()
        if "The highest share is" in visit.text():
            visit.slide("least_persistence", -4)
        drawn = visit.page.locator(f".st-key-{key}").locator(PICTURES)
        drawn.filter(visible=True).first.wait_for()
        assert visit.problems() == [], label


@pytest.mark.parametrize(
    "data", ["Sachs", pytest.param("seven factors", marks=pytest.mark.long), "upload"]
)
@pytest.mark.slow
def test_compare_and_the_tabs_of_network(new_visit, tmp_path, data):
    visit = new_visit("data")
    if data == "upload":
        correlated(0, 100, 9).to_csv(tmp_path / "mine.csv", index=False)
        visit.upload("table", tmp_path / "mine.csv")
    else:
        visit.choose("data_set", data)
    assert len(visit.go("Compare").drawn_edges()) == (2 if data == "upload" else 3)
    box = visit.graph().bounding_box()
    assert box["y"] + box["height"] <= 768
    walk_tabs(visit, "compare_tab")
    walk_tabs(visit.go("Network"), "edge_tab")
    visit.click("Ranking", "tab").finish()
    assert ("ROC" in visit.text()) == (data != "upload")
    assert pd.read_csv(
        visit.download("Download the ranking", tmp_path)
    ).score.is_monotonic_decreasing
    assert visit.go("Learn").problems() == []


@pytest.mark.slow
def test_the_papers_baselines_on_sachs(new_visit):
    visit = new_visit("compare").choose("first_method", "PC").choose("second_method", "Graphical")
    titles = visit.graph().locator("h2").all_inner_texts()
    assert titles == ["1. PC algorithm (α = 0.1)", "2. Graphical lasso (α = 0.1)", "Known network"]
    assert min(visit.drawn_edges()) >= 20


@pytest.mark.slow
def test_the_lab_and_its_data(new_visit):
    visit = new_visit("simulation_lab").enter("lab_replicates", 3).finish()
    walk_tabs(visit, "lab_tab")
    visit.click("Use as the current data").go("Network").choose("method", "Calibrated")
    assert "of 50 variables" in visit.text() and float(visit.scores()["MCC"]) > 0.9


@pytest.mark.slow
def test_a_long_run_survives_a_page_switch_and_stops(new_visit):
    visit = new_visit("simulation_lab").enter("lab_replicates", 2000)
    assert min(visit.drawn_edges()) > 0
    visit.page.get_by_role("button", name="Run", exact=True).first.click()
    visit.page.get_by_text("Simulating…").wait_for()
    visit.page.locator(".st-key-menu").get_by_text("Compare").click()
    visit.page.get_by_text("Side by side").wait_for()
    visit.page.locator(".st-key-menu").get_by_text("Learn").click()
    visit.page.locator(".st-key-stop_lab button").first.click()
    visit.page.get_by_text("Stopped.").wait_for()
    assert visit.page.get_by_role("progressbar").count() == 0


@pytest.mark.slow
def test_the_tour(new_visit):
    visit = new_visit("learn")
    visit.page.set_viewport_size({"width": 1280, "height": 720})
    for number, title in enumerate(STEPS, start=1):
        if number > 1:
            visit.click("Next step")
        assert f"{number}. {title}" in visit.text() and visit.problems() == []
        if number == 9:
            assert "were not fooled" in visit.choose("learn_trick", "Count repeats").text()
            assert "too much trust" in visit.choose("learn_trick", "Hide a cause").text()
        else:
            assert sum(visit.drawn_edges()) > 0
            assert ("direction not known" in visit.text()) == (number == 3)
        box = visit.page.locator(".st-key-lesson").bounding_box()
        assert box["y"] + box["height"] <= 720
        if number == 1:
            visit.page.locator(".scatterlayer .point").first.wait_for()
        if number == 6:
            assert visit.drawn_edges() == [3]
            assert "A false edge of weight" in visit.text()
            assert "No edge." in visit.toggle("Adjust for treatment").text()
        if number == 7:
            assert "with 0 false" not in visit.text()
            assert "3 of 3 true edges, with 0 false" in visit.toggle("Normalise for depth").text()


@pytest.mark.slow
def test_controls_show_their_values_after_a_run_that_follows_a_page_switch(new_visit):
    visit = new_visit().choose("data_set", "seven factors")
    visit.remedy()
    visit.slide("alpha", -1)
    for tab in ("Inclusion heatmap", "One variable"):
        visit.go("Regulators").go("Network").click(tab, "tab").finish()
        assert visit.page.locator(".st-key-method input").input_value() == "Adaptive lasso"
        assert "0.05" in visit.page.locator(".st-key-alpha").inner_text()
