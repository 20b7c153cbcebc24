"""Refitting on resampled rows, or under a disturbed ordering."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints, Mask
from dagpen.estimation.design import FEWEST_SAMPLES, Design
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.settings import Settings, check_count

SCHEMES = ("bootstrap", "subsample")
SMALL_GROUP, MANY_GROUPS = 7, 8
FEWEST_DONORS = 3  # of two, half of all draws would be the data themselves


@dataclass(frozen=True)
class Plan:
    resamples: int = 200
    scheme: str = "bootstrap"
    seed: int = 0

    def __post_init__(self) -> None:
        check_count("resamples", self.resamples, 1)
        check_count("seed", self.seed, 0)
        if self.scheme not in SCHEMES:
            raise DagpenError(f"scheme must be bootstrap or subsample, not {self.scheme!r}.")

    def generator(self, number: int) -> np.random.Generator:
        """Each resample has its own stream, so it does not matter who computes it, or when."""
        return np.random.default_rng([self.seed, number])


def _drawn_whole(sizes: Ints) -> Mask:
    """Which groups are too small to draw rows from. A few small groups give too few choices."""
    small = (sizes > 1) & (sizes <= SMALL_GROUP)
    return small if small.sum() >= MANY_GROUPS else sizes == 2


def _rows_within(groups: Ints, scheme: str, rng: np.random.Generator) -> Ints:
    sizes = np.bincount(groups)
    starts = np.repeat(np.cumsum(sizes) - sizes, sizes)
    if scheme == "bootstrap":
        offsets = (rng.random(len(groups)) * np.repeat(sizes, sizes)).astype(int)
        return np.argsort(groups, kind="stable")[starts + offsets]
    shuffled = np.argsort(groups + rng.random(len(groups)))
    return shuffled[np.arange(len(groups)) - starts < np.repeat((sizes + 1) // 2, sizes)]


def draw_rows(groups: Ints, scheme: str, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """As many rows with replacement, or half without; and the group of each.

    Rows are drawn within each group, except that small groups are drawn whole. One that is drawn
    twice becomes two groups, since each copy costs a degree of freedom.
    """
    sizes = np.bincount(groups)
    whole = _drawn_whole(sizes)
    others = np.flatnonzero(~whole[groups])
    rows = others[_rows_within(groups[others], scheme, rng)]
    pool = np.flatnonzero(whole)
    drawn = pool[_rows_within(np.zeros(len(pool), np.int64), scheme, rng)]
    copy = np.repeat(np.arange(len(drawn)), sizes[drawn])
    offsets = np.arange(len(copy)) - np.searchsorted(copy, copy)
    members = np.argsort(groups, kind="stable")[(np.cumsum(sizes) - sizes)[drawn[copy]] + offsets]
    return np.r_[rows, members], np.r_[groups[rows], len(sizes) + copy]


def draw_donors(
    groups: Ints, donors: Ints, scheme: str, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """As `draw_rows`, but all the rows of a donor come or stay away together.

    Donors are drawn within the groups that hold them. A group that lies within one donor is a new
    group each time that the donor is drawn.
    """
    pairs = np.unique(np.c_[donors, groups], axis=0)
    shared = np.bincount(pairs[:, 1]) > 1
    nested = len(pairs) == len(np.unique(donors)) and shared[pairs[:, 1]].all()
    pool = np.unique(donors)
    strata = np.unique(pairs[:, 1], return_inverse=True)[1] if nested else np.zeros_like(pool)
    members = [np.flatnonzero(donors == one) for one in pool[_rows_within(strata, scheme, rng)]]
    rows = np.concatenate(members)
    copy = np.repeat(np.arange(len(members)), [*map(len, members)])
    own = groups[rows] + len(shared) * np.where(shared[groups[rows]], 0, copy + 1)
    return rows, np.unique(own, return_inverse=True)[1]


def resample(design: Design, scheme: str, rng: np.random.Generator) -> Design:
    given = np.zeros(len(design.values), np.int64) if design.groups is None else design.groups
    if design.donors is None:
        rows, groups = draw_rows(given, scheme, rng)
    else:
        rows, groups = draw_donors(given, design.donors, scheme, rng)
    spent = len(np.unique(groups)) - 1
    spent += 0 if design.covariates is None else design.covariates.shape[1]
    if scheme == "subsample" and len(rows) - spent < FEWEST_SAMPLES:
        cost = f", and the adjustments cost {spent} of each half" * (spent > 0)
        raise DagpenError(f"There are too few samples to halve them: {len(given)}{cost}.")
    return replace(design.of_rows(rows), groups=None if design.groups is None else groups)


def fit_resample(design: Design, task: tuple[Plan, int, Sequence[Settings]]) -> list[Fit]:
    """One resample under each of the settings. A column that turns constant gets no edges."""
    plan, number, settings = task
    return resample(design, plan.scheme, plan.generator(number)).fit_afresh(settings)[0]


def partial_shuffle(size: int, share: float, rng: np.random.Generator) -> Ints:
    """A permutation that shuffles a random `share` of the places among themselves."""
    order = np.arange(size)
    moved = rng.choice(size, max(round(share * size), 2 * (share > 0)), replace=False)
    order[moved] = rng.permutation(moved)
    return order


def fit_disturbed(
    design: Design, task: tuple[Plan, int, Settings, float]
) -> tuple[Ints, Ints, float]:
    """One disturbed fit: its links' earlier and later original positions, and its violation."""
    plan, number, settings, share = task
    order = partial_shuffle(len(design.columns), share, plan.generator(number))
    found = design.reordered(order).fit_afresh([settings])[0][0]
    earlier, later = np.sort(order[[found.source, found.target]], axis=0)
    return earlier, later, found.violation
