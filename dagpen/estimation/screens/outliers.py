"""The level and spread of values of which a minority lie far out."""

import numpy as np

from dagpen.estimation.arrays import Floats, Mask

FAR_OUT, ROUNDS = 3, 3
MEDIAN_DEVIATION = 0.6745  # of a normal distribution, in standard deviations
LEFT_BY_TRIMMING = 0.9866  # of its standard deviation


def usual(values: Floats, ignored: Mask, least_spread: float = 0.0) -> tuple[Floats, Floats, Mask]:
    """Of each column: the mean, the standard deviation, and the values that they rest on."""
    values = np.where(ignored, np.nan, values)
    centre = np.nanmedian(values, axis=0)
    spread = np.nanmedian(np.abs(values - centre), axis=0) / MEDIAN_DEVIATION
    # Where most values are tied, as zeros are, the others cannot be called far out.
    spread = np.where(spread > 0, spread, np.inf)
    for _ in range(ROUNDS):
        near = np.abs(values - centre) <= FAR_OUT * np.maximum(spread, least_spread)
        centre = values.mean(axis=0, where=near)
        spread = values.std(axis=0, ddof=1, where=near) / LEFT_BY_TRIMMING
        spread = np.where(spread > 0, spread, np.nanstd(values, axis=0, ddof=1))
    return centre, spread, near
