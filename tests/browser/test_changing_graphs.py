"""One mounted graph is handed scene after scene, and keeps nothing of the earlier ones."""

from itertools import pairwise

import pandas as pd
import pytest
from driver import Visit

from dagpen.figures.graphs.on_screen import graph_data, graph_html
from dagpen.figures.graphs.scene import choose_view, result_scene

HELD = """graph.panels.map(({network: {body}}) => Object.values(body.edges).map(
    (edge) => [edge.from.options.title, edge.to.options.title]).sort())"""


def chain(names, panels=1, lag=None):
    names = list(names)
    edges = pd.DataFrame({"source": names[:-1], "target": names[1:], "weight": 0.5, "refit": 0.6})
    known = edges[["source", "target"]].assign(sign=1) if panels == 2 else None
    edges = edges.assign(lag=lag) if lag else edges
    return result_scene(edges, known, choose_view([[name] for name in names], edges))


@pytest.fixture
def report(browser, tmp_path):
    (tmp_path / "graph.html").write_text(graph_html(chain("abcdefgh")), encoding="utf-8")
    visit = Visit(browser, None)
    visit.page.goto((tmp_path / "graph.html").as_uri())
    yield visit
    visit.check().context.close()


def show(report, scene):
    report.graph().evaluate("({graph}, data) => graph.show(data)", graph_data(scene, 530))


def test_any_scene_can_follow_any_other(report):
    scenes = [("abcdefgh", 1, None), ("abc", 1, 2), ("hgfedcba", 1, 2), ("xy", 2, None), "z"]
    for first in scenes:
        for names, *rest in (step for second in scenes for step in (first, second)):
            scene = chain(names, *rest)
            show(report, scene)
            wanted = sorted(map(list, pairwise(names)))
            assert report.graph(HELD) == [wanted] * len(scene.panels)


@pytest.mark.parametrize("names", ["xy", "abcdefgh"])
def test_a_scene_that_comes_during_a_drag_is_shown(report, names):
    mouse, (x, y) = report.page.mouse, report.node_point("h")
    mouse.move(x, y)
    mouse.down()
    mouse.move(x - 40, y - 20, steps=4)
    show(report, chain(names, lag=2))
    mouse.move(x - 60, y - 30, steps=2)
    mouse.up()
    assert report.graph("graph.panels[0].links.map(({lag}) => lag)") == [2] * (len(names) - 1)


def test_a_click_on_a_node_is_reported_but_not_the_shortest_drag(report):
    report.graph("{ window.clicks = []; graph.listeners.clicked = (name) => clicks.push(name); }")
    mouse, (x, y) = report.page.mouse, report.node_point("c")
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 7, y)
    mouse.up()
    mouse.click(*report.node_point("f"))
    report.page.wait_for_function("clicks.length")
    assert report.page.evaluate("clicks") == ["f"]


@pytest.mark.slow
def test_a_clicked_variable_is_shown_alone_and_saved_where_it_stands(visit):
    visit.page.mouse.click(*visit.node_point("Erk"))
    visit.page.get_by_text("Showing Erk and its").wait_for()
    names = visit.settle().node_names()
    assert "Mek" in names and "Jnk" not in names
    with visit.click("Save this graph").page.expect_download() as started:
        visit.page.locator(".st-key-save_graph_svg button").first.click()
    svg = started.value.path().read_text(encoding="utf-8")
    assert ">Mek<" in svg and ">Jnk<" not in svg
    visit.click("Close").click("Whole network")
    assert len(visit.node_names()) == 11


def test_a_tooltip_goes_with_its_edge(report):
    report.page.mouse.move(*report.edge_point("g", "h"), steps=3)
    tooltip = report.page.get_by_text("g → h")
    tooltip.wait_for()
    show(report, chain("abcdefgh", lag=2))
    assert not tooltip.is_visible()


def test_a_graph_follows_the_theme_and_is_let_go_with_its_page(visit):
    assert visit.graph("(window.shown = graph).dark") is False
    visit.page.emulate_media(color_scheme="dark")
    visit.page.wait_for_function("shown.dark")
    visit.go("Data").page.wait_for_function("shown.panels.length === 0")
