"""The correlations that the solver needs: which to keep, and in what precision."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Singles
from dagpen.estimation.running.compiled import kernel
from dagpen.estimation.running.threads import in_threads

SMALL_PRODUCTS = 600_000
MOST_PRODUCTS = 36_000_000
ROWS_PER_TASK = 192


@dataclass(frozen=True)
class Products:
    """Standardised data and, where they fit, the correlations of each variable with each source."""

    z: Floats
    samples: int
    exact: Floats  # no rows if they are computed on demand
    screen: Singles  # the correlations, or z itself when they are streamed
    streamed: bool

    @classmethod
    def of(cls, data: Standardized, sources: int, threads: int | None = None) -> Self:
        """`sources` is how many of the first variables can be parents."""
        z, entries = data.z, len(data.z) * sources
        if entries > MOST_PRODUCTS:
            return cls.on_demand(data)
        # With many samples, a product on demand costs too much; with few, single precision wins.
        if entries <= SMALL_PRODUCTS or z.shape[1] > sources:
            exact = correlations(z, sources, threads)
            return cls(z, data.samples, exact, exact.astype(np.float32), False)
        screen = correlations(z.astype(np.float32), sources, threads)
        return cls(z, data.samples, np.empty((0, 0)), screen, False)

    @classmethod
    def on_demand(cls, data: Standardized) -> Self:
        return cls(data.z, data.samples, np.empty((0, 0)), data.z.astype(np.float32), True)


@kernel
def _mirror(matrix: np.ndarray, start: int, stop: int) -> None:
    """Copy rows `start` to `stop`, left of `start`, into the columns above the diagonal."""
    for first in range(start, stop, 16):
        last = min(first + 16, stop)
        for row in range(start):
            for column in range(first, last):
                matrix[row, column] = matrix[column, row]


def correlations(z: np.ndarray, sources: int, threads: int | None = None) -> np.ndarray:
    """`z @ z[:sources].T`, computing each pair once."""
    matrix = np.empty((len(z), sources), z.dtype)

    def fill(start: int) -> None:
        stop = start + ROWS_PER_TASK
        width = min(stop, sources)
        np.matmul(z[start:stop], z[:width].T, out=matrix[start:stop, :width])
        if 0 < start < sources:
            _mirror(matrix, start, width)

    list(in_threads(fill, range(0, len(z), ROWS_PER_TASK)[::-1], threads))
    return matrix
