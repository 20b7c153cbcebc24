"""Values that are far from normal: mostly zero, skewed, heavy-tailed or outlying."""

from itertools import compress

import numpy as np
from scipy.special import chdtri

from dagpen.estimation.adjusting.adjustment import leading_components
from dagpen.estimation.adjusting.standardize import standardize
from dagpen.estimation.arrays import Floats, Mask
from dagpen.questions.checks.excerpt import Excerpt, with_zeros
from dagpen.questions.checks.finding import Bars, Finding, Histogram
from dagpen.text import count, listing

# Detections that a variable needs, and the bounds on that as a share of the samples.
DETECTIONS, LEAST_SHARE, MOST_SHARE = 30, 0.05, 0.5
ODD_SHARE = 0.2
# About the level, in standard errors, that an edge must reach.
USUAL_BAR = 4.5
FAR_OUT = 5


def mostly_zero(excerpt: Excerpt) -> Finding | None:
    values = with_zeros(excerpt.prepared)
    detected = (values != 0).sum(axis=0) / values.shape[0]
    needed = round(float(np.clip(DETECTIONS / values.shape[0], LEAST_SHARE, MOST_SHARE)) * 20) / 20
    rare = int((detected < needed - 1e-9).sum())
    if not 2 <= rare <= len(detected) - 2 or excerpt.how.min_detected >= needed:
        return None
    return Finding(
        "zeros",
        "variables that are mostly zero",
        f"{rare:,} variables are detected in under {needed:.0%} of the {excerpt.noun}s. Two of "
        "them can look linked just by turning up in the same few.",
        Histogram(detected, f"share of {excerpt.noun}s in which it is detected", needed),
        "Drop those variables",
        {"min_detected": needed},
        serious=rare >= min(10, ODD_SHARE * len(detected)),
    )


def _continuous(excerpt: Excerpt) -> Mask:
    """Which of `columns` a transform can help: not those with one value in most samples."""
    values = excerpt.values[np.ix_(excerpt.rows, excerpt.columns)]
    low, middle, high = np.quantile(values, [0, 0.5, 1], axis=0)
    return (low < middle) & (middle < high)


def typical_of(excerpt: Excerpt, oddness: Floats, odd: Mask) -> Histogram:
    """A variable that is typical of the odd ones."""
    column = excerpt.columns[np.flatnonzero(odd)[np.argsort(oddness[odd])[odd.sum() // 2]]]
    return Histogram(excerpt.values[:, column], str(excerpt.prepared.data.columns[column]))


def _shape(excerpt: Excerpt) -> tuple[Floats, Floats, Mask]:
    """Skewness, excess kurtosis, and which variables are further from normal than chance is."""
    z = excerpt.tall.z
    samples, squares = z.shape[1], z * z
    skew = (squares * z).sum(axis=1) * np.sqrt(samples)
    tails = (squares * squares).sum(axis=1) * samples - 3
    odd = (np.abs(skew) > max(0.8, 3 * np.sqrt(6 / samples))) | (
        tails > max(1.5, 4 * np.sqrt(24 / samples))
    )
    return skew, tails, odd


def many(odd: Mask) -> bool:
    return bool(odd.sum() >= max(2, ODD_SHARE * len(odd)))


def heavy_tails(excerpt: Excerpt) -> Finding | None:
    if excerpt.how.transform == "rank-normal":
        return None
    (skew, tails, odd), helped = _shape(excerpt), _continuous(excerpt)
    odd &= helped
    if not many(odd):
        return None
    # Edgeworth's first terms: the log of how much likelier chance is to pass the bar.
    samples = len(excerpt.values)
    inflation = np.abs(skew[helped]).mean() ** 2 * USUAL_BAR**3 / (6 * np.sqrt(samples))
    inflation += (tails[helped].clip(0) ** 2).mean() * USUAL_BAR**4 / (24 * samples)
    if inflation < np.log(2):
        return None
    return Finding(
        "tails",
        "extreme values",
        f"{odd.mean():.0%} of the variables have far more extreme values than a bell curve would "
        f"give. Two of those in one {excerpt.noun} can make a false edge.",
        typical_of(excerpt, tails, odd),
        "Replace values by ranks",
        {"transform": "rank-normal"},
    )


def outlying_samples(excerpt: Excerpt) -> Finding | None:
    z = excerpt.tall.z
    variables, samples = z.shape
    # Clipping keeps one wild cell from marking its whole sample.
    distance = np.minimum(z * z * samples, 16).mean(axis=0)
    usual = max(float(np.median(distance)), 1e-12)
    weighty = (z * z).mean(axis=0) * np.sqrt(samples) > 0.8
    if variables < 3 or not (far := weighty & (distance > FAR_OUT * usual)).any():
        return None
    others = standardize(z[:, ~far].T, np.arange(variables)).z
    # Variables that move together make large distances commoner, as fewer variables would.
    freedom = variables / max(float(leading_components(others, 1)[0][0]), 1)
    ratio = chdtri(freedom, 0.001 / samples) / chdtri(freedom, 0.5)
    spread = np.maximum((z[:, ~far] ** 2).mean(axis=1, keepdims=True), 1e-300)
    apart = np.minimum((z - z[:, ~far].mean(axis=1, keepdims=True)) ** 2 / spread, 100).mean(axis=0)
    far &= apart > ratio * np.median(apart)
    if not 0 < far.sum() <= max(1, samples // 10) or samples < 10:
        return None
    names = tuple(compress(excerpt.prepared.samples, far))
    verb = "lies" if len(names) == 1 else "lie"
    return Finding(
        "outliers",
        f"outlying {excerpt.noun}s",
        f"{count(len(names), excerpt.noun)} ({listing(names, 4)}) {verb} far from the rest in many "
        "variables at once, which makes those variables look linked.",
        Bars(np.sqrt(distance / usual), f"distance from the typical {excerpt.noun}", far),
        f"Leave out the outlying {excerpt.noun}{'s' * (len(names) > 1)}",
        {"drop_samples": names},
    )
