"""How many pairs would pass as edges if the labels meant nothing."""

from typing import Any

import numpy as np
from scipy import sparse

from dagpen.estimation.arrays import Ints
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.screens.effects import (
    MANY,
    Effects,
    Regression,
    against,
    unrest_of,
    unskewed,
)
from dagpen.estimation.screens.layout import Layout
from dagpen.estimation.screens.testing import Tests, two_sided

SHUFFLES, MOST_VARIABLES = 20, 300


def _within(batch: Ints, rng: np.random.Generator) -> Ints:
    order = np.empty(len(batch), np.int64)
    order[np.argsort(batch, kind="stable")] = np.lexsort([rng.random(len(batch)), batch])
    return order


def passing_by_chance(
    values: Any,
    layout: Layout,
    effects: Effects,
    tests: Tests,
    bar: float,
    seed: int,
    workers: Workers,
) -> float:
    """The mean number of pairs whose weighted p-value is within `bar`, over the shuffles.

    The perturbations' own effects are taken out first, or they would count as outliers. Of many
    variables, a random few stand for all.
    """
    rng, sizes = np.random.default_rng(seed), layout.sizes
    some = np.sort(rng.permutation(values.shape[1])[:MOST_VARIABLES])
    fit, conditions = Regression(values[:, some], layout), len(sizes)
    shuffles = [layout.conditions(_within(layout.batch, rng)) for _ in range(SHUFFLES)]
    members = sparse.hstack(shuffles, format="csr")
    moments = np.zeros((2, SHUFFLES * conditions, len(some)))
    for part, left in fit.residuals(workers):
        moments[0] += members[part].T @ left
        moments[1] += members[part].T @ (left * left)
    sums, squares = moments.reshape(2, SHUFFLES, conditions, -1)
    baseline = sizes / sizes.sum() if len(layout.hit) >= MANY else np.eye(conditions)[-1]
    inverse = fit.inverse[:conditions, :conditions]
    variance = effects.variance[some] * fit.freedom / len(layout.rows)
    errors = np.sqrt(np.outer(against(inverse, baseline).diagonal()[:-1], variance))
    levels = inverse @ sums  # the residuals have no part along the nuisances
    z = (levels - (baseline @ levels)[:, None])[:, :-1] / errors
    z = unskewed(z, np.asarray(effects.lean)[:, some])
    z /= unrest_of(squares[:, :-1] - sums[:, :-1] ** 2 / sizes[:-1, None], sizes[:-1], variance)
    passing = tests.tested[:, some] & (two_sided(z, fit.freedom) <= bar * tests.priority[:, some])
    return float(passing.sum() / SHUFFLES * values.shape[1] / len(some))
