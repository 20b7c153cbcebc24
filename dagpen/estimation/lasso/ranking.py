"""Stability selection along the top of each target's lasso path."""

import numpy as np

from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import Design
from dagpen.estimation.lasso.kernels import SINGULAR, TIE, extend_factor, solve_factored
from dagpen.estimation.lasso.products import correlations
from dagpen.estimation.resampling import Plan, resample
from dagpen.estimation.running.compiled import kernel

PATH_STEPS = 8
WEAKEST_WEIGHT = 0.5


@kernel
def path_tops(
    products: Floats, weight: Floats, reach: Ints, barred: tuple[Ints, Ints], steps: int
) -> tuple[Ints, Floats]:
    """The first variables on each target's least-angle path, and the level at which each enters.

    Source j is penalised by 1/weight[j]. `barred` lists (target, source) pairs, sorted by target.
    Places that stay empty hold −1.
    """
    entered, levels = np.full((len(reach), steps), -1), np.zeros((len(reach), steps))
    width = products.shape[1]
    gradient, slope, free = np.empty(width), np.empty(width), np.empty(width, np.bool_)
    factor, direction = np.empty((steps, steps)), np.empty(steps)
    next_barred = 0
    for target in range(len(reach)):
        k, active = reach[target], entered[target]
        for source in range(k):
            gradient[source], free[source] = products[target, source] * weight[source], True
        while next_barred < len(barred[0]) and barred[0][next_barred] == target:
            free[barred[1][next_barred]] = False
            next_barred += 1
        level, entering = 0.0, -1
        for source in range(k):
            if free[source] and abs(gradient[source]) > level + TIE:
                level, entering = abs(gradient[source]), source
        for size in range(steps):
            if entering < 0:
                break
            for slot in range(size):
                factor[size, slot] = products[entering, active[slot]]
            factor[size, size] = 1.0
            if extend_factor(factor, size) < SINGULAR:
                break
            active[size], levels[target, size], free[entering] = entering, level, False
            for slot in range(size + 1):
                direction[slot] = np.sign(gradient[active[slot]]) / weight[active[slot]]
            solve_factored(factor, size + 1, direction)
            for source in range(k):
                slope[source] = 0.0
            for slot in range(size + 1):
                along, row = direction[slot], products[active[slot]]
                for source in range(k):
                    slope[source] += along * row[source] * weight[source]
            fall, entering = level - TIE, -1
            for source in range(k):
                if free[source]:
                    up = (level - gradient[source]) / (1 - slope[source])
                    down = (level + gradient[source]) / (1 + slope[source])
                    if 0 < up < fall:
                        fall, entering = up, source
                    if 0 < down < fall:
                        fall, entering = down, source
            for source in range(k):
                gradient[source] -= fall * slope[source]
            level -= fall
    return entered, levels


def credit_resample(design: Design, task: tuple[Plan, int]) -> tuple[Ints, Floats]:
    """The sources that each target picks on one half of the samples, and the credit of each.

    The credit is the level of entry. Crediting the place in the queue instead would give a target
    with no parents as much to hand out as one with strong parents.
    """
    plan, number = task
    rng, targets = plan.generator(number), design.targets
    half = resample(design, plan.scheme, rng)
    weight = rng.uniform(WEAKEST_WEIGHT, 1, targets.sources)
    barred = targets.fixed.where(targets.fixed.value > 0)

    def tops(data: Standardized, reach: Ints) -> tuple[Ints, Floats]:
        products = correlations(data.z, targets.sources, threads=1)
        return path_tops(products, weight, reach, (barred.row, barred.source), PATH_STEPS)

    entered, levels = tops(half.standardized(), targets.reach)
    for position in half.intervened:
        entered[position] = -1
        if own := half.own_data(position):
            alone = tops(own, targets.reach * (targets.position == position))
            entered[position], levels[position] = alone[0][position], alone[1][position]
    return entered, levels
