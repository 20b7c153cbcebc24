"""Samples that are larger or smaller in every variable at once: depth and loading."""

from collections.abc import Callable
from itertools import compress

import numpy as np

from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.lasso import tuning
from dagpen.questions.checks.excerpt import MOST_ROWS, evenly, with_zeros
from dagpen.questions.checks.finding import Bars, Finding
from dagpen.tables.normalizing import empty_samples, looks_logged, sample_medians, size_factors
from dagpen.tables.preparation import Prepared
from dagpen.tables.selection import selected
from dagpen.tables.sparse_frames import dense, values_of
from dagpen.tables.table import sample_names
from dagpen.text import count, listing

FEWEST_COUNTED, FEWEST_INTENSITIES = 4, 30
MOST_GENES = 4000
# The standard deviation of the sizes, on the log scale, below which they do no harm.
LEAST_SPREAD = 0.05
# How far the variables' slopes on loading may differ, beyond their sampling error.
SLOPE_SPREAD = 0.3


def _with_columns(values: Floats, other: Floats) -> tuple[Floats, Floats]:
    """The correlation of each column with `other`, and its slope on it. Gaps count as the mean."""
    values, other = np.nan_to_num(values - np.nanmean(values, axis=0)), other - other.mean()
    shared, length = other @ values, max(float(np.linalg.norm(other)), 1e-300)
    return shared / np.maximum(np.linalg.norm(values, axis=0) * length, 1e-300), shared / length**2


def _shared_by_halves(
    logs: Floats, sizes: Callable[[Ints], Floats]
) -> tuple[Floats, Floats] | None:
    """How each variable follows the sizes of the other half; None if the halves disagree."""
    halves = np.arange(0, logs.shape[1], 2), np.arange(1, logs.shape[1], 2)
    first, second = map(sizes, halves)
    agreement = _with_columns(first[:, None], second)[0][0]
    if agreement < max(0.5, float(tuning.critical_correlation(0.001, len(logs)))):
        return None
    parts = _with_columns(logs[:, halves[0]], second), _with_columns(logs[:, halves[1]], first)
    correlation, slope = map(np.concatenate, zip(*parts, strict=True))
    return correlation, slope


def _differ_in_depth(counts: Floats) -> bool:
    """Nearly every gene follows depth, where a cause would raise some and lower others."""
    counts = np.nan_to_num(counts[:, np.argsort(-np.nansum(counts, axis=0))[:MOST_GENES]])
    counts = counts[:, counts.any(axis=0)]
    if counts.shape[1] < FEWEST_COUNTED:
        return False
    logs = np.log1p(counts)
    shared = _shared_by_halves(logs, lambda half: logs[:, half].mean(axis=1))
    needed = 0.75 if counts.shape[1] >= FEWEST_INTENSITIES else 0.9
    return shared is not None and bool((shared[0] > 0).mean() >= needed)


def _differ_in_loading(values: Floats, logged: bool) -> bool:
    """Loading moves every variable by the same amount, where a network moves each by its own."""
    with np.errstate(divide="ignore"):
        logs = values if logged else np.log(values)
    logs = np.where(np.isfinite(logs), logs, np.nan)
    logs = logs[:, np.isfinite(logs).mean(axis=0) > 0.7]
    if logs.shape[1] < FEWEST_INTENSITIES:
        return False
    logs = np.nan_to_num(logs - np.nanmean(logs, axis=0))
    shared = _shared_by_halves(logs, lambda half: np.median(logs[:, half], axis=1))
    if shared is None:
        return False
    correlation, slope = shared
    noise = np.abs(slope / np.maximum(np.abs(correlation), 1e-9)) * np.sqrt(
        (1 - correlation**2).clip(0) / len(logs)
    )
    return bool(slope.var() - np.mean(noise**2) < SLOPE_SPREAD**2)


def are_counts(values: Floats) -> bool:
    """Whole numbers from 0, or estimates of them: skewed, and with zeros."""
    seen = values[np.isfinite(values)]
    if seen.min(initial=0) < 0 or seen.max(initial=0) <= 1:
        return False
    return bool(
        (seen % 1 == 0).mean() > 0.99
        or ((seen == 0).any() and seen.mean() > 2 * np.median(seen) and seen[seen > 0].min() < 10)
    )


def unequal_sizes(prepared: Prepared) -> Finding | None:
    how = prepared.how
    if how.normalize == "depth":  # the check of labels tests what that leaves
        return None
    values, _, chosen = selected(prepared.source, how, prepared.protocol, [])
    nothing, names = empty_samples(values), sample_names(prepared.source)
    values = values[~nothing] if nothing.any() else values
    rows, columns = map(evenly, values.shape, (MOST_ROWS, 2 * MOST_GENES))
    part = dense(values[rows][:, columns])
    if len(part) < 5 or np.nanmin(part) < 0:
        return None
    if are_counts(part):
        if how.normalize == "median":  # among low counts the medians are equal at any depth
            part = part[~empty_samples(part)]
            part = sample_medians(part, False).removed_from(part)
            if size_factors(part).on_log_scale.std() < 2 * LEAST_SPREAD:
                return None
        sizes = size_factors(values) if _differ_in_depth(part) else None
        kind, words, action = "depth", "unequal sequencing depth", "Normalise for depth"
    elif how.normalize == "median":
        return None
    else:
        logged = looks_logged(part)
        sizes = sample_medians(values, logged) if _differ_in_loading(part, logged) else None
        kind, words, action = "loading", "unequal loading", "Make the medians equal"
    if sizes is None or sizes.on_log_scale.std() < LEAST_SPREAD:
        return None
    spread = np.ptp(sizes.factors) if sizes.logged else sizes.factors.max() / sizes.factors.min()
    amount = (
        f"by up to {spread:.2g} in all variables" if sizes.logged else f"up to {spread:,.1f}-fold"
    )
    return Finding(
        kind,
        words,
        f"The samples differ in {words.removeprefix('unequal ')} ({amount}), which makes all "
        "variables rise and fall together.",
        Bars(sizes.factors, "offset" if sizes.logged else f"relative {kind}"),
        action,
        {
            "normalize": "depth" if kind == "depth" else "median",
            "drop_samples": tuple(names[row] for row in chosen.index[nothing]),
        },
    )


def empty(prepared: Prepared) -> Finding | None:
    values = with_zeros(prepared)
    nothing = empty_samples(values)
    if values.shape[1] < FEWEST_COUNTED or prepared.how.normalize != "none" or not nothing.any():
        return None
    nothing[nothing] = empty_samples(values_of(prepared.source.data)[prepared.rows[nothing]])
    # Among a few sparse variables a row of zeros is ordinary, as it is where zero is the baseline.
    if (
        not nothing.any()
        or (values == 0).mean(axis=0).prod() * len(values) > 0.01 * nothing.sum()
        or values.min() < 0
    ):
        return None
    names = tuple(compress(prepared.samples, nothing))
    return Finding(
        "empty samples",
        "samples with no counts",
        f"Nothing was counted in {count(len(names), 'sample')} ({listing(names, 4)}), which makes "
        "all variables look linked.",
        Bars(values.sum(axis=1), "total", nothing),
        "Leave out what is empty",
        {"drop_samples": names},
    )
