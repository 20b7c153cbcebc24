"""Which edges differ between a group of samples and a baseline."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.special import stdtr

from dagpen.errors import DagpenError
from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.design import Design
from dagpen.estimation.lasso import tuning
from dagpen.estimation.lasso.discoveries import q_values
from dagpen.estimation.lasso.estimators import report_unconverged
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.regression.donor_slopes import Contrast, welch
from dagpen.estimation.regression.least_squares import Slopes, edge_points, slopes
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.questions.groups.donors import Donors
from dagpen.questions.groups.split import Groups
from dagpen.text import count, listing

FEWEST_IN_A_GROUP, SMALL_GROUP = 6, 40
# An edge is clear in one group at this p-value. It only words a difference that has passed.
CLEAR = 0.01
POWER_QUANTILE = 0.84  # of the normal distribution, at 80%
GAINED, LOST, STRONGER, WEAKER, REVERSED = "gained", "lost", "stronger", "weaker", "reversed"
UNCHANGED, UNTESTED = "no clear difference", "not testable"
LEVEL_IS_NO_EDGE = (
    "This compares each edge's slope: how much one variable changes with the other. A variable "
    "that is only higher or lower in one group does not count as a difference."
)


@dataclass(frozen=True, eq=False)
class Differences:
    """Every edge found in either group or in both together. It holds for any error rate."""

    groups: Groups
    donors: Donors | None  # None if each sample counts by itself
    counts: bool  # whether the errors allow for noise that varies from row to row
    designs: Sequence[Design]
    pairs: pd.DataFrame  # the names of `source` and `target`
    source: Ints
    target: Ints
    slopes: tuple[Slopes, Slopes]  # from all of a group's samples at once
    contrast: Contrast
    searched: Floats  # how many tests each edge stands for
    unit: Floats  # turns an edge's effect into the standard deviations that the groups share
    notes: tuple[str, ...]

    @cached_property
    def p_values(self) -> Floats:
        first, second, error, freedom = self.contrast
        return 2 * stdtr(freedom, -np.abs((second - first) / error))

    @property
    def clear(self) -> list[Mask]:
        """For each group, which edges are clearly there."""
        return [
            np.abs(one.estimate) > one.error * tuning.student_quantile(CLEAR / 2, one.freedom)
            for one in self.slopes
        ]

    def table(self, q: Floats, alpha: float) -> pd.DataFrame:
        """In the order of `source` and `target`."""
        first, second, error, freedom = self.contrast
        before, after = self.clear
        change = np.select(
            [
                np.isnan(q),
                q > alpha,
                after & ~before,
                before & ~after,
                first * second < 0,
                np.abs(second) > np.abs(first),
            ],
            [UNTESTED, UNCHANGED, GAINED, LOST, REVERSED, STRONGER],
            WEAKER,
        )
        difference, reach = second - first, error * tuning.student_quantile(0.025, freedom)
        return self.pairs.assign(
            effect_1=first,
            effect_2=second,
            difference=difference,
            standard_error=error,
            low=difference - reach,
            high=difference + reach,
            p_value=self.p_values,
            q_value=q,
            change=change,
        )

    def points(self, edge: int) -> list[tuple[Floats, Floats]]:
        """For each group, an edge's two variables as measured, and without the other parents."""
        ends = [int(self.source[edge]), int(self.target[edge])]
        parents = self.source[self.target == ends[1]].tolist()
        return [
            edge_points(design, design.values, design.standardized(), ends, parents)
            for design in self.designs
        ]


def tables_of(comparisons: Sequence[Differences], alpha: float) -> list[pd.DataFrame]:
    """The false discovery rate holds over them all. An edge's index is its place in `pairs`."""
    p = np.concatenate([one.p_values * one.searched for one in comparisons])
    q, tested = np.full(len(p), np.nan), ~np.isnan(p)
    q[tested] = q_values(p[tested], int(tested.sum()))
    parts = np.split(q, np.cumsum([len(one.pairs) for one in comparisons])[:-1])
    return [
        most_different_first(one.table(part, alpha))
        for one, part in zip(comparisons, parts, strict=True)
    ]


def most_different_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("p_value", kind="stable")


def differing(table: pd.DataFrame) -> pd.DataFrame:
    return table[~table.change.isin([UNTESTED, UNCHANGED])]


def smallest_seen(comparisons: Sequence[Differences], alpha: float) -> float | None:
    """The change, in standard deviations, that a typical edge alone would show 4 times in 5."""
    error = np.concatenate([one.contrast.error * one.unit for one in comparisons])
    if not (tested := ~np.isnan(error)).any():
        return None
    freedom = np.concatenate([one.contrast.freedom for one in comparisons])[tested]
    bar = tuning.student_quantile(alpha / (2 * tested.sum()), freedom)
    margin = POWER_QUANTILE * np.sqrt(1 + bar**2 / (2 * freedom))
    return float(np.median((bar + margin) * error[tested]))


def _checked(design: Design, name: str, noun: str) -> Standardized:
    rows = len(design.values)
    data = design.standardized() if rows else None
    if data is None or data.samples < FEWEST_IN_A_GROUP:
        cost = (
            f", of which the adjustments leave {max(data.samples, 0)}"
            if data and data.samples < rows
            else ""
        )
        raise DagpenError(
            f"The group {name} is too small: it has {count(rows, noun)}{cost}, and at least "
            f"{FEWEST_IN_A_GROUP} are needed." + " Each group is adjusted by itself." * bool(cost)
        )
    return data


def _both(design: Design, groups: Groups) -> Design:
    """The two groups together, each centred by itself, in an order that a swap keeps."""
    rows = np.sort(np.concatenate(groups.rows))
    side = np.isin(rows, groups.rows[0]) == np.isin(rows[0], groups.rows[0])
    batch = 0 if design.groups is None else design.groups[rows]
    return replace(design.of_rows(rows), groups=pd.factorize(2 * batch + side)[0])


def _clear_on_average(first: Slopes, second: Slopes, allowed_pairs: int) -> Mask:
    """By the precision-weighted mean of the slopes, which is independent of their difference."""
    shared = sum(one.estimate / one.error**2 for one in (first, second)) / np.hypot(
        1 / first.error, 1 / second.error
    )
    return 2 * stdtr(first.freedom + second.freedom, -np.abs(shared)) * allowed_pairs <= 1


def _notes(
    problem: Problem, groups: Groups, tables: Sequence[Standardized], untested: int, noun: str
) -> list[str]:
    notes, names = [], problem.names.take(problem.columns)
    if min(data.samples for data in tables) < SMALL_GROUP:
        notes.append(
            f"With fewer than {SMALL_GROUP} {noun}s in a group, most changes are "
            "missed, and false differences can be twice as common as the chosen rate says."
        )
    for name, data in zip(groups.names, tables, strict=True):
        if (flat := data.scale == 0).any():
            notes.append(
                f"Constant in the group {name}, so their edges cannot be compared: "
                f"{listing(names[flat])}."
            )
    if untested:
        notes.append(
            f"{count(untested, 'edge')} could not be tested: in one group, a variable is "
            "constant, a copy of another or knocked down, or has too many edges for so few "
            f"{noun}s or donors."
        )
    return notes


def differences(
    problem: Problem,
    groups: Groups,
    donors: Donors | None = None,
    counts: bool = False,
    redrawn: Iterable[Problem] = (),
    workers: Workers = ALL_THREADS,
    noun: str = "sample",
) -> Differences:
    """Each group's slopes are in the data's units, or more noise would pass for a weaker edge.

    The noise of `counts` varies with their size, which the errors then allow for. `redrawn`
    are other thinnings of the same counts. Slopes are averaged over them, so as not to hang on one.
    """
    whole = problem.design if donors is None else donors.centring(problem.design, groups)
    designs = [whole.of_rows(rows) for rows in groups.rows]
    tables = [*map(partial(_checked, noun=noun), designs, groups.names)]
    both = _both(whole, groups)
    shared, fits = both.standardized(), []
    for number, (design, data) in enumerate(zip([*designs, both], [*tables, shared], strict=True)):
        products = Products.of(data, design.targets.sources)
        fits += design.fit(data, products, [Settings("calibrated")], workers.part(number, 3))
    report_unconverged([found.violation for found in fits], workers)
    pairs = np.unique(np.concatenate([np.c_[found.target, found.source] for found in fits]), axis=0)
    target, source = pairs.T.copy()

    def fitted(design: Design) -> tuple[tuple[Slopes, Slopes], Contrast]:
        design = design if donors is None else donors.centring(design, groups)
        parts = [design.of_rows(rows) for rows in groups.rows]
        first, second = (slopes(one, one.standardized(), source, target, counts) for one in parts)
        plain = welch(first, second)
        return (first, second), donors.contrast(parts, source, target, plain) if donors else plain

    (first, second), contrast = fitted(problem.design)
    draws = [fitted(one.design)[1] for one in redrawn if one.names.equals(problem.names)]
    contrast = Contrast(*np.mean([contrast, *draws], axis=0))
    # An edge that only one group shows was picked out of all allowed pairs by the very gap that is
    # then tested, so it counts for its share of them. One that both together show counts once.
    # Counts share so many weak links that being clear on average does not single a pair out.
    allowed, width = problem.prior.allowed_pairs, len(problem.columns)
    if counts and donors is None:
        once = np.isin(target * width + source, fits[-1].target * width + fits[-1].source)
    else:
        once = _clear_on_average(first, second, allowed)
    unit = shared.scale[source] / np.where(shared.scale > 0, shared.scale, np.nan)[target]
    return Differences(
        groups,
        donors,
        counts,
        designs,
        problem.pairs_table(source, target),
        source,
        target,
        (first, second),
        contrast,
        np.where(once, 1, max(allowed / max(len(once), 1), 1)),
        unit,
        tuple(_notes(problem, groups, tables, int(np.isnan(contrast.error).sum()), noun)),
    )
