"""Each time point is given the past of another series.

Shared trends stay, and so do the edges that they make. An edge that one individual's own past
carries is lost. If the series are only names for separate samples, nothing is lost.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.design import Design
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.running.threads import serial_blas
from dagpen.estimation.running.workers import ONE_THREAD, Workers
from dagpen.estimation.settings import Settings
from dagpen.questions.decoys.competition import chosen_by_data
from dagpen.questions.time_course import LaggedProblem

SHUFFLES = 4
LEAST_PAIRED = 0.8  # the share of the rows that must have another to change places with
MOST_CLUSTERED = 200
# The mean silhouette width of real clusters: at least the first, and the second over the root of
# the numbers in a series, since short series of few variables are alike by chance.
CLEAR_WIDTH, CHANCE_WIDTH = 0.08, 1.2


class Shuffles(NamedTuple):
    """Edges between different variables."""

    estimated: int
    shuffled: float

    @property
    def false_share(self) -> float:
        return min(self.shuffled / self.estimated, 1.0) if self.estimated else math.nan


def _paired(strata: Ints) -> float:
    return float((np.bincount(strata)[strata] > 1).mean())


def _crossed(first: Ints, second: Ints) -> Ints:
    return pd.factorize(first * (second.max() + 1) + second)[0]


def _moments(problem: LaggedProblem) -> Ints:
    """The times; or if each series has its own, the steps since its start."""
    times = pd.factorize(problem.times)[0]
    if _paired(times) >= LEAST_PAIRED:
        return times
    return pd.Series(times).groupby(problem.series).cumcount().to_numpy()


@serial_blas
def _distances(z: Floats, series: Ints, moments: Ints) -> Floats:
    """Between the series, over the moments that they share."""
    size = series.max() + 1
    total, shared = np.zeros((size, size)), np.zeros((size, size))
    for rows in pd.Series(moments).groupby(moments).indices.values():
        products, cells = z[:, rows].T @ z[:, rows], np.ix_(series[rows], series[rows])
        total[cells] += np.diag(products)[:, None] + np.diag(products) - 2 * products
        shared[cells] += 1
    apart = np.sqrt(total.clip(0) / np.maximum(shared, 1))
    return np.where(shared > 0, apart, apart.max())


def _alike_series(z: Floats, series: Ints, moments: Ints) -> Ints:
    """For each row, its cluster of series. Conditions that nobody declared have trends of their
    own, which a shuffle across them would destroy and so pass as sound."""
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    size, clusters = series.max() + 1, np.zeros_like(series)
    best = max(CLEAR_WIDTH, CHANCE_WIDTH / np.sqrt(z.size / size))
    if not 4 <= size <= MOST_CLUSTERED:
        return clusters
    apart = _distances(z, series, moments)
    tree = hierarchy.linkage(squareform(apart, checks=False), "ward")
    for labels in hierarchy.cut_tree(tree, range(2, size // 2 + 1)).T:
        sizes, own = np.bincount(labels), np.eye(labels.max() + 1, dtype=bool)[labels]
        if sizes.min() < 2:
            break
        means = apart @ own / (sizes - own)
        inside, outside = means[own], np.where(own, np.inf, means).min(axis=1)
        width = np.mean((outside - inside) / np.maximum(np.maximum(inside, outside), 1e-300))
        if width > best:
            best, clusters = width, labels[series]
    return clusters


def _strata(problem: LaggedProblem) -> Ints | None:
    """Rows change places within one. None if most would have no other."""
    design, strata = problem.design, _moments(problem)
    if _paired(strata) < LEAST_PAIRED:
        return None
    present = problem.standardized.z[design.targets.sources :]
    for finer in (design.groups, _alike_series(present, problem.series, strata)):
        if finer is not None and _paired(crossed := _crossed(strata, finer)) >= LEAST_PAIRED:
            strata = crossed
    return strata


def _others(strata: Ints, rng: np.random.Generator) -> Ints:
    """For each row another of its stratum, never itself unless it is alone."""
    order, sizes = np.argsort(strata + rng.random(len(strata))), np.bincount(strata)
    following = np.arange(len(order)) + 1
    following[np.cumsum(sizes) - 1] -= sizes
    other = np.empty_like(order)
    other[order] = order[following]
    return other


def _between_variables(found: Fit, design: Design) -> Mask:
    size = design.targets.variables
    return chosen_by_data(found, design.targets) & (found.source % size != found.target % size)


def _fit_shuffled(shared: tuple[Design, Standardized, Settings], rows: Ints) -> int:
    design, data, settings = shared
    past, z = design.targets.sources, data.z.copy()
    z[past:] = z[past:, rows]
    data = data._replace(z=z)
    [found] = design.fit(data, Products.of(data, past, threads=1), [settings], ONE_THREAD)
    return int(_between_variables(found, design).sum())


def shuffle(
    problem: LaggedProblem, found: Fit, settings: Settings, seed: int, workers: Workers
) -> Shuffles | None:
    """None without replicate series."""
    if (strata := _strata(problem)) is None:
        return None
    design, rng = problem.design, np.random.default_rng(seed)
    tasks = [_others(strata, rng) for _ in range(SHUFFLES)]
    counts = [*workers.map(_fit_shuffled, (design, problem.standardized, settings), tasks)]
    return Shuffles(int(_between_variables(found, design).sum()), float(np.mean(counts)))
