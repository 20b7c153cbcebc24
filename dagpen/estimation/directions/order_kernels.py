"""Compiled moves of the search over orderings.

An ordering scores the sum over variables of n·log(unexplained variance) + penalty·(parents), with
parents chosen greedily among the earlier variables. Lower is better.
"""

import numpy as np

from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.lasso.kernels import extend_factor
from dagpen.estimation.running.compiled import kernel

TINY = 1e-9
IMPROVEMENT = 1e-6


@kernel
def _load(correlation: Floats, factor: Floats, row: int, variable: int, parents: Ints) -> float:
    """Make `variable` row `row` of the parents' Cholesky factor; return its unexplained share."""
    for column in range(row):
        factor[row, column] = correlation[variable, parents[column]]
    factor[row, row] = 1.0
    return extend_factor(factor, row)


@kernel
def _helps(
    correlation: Floats,
    child: int,
    parents: Ints,
    count: int,
    new: int,
    ratio: float,
    factor: Floats,
) -> bool:
    """Whether adding `new` shrinks the unexplained variance by more than `ratio`."""
    if count == len(parents):
        return False
    for row in range(count):
        _load(correlation, factor, row, parents[row], parents)
    if _load(correlation, factor, count, new, parents) < TINY:
        return False
    parents[count] = new
    left = max(_load(correlation, factor, count + 1, child, parents), TINY)
    return bool(left + factor[count + 1, count] ** 2 > ratio * left)


@kernel
def grow_and_shrink(
    correlation: Floats,
    child: int,
    parents: Ints,
    count: int,
    place: Ints,
    before: int,
    ratio: float,
    basis: Floats,
) -> tuple[int, float]:
    """Improve `parents[:count]` among the variables whose `place` is below `before`.

    Returns the new count and the unexplained share. `basis` is scratch space: the data's
    coordinates along each parent in turn, then two rows of what those leave unexplained.
    """
    size, spread, shared = len(correlation), basis[-1], basis[-2]
    left = 1.0
    for _ in range(50):
        for other in range(size):
            spread[other], shared[other] = 1.0, correlation[child, other]
        slot = 0
        while True:
            left = max(spread[child], TINY)
            if slot == count:
                best, gain = -1, 0.0
                for other in range(size):
                    if shared[other] ** 2 > gain * spread[other] and spread[other] > TINY:  # noqa: SIM102
                        if place[other] < before and other != child:
                            best, gain = other, shared[other] ** 2 / spread[other]
                if count == len(parents) or left <= ratio * max(left - gain, TINY):
                    break
                parents[count] = best
                count += 1
            parent, axis = parents[slot], basis[slot]
            for other in range(size):
                axis[other] = correlation[parent, other]
            for earlier in range(slot):
                along, row = basis[earlier, parent], basis[earlier]
                for other in range(size):
                    axis[other] -= along * row[other]
            stretch = 1.0 / np.sqrt(max(axis[parent], TINY))
            of_child = axis[child] * stretch
            for other in range(size):
                axis[other] *= stretch
                spread[other] -= axis[other] ** 2
                shared[other] -= of_child * axis[other]
            slot += 1

        # Dropping parent a costs β_a² / (G⁻¹)_aa, from column a of the inverse factor.
        weakest, cost, column = -1, (ratio - 1) * left, spread
        for slot in range(count):
            beta = inverse = 0.0
            for row_number in range(slot, count):
                total = 1.0 if row_number == slot else 0.0
                for inner in range(slot, row_number):
                    total -= basis[inner, parents[row_number]] * column[inner]
                column[row_number] = total / basis[row_number, parents[row_number]]
                beta += column[row_number] * basis[row_number, child]
                inverse += column[row_number] ** 2
            if beta**2 / inverse < cost:
                weakest, cost = slot, beta**2 / inverse
        if weakest < 0:
            break
        count -= 1
        parents[weakest] = parents[count]
    return count, left


@kernel
def reinsert(
    correlations: Floats,
    which: Ints,
    samples: Floats,
    penalty: float,
    bounds: Ints,
    state: tuple[Ints, Ints, Ints, Floats],
    movers: Ints,
    goals: Ints,
) -> int:
    """Move each of `movers` to its goal, or with goal −1 to its best place; count improvements.

    Variable v is scored on `correlations[which[v]]` and stays within the places `bounds[v]`.
    `state` is the ordering, and each variable's parents, their count and its score.
    """
    order, parents, counts, scores = state
    size, most = parents.shape
    place = np.empty(size, np.int64)
    for at in range(size):
        place[order[at]] = at
    ratios = np.exp(penalty / samples)
    factor, basis = np.empty((most + 2, most + 2)), np.empty((most + 2, size))
    # For each place: the parents of the variable passed there [0], and of the mover there [1].
    trial = np.empty((2, size, most), np.int64)
    trial_counts, trial_scores = np.empty((2, size), np.int64), np.empty((2, size))
    improved = 0

    for turn in range(len(movers)):
        mover, goal = movers[turn], goals[turn]
        home = place[mover]
        best, lowest = home, -IMPROVEMENT
        for step in (-1, 1):
            end = bounds[mover, (step + 1) // 2] if goal < 0 else goal
            for slot in range(counts[mover]):
                trial[1, home, slot] = parents[mover, slot]
            trial_counts[1, home], trial_scores[1, home] = counts[mover], scores[mover]
            others = 0.0
            for at in range(home + step, end + step, step):
                passed = order[at]
                for side in range(2):
                    child, swapped = (mover, passed) if side else (passed, mover)
                    gains = (step > 0) == (side == 1)
                    old = trial[1, at - step] if side else parents[passed]
                    old_count = trial_counts[1, at - step] if side else counts[passed]
                    score = trial_scores[1, at - step] if side else scores[passed]
                    new, count = trial[side, at], 0
                    for slot in range(old_count):
                        if old[slot] != swapped:
                            new[count] = old[slot]
                            count += 1
                    correlation, ratio = correlations[which[child]], ratios[child]
                    if count < old_count or (
                        gains and _helps(correlation, child, new, count, swapped, ratio, factor)
                    ):
                        place[mover] = -1 if gains else size
                        before = at + 1 if side and gains else at
                        count, left = grow_and_shrink(
                            correlation, child, new, count, place, before, ratio, basis
                        )
                        score = samples[child] * np.log(left) + penalty * count
                    trial_counts[side, at], trial_scores[side, at] = count, score
                others += trial_scores[0, at] - scores[passed]
                change = others + trial_scores[1, at] - scores[mover]
                if change < lowest or at == goal:
                    best, lowest = at, change - IMPROVEMENT

        step = 1 if best > home else -1
        for at in range(home + step, best + step, step):
            for side in range(1 + (at == best)):
                child = mover if side else order[at]
                counts[child], scores[child] = trial_counts[side, at], trial_scores[side, at]
                for slot in range(counts[child]):
                    parents[child, slot] = trial[side, at, slot]
            order[at - step] = order[at]
            place[order[at]] = at - step
        order[best], place[mover] = mover, best
        improved += best != home
    return improved
