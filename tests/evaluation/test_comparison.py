from collections import Counter

import networkx
import numpy as np
import pytest
from causallearn.utils.cit import CIT
from causallearn.utils.PCUtils.SkeletonDiscovery import skeleton_discovery
from scipy import stats
from support import correlated, pairs, weighted_lasso

import dagpen
from dagpen.estimation.settings import METHODS, Settings
from dagpen.evaluation import toy_systems
from dagpen.evaluation.baselines import choice, fit_choices
from dagpen.evaluation.comparison import sweep
from dagpen.evaluation.experiments import Experiment, run_experiment
from dagpen.evaluation.pc import pc_skeleton
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.figures.graphs.scene import difference
from dagpen.model.problem import Problem


def edges_by(method, data, order=None, **prior):
    problem = Problem.of(data, order, **prior)
    return pairs(problem.network(fit_choices(problem, [choice(method)])[0]).edges)


@pytest.mark.parametrize(
    ("variables", "samples", "alpha"),
    [(15, 100, 0.01), (12, 1000, 0.1), (20, 60, 0.2), (35, 25, 0.05)],
)
@pytest.mark.parametrize("seed", range(3))
def test_pc_matches_causal_learn(variables, samples, alpha, seed):
    values = simulate(Scenario(variables, samples, 25, 0.8, 0.3), seed).data.to_numpy()
    theirs = skeleton_discovery(values, alpha, CIT(values, "fisherz"), True, show_progress=False)
    ours = pc_skeleton(np.corrcoef(values.T), samples, alpha, depth_limit=variables)
    np.testing.assert_array_equal(ours, theirs.G.graph != 0)


def test_pc_stops_at_its_depth_limit_and_survives_copies():
    data = toy_systems.system(
        (("Signal", "a"), ("Signal", "b"), ("a", "c"), ("b", "c")), 1.0, 2000
    ).data
    assert pc_skeleton(data.corr().to_numpy(), 2000, 0.01, depth_limit=1)[0, 3]
    assert not pc_skeleton(data.corr().to_numpy(), 2000, 0.01, depth_limit=2)[0, 3]
    assert ("Signal", "copy") in edges_by("pc", data.assign(copy=data.Signal))


@pytest.mark.parametrize("method", ["pc", "glasso"])
def test_baselines_obey_prior_knowledge(sachs, method):
    fixed = {"forbidden": [("Raf", "Mek")], "required": [("PIP3", "Jnk")]}
    found = edges_by(method, sachs.data, sachs.order, **fixed)
    assert ("Raf", "Mek") not in found and {("PIP3", "Jnk"), ("Erk", "Akt")} <= found
    assert all(sachs.order.index(a) < sachs.order.index(b) for a, b in found)
    with pytest.raises(dagpen.DagpenError, match="too slow for more than"):
        edges_by(method, correlated(0, 5, 501))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("parameter", ["alpha", "gamma"])
def test_a_warm_sweep_equals_cold_fits(method, parameter):
    truth = simulate(Scenario(30, edges=50))
    table = sweep(Problem.of(truth.data), Settings(method), parameter, truth.known, False)
    for value, row in table.iterrows():
        net = dagpen.estimate(truth.data, method=method, **{parameter: value})
        assert (row.Edges, row.SHD) == (len(net.edges), dagpen.score(net, truth.known).shd)


def test_coefficient_paths(sachs):
    problem, sources = Problem.of(sachs.data, sachs.order), sachs.order[:8]
    path = problem.path("Akt", Settings("lasso")).reindex(columns=sources, fill_value=0)
    X, y = stats.zscore(sachs.data[sources].to_numpy()), stats.zscore(sachs.data.Akt.to_numpy())
    level = stats.norm.isf(0.1 / (2 * 11 * 8)) / np.sqrt(len(y))
    for factor in path.index[::16]:
        np.testing.assert_allclose(
            path.loc[factor], weighted_lasso(X, y, np.full(8, level * factor)), atol=1e-7
        )
    adaptive = problem.path("Akt", Settings())
    expected = problem.fit(Settings()).adjacency.Akt[adaptive.columns]
    np.testing.assert_allclose(adaptive.loc[1.0], expected, atol=1e-9)
    assert not adaptive.iloc[0].any()


def test_the_difference_of_two_estimates(sachs):
    left, right = (
        dagpen.estimate(sachs, sachs.order, method=m).edges for m in ("lasso", "calibrated")
    )
    parts = {status: pairs(part) for status, part in difference(left, right).groupby("status")}
    assert parts["both"] == pairs(left) & pairs(right) and parts["right"] == pairs(right) - pairs(
        left
    )


def test_simulated_graphs_and_data():
    truth = simulate(Scenario(50, 20_000, negative_share=0.5, shuffled_share=0.2))
    assert len(pairs(truth.known)) == 100 and set(truth.known.sign) == {-1, 1}
    assert max(Counter([*truth.known.source, *truth.known.target]).values()) == 5
    assert 0 < (truth.data.columns != truth.order).sum() <= 10
    for target, into in truth.known.groupby("target"):
        slopes = np.linalg.lstsq(truth.data[into.source], truth.data[target])[0]
        np.testing.assert_allclose(slopes, 0.8 * into.sign, atol=0.05)
    assert len(simulate(Scenario(4)).known) == 6
    assert simulate(Scenario(graph="hub")).known.source.nunique() == 5


@pytest.mark.parametrize(
    ("noise", "tail"),
    [("t4", stats.t.sf(3, 4)), ("mixture", (stats.t.sf(3, 3) + stats.norm.sf(3)) / 2)],
)
def test_noise_has_the_stated_tails(noise, tail):
    values = simulate(Scenario(10, 20_000, 0, noise=noise)).data.to_numpy()
    assert (values > 3).mean() == pytest.approx(tail, rel=0.06)


def test_an_experiment_agrees_with_the_public_functions():
    scenario = Scenario(edges=15, shuffled_share=0.5)
    experiment = Experiment(scenario, (30,), ("adaptive", "pc"), (0.01, 0.1), replicates=12)
    outcome = run_experiment(experiment)
    runs = outcome.runs.query("method == 'adaptive' and alpha == 0.1")
    for run in runs.itertuples():
        truth = experiment.data_set(30, run.replicate)
        net = dagpen.estimate(truth.data, truth.order, alpha=0.1)
        score = dagpen.score(net, truth.known, skeleton=True)
        assert (run.shd, run.mcc, run.fpr) == (score.shd, score.mcc, score.fpr)
        graph = networkx.DiGraph(pairs(truth.known))
        graph.add_nodes_from(truth.order)
        lineage = {name: {name, *networkx.ancestors(graph, name)} for name in graph}
        assert run.joins_unrelated == any(not lineage[a] & lineage[b] for a, b in pairs(net.edges))
    assert runs.joins_unrelated.nunique() == 2
    shown = outcome.runs.query("method == 'pc' and usual")
    assert outcome.inclusion[30, "pc"].sum() == pytest.approx((shown.fp + 15 * shown.tpr).mean())


def test_the_lessons_show_what_they_claim():
    collider = toy_systems.system(toy_systems.COLLIDER, 1.2, 500).data
    assert edges_by("glasso", collider) - edges_by("lasso", collider) == {("Factor A", "Factor B")}
    fan, tiers = (
        toy_systems.system(toy_systems.FAN, 0.8, 500).data,
        ["Signal", toy_systems.ROUTES, "Gene"],
    )
    assert edges_by("adaptive", fan, tiers) == set(toy_systems.FAN)
    assert edges_by("lasso", fan, tiers) == {*toy_systems.FAN, ("Signal", "Gene")}
    fork = toy_systems.system(toy_systems.FORK, 1.0, 500)
    assert edges_by("calibrated", fork.data) == set(toy_systems.FORK)
    assert edges_by("calibrated", toy_systems.hiding(fork, "Stress").data) == {("Gene A", "Gene B")}
    data, treated = toy_systems.pooled(3.0)
    assert edges_by("calibrated", data) and not edges_by("calibrated", data, conditions=treated)
