from xml.etree import ElementTree

import numpy as np
import pytest
from data_steps import open_step

PLACES = "graph.panels.map(({network}) => network.getPositions())"


def test_both_graphs_are_drawn_and_alpha_moves_the_scores(visit):
    before, places = visit.scores(), visit.graph(PLACES)
    assert (before["Found (TP)"], before["Extra (FP)"], before["Missed (FN)"]) == ("15", "16", "5")
    assert visit.drawn_edges() == [36, 20]
    assert places[0] == places[1] and len(places[0]) == 11
    frame = visit.graph().bounding_box()
    assert frame["y"] + frame["height"] <= 768

    visit.graph("(window.first = graph.panels[0].network, 0)")
    visit.slide("alpha", -5)
    assert visit.graph("graph.panels[0].network === window.first")
    assert int(visit.scores()["Edges"]) < 31
    assert visit.graph(PLACES) == places

    after = visit.scores()
    visit.go("Data").go("Network")
    assert visit.scores() == after and "0.001" in visit.page.locator(".st-key-alpha").inner_text()
    visit.toggle("Show missed edges")
    assert visit.drawn_edges() == [int(after["Edges"]), 20]


def on_screen(locator):
    box = locator.first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= 768


def test_the_heatmap_and_the_two_methods_are_one_click_away(visit):
    menu = visit.page.locator(".st-key-menu a").all_inner_texts()
    assert " ".join(map(str.strip, menu)) == "Network Data Compare Regulators Export Learn"
    assert on_screen(visit.page.get_by_role("tab", name="Inclusion heatmap"))
    visit.click("Inclusion heatmap", "tab").finish()
    visit.page.locator(".heatmaplayer image").first.wait_for()
    assert on_screen(visit.settle().page.locator(".heatmaplayer image"))
    titles = visit.go("Compare").graph().inner_text()
    assert titles.index("Lasso") < titles.index("Adaptive lasso") and on_screen(visit.graph())


@pytest.mark.slow
def test_every_released_address_leads_to_its_content(visit):
    for address, name in {
        "confidence": "Inclusion heatmap",
        "effects": "One variable",
        "simulation_lab": "Simulation lab",
    }.items():
        tab = visit.open(address).finish().page.get_by_role("tab", name=name, selected=True)
        assert on_screen(tab)
    assert open_step(visit.open("prior_knowledge")) == "Prior knowledge"


def test_undo_by_key_and_dismissing_the_amber(visit):
    def edges_after(keys):
        visit.page.keyboard.press(keys)
        return visit.settle().scores()["Edges"]

    fewer = visit.slide("alpha", -1).scores()["Edges"]
    assert [edges_after("Control+z"), edges_after("Control+Shift+Z")] == ["31", fewer] != ["31"] * 2

    verdict = visit.page.locator(".st-key-verdict .notice")
    colour = "(notice) => getComputedStyle(notice).backgroundColor"
    amber = verdict.evaluate(colour)
    visit.click("Dismiss").slide("alpha", -1)
    assert verdict.evaluate(colour) != amber and "may be false" in verdict.inner_text()


def test_hovering_and_clicking(visit):
    mouse = visit.page.mouse
    mouse.move(*visit.edge_point("Raf", "Mek"), steps=3)
    visit.graph().get_by_text("Weight +0.9").wait_for()
    mouse.click(*visit.edge_point("Raf", "Mek"))
    dialog = visit.page.get_by_role("dialog")
    dialog.locator(".ytitle").get_by_text("Mek").wait_for()
    assert "Raf → Mek. Weight +0.9" in dialog.inner_text()


def in_svg(visit, folder):
    """Where each text first appears."""
    svg = ElementTree.parse(visit.go("Export").download("SVG", folder))
    texts = reversed(list(svg.iter("{http://www.w3.org/2000/svg}text")))
    return {text.text: (float(text.get("x")), float(text.get("y"))) for text in texts}


@pytest.mark.slow
def test_a_dragged_node_is_at_its_new_place_in_the_svg_and_after_reopening(new_visit, tmp_path):
    visit = new_visit()
    before, (x, y) = in_svg(visit, tmp_path), visit.go("Network").node_point("Erk")
    names = visit.node_names()
    middle_x, middle_y = np.mean([visit.node_point(name) for name in names], axis=0)
    visit.drag("Erk", middle_x - x, middle_y - y).slide("alpha", -1)
    assert visit.node_point("Erk") == pytest.approx([middle_x, middle_y], abs=3)
    places = visit.graph(PLACES)
    assert places[0] == places[1]

    after, middle = in_svg(visit, tmp_path), np.mean([before[name] for name in names], axis=0)
    assert after["Erk"] == pytest.approx(middle, abs=4) != before["Erk"]
    assert after["Raf"] == pytest.approx(before["Raf"], abs=1)

    later = new_visit("data").upload("table", visit.download("Save analysis", tmp_path))
    assert later.go("Network").graph(PLACES) == places


def test_editing_the_ordering(visit):
    def chip(name):
        return visit.page.locator(".chip").get_by_text(name, exact=True)

    visit.toggle("Edit ordering")
    chip("Jnk").drag_to(visit.page.locator(".gap").first)
    assert "Jnk → PIP3 → Plcg" in visit.settle().text()
    chip("Plcg").drag_to(chip("PIP3"))
    assert "Jnk → [PIP3, Plcg] → PIP2" in visit.settle().text()
    visit.click("Reset").click("Reverse")
    assert visit.scores()["Found (TP)"] == "0" and "rules them out: 20" in visit.text()
    assert int(visit.toggle("Ignore direction").scores()["Found, either way (TP)"]) > 10
    visit.click("Reset").click("Shuffle")
    assert "PIP3 → Plcg → PIP2 → PKC → PKA → Raf" not in visit.text()
    visit.click("Pick regulators").choose("regulators", "PKA").click("Use these regulators")
    assert "PKA → [10 variables]" in visit.text()


@pytest.mark.slow
def test_a_large_network_opens_on_a_stated_part(visit):
    visit.choose("data_set", "whole genome")
    assert "of 2,585 variables: the best-supported hubs" in visit.text()
    places, edges = visit.graph(PLACES), visit.scores()["Edges"]
    visit.slide("alpha", -2)
    assert visit.graph(PLACES) == places and visit.scores()["Edges"] != edges
    assert "Showing fliC and" in visit.choose("around", "fliC").text()
    visit.toggle("Edit ordering")
    visit.page.get_by_label("Find a variable").fill("zwf")
    visit.page.locator(".chip").click()
    visit.page.get_by_title("Join step 1").click()
    assert "[189 variables] → [2,396 variables]" in visit.settle().text()
    assert visit.click("Weight heatmap", "tab").page.locator(".heatmaplayer image").count() == 1


def test_table_heatmap_and_scatter(visit, tmp_path):
    lines = visit.download("Download CSV", tmp_path).read_text().splitlines()
    assert lines[0].startswith("source,target,weight") and len(lines) == 32
    numbers = visit.click("Weight heatmap", "tab").page.locator(".scatterlayer")
    numbers.get_by_text(".98", exact=True).wait_for()
    visit.click("The data behind an edge", "tab").choose("scatter_target", "Akt")
    visit.page.locator(".ytitle").get_by_text("Akt").wait_for()
    assert visit.problems() == []


def test_the_papers_arrays_can_be_uploaded(visit, kao_file):
    visit.choose("data_set", "arrays")
    assert "Download from GitHub" in visit.text()
    visit.page.locator(".st-key-kao_file input").set_input_files(kao_file)
    visit.page.get_by_text("Kao et al. 2004").wait_for()
    assert visit.settle().scores()["Missed (FN)"] == "26"
    assert visit.toggle("Show all").drawn_edges() == [35 + 26, 41]
