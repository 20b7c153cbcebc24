"""Samples that are larger or smaller in every variable at once: depth, loading, shares."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from itertools import compress
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from dagpen.estimation.adjusting.standardize import Standardized, standardize
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.lasso import tuning
from dagpen.questions.checks.excerpt import with_zeros
from dagpen.questions.checks.factors import beats_a_network, unless_a_regulator
from dagpen.questions.checks.finding import Bars, Finding
from dagpen.tables.normalizing import (
    Sizes,
    empty_samples,
    median_ratios,
    sample_medians,
    size_factors,
)
from dagpen.tables.preparation import Prepared
from dagpen.tables.selection import selected
from dagpen.tables.sparse_frames import dense, values_of
from dagpen.tables.table import sample_names
from dagpen.tables.value_kinds import GENOME, MOST_ROWS, constant_total, evenly, sampled
from dagpen.text import count, listing

FEWEST_COUNTED, FEWEST_TO_TELL = 4, 30
MOST_GENES, WELL_COUNTED, FEWEST_PARTS, FEWEST_ROWS = 4000, 2, 12, 5
SPARED_SHARE, MOST_COUNTED = 0.1, 20_000
WAVERING = 0.1  # of the sizes' own spread
# The standard deviation of the sizes, on the log scale, below which they do no harm.
LEAST_SPREAD = 0.05
# How far the variables' slopes on loading may differ, beyond their sampling error.
SLOPE_SPREAD = 0.3


def _with_columns(values: Floats, other: Floats) -> tuple[Floats, Floats]:
    """The correlation of each column with `other`, and its slope on it. Gaps count as the mean."""
    values, other = np.nan_to_num(values - np.nanmean(values, axis=0)), other - other.mean()
    shared, length = other @ values, max(float(np.linalg.norm(other)), 1e-150)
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
    needed = 0.75 if counts.shape[1] >= FEWEST_TO_TELL else 0.9
    return shared is not None and bool((shared[0] > 0).mean() >= needed)


def _slopes_on_size(values: Floats, logged: bool) -> tuple[Floats, Floats] | None:
    """Each variable's, on the log scale, and their errors; None if there is no shared size."""
    with np.errstate(divide="ignore"):
        logs = values if logged else np.log(values)
    logs = np.where(np.isfinite(logs), logs, np.nan)
    logs = logs[:, np.isfinite(logs).mean(axis=0) > 0.7]
    if logs.shape[1] < FEWEST_COUNTED:
        return None
    logs = np.nan_to_num(logs - np.nanmean(logs, axis=0))
    if (shared := _shared_by_halves(logs, lambda half: np.median(logs[:, half], axis=1))) is None:
        return None
    correlation, slope = shared
    scale = np.abs(slope / np.maximum(np.abs(correlation), 1e-9))
    return slope, scale * np.sqrt((1 - correlation**2).clip(0) / len(logs))


def _differ_in_loading(values: Floats, logged: bool) -> bool:
    """Loading moves every variable by the same amount, where a network moves each by its own."""
    found = _slopes_on_size(values, logged)
    return found is not None and bool(found[0].var() - np.mean(found[1] ** 2) < SLOPE_SPREAD**2)


class _Panel(NamedTuple):
    """In a panel, a cascade or a regulator of most of it also moves all variables together."""

    data: Standardized
    size: Floats  # one column, of length 1
    names: pd.Index

    @classmethod
    def of(cls, values: Floats, names: pd.Index, logged: bool) -> Self:
        logs = values if logged else np.log(values + np.nanmin(values[values > 0]))
        usable = np.isfinite(logs).mean(axis=0) > 0.7
        logs = np.nan_to_num(logs[:, usable] - np.nanmean(logs[:, usable], axis=0))
        size = logs.mean(axis=1, keepdims=True)
        data = standardize(logs, np.arange(logs.shape[1]))
        return cls(data, size / np.linalg.norm(size), names[usable])


def _spares_none(counts: Floats) -> bool:
    """Depth moves every gene, and a regulator only most. Low counts flatten any slope."""
    well = counts[:, np.nanmedian(counts, axis=0) >= WELL_COUNTED]
    if (found := _slopes_on_size(np.log1p(well), True)) is None:
        return well.shape[1] < FEWEST_COUNTED
    slope, error = found
    return bool((slope + 2 * error < np.median(slope) / 2).mean() < SPARED_SHARE)


def _may_be_counted(prepared: Prepared, values: Floats) -> bool:
    """High counts of a few genes look like rounded intensities, unless those are higher still."""
    seen = values[np.isfinite(values)]
    unsaid = prepared.protocol.values is None and prepared.source.value_kind is None
    modest = prepared.kind == "intensities" and np.median(seen) < MOST_COUNTED
    return bool(unsaid and modest and not (seen % 1).any() and seen.min() >= 0)


def _loading_remedy(part: Floats, logged: bool, sizes: Sizes) -> dict[str, object]:
    """The median of a few unlike variables wavers, and would itself link them all."""
    wavering = sample_medians(part, logged).on_log_scale - median_ratios(part, logged).on_log_scale
    steady = wavering.std() < WAVERING * sizes.on_log_scale.std()
    return {"normalize": "median" if steady else "ratios"}


def _can_be_evened_out(prepared: Prepared) -> bool:
    """A cell's size is its own, and the check of labels tests what normalising for depth leaves."""
    kind, said = prepared.kind, prepared.protocol.values
    if "cytometry" in (kind, said or prepared.source.value_kind):
        return False
    done = prepared.how.normalize not in ("none", "median" if kind == "counts" else "none")
    return not (done or kind == "proportions" or said == "other")


def _all_follow_a_size(prepared: Prepared, part: Floats, counted: bool) -> bool:
    logged = prepared.kind == "logs"
    if np.nanmin(part) < 0 and not (logged and prepared.protocol.values):
        return False
    if not counted:
        return _differ_in_loading(part, logged)
    if prepared.how.normalize == "median":  # among low counts the medians are equal at any depth
        part = part[~empty_samples(part)]
        part = sample_medians(part, False).removed_from(part)
        if size_factors(part).on_log_scale.std() < 2 * LEAST_SPREAD:
            return False
    return _differ_in_depth(part) and (part.shape[1] >= GENOME or _spares_none(part))


def unequal_sizes(prepared: Prepared, regulators: Collection[Hashable] = ()) -> Finding | None:
    if not _can_be_evened_out(prepared):
        return None
    values, variables, chosen = selected(prepared.source, prepared.how, prepared.protocol, [])
    nothing = empty_samples(values)
    values = values[~nothing] if nothing.any() else values
    part = sampled(values, 2 * MOST_GENES)
    if len(part) < FEWEST_ROWS or len(variables) < FEWEST_COUNTED:
        return None
    sure, logged, few = prepared.kind == "counts", prepared.kind == "logs", len(variables) < GENOME
    counted = sure or _may_be_counted(prepared, part)
    shown = _all_follow_a_size(prepared, part, counted)
    if panel := _Panel.of(part, variables, logged) if shown and few else None:
        named = np.flatnonzero(panel.names.isin(regulators))
        shown = beats_a_network(panel.data, panel.size, named)
    usual = (prepared.protocol.values, prepared.how.normalize, few) == ("counts", "none", False)
    if not (shown or usual):
        return None
    sizes = size_factors(values) if counted else sample_medians(values, logged)
    if not (shown := shown and sizes.on_log_scale.std() >= LEAST_SPREAD) and not usual:
        return None

    names, noun = sample_names(prepared.source), prepared.row_noun
    remedy = {"normalize": "depth"} if counted else _loading_remedy(part, logged, sizes)
    kind = "depth" if counted else "loading"
    words = "sequencing depth" if sure else "overall amount" if counted else "loading"
    spread = np.ptp(sizes.factors) if sizes.logged else sizes.factors.max() / sizes.factors.min()
    amount = (
        f"by up to {spread:.2g} in all variables" if sizes.logged else f"up to {spread:,.1f}-fold"
    )
    finding = Finding(
        kind,
        f"unequal {words}",
        f"The {noun}s differ in {words} ({amount}), so all variables rise and fall together and "
        "look linked.",
        Bars(sizes.factors, "offset" if sizes.logged else f"relative {kind}"),
        "Normalise for depth" if sure else f"Even out the {noun}s",
        remedy | {"drop_samples": tuple(names[row] for row in chosen.index[nothing])},
        serious=shown,
    )
    if len(variables) >= FEWEST_TO_TELL or counted:
        if panel is None:
            return finding
        return unless_a_regulator(finding, panel.data.z, panel.size, panel.names, regulators)
    return replace(
        finding,
        kind="together",
        title="variables that all move together",
        text=f"All {len(variables)} variables rise and fall together ({amount}).",
    ).withheld(
        "With so few variables, dagpen cannot tell unequal amounts of material from a real shared "
        "cause. If one is a reference, such as a housekeeping gene, adjust for it (--adjust-for)."
    )


def constant_sum(prepared: Prepared) -> Finding | None:
    if prepared.kind != "proportions":
        return None
    how = prepared.how
    values = selected(prepared.source, how, prepared.protocol, []).values
    samples, parts = values.shape
    enough = parts >= max(FEWEST_PARTS, np.sqrt(samples))
    if enough and how.normalize in ("ratios", "depth"):
        return None
    total = constant_total(values)
    text = (
        "The values are shares of a whole (compositional data"
        + (f": each {prepared.row_noun} sums to {total:,.3g}" if total else "")
        + "). When one rises the others must fall, which makes false edges."
    )
    few = f" With only {parts} parts nothing can undo that. Use absolute amounts if you have them."
    return Finding(
        "constant sum",
        "values that are shares of a whole",
        text + few * (not enough),
        Bars(np.nansum(dense(values[evenly(samples, MOST_ROWS)]), axis=1), "sum"),
        f"Take ratios within each {prepared.row_noun}" * bool(enough),
        {"normalize": "ratios"} if enough else {},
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
        or (1 - (values != 0).sum(axis=0) / len(nothing)).prod() * len(nothing)
        > 0.01 * nothing.sum()
        or values.min() < 0
    ):
        return None
    names = tuple(compress(prepared.samples, nothing))
    return Finding(
        "empty samples",
        f"{prepared.row_noun}s with no counts",
        f"Nothing was counted in {count(len(names), prepared.row_noun)} ({listing(names, 4)}), "
        "which makes all variables look linked.",
        Bars(values.sum(axis=1), "total", nothing),
        f"Leave out the empty {prepared.row_noun}s",
        {"drop_samples": names},
    )
