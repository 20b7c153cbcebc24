"""How far the pairs that are no edges stray from chance: the genomic control of a network."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Entries, Floats, Ints
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.running.threads import serial_blas
from dagpen.estimation.running.workers import ONE_THREAD
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.tables.value_kinds import evenly

MEDIAN_OF_CHANCE = 0.4549  # of a squared standard normal
FEWEST_PAIRS = 15
MOST_TARGETS, MOST_SOURCES = 60, 300
# Missed edges raise the spread of sound data this far. The rest of the limit is sampling error.
USUAL, STANDARD_ERRORS, ERROR_OF_ONE_PAIR = 1.25, 3, 2.33


class Spread(NamedTuple):
    """Of the partial correlations of pairs that are no edges, given the target's parents."""

    value: float  # 1 if chance alone is at work
    pairs: int

    @property
    def limit(self) -> float:
        return USUAL + STANDARD_ERRORS * ERROR_OF_ONE_PAIR / self.pairs**0.5

    @property
    def is_wide(self) -> bool:
        return self.value > self.limit


def _partial_correlations(z: Floats, parents: Floats, target: Floats) -> Floats:
    """Of each row of `z` with the target. All rows have length 1."""
    basis = np.linalg.qr(parents.T)[0]
    left = target - basis @ (target @ basis)
    room = (1 - ((z @ basis) ** 2).sum(axis=1)) * (left @ left)
    return (z @ left)[room > 1e-10] / np.sqrt(room[room > 1e-10])


def _sparse_fit(problem: Problem, positions: Ints) -> tuple[Fit, Entries]:
    """Of these targets alone, and their fixed pairs.

    The calibrated method serves whatever the user's is: the lasso leaves true edges among the other
    pairs, and the false discovery rate takes in so many false ones that it hides their cause.
    """
    design, targets = problem.design, problem.design.targets
    reach = np.zeros_like(targets.reach)
    reach[positions] = targets.reach[positions]
    fixed = targets.fixed.where(reach[targets.fixed.row] > 0)
    part = replace(
        design,
        targets=replace(targets, reach=reach, fixed=fixed),
        intervened={at: rows for at, rows in design.intervened.items() if reach[at]},
    )
    [found] = part.fit(problem.standardized, problem.products, [Settings("calibrated")], ONE_THREAD)
    return found, fixed


@serial_blas
def spread_of(problem: Problem) -> Spread | None:
    """None if too few pairs are left to tell."""
    design, parts = problem.design, [np.empty(0)]
    if design.targets.candidates.sum() < FEWEST_PAIRS:
        return None
    regressed = np.flatnonzero(design.targets.candidates > 0)
    positions = regressed[evenly(len(regressed), MOST_TARGETS)]
    found, fixed = _sparse_fit(problem, positions)
    for position in positions.tolist():
        data = design.own_data(position) if position in design.intervened else problem.standardized
        parents = found.source[found.target == position]
        if data is None or (freedom := data.samples - len(parents) - 3) < 1:
            continue
        free = np.ones(design.targets.reach[position], bool)
        free[parents] = free[fixed.source[fixed.row == position]] = False
        others = np.flatnonzero(free)
        if len(others) > MOST_SOURCES:
            others = others[evenly(len(others), MOST_SOURCES)]
        r = _partial_correlations(data.z[others], data.z[parents], data.z[position])
        parts.append(np.arctanh(r.clip(-0.999999, 0.999999)) * np.sqrt(freedom))
    z = np.concatenate(parts)
    return (
        Spread(float(np.median(z**2) / MEDIAN_OF_CHANCE), len(z))
        if len(z) >= FEWEST_PAIRS
        else None
    )
