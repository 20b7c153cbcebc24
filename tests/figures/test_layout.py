"""Where nodes and edges are drawn, on the screen and in print."""

import io
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import networkx
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support import correlated

from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.figures import journal
from dagpen.figures.graphs import layers, views
from dagpen.figures.graphs.canvas import Room, canvas_for
from dagpen.figures.graphs.routing import LABEL_RADIUS, routes
from dagpen.figures.graphs.scene import choose_view
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis, Protocol
from dagpen.tables.table import Table
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis

ROOM = Room(492, 468, 950)


def analysis_of(data):
    return Analysis("test", Table(data, pd.DataFrame(index=data.index)))


def star():
    rng = np.random.default_rng(0)
    hub = rng.normal(size=(200, 1))
    targets = hub * rng.choice([-1, 1], 100) + rng.normal(size=(200, 100))
    data = pd.DataFrame(targets).add_prefix("Gene").assign(MYC=hub)
    tiers = ("MYC",), tuple(data.columns[:100])
    return analysis_of(data).ordered(tiers).showing(show_all=True)


def time_course(size=7, seed=0):
    table, _ = simulate_time_course(size, size, 60, seed=seed)
    smooth = replace(table, data=table.data.rolling(2, min_periods=1).mean())
    return Analysis("test", smooth, protocol=Protocol("time", "series", 2))


CASES = {
    "sachs": lambda: example_analysis("sachs"),
    "star": star,
    "time course": time_course,
    "long names": lambda: analysis_of(correlated(0, 200, 20).add_prefix("ENSG000001416")),
}


def edges_of(*pairs):
    return pd.DataFrame(pairs, columns=["source", "target"]).assign(weight=1.0)


def test_a_cascade_runs_downward_without_crossings():
    links = [("R", "a"), ("R", "b"), ("b", "c"), ("a", "d"), ("c", "e"), ("d", "f"), ("b", "g")]
    view = choose_view(tuple(zip("Rabcdefg")), edges_of(*links))
    x, y = np.array(list(view.places.values())).T
    ends = np.array([["Rabcdefg".index(name) for name in link] for link in links])
    assert view.rows == 4 and (y[ends[:, 0]] < y[ends[:, 1]]).all()
    assert layers.clutter(x[None], y, ends, 0.05) == 0


def test_a_dense_network_stays_a_ring_unless_layers_are_asked_for():
    tiers, edges = tuple(zip("abcdefgh")), edges_of(*combinations("abcdefgh", 2))
    assert choose_view(tiers, edges).rows == 0
    assert choose_view(tiers, edges, layout="layers").rows == 8


@pytest.mark.parametrize("seed", range(5))
def test_edges_point_down_whatever_the_numbering(seed):
    graph = networkx.gnp_random_graph(12, 0.25, seed)
    edges = np.random.default_rng(seed).permutation(12)[np.array(graph.edges)]
    level = layers.levels(12, edges)
    assert (level[edges[:, 0]] < level[edges[:, 1]]).all()


@pytest.mark.parametrize("case", CASES)
def test_no_boxes_overlap_and_all_lie_on_the_canvas(case):
    canvas = canvas_for(journal.network_scene(Workbench(CASES[case]())), ROOM)
    for (a, half_a), (b, half_b) in combinations(
        zip(canvas.centres, canvas.halves, strict=True), 2
    ):
        assert (np.abs(a - b) >= half_a + half_b).any()
    assert (np.abs(canvas.centres) + canvas.halves <= canvas.size / 2).all()


def test_loops_lag_labels_and_bars_do_not_collide():
    scene = journal.network_scene(Workbench(time_course()))
    lines, canvas = scene.lines, canvas_for(scene, ROOM)
    assert scene.shows_lags and "inhibition" in scene.heads
    assert any(line.source == line.target for line in lines)
    found = routes(lines, scene.ends(scene.panels[0]), canvas)
    marks = [(route.label_at, LABEL_RADIUS) for route in found]
    marks += [(route.head_centre, route.head_half_width) for route in found]
    for (a, radius_a), (b, radius_b) in combinations(marks, 2):
        assert abs(a - b) > 0.8 * (radius_a + radius_b)
    labels = np.array([(route.label_at.real, route.label_at.imag) for route in found])
    assert (np.abs(labels[:, None] - canvas.centres) > canvas.halves + 3).any(axis=2).all()


@pytest.mark.parametrize("seed", range(3))
def test_no_line_runs_through_a_loop(seed):
    scene = journal.network_scene(Workbench(time_course(12, seed)))
    ends = scene.ends(scene.panels[0])
    found = routes(scene.lines, ends, canvas_for(scene, Room(950, 468, 950)))
    t = np.linspace(0, 1, 100)
    bezier = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]
    paths = np.array([route.curve for route in found]) @ bezier
    loops = np.flatnonzero(ends[:, 0] == ends[:, 1])
    assert len(loops) >= 12
    for loop in loops:
        assert np.abs(paths[loop, 20:80, None, None] - np.delete(paths, loop, axis=0)).min() > 3


def svg_texts(analysis):
    root = ElementTree.fromstring(journal.network_figure(Workbench(analysis), "svg"))
    return [element.text for element in root.iter("{http://www.w3.org/2000/svg}text")]


def test_the_figure_shows_what_was_chosen():
    sachs = example_analysis("sachs")
    usual = svg_texts(sachs)
    assert usual.count("Raf") == 2 and {"extra (false positive)", "missed", "0.5"} <= set(usual)
    alone = svg_texts(sachs.showing(beside_known=False, missed=False, extra_as_new=True))
    assert alone.count("Raf") == 1 and "not previously known" in alone
    assert not {"missed", "known, not found", "extra (false positive)"} & set(alone)
    assert "negative weight" in svg_texts(sachs.showing(by_sign=True))


def test_the_figure_holds_the_chosen_variables():
    analysis = example_analysis("ecoli").showing(around="mtr")
    bench = Workbench(analysis)
    edges = bench.edges[(bench.edges.source == "mtr") | (bench.edges.target == "mtr")]
    assert set(svg_texts(analysis)) & set(bench.variables) == {*edges.source, *edges.target}


@pytest.mark.parametrize("width", [85, 180])
def test_every_format_has_the_columns_width(width):
    bench = Workbench(example_analysis("sachs").showing(width_mm=width))
    points = width / 25.4 * 72
    svg = ElementTree.fromstring(journal.network_figure(bench, "svg"))
    assert float(svg.get("width").removesuffix("pt")) == pytest.approx(points)
    pdf = journal.network_figure(bench, "pdf")
    assert float(pdf.split(b"/MediaBox [")[1].split()[2]) == pytest.approx(points)
    png = Image.open(io.BytesIO(journal.network_figure(bench, "png")))
    assert png.width / png.info["dpi"][0] * 25.4 == pytest.approx(width, abs=0.1)


def test_labels_too_small_to_print_are_reported():
    bench = Workbench(star().showing(width_mm=40))
    assert (
        "most journals ask" in journal.drawn(journal.network_scene(bench), bench, "svg").cautions[0]
    )
    bench = Workbench(star())
    assert journal.drawn(journal.network_scene(bench), bench, "svg").cautions == []


def dragged(analysis, name, x, y):
    arrangement = views.arrangement_of(Workbench(analysis)).moved(name, x, y)
    return replace(analysis, appearance=analysis.appearance.keeping(arrangement))


def test_a_dragged_place_is_saved_and_outlasts_new_settings_and_knowledge():
    moved = dragged(example_analysis("sachs"), "Erk", 0.125, -0.25)
    opened = saved.open_analysis(Source.unpacked("a.dagpen", saved.save_analysis(moved)))
    assert opened.appearance == moved.appearance
    later = opened.tuned(alpha=0.001).reordered(opened.knowledge.tiers[:1:-1]).after(opened)
    places = views.view_of(Workbench(later)).places
    assert places["Erk"] == (0.125, -0.25) and len(places) == 9


def test_a_dragged_view_of_one_variable_keeps_its_places_and_says_what_it_lacks():
    strict = example_analysis("sachs").knowing(known=()).tuned(alpha=1e-30).showing(around="Akt")
    moved = dragged(strict, "Erk", 0.125, -0.25)
    before, later = views.view_of(Workbench(moved)), Workbench(moved.tuned(alpha=0.5))
    assert views.view_of(later).places == before.places and before.places["Erk"] == (0.125, -0.25)
    assert " of its " in views.view_of(later).description and views.is_pinned(later)


def test_dragging_one_node_moves_no_other():
    analysis = analysis_of(correlated(0, 300, 5))
    before = canvas_for(journal.network_scene(Workbench(analysis)), ROOM)
    after = canvas_for(journal.network_scene(Workbench(dragged(analysis, "g0", 0.5, -0.7))), ROOM)
    assert after.centres[1:] == pytest.approx(before.centres[1:])
    assert after.centres[0] == pytest.approx((np.array([0.5, -0.7]) - before.middle) * before.reach)


def test_many_separate_pairs_stand_in_bands_with_no_edge_through_a_node():
    names = [f"Gene{number}" for number in range(100, 126)]
    view = choose_view(tuple(zip(names)), edges_of(*zip(names[:13], names[13:], strict=True)))
    x, y = np.array(list(view.places.values())).T
    assert view.rows and layers.clutter(x[None], y, np.arange(26).reshape(2, 13).T, 0.05) == 0


def test_more_variables_of_a_large_network_can_be_shown():
    genome = example_analysis("ecoli-genome").showing(show_all=True)
    assert 140 < len(views.view_of(Workbench(genome)).places) <= 150
