"""The compiled tests behind the false discovery rate. The arrays are those of `kernels`."""

import numpy as np

from dagpen.estimation.arrays import Floats, Ints, Singles
from dagpen.estimation.lasso.kernels import SINGULAR, TIE, extend_factor, nominate, product
from dagpen.estimation.running.compiled import kernel

NOMINEES = 4
# Single precision cannot tell a smaller unexplained share from none.
LEAST_SPREAD = 1e-5
EXPLAINED = 1e-12


@kernel
def _load(z: Floats, exact: Floats, factor: Floats, row: int, variable: int, kept: Ints) -> float:
    """Make `variable` row `row` of the Cholesky factor of `kept`; return its unexplained share."""
    for column in range(row):
        factor[row, column] = product(z, exact, variable, kept[column])
    factor[row, row] = 1.0
    return extend_factor(factor, row)


@kernel
def _merits(screen: Singles, rows: Ints, factor: Floats, along: Floats, merit: Singles) -> None:
    """How much of the target each source would explain beyond the parents, in single precision.

    `rows` are those of the parents in `screen`, and then the target's.
    """
    size, k = len(rows) - 1, len(merit)
    axes, spread = np.empty((size, k), np.float32), np.ones(k, np.float32)
    first = screen[rows[size]]
    for source in range(k):
        merit[source] = first[source]
    for slot in range(size):
        axis, parent = axes[slot], screen[rows[slot]]
        for source in range(k):
            axis[source] = parent[source]
        for earlier in range(slot):
            weight, other = np.float32(factor[slot, earlier]), axes[earlier]
            for source in range(k):
                axis[source] -= weight * other[source]
        stretch, share = np.float32(1 / factor[slot, slot]), np.float32(along[slot])
        for source in range(k):
            axis[source] *= stretch
            merit[source] -= share * axis[source]
            spread[source] -= axis[source] * axis[source]
    for source in range(k):
        merit[source] = (
            merit[source] * merit[source] / max(spread[source], np.float32(LEAST_SPREAD))
        )


@kernel
def partial_tests(
    z: Floats,
    exact: Floats,
    screen: Singles,
    screen_row: Ints,
    position: Ints,
    reach: Ints,
    fixed: tuple[Ints, Ints],
    parents: tuple[Ints, Ints],
) -> tuple[Floats, Floats, Ints, Floats]:
    """Test each target's parents, and its best other source, given the (other) parents.

    Returns each parent's coefficient and strength, and each target's best source (−1 for none) and
    its strength. A strength is t² over its degrees of freedom. Row `screen_row[v]` of `screen`
    holds variable v's correlations.
    """
    coefficient, strength = np.zeros(len(parents[0])), np.zeros(len(parents[0]))
    best, best_strength = np.full(len(position), -1), np.zeros(len(position))
    taken, merit = np.zeros(reach.max() + 1, np.bool_), np.empty(reach.max() + 1, np.float32)
    nominees = np.empty(NOMINEES, np.int64)
    starts = np.searchsorted(parents[0], np.arange(len(position) + 1))
    fixed_starts = np.searchsorted(fixed[0], np.arange(len(position) + 1))
    for row in range(len(position)):
        target, room = position[row], starts[row + 1] - starts[row] + 1
        factor, size = np.empty((room, room)), 0
        kept, entries = np.empty(room, np.int64), np.empty(room, np.int64)
        for entry in range(starts[row], starts[row + 1]):
            if _load(z, exact, factor, size, parents[1][entry], kept) > SINGULAR:
                kept[size], entries[size] = parents[1][entry], entry
                size += 1
        left = max(_load(z, exact, factor, size, target, kept), EXPLAINED)
        along, column = factor[size, :size].copy(), np.empty(room)
        for slot in range(size):  # column `slot` of the inverse factor
            beta = inverse = 0.0
            for later in range(slot, size):
                total = 1.0 if later == slot else 0.0
                for inner in range(slot, later):
                    total -= factor[later, inner] * column[inner]
                column[later] = total / factor[later, later]
                beta += column[later] * along[later]
                inverse += column[later] ** 2
            coefficient[entries[slot]], strength[entries[slot]] = beta, beta**2 / (inverse * left)
        if left <= EXPLAINED:
            continue

        kept[size] = target
        _merits(screen, screen_row[kept[: size + 1]], factor, along, merit[: reach[row]])
        for entry in range(starts[row], starts[row + 1]):
            merit[parents[1][entry]] = 0.0
        for entry in range(fixed_starts[row], fixed_starts[row + 1]):
            merit[fixed[1][entry]] = 0.0
        most = 0.0
        for source in nominees[: nominate(merit[: reach[row]], 0.0, taken, nominees)]:
            spread, shared = _load(z, exact, factor, size, source, kept), 0.0
            for slot in range(size):
                shared += along[slot] * factor[size, slot]
            gain = (product(z, exact, target, source) - shared) ** 2 / spread
            ties = gain > most - TIE and source < best[row]
            if spread > SINGULAR and (gain > most + TIE or ties):
                best[row], most = source, gain
        best_strength[row] = most / max(left - most, EXPLAINED)
    return coefficient, strength, best, best_strength
