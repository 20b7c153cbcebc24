"""Ordinary variables compete with the regulators as decoys.

If the model holds, one target says nothing about another once the regulators are known, so decoys
win nothing. Whatever links unrelated variables serves decoys as well as it serves regulators.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Entries, Floats, Ints, Mask
from dagpen.estimation.design import Design
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.ordering import Targets
from dagpen.estimation.running.threads import serial_blas
from dagpen.estimation.running.workers import ONE_THREAD, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem

FEWEST_IN_LAST_TIER = 10
DRAWS = 6
MOST_TARGETS = 400  # in one draw, unless the draws would then miss some altogether
LIKENESS = 0.05  # a matched decoy's rank differs from its regulator's by about this share
REFERENCES = 60


class Contest(NamedTuple):
    """Edges into the last tier, scaled to all of it and to as many decoys as regulators."""

    estimated: float  # without decoys
    regulators: float
    decoys: float

    @property
    def false_share(self) -> float:
        """Decoys take some false edges from the regulators, so the lead that those keep is
        measured against the edges that they had alone."""
        if not self.estimated:
            return math.nan
        return min(max(1 - (self.regulators - self.decoys) / self.estimated, 0.0), 1.0)


def applies(targets: Targets) -> bool:
    """Most of the possible edges must run into a last tier that has variables to spare."""
    last = targets.position >= targets.sources
    return bool(
        last.sum() >= FEWEST_IN_LAST_TIER
        and 2 * targets.candidates[last].sum() > targets.candidates.sum()
    )


def _connectedness(z: Floats, references: Ints) -> Floats:
    """Each variable's mean squared correlation with these, itself aside."""
    with serial_blas:
        squares = (z @ z[references].T) ** 2
    squares[references, np.arange(len(references))] = np.nan
    return np.nanmean(squares, axis=1)


def _drawn_like(regulators: Floats, others: Floats, number: int, rng: np.random.Generator) -> Ints:
    """The places of others that rank about where the regulators would."""
    ranked = np.argsort(others, kind="stable")
    like = np.searchsorted(others[ranked], rng.permutation(regulators)[:number]) / len(others)
    like = np.abs(like + rng.normal(0, LIKENESS, number)) % 2
    wanted = np.sort(np.minimum(like, 2 - like) * len(others)).astype(np.int64)
    # Each takes the next free place.
    steps = np.arange(number)
    free = np.minimum(np.maximum.accumulate(wanted - steps), len(others) - number) + steps
    return ranked[free]


def _fit_with(
    shared: tuple[Design, Standardized, Settings], task: tuple[Ints, Ints]
) -> tuple[Ints, Ints]:
    """The edges into `chosen`, by its places: those from regulators, and those from decoys."""
    (design, data, settings), (decoys, chosen) = shared, task
    sources = design.targets.sources
    first, order = sources + len(decoys), np.r_[np.arange(sources), decoys, chosen]
    fixed, variables = design.targets.fixed.of_rows(chosen), design.targets.variables
    # More sources would raise the bar, and weak true edges that fell under it would count as false.
    if settings.method == "fdr":
        settings = replace(settings, alpha=min(settings.alpha * first / sources, 1))
    else:
        variables = max(round(variables * sources / first), 1)
    targets = Targets(
        np.arange(len(order)),
        np.repeat([0, first], [first, len(chosen)]),
        Entries(fixed.row + first, fixed.source, fixed.value),
        variables,
    )
    set_from_outside = {
        first + place: design.intervened[position]
        for place, position in enumerate(chosen.tolist())
        if position in design.intervened
    }
    contest = replace(
        design, columns=design.columns[order], targets=targets, intervened=set_from_outside
    )
    data = Standardized(data.z[order], data.scale[order], data.samples)
    [found] = contest.fit(data, Products.of(data, first, threads=1), [settings], ONE_THREAD)
    free, by_decoy = chosen_by_data(found, targets), found.source >= sources
    return found.target[free & ~by_decoy] - first, found.target[by_decoy] - first


def chosen_by_data(found: Fit, targets: Targets) -> Mask:
    """Which edges are not required."""
    return ~np.isin((found.target << 32) | found.source, targets.required.pairs())


def compete(
    problem: Problem, found: Fit, settings: Settings, seed: int, workers: Workers
) -> Contest:
    design, rng = problem.design, np.random.default_rng(seed)
    targets, sources = design.targets, design.targets.sources
    last = np.arange(sources, len(targets))
    number = min(sources, len(last) // 3)
    connected = _connectedness(problem.standardized.z, rng.permutation(last)[:REFERENCES])
    # Large tables share their targets out among the draws, so that the cost stays a few fits.
    each = min(len(last), max(MOST_TARGETS, -(-len(last) // DRAWS)))
    turn, tasks = rng.permutation(last), []
    for draw in range(DRAWS):
        # Random decoys miss a cause that favours the regulators. Matched ones are the targets of
        # hubs, and overstate where those are noisy. So each kind gets half of the draws.
        if draw % 2:
            decoys = last[_drawn_like(connected[:sources], connected[last], number, rng)]
        else:
            decoys = rng.choice(last, number, replace=False)
        chosen = np.take(turn, np.arange(draw * each, (draw + 1) * each), mode="wrap")
        tasks.append((decoys, np.setdiff1d(chosen, decoys)))

    estimated = np.bincount(found.target[chosen_by_data(found, targets)], minlength=len(targets))
    shared, sums = (design, problem.standardized, settings), np.zeros(3)
    for (_, chosen), (real, won) in zip(tasks, workers.map(_fit_with, shared, tasks), strict=True):
        sums += estimated[chosen].sum(), len(real), targets.candidates[chosen[won]].sum() / number
    return Contest(*(sums * len(last) / sum(len(chosen) for _, chosen in tasks)).tolist())
