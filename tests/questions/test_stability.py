import io

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.linear_model import lars_path
from support import correlated, pairs, reference_weights

import dagpen
from dagpen.estimation.lasso import ranking
from dagpen.estimation.resampling import SCHEMES, Plan, draw_rows, resample
from dagpen.evaluation.comparison import ranking_curves
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.model.prior import Prior
from dagpen.model.problem import Problem

DATA = correlated(0, 60, 8, strength=0.4)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_inclusion_counts_scikit_learns_fits_of_the_same_rows(scheme):
    plan, groups = Plan(40, scheme, seed=3), np.zeros(60, int)
    draws = [draw_rows(groups, scheme, plan.generator(number))[0] for number in range(40)]
    expected = np.mean([reference_weights(DATA.iloc[rows], "lasso") != 0 for rows in draws], axis=0)
    table = dagpen.edge_inclusion(DATA, seed=3, resamples=40, scheme=scheme, method="lasso")
    found = np.zeros((8, 8))
    found[DATA.columns.get_indexer(table.source), DATA.columns.get_indexer(table.target)] = (
        table.inclusion
    )
    np.testing.assert_allclose(found, expected)
    assert table.inclusion.is_monotonic_decreasing and table.inclusion.nunique() > 3


def test_rows_are_drawn_within_conditions():
    groups = np.random.default_rng(0).permutation(np.repeat([0, 1, 2], [2, 17, 41]))
    rng = np.random.default_rng(0)
    boot, half = draw_rows(groups, "bootstrap", rng)[0], draw_rows(groups, "subsample", rng)[0]
    assert sorted(np.bincount(groups[boot])) == [2, 17, 41] and len(set(boot)) < 60
    assert sorted(np.bincount(groups[half])) == [2, 9, 21] and len(set(half)) == len(half)


@pytest.mark.parametrize("function", [dagpen.edge_inclusion, dagpen.rank_edges])
def test_the_seed_alone_decides_the_result(function):
    data = correlated(0, 50, 250)
    one, *others = (function(data, seed=5, resamples=12, threads=count) for count in (1, 2, 7))
    for other in others:
        pd.testing.assert_frame_equal(other, one, check_exact=True)
    assert not function(data, seed=6, resamples=12).equals(one)


@pytest.mark.parametrize("method", ["lasso", "adaptive", "calibrated"])
def test_a_column_may_turn_constant_in_a_resample(method):
    spike = np.eye(60)[0]
    data = DATA.assign(rare=spike, follower=spike + 0.01 * np.random.default_rng(0).normal(size=60))
    table = dagpen.edge_inclusion(data, method=method).set_index(["source", "target"])
    assert table.inclusion["rare", "follower"] == pytest.approx(1 - np.exp(-1), abs=0.1)
    assert dagpen.rank_edges(data).score.between(0, 1).all()


@pytest.mark.parametrize("seed", range(6))
def test_path_tops_match_scikit_learns_lars(seed):
    z = Problem.of(correlated(seed, 40, 25)).standardized.z
    weight = np.random.default_rng(seed).uniform(0.5, 1, 24)
    barred = np.array([24]), np.array([3])
    entered, levels = ranking.path_tops(z @ z[:24].T, weight, np.arange(25), barred, 4)
    X = z[:24].T * weight
    X[:, 3] = 0
    alphas, active, _ = lars_path(X, z[24], max_iter=4)
    assert entered[24].tolist() == active
    np.testing.assert_allclose(levels[24], 40 * alphas[:4])


def test_the_ranking_lists_every_allowed_edge_and_puts_true_ones_first():
    truth = simulate(Scenario(30, edges=30))
    fixed = {"forbidden": [("X1", "X2")], "required": [("X1", "X3")]}
    ranked = dagpen.rank_edges(truth.data, **fixed)
    assert len(pairs(ranked)) == len(ranked) == 30 * 29 // 2 - 1 and ("X1", "X2") not in pairs(
        ranked
    )
    assert ranked.iloc[0].tolist() == ["X1", "X3", 1] and ranked.score.is_monotonic_decreasing
    assert len(pairs(ranked[:31]) & pairs(truth.known)) >= 27


def test_curves_match_scikit_learn(sachs):
    ranked = dagpen.rank_edges(sachs.data, sachs.order, resamples=10).round(1)
    true = [pair in pairs(sachs.known) for pair in zip(ranked.source, ranked.target, strict=True)]
    curves = ranking_curves(ranked, Prior.for_columns(sachs.data.columns, sachs.order), sachs.known)
    assert curves.average_precision == pytest.approx(
        metrics.average_precision_score(true, ranked.score)
    )
    assert curves.roc_area == pytest.approx(metrics.roc_auc_score(true, ranked.score))
    assert curves.chance == 20 / 55


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resamples": 0}, "resamples must"),
        ({"seed": -1}, "seed must"),
        ({"threads": 0}, "threads must"),
        ({"scheme": "jackknife"}, "scheme must"),
        ({"scheme": "subsample"}, "too few samples to halve"),
        ({"client": "tcp://127.0.0.1:1"}, "must be a distributed.Client"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(dagpen.DagpenError, match=message):
        dagpen.edge_inclusion(DATA[:4], **options)


@pytest.mark.parametrize(
    ("command", "function"), [("inclusion", dagpen.edge_inclusion), ("rank", dagpen.rank_edges)]
)
def test_on_the_command_line(run, sachs, command, function):
    code, output, _ = run(command, "sachs", "--resamples", 20, "--seed", 4)
    expected = function(sachs.data, sachs.order, resamples=20, seed=4)
    assert code == 0
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(output)), expected)


@pytest.mark.parametrize("size", [2, 3, 5])
@pytest.mark.parametrize(("scheme", "share"), [("bootstrap", 1), ("subsample", 0.5)])
def test_small_groups_are_drawn_whole(size, scheme, share):
    rng = np.random.default_rng(0)
    groups = rng.permutation(np.arange(60) // size)
    rows, drawn = draw_rows(groups, scheme, rng)
    for copy in np.unique(drawn):
        members = rows[drawn == copy]
        assert members.tolist() == np.flatnonzero(groups == groups[members[0]]).tolist()
    assert len(set(rows)) < 60 and len(rows) == 60 * share
    design = Problem.of(DATA, conditions=groups).design
    assert resample(design, scheme, rng).standardized().samples == share * (60 - 60 / size) + 1


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_paired_design_is_as_stable_as_its_differences(scheme):
    data = correlated(0, 160, 8, strength=0.45)
    paired = dagpen.edge_inclusion(data, conditions=np.arange(160) // 2, scheme=scheme)
    differences = dagpen.edge_inclusion(data[::2] - data[1::2].to_numpy(), scheme=scheme)
    both = paired.merge(differences, "outer", ["source", "target"]).fillna(0)
    assert (both.inclusion_x - both.inclusion_y).abs().max() < 0.12
    assert paired.inclusion.between(0.1, 0.9).sum() >= 5
