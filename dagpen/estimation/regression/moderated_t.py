"""A t statistic for each of many variables, with variances that borrow from one another.

This is the empirical Bayes estimate of limma (Smyth 2004).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from dagpen.estimation.arrays import Floats

# As in limma, so that a variance of 0 has a logarithm.
LEAST_VARIANCE = 1e-5


class Moderated(NamedTuple):
    difference: Floats
    t: Floats
    p_value: Floats


def _inverse_trigamma(value: float) -> float:
    root = 0.5 + 1 / value
    for _ in range(50):  # Newton's method on the reciprocal, which is nearly linear
        trigamma = special.polygamma(1, root)
        root += trigamma * (1 - trigamma / value) / special.polygamma(2, root)
    return float(root)


def _moderated(variances: Floats, freedom: int) -> tuple[Floats, float]:
    """The variances, and the degrees of freedom that they gain."""
    floored = np.maximum(variances, LEAST_VARIANCE * (np.median(variances) or 1.0))
    logs = np.log(floored) - special.digamma(freedom / 2) + np.log(freedom / 2)
    excess = logs.var(ddof=1) - special.polygamma(1, freedom / 2)
    if excess <= 1e-6:
        return np.full(len(variances), floored.mean()), np.inf
    prior = 2 * _inverse_trigamma(excess)
    typical = np.exp(logs.mean() + special.digamma(prior / 2) - np.log(prior / 2))
    return (prior * typical + freedom * variances) / (prior + freedom), prior


def moderated_t(values: Floats, contrast: Floats, basis: Floats) -> Moderated:
    """Of the slope on `contrast`, given orthonormal columns `basis` that span the constant too."""
    left = contrast - basis @ (basis.T @ contrast)
    residual = values - basis @ (basis.T @ values)
    length, freedom = left @ left, len(values) - basis.shape[1] - 1
    difference = left @ residual / length
    squares = np.maximum(np.einsum("ij,ij->j", residual, residual) - length * difference**2, 0)
    variances, gained = _moderated(squares / freedom, freedom)
    t = difference / np.sqrt(variances / length)
    total = min(freedom + gained, freedom * len(t))
    return Moderated(difference, t, 2 * special.stdtr(total, -np.abs(t)))
