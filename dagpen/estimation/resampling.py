"""Refitting on resampled rows, or under a disturbed ordering."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.estimation.design import FEWEST_SAMPLES, Design
from dagpen.estimation.estimators import Fit
from dagpen.estimation.settings import Settings, check_count

SCHEMES = ("bootstrap", "subsample")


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


def draw_rows(design: Design, scheme: str, rng: np.random.Generator) -> Ints:
    """Rows drawn within each group: as many with replacement, or half without."""
    groups = np.zeros(len(design.values), np.int64) if design.groups is None else design.groups
    sizes = np.bincount(groups)
    starts = np.repeat(np.cumsum(sizes) - sizes, sizes)
    if scheme == "bootstrap":
        offsets = (rng.random(len(groups)) * np.repeat(sizes, sizes)).astype(int)
        return np.argsort(groups, kind="stable")[starts + offsets]
    # Two rows are the fewest that say anything once their group's mean is taken out.
    halves = np.maximum((sizes + 1) // 2, np.minimum(sizes, 2))
    if halves.sum() - len(sizes) + 1 < FEWEST_SAMPLES:
        raise DagpenError(f"There are too few samples to halve them: {len(groups)}.")
    shuffled = np.argsort(groups + rng.random(len(groups)))
    return shuffled[np.arange(len(groups)) - starts < np.repeat(halves, sizes)]


def resample(design: Design, plan: Plan, number: int) -> Design:
    return design.of_rows(draw_rows(design, plan.scheme, plan.generator(number)))


def fit_resample(design: Design, task: tuple[Plan, int, Sequence[Settings]]) -> list[Fit]:
    """One resample under each of the settings. A column that turns constant gets no edges."""
    plan, number, settings = task
    return resample(design, plan, number).fit_afresh(settings)[0]


def partial_shuffle(size: int, share: float, rng: np.random.Generator) -> Ints:
    """A permutation that shuffles a random `share` of the places among themselves."""
    order = np.arange(size)
    moved = rng.choice(size, max(round(share * size), 2 * (share > 0)), replace=False)
    order[moved] = rng.permutation(moved)
    return order


def fit_disturbed(design: Design, task: tuple[Plan, int, Settings, float]) -> tuple[Ints, Ints]:
    """The links under one disturbed ordering: their earlier and later original positions."""
    plan, number, settings, share = task
    order = partial_shuffle(len(design.columns), share, plan.generator(number))
    found = design.reordered(order).fit_afresh([settings])[0][0]
    earlier, later = np.sort(order[[found.source, found.target]], axis=0)
    return earlier, later
