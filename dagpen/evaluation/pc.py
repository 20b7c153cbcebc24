"""The skeleton of the order-independent ("stable") PC algorithm, with Fisher's z test."""

import numpy as np
from scipy.special import ndtri

from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.lasso.kernels import SINGULAR, extend_factor
from dagpen.estimation.running.compiled import kernel

DEPTH_LIMIT = 5


@kernel
def _separable(
    correlation: Floats, x: int, y: int, pool: Ints, depth: int, critical: float, factor: Floats
) -> bool:
    """Whether some `depth` members of `pool` bring the partial correlation below `critical`."""
    chosen, stale = np.arange(depth), 0
    while True:
        # The Cholesky factor of (chosen, x, y); rows before `stale` have not changed.
        pivot = 0.0
        for row in range(stale, depth + 2):
            variable = pool[chosen[row]] if row < depth else (x if row == depth else y)
            for column in range(min(row, depth)):
                factor[row, column] = correlation[variable, pool[chosen[column]]]
            if row > depth:
                factor[row, depth] = correlation[y, x]
            factor[row, row] = 1.0
            pivot = extend_factor(factor, row)
        shared = factor[depth + 1, depth] ** 2
        if shared < critical**2 * max(shared + pivot, SINGULAR):
            return True
        stale = depth - 1
        while stale >= 0 and chosen[stale] == len(pool) - depth + stale:
            stale -= 1
        if stale < 0:
            return False
        chosen[stale] += 1
        for later in range(stale + 1, depth):
            chosen[later] = chosen[later - 1] + 1


@kernel
def _prune(correlation: Floats, adjacent: Mask, depth: int, critical: float) -> None:
    before = adjacent.copy()  # every test at one depth sees the same neighbours
    factor, pool = np.empty((depth + 2, depth + 2)), np.empty(len(adjacent), np.int64)
    for x in range(len(adjacent)):
        neighbours = np.nonzero(before[x])[0]
        if len(neighbours) <= depth:
            continue
        for y in neighbours:
            if not adjacent[x, y]:
                continue
            size = 0
            for neighbour in neighbours:
                if neighbour != y:
                    pool[size] = neighbour
                    size += 1
            if _separable(correlation, x, int(y), pool[:size], depth, critical, factor):
                adjacent[x, y] = adjacent[y, x] = False


def pc_skeleton(
    correlation: Floats, samples: int, alpha: float, depth_limit: int = DEPTH_LIMIT
) -> Mask:
    """A symmetric adjacency matrix. No matrix is inverted whole, so p may exceed n."""
    adjacent = ~np.eye(len(correlation), dtype=bool)
    for depth in range(min(depth_limit, max(samples - 4, 0)) + 1):
        if adjacent.sum(axis=1).max() <= depth:
            break
        critical = np.tanh(-ndtri(alpha / 2) / np.sqrt(max(samples - depth - 3, 1e-9)))
        if depth == 0:
            adjacent &= np.abs(correlation) >= critical
        else:
            _prune(correlation, adjacent, depth, critical)
    return adjacent
