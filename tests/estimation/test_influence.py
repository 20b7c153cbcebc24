"""Edges that rest on a few samples: the rule, against refitting by hand, and where it shows."""

import io
import pickle
from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen.commands.main import main
from dagpen.estimation.settings import Settings
from dagpen.figures import outputs
from dagpen.figures.graphs.on_screen import graph_data
from dagpen.figures.graphs.scene import FEW_LEGEND, choose_view
from dagpen.figures.journal import network_scene
from dagpen.figures.plots import charts
from dagpen.model.analysis import Analysis
from dagpen.model.network import RESTS_ON, strongest_first
from dagpen.model.problem import Problem
from dagpen.tables.table import Table
from dagpen.workbench import regulons
from dagpen.workbench.bench import Workbench

PBMC = Path(__file__).parents[3] / "shared/data/real/pbmc.h5ad"


def behind(problem, edges):
    return [sorted(rows[rows >= 0]) for rows in problem.rows_behind(edges)]


def of_pairs(x, y):
    size = x.shape[1]
    edges = pd.DataFrame({"source": range(size), "target": range(size, 2 * size)})
    return behind(Problem.of(np.hstack([x, y])), edges)


def spoiled():
    """a → b is sound. a → c is stronger, and made by rows 5 and 9."""
    data = pd.DataFrame(np.random.default_rng(1).normal(size=(600, 3)), columns=[*"abc"])
    data.loc[[5, 9], "a"] = 14.0
    data.loc[[5, 9], "c"] = 60.0
    return data.assign(b=data.b + 0.4 * data.a)


def bench_of(data, **knowledge):
    table = Table(data, pd.DataFrame(index=data.index))
    return Workbench(Analysis("spoiled", table).ordered((("a",), ("b", "c"))).knowing(**knowledge))


@pytest.mark.parametrize("samples", [6, 12, 24, 700])
@pytest.mark.parametrize("slope", [0.15, 1, 10])
def test_normal_data_are_hardly_ever_marked(samples, slope):
    x, noise = np.random.default_rng(samples).normal(size=(2, samples, 500))
    assert sum(map(bool, of_pairs(x, slope * x + noise))) <= 3


@pytest.mark.parametrize(("samples", "outliers"), [(12, 1), (12, 2), (24, 4), (700, 4)])
def test_shared_outliers_are_found(samples, outliers):
    x, y = np.random.default_rng(0).normal(size=(2, samples, 100))
    x[:outliers], y[:outliers] = 15, 15
    assert sum(bool(rows) and max(rows) < outliers for rows in of_pairs(x, y)) >= 85


@pytest.mark.parametrize("samples", [300, 100_000])
def test_three_co_detections_are_found(samples):
    x, y = np.zeros((2, samples, 1))
    x[:3], y[:3], x[10], y[20] = 1, 1, 1, 1
    assert of_pairs(x, y) == [[0, 1, 2]]


def test_an_outlier_on_a_sound_edge_does_not_mark_it():
    x, noise = np.random.default_rng(0).normal(size=(2, 200, 50))
    x[0] = 30
    assert not any(of_pairs(x, 2 * x + noise))


def test_the_named_samples_halve_the_edge_when_all_is_fitted_again():
    rng = np.random.default_rng(2)
    data = pd.DataFrame(np.exp(1.5 * rng.normal(size=(80, 40))))
    groups, covariate, untouched = np.arange(80) % 4, rng.normal(size=(80, 1)), np.arange(80) >= 20
    masks = dict.fromkeys(range(30, 40), ~untouched)
    problem = Problem.of(data, conditions=groups, covariates=covariate, intervened=masks)
    edges = problem.fit(Settings("lasso", 1.0)).edges

    def partial(edge, rows):
        others = edges.source[(edges.target == edge.target) & (edges.source != edge.source)]
        terms = np.c_[np.eye(4)[groups], covariate, data[others]][rows]
        pair = data[[edge.source, edge.target]].to_numpy()[rows]
        return np.corrcoef((pair - terms @ np.linalg.lstsq(terms, pair)[0]).T)[0, 1]

    checked = set()
    for edge, few in zip(edges.itertuples(), problem.rows_behind(edges), strict=True):
        if len(few := few[few >= 0]):
            rows = np.flatnonzero(untouched | (edge.target not in masks))
            whole, rest, one_more = (partial(edge, np.delete(rows, k)) for k in ([], few, few[:-1]))
            assert rest / whole < 0.5 <= one_more / whole
            checked.add(edge.target in masks)
    assert checked == {True, False}


def test_an_earlier_answer_does_not_change_the_next():
    data = np.exp(1.5 * np.random.default_rng(3).normal(size=(60, 80)))
    problem = Problem.of(data)
    for alpha in (0.01, 1.0, 0.2):
        edges = problem.fit(Settings("lasso", alpha)).edges[::-1]
        assert behind(problem, edges) == behind(Problem.of(data), edges)
        assert any(behind(problem, edges))


def test_a_required_edge_is_not_marked_and_then_there_is_no_column():
    assert RESTS_ON not in bench_of(spoiled(), required=(("a", "c"),)).edges


def test_a_time_course_marks_the_lag():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 2)), columns=[*"ab"])
    data.loc[40, "a"] = data.loc[42, "b"] = 20
    shown = pd.Series(dagpen.estimate_lagged(data, 2)._repr_html_().split())
    assert shown.str.contains(RESTS_ON).any()


def test_it_is_marked_and_comes_last_everywhere():
    bench = bench_of(spoiled(), known=(("a", "b", 1), ("b", "c", 1)))
    assert strongest_first(bench.network.edges).target.tolist() == ["c", "b"]
    assert strongest_first(bench.edges)[RESTS_ON].fillna(0).tolist() == [0, 2, 0]
    assert bench.edges.columns[-1] == RESTS_ON
    assert set(choose_view(bench.tiers, bench.edges, most=2).places) == {"a", "b"}
    assert regulons.targets(bench, "a").target.tolist() == ["b", "c"]
    drawn = graph_data(network_scene(bench), 500)
    [marked] = [edge for edge in drawn["edges"] if edge["labelAt"]]
    assert marked["mark"] == "!" and "only 2 samples" in marked["title"]
    assert FEW_LEGEND in drawn["notes"]
    files = {name: outputs.file_of(bench, name)[0] for name in ("svg", "html", "graphml", "dot")}
    assert FEW_LEGEND in files["svg"].decode() and f"{RESTS_ON}=2" in files["dot"].decode()
    assert b"1 of 2 edges rests on" in files["html"] and b"&lt;NA&gt;" not in files["html"]
    graph = networkx.read_graphml(io.BytesIO(files["graphml"]))
    assert set(graph.edges(data=RESTS_ON)) == {("a", "b", None), ("a", "c", 2)}


def test_the_notebook_lists_it_last_and_a_pickled_network_still_shows():
    net = dagpen.estimate(spoiled(), regulators=["a"])
    table = net._repr_html_().partition("<table")[2]
    assert table.index("<td>b</td>") < table.index("<td>c</td>") and "NA" not in table
    assert (
        RESTS_ON not in net.edges and RESTS_ON not in pickle.loads(pickle.dumps(net))._repr_html_()
    )


def test_the_ringed_samples_are_drawn_among_many():
    points = np.random.default_rng(0).normal(size=(50_000, 2))
    dots, _, rings, *_ = charts.edge_scatter("a", "b", points, points, [7, 8]).data
    assert list(rings.x) == list(points[7:9, 0]) and set(rings.x) <= set(dots.x)


@pytest.mark.skipif(not PBMC.is_file(), reason="pbmc.h5ad is not in ../shared/data/real")
def test_the_command_marks_the_edge_of_four_blood_cells(capsys):
    main(["fit", str(PBMC)])
    output, told = capsys.readouterr()
    counts = pd.read_csv(io.StringIO(output), index_col=["source", "target"])[RESTS_ON]
    assert counts["SPINK2", "EGFL7"] == 4 and np.isnan(counts["CD74", "HLA-DRA"])
    assert f"{counts.count():,} of {len(counts):,} edges rest on" in told
