"""What kind of values a table seems to hold."""

from collections.abc import Collection, Hashable

import numpy as np
from scipy import sparse

from dagpen.estimation.arrays import Floats, Ints
from dagpen.tables.normalizing import LARGEST_LOGARITHM
from dagpen.tables.sparse_frames import Matrix, dense, values_of
from dagpen.tables.table import Table

MOST_ROWS, MOST_COLUMNS = 1000, 2000
GENOME = 200  # variables, from which a table is no panel
EVENTS, MOST_CHANNELS, BRIGHT = 2000, 60, 30


def evenly(total: int, most: int) -> Ints:
    return np.unique(np.linspace(0, total - 1, min(total, most)).round().astype(np.int64))


def sampled(values: Matrix, columns: int = MOST_COLUMNS) -> Floats:
    """Dense and of a bounded size, with NaN for whatever is not finite."""
    rows, kept = map(evenly, values.shape, (MOST_ROWS, columns))
    part = dense(values[:, kept][rows] if sparse.issparse(values) else values[np.ix_(rows, kept)])
    return np.where(np.isfinite(part), part, np.nan)


def typical_skew(values: Floats) -> float:
    """The median over the columns, each without its gaps; 0 if none varies."""
    seen = ~np.isnan(values)
    number = np.maximum(seen.sum(axis=0), 1)
    centred = np.where(seen, values - np.nansum(values, axis=0) / number, 0)
    second, third = (centred**2).sum(axis=0) / number, (centred**3).sum(axis=0) / number
    usable = (second > 1e-200) & (number > 2)
    return float(np.median(third[usable] / second[usable] ** 1.5)) if usable.any() else 0.0


def straightened_by_log(values: Floats) -> bool:
    """Logarithms that are skewed stay so under a second logarithm."""
    positive = np.where(values > 0, values, np.nan)
    skew = typical_skew(positive)
    chance = 3 * np.sqrt(6 / max(np.isfinite(positive).sum(), 1))
    return bool(skew > max(0.3, chance) and abs(typical_skew(np.log(positive))) < 0.6 * skew)


def constant_total(values: Matrix) -> float | None:
    """What every row adds up to, if its parts vary far more than their sum."""
    rows = values[evenly(values.shape[0], 100)]
    part = np.nan_to_num(dense(rows), posinf=0, neginf=0)
    totals = part.sum(axis=1)
    if len(totals) < 4 or part.shape[1] < 2 or part.min() < 0:
        return None
    total = float(np.median(totals))
    wobble = np.quantile(np.abs(totals - total), 0.8)
    return total if wobble < 0.05 * np.sqrt(part.var(axis=0).sum()) else None


def _with_negatives(part: Floats, cells: bool) -> str:
    """Subtracting a background leaves a few small negative values under a long tail."""
    low, high = np.nanquantile(part, [0.005, 0.995])
    if high > LARGEST_LOGARITHM and high > -10 * low and typical_skew(part) > 1:
        return "cytometry" if cells else "intensities"
    return "logs" if max(high, -low) < LARGEST_LOGARITHM else "other"


def _whole_numbers(positive: Floats, variables: int) -> str:
    """Instruments round too, but only counting gives many ones and twos."""
    if positive.max() <= 2:
        return "other"
    if variables >= GENOME:
        counted = positive.min() < 100 and np.median(positive) < 1e5
    else:
        counted = positive.min() <= 2 and (positive < 10).mean() > 0.05
    return "counts" if counted else "intensities"


def _by_numbers(values: Matrix) -> str:
    if 0 in values.shape:
        return "other"
    part, (samples, variables) = sampled(values), values.shape
    if not len(positive := part[part > 0]):
        return "other"
    cells = samples >= EVENTS and variables <= MOST_CHANNELS
    if (part < 0).any():
        return _with_negatives(part, cells)
    zeros, whole = float((part == 0).mean()), (positive % 1 == 0).mean() > 0.99
    small = np.quantile(positive, 0.999) < LARGEST_LOGARITHM
    skew = typical_skew(np.where(part > 0, part, np.nan))
    if total := constant_total(values):
        # Logarithms that were normalised by quantiles have equal sums too.
        shares = any(abs(total / unit - 1) < 0.02 for unit in (1, 100))
        if shares or (variables < GENOME and (whole or not small)):
            return "proportions"
    if whole:
        kind = _whole_numbers(positive, variables)
    elif small and zeros:  # a floor at zero leaves a tail, but a short one
        kind = "logs" if skew < 1.5 or variables >= GENOME else "intensities"
    elif small:
        kind = "intensities" if straightened_by_log(part) else "logs"
    elif zeros and positive.min() < 10 and variables >= GENOME:  # estimated, or per million
        kind = "counts"
    else:
        low, high = np.quantile(positive, [0.05, 0.95])
        kind = "intensities" if skew > 0.3 or high > 10 * low else "other"
    bright = kind == "intensities" or (kind == "counts" and np.median(positive) > BRIGHT)
    return "cytometry" if bright and cells else kind


def kind_of(table: Table, labels: Collection[Hashable] = ()) -> str:
    """One of `VALUE_KINDS`. `labels` are columns that hold no measurements."""
    data, others = table.data, table.data.columns.isin(labels)
    kind = _by_numbers(values_of(data.loc[:, ~others] if others.any() else data))
    # Tools keep a heading such as "LFQ intensity" over its logarithms.
    return kind if kind == "logs" else table.value_kind or kind
