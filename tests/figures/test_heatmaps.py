"""The heatmaps of edges show the table that they are given, and lose none of it."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from dagpen.figures.palette import ABSENT, AGREES
from dagpen.figures.plots import heatmaps

NAMES = list("abcd")
IN_ORDER = tuple(zip(NAMES))
EDGES = pd.DataFrame(
    [("a", "b", 0.5), ("a", "d", -0.001), ("c", "d", 0.25)], columns=["source", "target", "weight"]
)


def squares(figure, panel=0):
    heatmap = [trace for trace in figure.data if trace.type == "heatmap"][panel]
    layout = figure.layout
    return pd.DataFrame(heatmap.z, list(layout.yaxis.ticktext), list(layout.xaxis.ticktext))


def framed(figure, colour):
    lines = next(t for t in figure.data if t.type == "scatter" and t.line.color == colour)
    x, y = (np.reshape(part, (-1, 6))[:, :4].mean(axis=1).round() for part in (lines.x, lines.y))
    shown = squares(figure)
    return set(zip(shown.index[y.astype(int)], shown.columns[x.astype(int)], strict=True))


def test_no_edge_differs_from_an_edge_that_the_ordering_rules_out():
    window = heatmaps.window(EDGES, "weight", NAMES, NAMES, None, IN_ORDER)
    expected = [[0.5, 0, -0.001], [np.nan, 0, 0], [np.nan, np.nan, 0.25]]
    pd.testing.assert_frame_equal(
        squares(heatmaps.adjacency(EDGES, window)), pd.DataFrame(expected, [*"abc"], [*"bcd"])
    )


def test_only_a_known_edge_that_was_found_is_blue():
    known = pd.DataFrame({"source": [*"abdz"], "target": [*"bcaa"], "sign": 0})
    figure = heatmaps.adjacency(
        EDGES, heatmaps.window(EDGES, "weight", NAMES, NAMES, known, IN_ORDER)
    )
    assert framed(figure, AGREES) == {("a", "b")}
    assert framed(figure, ABSENT) == {("b", "c"), ("d", "a")}


def test_a_time_course_may_run_against_the_columns_and_shows_its_strongest_lag():
    edges = pd.DataFrame({"source": "d", "target": "a", "lag": [1, 2], "weight": [-0.6, 0.1]})
    window = heatmaps.window(edges, "weight", NAMES, NAMES, None, IN_ORDER)
    shown = squares(heatmaps.adjacency(edges, window))
    assert shown.loc["d", "a"] == -0.6 and shown.notna().all(axis=None)


@pytest.mark.parametrize("directed", [True, False])
def test_no_direction_is_claimed_without_an_ordering(directed):
    window = heatmaps.window(EDGES, "weight", NAMES, NAMES, None, IN_ORDER, directed)
    figure = heatmaps.adjacency(EDGES, window)
    assert ("→" in str(figure.data[0].hovertext)) == directed
    assert bool(figure.layout.xaxis.title.text) == directed


@pytest.mark.parametrize("others", [0, 40])
def test_without_an_ordering_a_pair_is_the_same_either_way(others):
    names = [*NAMES, *(f"g{number}" for number in range(others))]
    known = pd.DataFrame({"source": ["b"], "target": ["a"], "sign": 0})
    (columns,) = heatmaps.pages(EDGES, "weight", names, directed=False).values()
    window = heatmaps.window(EDGES, "weight", names, columns, known, tuple(zip(names)), False)
    figure = heatmaps.adjacency(EDGES, window)
    expected = {("a", "b"), ("b", "a")} if others else {("a", "b")}
    assert framed(figure, AGREES) == expected
    assert {squares(figure).loc[pair] for pair in expected} == {0.5}


def test_a_sparse_network_has_no_empty_rows_or_columns():
    names = [*NAMES, *(f"g{number}" for number in range(20))]
    window = heatmaps.window(EDGES, "weight", names, names, None, tuple(zip(names)))
    assert (window.rows, window.columns) == (["a", "c"], ["b", "d"])


@pytest.mark.parametrize("size", [4, 20, 50])
def test_no_pairs_at_all_can_be_drawn(size):
    names, none = list(range(size)), EDGES[:0].rename(columns={"weight": "inclusion"})
    (columns,) = heatmaps.pages(none, "inclusion", names).values()
    window = heatmaps.window(none, "inclusion", names, columns, None, tuple(zip(names)))
    assert squares(heatmaps.shares({"Lasso": none}, "inclusion", window)).max(axis=None) == 0


def test_the_pages_of_a_large_network_hold_every_common_edge():
    random = np.random.default_rng(0)
    sources = np.repeat(["hub", "noisy", *(f"tf{n}" for n in range(20))], [70, 200, *[3] * 20])
    pairs = pd.DataFrame({"source": sources, "target": [f"g{n}" for n in range(len(sources))]})
    pairs["inclusion"] = random.uniform(0.5, 0.9, len(pairs))
    pairs.loc[pairs.source == "hub", "inclusion"] = 1.0
    pairs.loc[pairs.source == "noisy", "inclusion"] = random.uniform(0, 0.3, 200)
    names = [*dict.fromkeys(sources), "never best", *pairs.target]
    pairs.loc[len(pairs)] = "never best", "g0", 0.25
    common = pairs[pairs.inclusion >= 0.2]
    first, *others = (
        heatmaps.window(pairs, "inclusion", names, columns, None)
        for columns in heatmaps.pages(pairs, "inclusion", names).values()
    )
    assert first.rows[0] == "hub" and "noisy" not in first.rows
    assert "g0" not in first.columns  # as frequent as the others, but it has a rival
    on_show = {pair for page in others for pair in product(page.rows, page.columns)}
    assert on_show >= set(zip(common.source, common.target, strict=True))
    for page in others:
        assert set(page.rows) <= set(common.source[common.target.isin(page.columns)])
    shown = squares(heatmaps.shares({"A": pairs, "B": pairs[:0]}, "inclusion", first))
    expected = pairs.pivot(index="source", columns="target", values="inclusion").fillna(0)
    assert np.array_equal(shown, expected.loc[first.rows, first.columns])
