"""Undoing the bias that centring puts into short time series (Nickell 1981).

A series' mean holds every one of its shocks, so centring makes each variable's past correlate with
later noise. That correlation follows from the network, and the network from the corrected
correlations, so the two are solved together (Breitung, Kripfganz and Hayakawa 2022).
"""

from typing import NamedTuple

import numpy as np

from dagpen.estimation.adjusting.adjustment import basis_of
from dagpen.estimation.adjusting.standardize import centre_within
from dagpen.estimation.arrays import Floats, Ints

MOST_SOURCES = 600
LONGEST_REACH = 60
ROUNDS = 200
# In standard errors of a coefficient.
NEGLIGIBLE_BIAS = 0.25


class Correction(NamedTuple):
    shift: Floats  # to add to the present values
    information: float  # the share of the samples' worth that is left


def overlaps(groups: Ints, runs: Ints) -> Floats:
    """Entry k − 1: the pairs of rows k steps apart in one group and run, over the group's size."""
    weight = 1 / np.bincount(groups)[groups]
    return np.array(
        [
            weight[step:] @ ((groups[step:] == groups[:-step]) & (runs[step:] == runs[:-step]))
            for step in range(1, min(np.bincount(runs).max(), LONGEST_REACH) + 1)
        ]
    )


def matters(overlap: Floats, samples: int) -> bool:
    return bool(overlap[0] > NEGLIGIBLE_BIAS * np.sqrt(samples))


def _lost_products(by_lag: Floats, noise: Floats, overlap: Floats) -> Floats:
    """What centring takes from the products of past and noise. `by_lag[l − 1]` acts at lag l."""
    lost, recent = np.zeros(by_lag.shape), [noise]
    for age in range(len(overlap)):
        # recent[0] is the covariance of a shock (rows) with the values `age` steps later.
        for lag, weight in enumerate(overlap[age : age + len(by_lag)]):
            lost[lag] += weight * recent[0].T
        later = np.hstack(recent) @ np.vstack([*by_lag[: len(recent)]])
        recent = [later, *recent[: len(by_lag) - 1]]
        if not 1e-6 < max(np.abs(part).max() for part in recent) < 1e6:
            break
    return lost


def correction(
    past: Floats, present: Floats, groups: Ints, covariates: Floats | None, overlap: Floats
) -> Correction | None:
    """None if the samples are too few for so many variables.

    `past` holds the variables of `present` at each lag, the longest first.
    """
    size, freedom = present.shape[1], len(past) - int(groups.max()) - 1
    if past.shape[1] > min(MOST_SOURCES, freedom / 2):
        return None
    x, y = centre_within(past, groups), centre_within(present, groups)
    if covariates is not None:
        basis = basis_of(covariates, groups)
        x, y = x - basis @ (basis.T @ x), y - basis @ (basis.T @ y)
    unit, lags = y.std(axis=0), past.shape[1] // size
    x, y = x / np.tile(unit, lags), y / unit
    gram = x.T @ x
    inverse = np.linalg.pinv(gram, 1e-10, hermitian=True)
    plain = inverse @ (x.T @ y)
    residual = y - x @ plain
    unexplained, extra = residual.T @ residual, np.zeros(plain.shape)
    last_step = np.inf
    for _ in range(ROUNDS):
        noise = (unexplained + extra.T @ gram @ extra) / freedom
        lost = _lost_products((plain + extra).reshape(lags, size, size)[::-1], noise, overlap)
        change = inverse @ lost[::-1].reshape(plain.shape) - extra
        step = np.sum(change * (gram @ change))
        # Slow variables can leave no exact solution. The closest approach is then the estimate.
        if not 1e-6 < step < last_step:
            break
        extra, last_step = extra + change, step
    return Correction(x @ extra * unit, (freedom / len(past)) ** 3)
