"""From a table as read to a table that can be fitted, with a note on every change."""

import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError, DataWarning
from dagpen.estimation.adjustment import adjusted
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.estimation.standardize import Standardized
from dagpen.options import call_with
from dagpen.tables import normalizing
from dagpen.tables.covariates import covariate_matrix, group_numbers
from dagpen.tables.missing import refilled, treat_gaps
from dagpen.tables.preparation import DEPTH, Preparation, Prepared
from dagpen.tables.table import Table, as_table, label_column, sample_names
from dagpen.tables.transforms import transformed
from dagpen.text import as_names, count, listing, listing_with_near_matches

FEW_SAMPLES = 10
_LABEL_NAMES = {"batch", "condition", "group", "replicate", "plate", "treatment", "subject", "time"}


def _with_labels(table: Table, how: Preparation, roles: Iterable[Hashable]) -> Table:
    """The columns in use as labels leave the variables. Rows are numbered from here on."""
    named = (*how.adjusted_for, *roles, *(name for name, _ in how.keep_rows))
    used = [name for name in dict.fromkeys(named) if name not in (None, DEPTH)]
    labels = table.labels.copy()
    for name in used:
        labels[name] = label_column(table, name)
    data = table.data.copy(deep=False)
    if numeric := [name for name in used if name in data.columns]:
        data = data.drop(columns=numeric)
    data.index = labels.index = pd.RangeIndex(len(data))
    return Table(data, labels)


def _chosen_rows(table: Table, how: Preparation, samples: list[str], notes: list[str]) -> Table:
    keep = np.ones(len(table.data), bool)
    for name, wanted in how.keep_rows:
        if not wanted:  # the column is chosen, but no values yet
            continue
        column = table.labels[name].astype(str)
        if absent := sorted(set(wanted) - set(column[keep])):
            raise DagpenError(
                f"No row has {name} = {listing(absent)}. "
                f"There are {listing(column[keep].unique())}."
            )
        before, keep = keep.sum(), keep & column.isin(wanted).to_numpy()
        notes.append(f"Kept {keep.sum():,} of {before:,} rows: {name} is {listing(wanted)}.")
    if how.drop_samples:
        if unknown := sorted(set(how.drop_samples) - set(samples)):
            near = listing_with_near_matches(unknown, samples)
            raise DagpenError(f"There is no sample {near}. They are called {listing(samples, 3)}.")
        keep &= ~pd.Index(samples).isin(how.drop_samples)
        notes.append(
            f"Left out {count(len(how.drop_samples), 'sample')}: {listing(how.drop_samples)}."
        )
    return table if keep.all() else Table(table.data[keep], table.labels[keep])


def selected(source: Table, how: Preparation, roles: Iterable[Hashable], notes: list[str]) -> Table:
    """The chosen rows of every variable, indexed by their places in `source`."""
    return _chosen_rows(_with_labels(source, how, roles), how, sample_names(source), notes)


def _chosen_variables(
    data: pd.DataFrame, source: Table, how: Preparation, notes: list[str]
) -> pd.DataFrame:
    if how.variables is not None:
        if unknown := [name for name in how.variables if name not in source.data.columns]:
            near = listing_with_near_matches(unknown, data.columns)
            raise DagpenError(f"These chosen variables are not in the data: {near}.")
        data = data.loc[:, data.columns.isin(how.variables)]
    if how.min_detected:
        values = data.to_numpy()
        detected = (np.isfinite(values) & (values != 0)).mean(axis=0)
        if (rare := detected < how.min_detected - 1e-9).any():
            notes.append(
                f"Dropped {count(rare.sum(), 'variable')} detected in under "
                f"{how.min_detected * 100:g}% of the samples: {listing(data.columns[rare], 5)}."
            )
            data = data.loc[:, ~rare]
    return data


def _normalized(table: Table, source: Table, how: Preparation, notes: list[str]) -> Table:
    """The chosen variables. Sizes come from all, so that they do not depend on that choice."""
    if how.normalize == "none":
        if DEPTH in how.covariates:
            raise DagpenError("Depth can only be adjusted for once the samples are normalised.")
        return Table(_chosen_variables(table.data, source, how, notes), table.labels)
    names = sample_names(source)
    samples = [names[row] for row in table.data.index]
    sizes = normalizing.sizes_of(table.data, samples, how.normalize, how.transform)
    notes.append(normalizing.describe(sizes))
    data = _chosen_variables(table.data, source, how, notes)
    data = pd.DataFrame(sizes.removed_from(data.to_numpy()), data.index, data.columns, copy=False)
    return Table(data, table.labels.assign(**{DEPTH: sizes.on_log_scale}))


def _adjustments(
    labels: pd.DataFrame, how: Preparation, notes: list[str]
) -> tuple[Ints | None, Floats | None]:
    groups = group_numbers(None if how.condition is None else labels[how.condition])
    if groups is not None:
        if unlabelled := int((labels[how.condition] == "").sum()):
            notes.append(f"{count(unlabelled, 'row')} with no {how.condition} form one group.")
        if len(labels) - groups.max() < FEWEST_SAMPLES:
            raise DagpenError(
                f"{how.condition} has {groups.max() + 1:,} different values in {len(labels):,} "
                "rows, so adjusting for it leaves too few samples. Choose a column that groups the "
                "rows."
            )
    return groups, covariate_matrix(labels[list(how.covariates)], groups)


def _copies(z: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of perfectly correlated rows, found without comparing all pairs."""
    signature = np.abs(z @ np.random.default_rng(0).standard_normal(z.shape[1]))
    order = np.argsort(signature, kind="stable")
    pairs = []
    for place in np.flatnonzero(np.diff(signature[order]) < 1e-4):
        for other in order[place + 1 : place + 6]:
            if abs(z[order[place]] @ z[other]) > 1 - 1e-10:
                pairs.append((min(order[place], other), max(order[place], other)))
                break
    return sorted(pairs)


def _screened(
    data: pd.DataFrame,
    residuals: Standardized,
    how: Preparation,
    always_keep: Collection[Hashable],
    notes: list[str],
) -> Mask:
    """Which variables to keep."""
    z, scale, _ = residuals
    keep = scale != 0
    if not keep.all():
        within = "" if how.condition is None else f" within each {how.condition}"
        within += f" given {listing(how.covariates)}" if how.covariates else ""
        notes.append(f"Dropped because they are constant{within}: {listing(data.columns[~keep])}.")
    if how.most_variable is not None and how.most_variable < keep.sum():
        note = f"Kept the {how.most_variable:,} most variable of {keep.sum():,} variables"
        spared = keep & data.columns.isin(always_keep)
        keep[np.argsort(-scale, kind="stable")[how.most_variable :]] = False
        if more := int((spared & ~keep).sum()):
            note += f", and {more:,} more that were named as regulators or in other prior knowledge"
        notes.append(f"{note}.")
        keep |= spared
    names = data.columns[keep]
    if copies := [f"{names[a]} and {names[b]}" for a, b in _copies(z if keep.all() else z[keep])]:
        notes.append(
            f"These are copies or multiples of each other: {listing(copies)}. All were kept, but "
            "the data cannot tell which of a pair an edge belongs to."
        )
    return keep


def _finished(
    table: Table,
    filled: Mask | None,
    how: Preparation,
    always_keep: Collection[Hashable],
    notes: list[str],
) -> pd.DataFrame:
    data = transformed(table.data, how.transform, how.cofactor)
    groups, covariates = _adjustments(table.labels, how, notes)
    if filled is not None and (how.covariates or how.hidden_factors):
        data = refilled(data, filled, groups, covariates, how.hidden_factors)
        notes.append("The filled cells were then set to what the adjustments predict for them.")
    residuals = adjusted(data.to_numpy(), np.arange(data.shape[1]), groups, covariates)
    keep = _screened(data, residuals, how, always_keep, notes)
    return data if keep.all() else data.loc[:, keep]


def apply(
    source: Table,
    how: Preparation,
    roles: tuple[Hashable, ...] = (),
    always_keep: tuple[Hashable, ...] = (),
) -> Prepared:
    """The prepared table, with only the new notes."""
    notes: list[str] = []
    table, filled = selected(source, how, roles, notes), None
    if len(table.data):
        table = _normalized(table, source, how, notes)
        table, filled = treat_gaps(table, how.missing, how.condition, notes)
    if len(table.data) < FEWEST_SAMPLES:
        raise DagpenError(
            f"Too few samples: {len(table.data)} are left and at least {FEWEST_SAMPLES} are "
            f"needed. {' '.join(notes)} Check whether the table needs transposing."
        )
    data, labels = table.data, table.labels
    if data.shape[1] >= 2:
        data = _finished(table, filled, how, always_keep, notes)
    if data.shape[1] < 2:
        raise DagpenError(
            f"A network needs at least 2 variables, and {data.shape[1]} can be used. "
            + (" ".join(notes) or "Check the separator and the choice of variables.")
        )
    if len(data) < FEW_SAMPLES:
        notes.append(f"With only {len(data)} samples, few edges or none can be found.")
    if suspects := [name for name in data.columns if str(name).lower() in _LABEL_NAMES]:
        notes.append(
            f"Used as variables because they hold numbers: {listing(suspects)}. If they are "
            "labels, adjust for them, name them as the time or the series, or leave them out."
        )
    rows, whole = data.index.to_numpy(np.int64), source.data.index
    data.index = labels.index = whole if len(rows) == len(whole) else whole[rows]
    sizes = None if how.normalize == "none" else labels[DEPTH].to_numpy()
    if sizes is not None and DEPTH not in how.covariates:
        labels = labels.drop(columns=DEPTH)
    return Prepared(
        data,
        labels,
        tuple(notes),
        source=source,
        how=how,
        roles=roles,
        always_keep=always_keep,
        rows=rows,
        sizes=sizes,
    )


def prepare(
    table: Any,
    *,
    variables: Iterable[Hashable] | None = None,
    most_variable: int | None = None,
    normalize: str = "none",
    min_detected: float = 0.0,
    transform: str = "none",
    cofactor: float = 5.0,
    missing: str = "auto",
    keep_rows: Mapping[Hashable, Iterable[str]] | None = None,
    drop_samples: Iterable[str] = (),
    condition: Hashable | None = None,
    covariates: Iterable[Hashable] = (),
    hidden_factors: int | str = 0,
    labels: Iterable[Hashable] = (),
    always_keep: Iterable[Hashable] = (),
) -> Table:
    """Choose rows, normalise, choose variables, treat missing cells, transform, drop constants.

    Each new note is also a `DataWarning`.

    Args:
        table: The result of `read_table`, an example data set or a DataFrame.
        variables: The variables to keep. None keeps all.
        most_variable: Keep only this many, by variance after the transform.
        normalize: "none", "depth" (size factors, for counts) or "median" (equal medians, for
            intensities or their logarithms).
        min_detected: Drop variables that are zero or missing in all but under this share of rows.
        transform: "none", "log", "log1p", "arcsinh" or "rank-normal".
        cofactor: The divisor inside arcsinh.
        missing: "auto", "drop-rows", "drop-variables" or "impute".
        keep_rows: For each label column, the values whose rows are kept.
        drop_samples: Samples to leave out, by name or, if they have none, as "row 1" and so on.
        condition: The column whose labels you will pass to `estimate` as `conditions`. It becomes
            a label, and gaps are filled and variance is judged within its groups. Name it here:
            gaps filled across groups make false edges once the groups are centred.
        covariates: The columns that you will pass as `covariates`. They become labels likewise.
        hidden_factors: What you will pass as `hidden_factors`. Here it only affects filled gaps.
        labels: Further numeric columns, such as the time, to keep as labels.
        always_keep: Variables, such as regulators, that stay beside the `most_variable`.
    """
    table = as_table(table)
    filters = tuple(
        (name, (values,) if isinstance(values, str) else tuple(map(str, values)))
        for name, values in (keep_rows or {}).items()
    )
    spared = as_names(always_keep)
    if unknown := [name for name in spared if name not in table.data.columns]:
        near = listing_with_near_matches(unknown, table.data.columns)
        raise DagpenError(f"always_keep names variables that are not in the data: {near}.")
    listed = {
        "variables": None if variables is None else tuple(variables),
        "keep_rows": filters,
        "drop_samples": as_names(drop_samples),
        "covariates": as_names(covariates),
    }
    prepared = apply(table, call_with(Preparation, locals() | listed), as_names(labels), spared)
    for note in prepared.notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return replace(prepared, notes=table.notes + prepared.notes)
