"""Slopes whose unit is the donor, and the t test between two groups of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import Design
from dagpen.estimation.regression.least_squares import Slopes, slopes

MOST_LEFT_OUT = 40  # beyond so many, donors are left out several at a time


class Contrast(NamedTuple):
    """For each edge: both groups' slopes, and the error and freedom of their difference."""

    first: Floats
    second: Floats
    error: Floats
    freedom: Floats


def welch(first: Slopes, second: Slopes) -> Contrast:
    variance = first.error**2 + second.error**2
    spread = sum(one.error**4 / np.maximum(one.freedom, 1) for one in (first, second))
    return Contrast(first.estimate, second.estimate, np.sqrt(variance), variance**2 / spread)


def t_test(first: Floats, second: Floats) -> Contrast:
    """Edges in rows and donors in columns, with NaN where a donor has no slope in that group.

    It is the paired test if all donors are in both groups. If none is, it is Student's, with
    Welch's error where that is larger. Between the two, the variance is the cluster-robust one of
    Bell and McCaffrey, with their degrees of freedom.
    """
    seen = ~np.isnan(first), ~np.isnan(second)
    n1, n2 = (np.where(one.sum(axis=1) > 1, one.sum(axis=1), np.nan) for one in seen)
    means, shares = [], []
    for values, n in ((first, n1), (second, n2)):
        means.append(np.nansum(values, axis=1) / n)
        shares.append(np.nan_to_num(values - means[-1][:, None]) / np.sqrt(n * (n - 1))[:, None])
    both = (seen[0] & seen[1]).sum(axis=1)
    overlap = both * ((n1 - 1) * (n2 - 1) + both - 1) / ((n1 * n2) ** 2 * (n1 - 1) * (n2 - 1))
    spread = 1 / (n1**2 * (n1 - 1)) + 1 / (n2**2 * (n2 - 1)) + 2 * overlap
    variance, freedom = ((shares[1] - shares[0]) ** 2).sum(axis=1), (1 / n1 + 1 / n2) ** 2 / spread
    squares = sum(
        n * (n - 1) * (one**2).sum(axis=1) for n, one in zip((n1, n2), shares, strict=True)
    )
    pooled = squares / (n1 + n2 - 2) * (1 / n1 + 1 / n2)
    error = np.sqrt(np.where(both > 0, variance, np.maximum(variance, pooled)))
    return Contrast(means[0], means[1], error, np.where(both > 0, freedom, n1 + n2 - 2))


def _in_rows(design: Design, rows: Ints, source: Ints, target: Ints) -> Slopes:
    part = design.of_rows(rows)
    return slopes(part, part.standardized(), source, target)


def within_each(
    designs: Sequence[Design], donors: Sequence[Ints], source: Ints, target: Ints
) -> Contrast:
    """Each donor is fitted alone and counts once. Rows of donor -1 are not used.

    A few donors can agree by chance more closely than their own errors allow, so those errors
    are the least that the test assumes.
    """
    shape = len(source), max(one.max() for one in donors) + 1
    estimates, least = [], np.zeros(len(source))
    for design, donor in zip(designs, donors, strict=True):
        estimate, error = np.full(shape, np.nan), np.full(shape, np.nan)
        for one in np.unique(donor[donor >= 0]):
            found = _in_rows(design, np.flatnonzero(donor == one), source, target)
            estimate[:, one], error[:, one] = found.estimate, found.error
        estimates.append(estimate)
        least += np.nansum(error**2, axis=1) / np.maximum((~np.isnan(error)).sum(axis=1), 1) ** 2
    test = t_test(*estimates)
    return test._replace(error=np.maximum(test.error, np.sqrt(least)))


def leaving_each_out(
    designs: Sequence[Design], donors: Sequence[Ints], source: Ints, target: Ints, plain: Contrast
) -> Contrast:
    """The jackknife, for donors too small to be fitted alone. It can only widen `plain`."""
    everyone = np.arange(max(one.max() for one in donors) + 1)
    # Each group's donors are dealt out in a run, so that they never all fall in one block.
    side = np.isin(everyone, donors[1]).astype(int) - np.isin(everyone, donors[0])
    place, width = np.argsort(np.argsort(side, kind="stable")), min(len(everyone), MOST_LEFT_OUT)
    pseudovalues, nominal, effective = [], 0, 0.0
    for design, donor in zip(designs, donors, strict=True):
        block, values = place[donor] % width, np.full((len(source), width), np.nan)
        blocks, sizes = np.unique(block, return_counts=True)
        for one in blocks:
            found = _in_rows(design, np.flatnonzero(block != one), source, target)
            values[:, one] = (1 - len(blocks)) * found.estimate
        values[np.isnan(values[:, blocks]).any(axis=1)] = np.nan  # it rests on one donor
        pseudovalues.append(values)
        # Donors of unequal size are worth fewer of equal size.
        nominal += len(blocks) - 1
        effective += sizes.sum() ** 2 / (sizes**2).sum() - 1
    test = t_test(*pseudovalues)
    freedom = np.clip(test.freedom * effective / nominal, 1, np.maximum(plain.freedom, 1))
    return plain._replace(error=np.maximum(test.error, plain.error), freedom=freedom)
