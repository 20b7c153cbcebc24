from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone
from support import correlated, pairs, reference_weights

import dagpen
from dagpen import DagpenError, estimate
from dagpen.estimation.settings import METHODS
from dagpen.evaluation.simulation import Scenario, simulate

every_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize("method", ["lasso", "adaptive"])
def test_sachs_weights_match_glmnet(sachs, method):
    stored = pd.read_csv(Path(__file__).parent / "fixtures/sachs-glmnet.csv")
    expected = (
        stored[stored.method == method].replace("plc", "plcg").set_index(["source", "target"])
    )
    edges = estimate(sachs.data, sachs.order, method=method).edges
    found = {(e.source.lower(), e.target.lower()): e.weight for e in edges.itertuples()}
    assert found == pytest.approx(expected.weight.to_dict(), abs=1e-5)


@every_method
@pytest.mark.parametrize(
    ("samples", "variables", "gamma"), [(200, 15, 1), (40, 60, 0.5), (900, 12, 2)]
)
def test_weights_match_scikit_learn(method, samples, variables, gamma):
    data = correlated(samples, samples, variables)
    expected = reference_weights(data, method, gamma=gamma)
    found = estimate(data, method=method, gamma=gamma).adjacency
    np.testing.assert_allclose(found, expected, atol=1e-6)


@every_method
def test_tiers_and_forbidden_edges_set_the_candidates(method):
    data = correlated(1, 400, 12)
    names = list(data.columns)
    forbidden = [("g0", "g5"), ("g2", "g5"), ("g6", "g10"), ("g11", "g0")]

    def candidates(target):
        reach = 0 if target < 4 else 4 if target < 9 else 9
        return [s for s in range(reach) if (names[s], names[target]) not in forbidden]

    net = estimate(data, [names[:4], names[4:9], names[9:]], method=method, forbidden=forbidden)
    expected = reference_weights(data, method, candidates=candidates)
    assert expected.any()
    np.testing.assert_allclose(net.adjacency, expected, atol=1e-6)


@every_method
@pytest.mark.parametrize("seed", range(8))
def test_no_edge_breaks_the_ordering_or_a_fixed_pair(method, seed):
    rng = np.random.default_rng(seed)
    data = correlated(seed, 150, 20)
    names = rng.permutation(data.columns).tolist()
    tiers = [list(tier) for tier in np.split(np.array(names, object), [1, 4, 5, 11])]
    level = {name: index for index, tier in enumerate(tiers) for name in tier}
    forbidden = sorted(pairs(estimate(data, tiers).edges))[::2]
    required = [(names[0], name) for name in names[-3:] if (names[0], name) not in forbidden]
    found = pairs(
        estimate(data, tiers, method=method, forbidden=forbidden, required=required).edges
    )
    assert all(level[source] < level[target] for source, target in found)
    assert forbidden and found.isdisjoint(forbidden)
    assert found.issuperset(required)


@every_method
@pytest.mark.parametrize("seed", range(4))
def test_units_and_row_order_do_not_matter(method, seed):
    rng = np.random.default_rng(seed)
    data = correlated(seed, 500, 15)
    units = 10.0 ** rng.uniform(-150, 150, 15)
    changed = ((data + rng.uniform(-1e3, 1e3, 15)) * units).iloc[rng.permutation(500)]
    expected = estimate(data, method=method).adjacency
    assert expected.to_numpy().any()
    np.testing.assert_allclose(estimate(changed, method=method).adjacency, expected, atol=1e-8)


def test_refit_and_effect_are_least_squares(sachs):
    edges = estimate(sachs.data, sachs.order).edges
    for target, into in edges.groupby("target"):
        X = np.c_[sachs.data[into.source], np.ones(len(sachs.data))]
        slopes = np.linalg.lstsq(X, sachs.data[target])[0][:-1]
        np.testing.assert_allclose(into.effect, slopes, rtol=1e-7)
        in_deviations = slopes * sachs.data[into.source].std() / sachs.data[target].std()
        np.testing.assert_allclose(into.refit, in_deviations, rtol=1e-7)


@every_method
def test_a_required_edge_is_not_penalised_and_is_reported_at_zero(method):
    data = pd.DataFrame({"a": [1, -1, 1, -1], "b": [1, 1, -1, -1], "c": [2, 0, 0, -1.5]})
    edges = estimate(data, method=method, required=[("a", "b"), ("a", "c")]).edges
    assert edges.set_index(["source", "target"]).weight[[("a", "b"), ("a", "c")]].tolist() == (
        pytest.approx([0, data.a.corr(data.c)])
    )


def test_conditions_are_centred_and_cost_degrees_of_freedom():
    data, groups = correlated(0, 60, 2), np.arange(60) // 3
    centred = data - data.groupby(groups).transform("mean")
    shifted = data.add(100.0 * groups, axis=0)
    r, level = centred.g0.corr(centred.g1), stats.norm.isf(0.1 / 4) / np.sqrt(60 - 19)
    weight = estimate(shifted, method="lasso", conditions=groups).edges.weight.item()
    assert weight == pytest.approx(np.sign(r) * (abs(r) - level))


@pytest.mark.parametrize("variables", [50, 100, 200])
def test_the_papers_simulation(variables):
    sets = [simulate(Scenario(variables), seed) for seed in range(40)]
    shd = {
        method: np.mean([dagpen.score(estimate(s.data, method=method), s.known).shd for s in sets])
        for method in ("lasso", "adaptive", "calibrated")
    }
    assert shd["adaptive"] < shd["lasso"]
    assert shd["calibrated"] <= 2.5


@pytest.mark.parametrize("method", ["lasso", "calibrated"])
def test_independent_variables_rarely_give_an_edge(method):
    rng, runs = np.random.default_rng(0), 600
    hits = sum(
        len(estimate(rng.normal(size=(100, 50)), method=method).edges) > 0 for _ in range(runs)
    )
    assert 0.03 * runs < hits <= stats.binom.ppf(0.99, runs, 0.1)


def test_the_result_in_other_forms(sachs):
    net = estimate(sachs.data, sachs.order)
    weight = net.edges.set_index(["source", "target"]).weight["Raf", "Mek"]
    assert net.adjacency.loc["Raf", "Mek"] == weight
    assert net.adjacency.loc["Mek", "Raf"] == 0
    graph = net.to_networkx()
    assert graph["Raf"]["Mek"]["weight"] == weight
    assert set(graph.edges) == pairs(net.edges) and list(graph) == list(sachs.data.columns)


def test_the_scikit_learn_estimator(sachs):
    model = clone(dagpen.PenalizedDAG(sachs.order)).set_params(method="lasso").fit(sachs.data)
    pd.testing.assert_frame_equal(model.edges_, estimate(sachs, sachs.order, method="lasso").edges)
    assert list(model.feature_names_in_) == list(sachs.data.columns)
    values = correlated(0, 100, 6).to_numpy()
    found = dagpen.PenalizedDAG().fit(values).adjacency_
    np.testing.assert_allclose(found, reference_weights(values, "adaptive"), atol=1e-6)


def test_the_input_is_left_alone():
    values = np.asfortranarray(correlated(0, 50, 5))
    before = values.copy()
    estimate(values)
    np.testing.assert_array_equal(values, before)


GOOD = correlated(0, 30, 3)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (GOOD, {"method": "ridge"}, "no method 'ridge'"),
        (GOOD, {"alpha": 0}, "alpha must"),
        (GOOD, {"alpha": np.nan}, "alpha must"),
        (GOOD, {"gamma": -1}, "gamma must"),
        (GOOD, {"initial_alpha": 0}, "initial_alpha must"),
        (GOOD, {"order": ["g0", "g1"]}, "omits g2"),
        (GOOD, {"order": ["g0", "g1", "G2"]}, r"G2 \(did you mean g2"),
        (GOOD, {"order": ["g0", ["g1", "g0"], "g2"]}, "repeats g0"),
        (GOOD, {"order": "g0"}, "must be a list"),
        (GOOD, {"required": [("g2", "g0")]}, "g2 → g0 breaks the ordering"),
        (GOOD, {"required": [("g0", "g1")], "forbidden": [("g0", "g1")]}, "both required and"),
        (GOOD, {"forbidden": [("g0", "zz")]}, "not in the data: zz"),
        (GOOD, {"forbidden": ("g0", "g1")}, "pairs"),
        (GOOD, {"conditions": [1, 2]}, "2 condition labels for 30 rows"),
        (GOOD, {"conditions": range(30)}, "costs 29"),
        (GOOD.assign(g1=0.1), {}, "constant: g1"),
        (GOOD.assign(g1=[0.1, 0.7] * 15), {"conditions": [0, 1] * 15}, "each condition: g1"),
        (GOOD.assign(g1=np.inf), {}, "infinite values: g1"),
        (GOOD.assign(g1=GOOD.g1.shift()), {}, "missing or infinite values: g1"),
        (GOOD.assign(g1=GOOD.g1.shift().astype("Float64")), {}, "missing or infinite values: g1"),
        (GOOD.assign(g1="x"), {}, "not numeric: g1"),
        (GOOD.set_axis(["a", "a", "b"], axis=1), {}, "named a"),
        (GOOD[:2], {}, "Too few samples"),
        (GOOD[["g0"]], {}, "at least 2 variables"),
        ("table.csv", {}, "use read_table"),
    ],
)
def test_bad_input_names_its_cause(data, options, message):
    with pytest.raises(DagpenError, match=message):
        estimate(data, **options)
