from pathlib import Path

import pandas as pd
import pytest
from data_steps import step
from support import HOSTILE_NAMES, correlated, pairs

import dagpen
from dagpen.ui.frame.addresses import PAGES


def edges_of(visit, folder):
    return pd.read_csv(visit.go("Network").download("Download CSV", folder))


@pytest.mark.slow
def test_from_a_european_file_to_a_reopened_analysis(new_visit, tmp_path):
    data = correlated(0, 80, 9)
    data.rename("x{}".format).T.to_csv(tmp_path / "genes.csv", sep=";", decimal=",")
    (tmp_path / "tfs.txt").write_text("g0\nG1\ng2\ng22\n")
    (tmp_path / "known.tsv").write_text("g0\tg3\t1\ng1\tg4\t1\ng2\tg5\t0\n")
    expected = dagpen.estimate(data, [data.columns[:3], data.columns[3:]], alpha=0.15).edges

    visit = new_visit("data").upload("table", tmp_path / "genes.csv")
    assert "9 samples, like g0" in visit.text()
    step(visit, "Prior knowledge").upload("regulators", tmp_path / "tfs.txt")
    assert "read again" in visit.text() and "g22 (did you mean g2?)" in visit.text()
    visit.click("Known network", "tab").upload("known", tmp_path / "known.tsv")
    visit.go("Network").slide("alpha", 1)
    for name in PAGES:
        assert visit.go(name).problems() == []
    saved = visit.go("Export").download("Save analysis", tmp_path)
    edges = edges_of(visit, tmp_path).drop(columns="inclusion")
    pd.testing.assert_frame_equal(edges[expected.columns], expected)

    later = new_visit("data")
    assert "genes.csv" not in later.text()
    later.upload("table", saved)
    pd.testing.assert_frame_equal(edges_of(later, tmp_path), edges)
    assert later.scores() == visit.scores()


def test_pasting_and_a_failed_upload(new_visit, tmp_path):
    data, visit = correlated(1, 60, 4), new_visit("data").click("Or paste")
    visit.page.locator("textarea").fill(data.to_csv(sep="\t", index=False))
    visit.page.get_by_role("button", name="Read", exact=True).first.click()
    assert "60 samples × 4 variables" in visit.settle().text()
    (tmp_path / "prose.txt").write_text("Dear colleague,\nplease find attached\n")
    assert "No numbers were found" in visit.upload("table", tmp_path / "prose.txt").problems()[0]
    assert pairs(edges_of(visit, tmp_path)) == pairs(dagpen.estimate(data).edges)
    assert "No ordering yet" in visit.text() and len(visit.drawn_edges()) == 1
    visit.click("Use table's order").choose("data_set", "Sachs").choose("data_set", "Yours")
    assert "g0 → g1 → g2 → g3" in visit.text()


def test_a_guess_can_be_changed_and_an_empty_graph_says_why(new_visit, tmp_path):
    correlated(0, 5, 60).T.to_csv(tmp_path / "genes.csv")
    visit = new_visit("data").upload("table", tmp_path / "genes.csv")
    assert (
        "60 samples, like g0," in step(visit, "Table").choose("read_transpose", "a sample").text()
    )
    assert "5 samples × 60 variables" in visit.choose("read_transpose", "a variable").text()
    assert "With 60 variables and only 5 samples" in visit.go("Network").text()


@pytest.mark.slow
def test_sachs_in_one_click_and_edges_by_pointing(new_visit):
    visit = step(new_visit("data"), "Check").click("Log, adjusted for condition")
    scores = visit.go("Network").choose("method", "Lasso").scores()
    assert (scores["Found (TP)"], scores["Extra (FP)"]) == ("9", "1")
    step(visit, "Prior knowledge").click("Forbidden edges", "tab")
    visit.choose("forbidden_From", "Raf").choose("forbidden_To", "Mek").click("Add")
    assert visit.go("Network").scores()["Found (TP)"] == "8"


def assert_inert(page):
    assert page.evaluate("window.hacked") is None
    for frame in page.frames:
        assert frame.locator('img[src="x"]').count() == 0
        assert frame.locator("strong").get_by_text("a", exact=True).count() == 0


def assert_tooltips_are_text(visit):
    tips = visit.graph(
        """graph.data.nodes.map((node) => {
            const {network} = graph.panels[0], handler = network.interactionHandler;
            handler.popupObj = undefined;
            handler._checkShowPopup(network.canvasToDOM(network.getPosition(node.id)));
            return handler.popup.frame.innerText;
        })"""
    )
    assert tips == HOSTILE_NAMES


@pytest.mark.slow
def test_names_stay_text_everywhere(new_visit, tmp_path):
    data = correlated(1, 300, 6).set_axis(HOSTILE_NAMES, axis=1)
    data.assign(**{f"{name}!": 1 for name in HOSTILE_NAMES}).to_csv(tmp_path / "t.csv", index=False)
    visit = new_visit("data").upload("table", tmp_path / "t.csv")
    assert (
        "constant: " + ", ".join(f"{name}!" for name in HOSTILE_NAMES)
        in step(visit, "Check").text()
    )

    visit.go("Network").click("Use table's order").toggle("Edit ordering")
    assert " → ".join(HOSTILE_NAMES) in visit.text()
    assert visit.page.locator(".chip").all_inner_texts() == HOSTILE_NAMES
    assert_tooltips_are_text(visit)
    visit.toggle("Edit ordering").drag(HOSTILE_NAMES[0], 30, 10)
    visit.page.mouse.move(*visit.edge_point(*HOSTILE_NAMES[:2]), steps=3)
    visit.graph().get_by_text(" → ".join(HOSTILE_NAMES[:2])).wait_for()
    visit.page.mouse.click(*visit.edge_point(*HOSTILE_NAMES[:2]))
    visit.page.get_by_role("dialog").get_by_text(" → ".join(HOSTILE_NAMES[:2])).wait_for()
    assert_inert(visit.settle().page)
    visit.page.keyboard.press("Escape")
    visit.click("Weight heatmap", "tab").page.locator(".ytick text").first.wait_for()
    assert visit.page.locator(".xtick text").all_text_contents() == HOSTILE_NAMES[1:]
    assert visit.page.locator(".ytick text").first.text_content().startswith("<img src=x onerror")
    visit.page.locator(".nsewdrag").hover(position={"x": 10, "y": 10}, force=True)
    visit.page.locator(".hovertext").get_by_text(" → ".join(HOSTILE_NAMES[:2])).wait_for()
    assert_inert(visit.page)
    visit.click("The data behind an edge", "tab").choose("scatter_target", "</script>")
    assert visit.page.locator(".xtitle").text_content() == HOSTILE_NAMES[0]
    for name in PAGES:
        assert visit.go(name).problems() == []
        assert_inert(visit.page)

    visit.page.goto(visit.go("Export").download("Report", tmp_path).as_uri())
    assert_tooltips_are_text(visit)
    assert set(HOSTILE_NAMES) <= set(visit.page.locator("td").all_inner_texts())
    assert_inert(visit.page)


@pytest.mark.slow
def test_reading_a_file_again_loses_no_knowledge(new_visit, tmp_path):
    correlated(0, 80, 9).T.to_csv(tmp_path / "genes.csv")
    (tmp_path / "tfs.txt").write_text("g0\ng1\n")
    visit = new_visit("data").upload("table", tmp_path / "genes.csv")
    step(visit, "Prior knowledge").upload("regulators", tmp_path / "tfs.txt")
    step(visit, "Check").choose("transform", "arcsinh")
    step(visit, "Table").toggle("More ways to read the file")
    visit.choose("read_encoding", "windows-1252")
    assert "80 samples" in visit.text()
    assert "prior knowledge waits" in visit.choose("read_transpose", "a sample").text()
    visit.choose("read_transpose", "a variable")
    assert (
        step(visit, "Check")
        .page.locator(".st-key-transform input")
        .input_value()
        .startswith("arcsinh")
    )
    assert "[g0, g1] → [g2" in visit.go("Network").text()


@pytest.mark.slow
def test_a_channel_of_an_fcs_file_can_be_left_out(new_visit):
    visit = new_visit("data").upload("table", Path(__file__).parents[1] / "fixtures/spillover.fcs")
    step(visit, "Table").toggle("More ways to read the file").choose("left_out", "FSC-A")
    assert "Left out as you asked: FSC-A" in visit.text() and "× 4 variables" in visit.text()
