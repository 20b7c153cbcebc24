"""The tests of how many edges are false, against planted truths and plain references."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import pairs

import dagpen
from dagpen.evaluation import designs, flawed_data
from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.evaluation.simulation import Scenario, simulate

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
TIMED = {"time_column": "time", "series_column": "series"}
FULL_ORDER = Scenario(60, 120, 80, negative_share=0.3)


def true_share(truth, data=None, **options):
    net = dagpen.estimate(truth.data if data is None else data, truth.order, **options)
    return 1 - dagpen.score(net, truth.known).precision if len(net.edges) else np.nan


@pytest.mark.parametrize(
    "method",
    ["adaptive", *(pytest.param(name, marks=pytest.mark.slow) for name in ("calibrated", "fdr"))],
)
def test_decoys_follow_the_true_false_share(method):
    errors = []
    for name, make in designs.DESIGNS.items():
        truth = make(np.random.default_rng(100))
        true, found = (
            true_share(truth, method=method),
            dagpen.decoy_control(truth.data, truth.order, method=method),
        )
        assert np.isnan(found.spread) and np.isnan(found.false_share) == np.isnan(true), name
        assert not (true > 0.5 and found.false_share < 0.2), name
        assert not (true < 0.1 and found.false_share > 0.5), name
        errors.append(abs(found.false_share - true))
    assert np.nanmean(errors) < 0.1


@pytest.mark.parametrize("method", ["adaptive", "fdr"])
def test_weak_true_edges_are_not_counted_as_false(method):
    truth = designs.TRICKY_DESIGNS["Sound, with edges near the bar"](np.random.default_rng(0))
    found = dagpen.decoy_control(truth.data, truth.order, method=method).false_share
    assert found == pytest.approx(true_share(truth, method=method), abs=0.1)


def test_decoys_use_the_preparation():
    rng = np.random.default_rng(0)
    truth = designs.under_factors(flawed_data.planted(200, 420, 20, 40, rng), rng, 3)
    one, all_three = (dagpen.prepare(truth.data, hidden_factors=number) for number in (1, 3))
    assert (
        true_share(truth, one) > 0.9 and dagpen.decoy_control(one, truth.order).false_share > 0.85
    )
    assert dagpen.decoy_control(all_three, truth.order).false_share < 0.1


def test_decoys_respect_fixed_edges_and_interventions():
    rng = np.random.default_rng(1)
    truth = flawed_data.planted(150, 110, 10, 40, rng)
    (regulators, genes), true = truth.order, sorted(pairs(truth.known))
    idle = [(a, b) for a in regulators for b in genes if (a, b) not in true]
    # Setting genes together links them, unless those rows are left out of their regressions.
    rows, data = np.arange(150) < 40, truth.data.copy()
    data.loc[rows, genes[:30]] = rng.normal(5, 1, (40, 30))
    fixed = {"required": idle[::24], "forbidden": idle[1::3]}
    intervened = dict.fromkeys(genes[:30], rows)
    assert dagpen.decoy_control(data, truth.order, **fixed).false_share > 0.2
    assert dagpen.decoy_control(data, truth.order, intervened=intervened, **fixed).false_share < 0.1
    assert np.isnan(
        dagpen.decoy_control(truth.data, truth.order, required=true, alpha=1e-4).false_share
    )


def test_the_seed_fixes_the_result_on_any_number_of_threads():
    truth = designs.DESIGNS["40 mice, three repeats each"](np.random.default_rng(0))
    shares = [
        dagpen.decoy_control(truth.data, truth.order, seed=seed, threads=threads).false_share
        for seed, threads in ((1, 1), (1, 3), (2, 1))
    ]
    assert shares[0] == shares[1] != shares[2]


def test_the_spread_is_the_genomic_control_of_plain_partial_correlations():
    data = simulate(Scenario(12, 80, 14), 0).data
    edges, squares = dagpen.estimate(data, method="calibrated").edges, []
    for at, target in enumerate(data):
        parents = edges.source[edges.target == target].tolist()
        X = np.c_[np.ones(80), data[parents]]
        left = data - X @ np.linalg.lstsq(X, data)[0]
        for other in data.columns[:at].drop(parents):
            r = stats.pearsonr(left[other], left[target])[0]
            squares.append(np.arctanh(r) ** 2 * (80 - len(parents) - 3))
    found = dagpen.decoy_control(data)
    assert np.isnan(found.false_share)
    assert found.spread == pytest.approx(np.median(squares) / stats.chi2.median(1), rel=1e-3)


@pytest.mark.parametrize("method", ["adaptive", "fdr"])
@pytest.mark.parametrize(
    ("spoil", "flagged"),
    [
        (lambda truth, rng: truth, 0),
        (designs.repeated, 10),
        (designs.under_factors, 10),
        (designs.drifting, 10),
        (lambda truth, rng: designs.in_groups(truth, rng, 8, 1.0), 10),
    ],
)
def test_the_spread_flags_flaws_in_a_full_ordering(spoil, flagged, method):
    sets = (spoil(simulate(FULL_ORDER, s), np.random.default_rng([s, 2])) for s in range(10))
    verdicts = [dagpen.decoy_control(one.data, method=method).attrs["verdict"] for one in sets]
    assert sum("may be false" in verdict for verdict in verdicts) == flagged


@pytest.mark.parametrize("seed", range(3))
def test_shuffles_tell_real_series_from_destructive_replicates(seed):
    real = dagpen.decoy_control(simulate_time_course(20, 10, 50, seed=seed)[0], max_lag=2, **TIMED)
    assert real.false_share < 0.1 and real.spread < 1.3
    table = designs.destructive_replicates(np.random.default_rng(seed))
    assert len(dagpen.estimate_lagged(table, 1, **TIMED).edges) > 20
    found = dagpen.decoy_control(table, **TIMED)
    assert found.false_share > 0.8 and "shuffled series" in found.attrs["verdict"]


def test_shuffles_work_with_series_that_are_centred_or_have_times_of_their_own():
    table = simulate_time_course(10, 8, 40)[0]
    frame = table.data.join(table.labels.astype({"time": float}))
    assert dagpen.decoy_control(frame, conditions="series", **TIMED).false_share < 0.15
    frame["time"] += frame.series.astype(float) / 10
    assert dagpen.decoy_control(frame, **TIMED).false_share < 0.15


def test_the_spread_sees_a_hidden_cause_within_real_series():
    table, rng = simulate_time_course(20, 10, 50)[0], np.random.default_rng(0)
    causes = pd.DataFrame(rng.normal(size=(500, 3))).ewm(alpha=0.2).mean().to_numpy()
    frame = (table.data + 3 * causes @ rng.normal(size=(3, 20))).join(table.labels)
    assert "may be false" in dagpen.decoy_control(frame, **TIMED).attrs["verdict"]


def test_where_no_test_applies_it_says_so():
    three = dagpen.decoy_control(simulate(Scenario(3, 100, 2), 0).data)
    assert three.isna().all() and "could not be tested" in three.attrs["verdict"]
    alone = dagpen.decoy_control(simulate_time_course(10, 1, 200)[0], **TIMED)
    assert np.isnan(alone.false_share) and "just share a trend" in alone.attrs["verdict"]
