"""Which edges differ between two groups of samples."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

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
from dagpen.estimation.regression.least_squares import Slopes, edge_points, slopes
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.text import count, listing

FEWEST_IN_A_GROUP, SMALL_GROUP = 6, 40
# An edge is clear in one group at this p-value. It only words a difference that has passed.
CLEAR = 0.01
POWER_QUANTILE = 0.84  # of the normal distribution, at 80%
GAINED, LOST, STRONGER, WEAKER, REVERSED = "gained", "lost", "stronger", "weaker", "reversed"
UNCHANGED, UNTESTED = "no clear difference", "not testable"
LEVEL_IS_NO_EDGE = (
    "A variable whose level differs between the groups is not an edge that differs: each group is "
    "centred by itself, and only slopes are compared."
)


class Groups(NamedTuple):
    names: tuple[str, str]
    rows: tuple[Ints, Ints]


def split_groups(
    labels: Iterable[Hashable], between: Sequence[Hashable | None] | None, samples: int
) -> Groups:
    """`between` is the baseline's label and the other's; None stands for all the rest."""
    column = pd.Series([] if isinstance(labels, str | pd.DataFrame) else labels).reset_index(
        drop=True
    )
    if len(column) != samples:
        raise DagpenError(
            f"Give groups as one label for each of the {samples:,} rows, not as a name or a table."
        )
    labelled = column.notna() & (column.astype(str) != "")
    values = pd.factorize(column[labelled], sort=True)[1].tolist()
    if between is None:
        if len(values) != 2:
            raise DagpenError(
                f"The samples fall into {count(len(values), 'group')} ({listing(values)}). "
                + ("Choose the two to compare." if len(values) > 2 else "A comparison needs two.")
            )
        between = values
    if isinstance(between, str) or len(between) != 2 or between[0] == between[1]:
        raise DagpenError("Choose two different groups to compare, the baseline first.")
    if unknown := [name for name in between if name is not None and name not in values]:
        raise DagpenError(f"There is no group {listing(unknown)}. There are {listing(values, 12)}.")
    first, second = (
        np.flatnonzero(labelled & (~column.isin(between) if name is None else column.isin([name])))
        for name in between
    )
    baseline, other = ("the rest" if name is None else str(name) for name in between)
    return Groups((baseline, other), (first, second))


@dataclass(frozen=True, eq=False)
class Differences:
    """Every edge found in either group or in both together. It holds for any error rate."""

    problem: Problem
    groups: Groups
    source: Ints
    target: Ints
    slopes: tuple[Slopes, Slopes]
    unit: Floats  # turns an edge's effect into the standard deviations that the groups share
    notes: tuple[str, ...]

    @cached_property
    def _welch(self) -> tuple[Floats, Floats, Floats]:
        """Each difference, its standard error and its degrees of freedom."""
        first, second = self.slopes
        variance = first.error**2 + second.error**2
        spread = sum(one.error**4 / np.maximum(one.freedom, 1) for one in self.slopes)
        return second.estimate - first.estimate, np.sqrt(variance), variance**2 / spread

    @cached_property
    def _searched(self) -> Floats:
        """How many tests each edge stands for.

        An edge that only one group shows was picked out of all allowed pairs by the very gap that
        is then tested. The precision-weighted mean slope is independent of that gap, so an edge
        that it singles out counts once, and any other for its share of all pairs.
        """
        (first, second), pairs = self.slopes, self.problem.prior.allowed_pairs
        shared = sum(one.estimate / one.error**2 for one in self.slopes) / np.hypot(
            1 / first.error, 1 / second.error
        )
        p = 2 * stdtr(first.freedom + second.freedom, -np.abs(shared))
        return np.where(p * pairs > 1, max(pairs / max(len(p), 1), 1), 1)

    @property
    def clear(self) -> list[Mask]:
        """For each group, which edges are clearly there."""
        return [
            np.abs(one.estimate) > one.error * tuning.student_quantile(CLEAR / 2, one.freedom)
            for one in self.slopes
        ]

    def table(self, alpha: float) -> pd.DataFrame:
        """In the order of `source` and `target`."""
        (difference, error, freedom), (first, second) = self._welch, self.slopes
        p, q, tested = (
            2 * stdtr(freedom, -np.abs(difference / error)),
            np.full(len(error), np.nan),
            ~np.isnan(error),
        )
        q[tested] = q_values((p * self._searched)[tested], int(tested.sum()))
        before, after = self.clear
        change = np.select(
            [
                ~tested,
                q > alpha,
                after & ~before,
                before & ~after,
                first.estimate * second.estimate < 0,
                np.abs(second.estimate) > np.abs(first.estimate),
            ],
            [UNTESTED, UNCHANGED, GAINED, LOST, REVERSED, STRONGER],
            WEAKER,
        )
        reach = error * tuning.student_quantile(0.025, freedom)
        return self.problem.pairs_table(
            self.source,
            self.target,
            effect_1=first.estimate,
            effect_2=second.estimate,
            difference=difference,
            standard_error=error,
            low=difference - reach,
            high=difference + reach,
            p_value=p,
            q_value=q,
            change=change,
        )

    def smallest_seen(self, alpha: float) -> float | None:
        """The change, in standard deviations, that a typical edge alone would show 4 times in 5."""
        _, error, freedom = self._welch
        if not (tested := ~np.isnan(error)).any():
            return None
        bar = tuning.student_quantile(alpha / (2 * tested.sum()), freedom[tested])
        return float(np.median((bar + POWER_QUANTILE) * (error * self.unit)[tested]))

    def points(self, edge: int) -> list[tuple[Floats, Floats]]:
        """For each group, an edge's two variables as measured, and without the other parents."""
        ends = [int(self.source[edge]), int(self.target[edge])]
        parents = self.source[self.target == ends[1]].tolist()
        found = []
        for rows in self.groups.rows:
            design = self.problem.design.of_rows(rows)
            found.append(edge_points(design, design.values, design.standardized(), ends, parents))
        return found


def most_different_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("p_value", kind="stable")


def _checked(design: Design, name: str) -> Standardized:
    rows = len(design.values)
    data = design.standardized() if rows else None
    if data is None or data.samples < FEWEST_IN_A_GROUP:
        cost = (
            f", of which the adjustments leave {max(data.samples, 0)}"
            if data and data.samples < rows
            else ""
        )
        raise DagpenError(
            f"The group {name} is too small: it has {count(rows, 'sample')}{cost}, and at least "
            f"{FEWEST_IN_A_GROUP} are needed."
            + " Each group is adjusted by itself, so pairs that span the groups cannot be."
            * bool(cost)
        )
    return data


def coincide(labels: Ints, groups: Groups) -> bool:
    """Whether a label has one value in each group, and another in the other."""
    first, second = (np.unique(labels[rows]) for rows in groups.rows)
    return len(first) == len(second) == 1 and bool(first[0] != second[0])


def _both(design: Design, groups: Groups) -> Design:
    """The two groups together, each centred by itself, in an order that a swap keeps."""
    rows = np.sort(np.concatenate(groups.rows))
    side = np.isin(rows, groups.rows[0]) == np.isin(rows[0], groups.rows[0])
    batch = 0 if design.groups is None else design.groups[rows]
    return replace(design.of_rows(rows), groups=pd.factorize(2 * batch + side)[0])


def differences(problem: Problem, groups: Groups, workers: Workers = ALL_THREADS) -> Differences:
    """Each group's slopes are in the data's units, or more noise would pass for a weaker edge."""
    designs = [problem.design.of_rows(rows) for rows in groups.rows]
    tables = [*map(_checked, designs, groups.names)]
    both = _both(problem.design, groups)
    shared, fits = both.standardized(), []
    for number, (design, data) in enumerate(zip([*designs, both], [*tables, shared], strict=True)):
        products = Products.of(data, design.targets.sources)
        fits += design.fit(data, products, [Settings("calibrated")], workers.part(number, 3))
    report_unconverged([found.violation for found in fits], workers)
    pairs = np.unique(np.concatenate([np.c_[found.target, found.source] for found in fits]), axis=0)
    target, source = pairs.T.copy()
    first, second = (
        slopes(design, data, source, target) for design, data in zip(designs, tables, strict=True)
    )

    notes, names = [], problem.names.take(problem.columns)
    if min(data.samples for data in tables) < SMALL_GROUP:
        notes.append(
            f"With fewer than {SMALL_GROUP} samples in a group, most changes go unseen, and false "
            "differences can be twice as common as the chosen rate says."
        )
    for name, data in zip(groups.names, tables, strict=True):
        if (flat := data.scale == 0).any():
            notes.append(
                f"Constant in the group {name}, so their edges cannot be compared: "
                f"{listing(names[flat])}."
            )
    if untested := int(np.isnan(first.error + second.error).sum()):
        notes.append(
            f"{count(untested, 'edge')} could not be tested: in one group, a variable is constant, "
            "a copy or set from outside, or has too many parents for the samples."
        )
    unit = shared.scale[source] / np.where(shared.scale > 0, shared.scale, np.nan)[target]
    return Differences(problem, groups, source, target, (first, second), unit, tuple(notes))


def confounding_note(batch: Hashable) -> str:
    return (
        f"{batch} coincides with the groups, so any difference may be one of batch. Adjusting "
        "cannot tell the two apart."
    )
