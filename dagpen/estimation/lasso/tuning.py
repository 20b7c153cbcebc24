"""From the error rate α to a penalty.

A *level* is λw/2: the size that a correlation with the residual must exceed to make an edge.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from dagpen.estimation.arrays import Floats, Ints


def tail_probability(alpha: float, variables: int, candidates: Ints) -> Floats:
    return np.minimum(alpha / (2.0 * variables * np.maximum(candidates, 1)), 0.5)


def normal_level(tail: Floats, samples: int) -> Floats:
    """λ/2 of the paper. Negating the lower quantile keeps the digits that 1 − q would lose."""
    return np.abs(ndtri(tail)) / np.sqrt(samples)


def student_quantile(tail: Floats | float, freedom: Floats | Ints | int) -> Floats:
    return np.abs(stdtrit(np.maximum(freedom, 1), tail))


def critical_correlation(tail: Floats | float, samples: int) -> Floats:
    """The correlation of two independent normal variables exceeds this with probability `tail`."""
    quantile = student_quantile(tail, samples - 2)
    return quantile / np.sqrt(samples - 2 + quantile**2)
