"""The mathematics of screens, against plain regressions and SciPy."""

import numpy as np
import pytest
from scipy import sparse, stats

from dagpen.estimation.running.workers import ONE_THREAD
from dagpen.estimation.screens import effects, mediators
from dagpen.estimation.screens.layout import Layout
from dagpen.estimation.screens.outliers import usual
from dagpen.estimation.screens.testing import run_tests


def layout_of(aims, batch=None, covariates=None):
    hit, rows = np.unique(aims[aims >= 0]), len(aims)
    return Layout(
        np.arange(rows),
        np.where(aims < 0, len(hit), np.searchsorted(hit, aims)),
        hit,
        np.zeros(rows, int) if batch is None else batch,
        np.empty((rows, 0)) if covariates is None else covariates,
    )


def effects_of(values, layout):
    if not layout.has_repeats:
        return effects.from_single_rows(values, layout)
    return effects.from_repeats(effects.Regression(values, layout), ONE_THREAD)


def edges_of(values, aims):
    found = effects_of(values, layout_of(aims))
    every = np.ones(found.total.shape, bool)
    return {*map(tuple, np.argwhere(run_tests(found, every, ~every, ONE_THREAD).q <= 0.1).tolist())}


def knocked(weights, rng, each=40, fall=3):
    """With a hidden cause of every variable."""
    size = len(weights)
    aims = np.repeat(np.arange(-1, size), each)
    own = rng.normal(size=(len(aims), size)) + rng.normal(size=(len(aims), 1))
    own -= fall * (aims[:, None] == np.arange(size))
    return own @ np.linalg.inv(np.eye(size) - weights), aims


def looped():
    weights = np.zeros((5, 5))
    weights[0, 1], weights[1, 2], weights[2, 0], weights[2, 3] = 0.8, 0.7, -0.6, 0.8
    return weights


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
def test_total_effects_are_those_of_a_regression_on_conditions_and_batches(stored, monkeypatch):
    monkeypatch.setattr(effects, "BLOCK_CELLS", 1)  # so that there are several blocks
    rng = np.random.default_rng(0)
    values, aims = knocked(looped(), rng, 60)
    batch, age = rng.binomial(2, (aims + 2) / 7), rng.normal(size=(len(aims), 1))
    values = values + 2 * batch[:, None] + age
    found = effects_of(stored(values), layout_of(aims, batch, age))
    design = np.c_[aims[:, None] == np.arange(5), batch[:, None] == np.arange(3), age]
    slopes, squares, *_ = np.linalg.lstsq(design, values)
    variance = squares / (len(aims) - 9)
    errors = np.sqrt(np.outer(np.linalg.inv(design.T @ design).diagonal(), variance))
    assert found.total == pytest.approx(slopes[:5]) and found.freedom == len(aims) - 9
    assert found.z == pytest.approx((slopes / errors)[:5])


def test_a_direct_effect_is_that_of_two_stage_least_squares():
    values, aims = knocked(looped(), np.random.default_rng(1))
    found = effects_of(values, layout_of(aims))
    kept = np.zeros((5, 5), bool)
    kept[[1, 2], 3] = True
    direct = mediators.direct_effects(found, kept, kept, ONE_THREAD)

    def instrumented(rows_hit, regressors):
        rows = np.isin(aims, [-1, *rows_hit])
        instruments = np.c_[aims[rows, None] == rows_hit, np.ones(rows.sum())]
        inverse = np.linalg.inv(instruments.T @ np.c_[regressors[rows], np.ones(rows.sum())])
        return inverse @ instruments.T @ values[
            rows, 3
        ], inverse @ instruments.T @ instruments @ inverse.T

    slopes = instrumented([1, 2], values[:, [1, 2]])[0]
    assert direct.slope[[1, 2], 3] == pytest.approx(slopes[:2])
    shift, spread = instrumented([1, 2, 0], np.c_[values[:, [1, 2]], aims == 0])
    left = values[:, 3] - values[:, [1, 2]] @ slopes[:2]
    variance = np.mean([left[aims == aim].var(ddof=1) for aim in range(-1, 5)])
    assert direct.z[0, 3] == pytest.approx(shift[2] / np.sqrt(variance * spread[2, 2]))
    # A member is tested as it would be from outside.
    kept[0, 3] = True
    inside = mediators.direct_effects(found, kept, kept, ONE_THREAD)
    assert inside.z[0, 3] == pytest.approx(direct.z[0, 3])


def test_a_loop_is_found_and_its_indirect_effects_are_not():
    values, aims = knocked(looped(), np.random.default_rng(2), 100, 4)
    assert edges_of(values, aims) == {(0, 1), (1, 2), (2, 0), (2, 3)}


def test_the_usual_level_and_spread_ignore_outliers():
    values = stats.norm.ppf(np.arange(0.5, 1000) / 1000, 5, 2)[:, None]
    values = np.r_[values, np.full((100, 1), 40.0)]
    centre, spread, near = usual(values, np.zeros(values.shape, bool))
    assert (centre[0], spread[0]) == pytest.approx((5, 2), abs=0.03) and not near[1000:].any()


def _stray_sample(values, aims, rng):
    values[np.argmax(aims == 0)] += rng.normal(0, 8, values.shape[1])


def _odd_controls(values, aims, rng):
    values[aims < 0, :6] += 3


def _wells(values, aims, rng):
    values += rng.normal(size=(61, 60))[aims] * rng.uniform(0.1, 0.6, 60)


def _shifted_by_normalising(values, aims, rng):
    values[aims == 0] += 0.6


@pytest.mark.parametrize(
    ("each", "spoil"),
    [
        (3, _stray_sample),
        (10, _odd_controls),
        (30, _wells),
        (30, _shifted_by_normalising),
        (1, None),
    ],
)
def test_flaws_make_hardly_an_edge_where_there_is_no_network(each, spoil):
    edges = 0
    for rng in map(np.random.default_rng, range(10)):
        aims = np.repeat(np.arange(-1, 60), each)
        values = rng.normal(size=(len(aims), 60)) - 5 * (aims[:, None] == np.arange(60))
        if spoil:
            spoil(values, aims, rng)
        edges += len(edges_of(values, aims))
    assert edges <= 5


def test_rare_counts_make_hardly_an_edge():
    aims, edges = np.repeat(np.arange(-1, 30), 30), 0
    for rng in map(np.random.default_rng, range(10)):
        edges += len(
            edges_of(np.log1p(rng.poisson(np.geomspace(0.003, 0.3, 200), (930, 200))), aims)
        )
    assert edges <= 3


@pytest.mark.parametrize("each", [1, 3])
def test_variables_with_no_noise_break_nothing(each):
    rng, aims = np.random.default_rng(0), np.repeat(np.arange(-1, 25), each)
    values = rng.normal(size=(len(aims), 60)) - 9 * (aims[:, None] == np.arange(60))
    values[:, 30] += 20 * (aims == 2)
    values[:, 0], values[:, 40], values[:, 41] = 1.0 * (aims != 0), 0, aims == 5
    values[:, 1] = values[:, 3]
    assert (2, 30) in edges_of(values, aims)
