"""Refitting on resampled rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation import estimators
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.estimators import Fit
from dagpen.estimation.ordering import Targets
from dagpen.estimation.products import Products
from dagpen.estimation.settings import Settings, check_count
from dagpen.estimation.standardize import Standardized, standardize
from dagpen.estimation.workers import ONE_THREAD

SCHEMES = ("bootstrap", "subsample")
FEWEST_SAMPLES = 3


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


@dataclass(frozen=True, eq=False)
class Sample:
    """The data as arrays: all that a worker needs."""

    values: Floats  # samples in rows
    columns: Ints  # the column at each position of the ordering
    groups: Ints | None
    targets: Targets

    def standardized(self, rows: Ints) -> Standardized:
        groups = None if self.groups is None else self.groups[rows]
        return standardize(self.values[rows], self.columns, groups, threads=1)

    def draw(self, scheme: str, rng: np.random.Generator) -> Ints:
        """Rows drawn within each group: as many with replacement, or half without."""
        groups = np.zeros(len(self.values), np.int64) if self.groups is None else self.groups
        sizes = np.bincount(groups)
        starts = np.repeat(np.cumsum(sizes) - sizes, sizes)
        if scheme == "bootstrap":
            by_group = np.argsort(groups, kind="stable")
            return by_group[
                starts + (rng.random(len(groups)) * np.repeat(sizes, sizes)).astype(int)
            ]
        # Two rows are the fewest that say anything once their group's mean is taken out.
        halves = np.maximum((sizes + 1) // 2, np.minimum(sizes, 2))
        if halves.sum() - len(sizes) + 1 < FEWEST_SAMPLES:
            raise DagpenError("There are too few samples to halve them. Use the bootstrap.")
        shuffled = np.argsort(groups + rng.random(len(groups)))
        return shuffled[np.arange(len(groups)) - starts < np.repeat(halves, sizes)]


def fit_resample(sample: Sample, task: tuple[Plan, int, Sequence[Settings]]) -> list[Fit]:
    """One resample under each of the settings. A column that turns constant gets no edges."""
    plan, number, settings = task
    data = sample.standardized(sample.draw(plan.scheme, plan.generator(number)))
    products = Products.of(data, sample.targets.sources, threads=1)
    return estimators.fit_each(products, sample.targets, settings, ONE_THREAD)
