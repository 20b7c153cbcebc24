"""Every target's ridge regression on its candidates, from one factorisation."""

import numpy as np
from scipy import linalg

from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import Design
from dagpen.estimation.lasso.products import correlations
from dagpen.estimation.running.threads import serial_blas

PENALTY = 1.0  # on the scale of the correlation matrix


def _solved(z: Floats, target: int, sources: Ints) -> Floats:
    x = z[sources]
    return np.linalg.solve(x @ x.T + PENALTY * np.eye(len(x)), x @ z[target])


@serial_blas
def ridge_coefficients(design: Design, data: Standardized) -> Floats:
    """Targets in rows and sources in columns; 0 where a pair is not allowed."""
    targets, allowed = design.targets, design.targets.allowed
    width = targets.sources
    if width == 0:
        return np.zeros(allowed.shape)
    products = correlations(data.z, width)
    # The factor of the first k sources is a corner of the whole, so one serves every reach.
    inverse = linalg.solve_triangular(
        linalg.cholesky(products[:width] + PENALTY * np.eye(width), lower=True),
        np.eye(width),
        lower=True,
    )
    along = products @ inverse.T
    along *= np.arange(width) < targets.reach[:, None]
    weights = np.matmul(along, inverse, out=products)
    for target in np.unique(targets.fixed.row[targets.fixed.value > 0]):
        k = targets.reach[target]
        free, barred = np.flatnonzero(allowed[target]), np.flatnonzero(~allowed[target, :k])
        if len(free) < len(barred):
            weights[target, free] = _solved(data.z, target, free)
        else:
            shift = inverse[:k, :k].T @ inverse[:k, barred]
            weights[target, :k] -= shift @ np.linalg.solve(shift[barred], weights[target, barred])
    for target in design.intervened:
        own, free = design.own_data(target), np.flatnonzero(allowed[target])
        weights[target, free] = _solved(own.z, target, free) if own else 0.0
    weights *= allowed
    return weights
