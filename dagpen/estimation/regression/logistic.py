"""A logistic model in which more evidence never lowers the probability."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from dagpen.estimation.arrays import Floats, Mask
from dagpen.estimation.running.threads import serial_blas

# A slight pull toward no effect, which keeps a perfectly separable case finite.
SHRINKAGE = 0.05


class Logistic(NamedTuple):
    slopes: Floats
    intercept: float

    def probability(self, evidence: Iterable[np.ndarray]) -> np.ndarray:
        return expit(
            self.intercept
            + sum(float(slope) * part for slope, part in zip(self.slopes, evidence, strict=True))
        )


def fit_logistic(evidence: Sequence[np.ndarray], outcome: Mask, weight: Floats) -> Logistic:
    """Hiding a known edge lowers its own evidence, which a negative slope would exploit."""
    from scipy import optimize  # slow to import

    x = np.stack(evidence).astype(np.float64)
    mean, spread = x.mean(axis=1), np.maximum(x.std(axis=1), 1e-6)
    x, sign = (x - mean[:, None]) / spread[:, None], np.where(outcome, 1.0, -1.0)

    def loss(theta: Floats) -> tuple[float, Floats]:
        margin, slopes = sign * (theta[:-1] @ x + theta[-1]), theta[:-1]
        pull = -weight * sign * expit(-margin)
        value = -weight @ log_expit(margin) + SHRINKAGE * slopes @ slopes
        return value, np.r_[x @ pull + 2 * SHRINKAGE * slopes, pull.sum()]

    start = np.r_[np.zeros(len(x)), np.log(weight[outcome].sum() / weight[~outcome].sum())]
    with serial_blas:
        theta = optimize.minimize(
            loss, start, jac=True, bounds=[(0, None)] * len(x) + [(None, None)]
        ).x
    slopes = theta[:-1] / spread
    return Logistic(slopes, float(theta[-1] - slopes @ mean))
