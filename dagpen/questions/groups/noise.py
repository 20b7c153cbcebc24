"""Signs that two groups were not measured equally well, which flattens one group's slopes."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy.special import bdtr

from dagpen.estimation.arrays import Floats, Mask
from dagpen.questions.groups.differences import Differences
from dagpen.questions.groups.split import Groups
from dagpen.tables.thinning import Counts
from dagpen.tables.value_kinds import MOST_COLUMNS, evenly

OFTEN_UNDETECTED, GAP_IN_DETECTION, BEYOND_CHANCE = 0.05, 0.03, 4
NEARLY_ALL, UNLIKELY = 0.8, 0.005
FOLD, MANY_COUNTS = 1.5, 50


def detection(data: pd.DataFrame) -> Mask | None:
    """Which values are above their variable's floor, in the variables that often lie on it.

    None if few do. Otherwise the values were probably counts once.
    """
    values = data.iloc[:, evenly(data.shape[1], MOST_COLUMNS)].to_numpy()
    above = values > values.min(axis=0)
    floored = (~above).sum(axis=0) > max(OFTEN_UNDETECTED * len(above), 2)
    return above[:, floored] if floored.sum() >= max(3, 0.2 * len(floored)) else None


def unequal_detection(detected: Mask, groups: Groups) -> list[float] | None:
    """Each group's share of detected values, if most variables lean one way."""
    first, second = (detected[rows] for rows in groups.rows)
    gap = abs(np.median(first.mean(axis=0) - second.mean(axis=0)))
    error = np.sqrt(sum(one.mean(axis=1).var() / len(one) for one in (first, second)))
    if gap < max(GAP_IN_DETECTION, BEYOND_CHANCE * error):
        return None
    return [float(first.mean()), float(second.mean())]


def flatter_group(found: Differences) -> tuple[str, int, int] | None:
    """The group in which nearly all edges are flatter, how many are, and of how many."""
    sound = (found.searched == 1) & ~np.isnan(found.contrast.error)
    flatter = (np.abs(found.contrast.first) < np.abs(found.contrast.second))[sound]
    most, edges = max(int(flatter.sum()), int((~flatter).sum())), len(flatter)
    if most < NEARLY_ALL * edges or bdtr(edges - most, edges, 0.5) > UNLIKELY:
        return None
    return found.groups.names[int(flatter.mean() < 0.5)], most, edges


def unequally_counted(
    counts: Counts, groups: Groups, shares: Floats | None, logged: bool
) -> frozenset[Hashable]:
    """The variables whose own level differs enough to change their slopes."""
    low, high = np.sort(
        [counts.means(rows, 1.0 if shares is None else shares) for rows in groups.rows], axis=0
    )
    return frozenset(counts.names[(high > FOLD * low) & ((low < MANY_COUNTS) | (not logged))])
