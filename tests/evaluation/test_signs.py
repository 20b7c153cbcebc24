"""A found edge with the wrong sign stays found, and is pointed out."""

import io
from dataclasses import replace

import networkx
import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen.evaluation.scores import judged_edges
from dagpen.figures.graphs.scene import estimate_line
from dagpen.figures.outputs import report
from dagpen.io.results.exports import as_graphml
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")


def known(*rows):
    return pd.DataFrame(rows, columns=["source", "target", "sign", "lag"][: len(rows[0])])


@pytest.fixture(scope="module")
def net():
    """a activates b and represses c."""
    a, b, c, d = np.random.default_rng(0).standard_normal((4, 300))
    return dagpen.estimate(pd.DataFrame({"a": a, "b": b + a, "c": c - a, "d": d}))


@pytest.mark.parametrize(
    ("rows", "skeleton", "opposite"),
    [
        ([("a", "b", 1), ("a", "c", -1)], False, 0),
        ([("a", "b", -1), ("a", "c", 0.5), ("a", "d", 1)], False, 2),
        ([("a", "b", 0), ("a", "c", None)], False, 0),
        ([("a", "b", 1), ("a", "b", -1)], False, 0),
        ([("b", "a", -1), ("a", "zz", 1)], False, 0),
        ([("b", "a", -1), ("a", "zz", 1)], True, 1),
        ([("b", "a", -1), ("a", "b", 1)], True, 0),
    ],
)
def test_only_the_new_count_depends_on_signs(net, rows, skeleton, opposite):
    unsigned = dagpen.score(net, [row[:2] for row in rows], skeleton=skeleton)
    assert unsigned.opposite_sign == 0
    signed = dagpen.score(net, known(*rows), skeleton=skeleton)
    assert signed == replace(unsigned, opposite_sign=opposite)


def test_an_uncertain_sign_opposes_nothing(net):
    unsure = replace(net, edges=net.edges.assign(refit=-net.edges.refit))
    assert dagpen.score(unsure, known(("a", "b", -1), ("a", "c", -1))).opposite_sign == 0


def test_the_edge_is_marked(net):
    edges = judged_edges(net, known(("a", "b", 1), ("a", "c", 1), ("a", "d", 1)))
    marked = edges[edges.opposite_sign.fillna(False)]
    assert marked[["target", "status"]].values.tolist() == [["c", "found"]]
    tooltips = [estimate_line(edge).tooltip for edge in edges.to_dict("records")]
    assert ["opposite" in text for text in tooltips] == (edges.target == "c").tolist()
    assert "opposite_sign" not in judged_edges(net, known(("a", "b", 1)))


def test_time_courses():
    x, y = np.random.default_rng(0).standard_normal((2, 600))
    y[2:] += 1.5 * x[1:-1] - 0.8 * x[:-2]
    net = dagpen.estimate_lagged(pd.DataFrame({"x": x, "y": y}), 2)
    assert dagpen.score(net, known(("x", "y", 1))).opposite_sign == 0
    assert dagpen.score(net, known(("x", "y", -1))).opposite_sign == 1
    by_lag = dagpen.score(net, known(("x", "y", 1, 1), ("x", "y", 1, 2)))
    assert (by_lag.tp, by_lag.opposite_sign) == (2, 1)


def test_every_face_tells_of_it(run):
    bench = Workbench(example_analysis("ecoli"))
    both = bench.network.edges.merge(bench.known)
    wrong = ((both.weight * both.sign < 0) & (both.refit * both.sign < 0)).sum()
    remark = f"opposite of the known sign: {wrong} of {len(both)}"
    assert wrong and remark in report(bench).decode()
    _, output, told = run("fit", "ecoli")
    assert remark in told and pd.read_csv(io.StringIO(output)).opposite_sign.sum() == wrong
    graph = networkx.read_graphml(io.BytesIO(as_graphml(bench.estimated_edges, bench.variables)))
    assert sum(mark for *_, mark in graph.edges(data="opposite_sign")) == wrong
