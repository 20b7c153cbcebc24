import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import correlated, reference_fdr

import dagpen
from dagpen.estimation.lasso import discoveries, products
from dagpen.evaluation.simulation import Scenario, simulate


def fdr(data, *order, **options):
    return dagpen.estimate(data, *order, method="fdr", **options)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("samples", [24, 150])
def test_p_and_q_values_match_plain_regressions_and_scipy(seed, samples):
    data = correlated(seed, samples, 14, strength=0.8)
    (weights, p, q), edges = reference_fdr(data), fdr(data).edges
    at = data.columns.get_indexer(edges.source), data.columns.get_indexer(edges.target)
    assert len(edges) == np.count_nonzero(weights) > 0 and edges.weight.equals(edges.refit)
    np.testing.assert_allclose(
        edges[["weight", "p_value", "q_value"]].T, [weights[at], p[at], q[at]]
    )


def test_every_way_of_keeping_the_products_gives_the_same_edges(monkeypatch):
    data = correlated(0, 60, 150, strength=0.5)
    exact = fdr(data).edges
    monkeypatch.setattr(discoveries, "ROWS_PER_TASK", 40)
    for limit in ("SMALL_PRODUCTS", "MOST_PRODUCTS"):
        monkeypatch.setattr(products, limit, 0)
        pd.testing.assert_frame_equal(fdr(data).edges, exact)


def test_weak_edges_are_found_at_the_stated_rate():
    sets = [simulate(Scenario(100, coefficient=0.4), seed) for seed in range(60)]
    scores = [dagpen.score(fdr(truth.data), truth.known) for truth in sets]
    assert np.mean([score.shd for score in scores]) <= 36
    assert np.mean([1 - score.precision for score in scores]) <= 0.12


def test_independent_variables_rarely_give_a_discovery():
    rng = np.random.default_rng(0)
    hits = sum(len(fdr(rng.normal(size=(40, 30))).edges) > 0 for _ in range(300))
    assert 10 < hits <= stats.binom.ppf(0.99, 300, 0.1)


def test_a_required_edge_has_no_q_value_and_intervened_rows_are_left_out():
    data, treated = correlated(0, 200, 5), np.arange(200) < 80
    edges = fdr(data, required=[("g0", "g4")], intervened={"g1": treated}).edges
    edges = edges.set_index(["source", "target"])
    assert edges.q_value.isna().to_dict() == {pair: pair == ("g0", "g4") for pair in edges.index}
    line = stats.linregress(data.g0[~treated], data.g1[~treated])
    assert edges.effect["g0", "g1"] == pytest.approx(line.slope)
    assert np.log(edges.p_value["g0", "g1"]) == pytest.approx(np.log(line.pvalue))


@pytest.mark.parametrize("samples", [3, 4, 5, 8])
def test_very_few_samples_and_no_allowed_pair(samples):
    data = correlated(0, samples, 30)
    assert (fdr(data).edges.q_value <= 0.1).all()
    assert list(fdr(data, [data.columns]).edges.columns[-2:]) == ["p_value", "q_value"]
