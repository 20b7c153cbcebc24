"""The heatmaps of edges show the table that they are given, and lose none of it."""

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


def test_the_pages_of_a_large_network_hold_every_common_target_beside_its_best_source():
    random = np.random.default_rng(0)
    sources = np.repeat(["hub", "noisy", *(f"tf{n}" for n in range(20))], [70, 200, *[3] * 20])
    pairs = pd.DataFrame({"source": sources, "target": [f"g{n}" for n in range(len(sources))]})
    pairs["inclusion"] = random.uniform(0.5, 0.9, len(pairs))
    pairs.loc[pairs.source == "hub", "inclusion"] = 1.0
    pairs.loc[pairs.source == "noisy", "inclusion"] = random.uniform(0, 0.3, 200)
    names, common = [*dict.fromkeys(sources), *pairs.target], pairs[pairs.inclusion >= 0.2]
    first, *others = (
        heatmaps.window(pairs, "inclusion", names, columns, None)
        for columns in heatmaps.pages(pairs, "inclusion", names).values()
    )
    assert first.rows[0] == "hub" and "noisy" not in first.rows
    assert sorted(name for page in others for name in page.columns) == sorted(common.target)
    for page in others:
        assert set(page.rows) == set(common.source[common.target.isin(page.columns)])
    shown = squares(heatmaps.shares({"A": pairs, "B": pairs[:0]}, "inclusion", first))
    expected = pairs.pivot(index="source", columns="target", values="inclusion").fillna(0)
    assert np.array_equal(shown, expected.loc[first.rows, first.columns])
