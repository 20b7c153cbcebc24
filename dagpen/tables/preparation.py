"""From a table as read to a table that can be fitted, with a note on every change."""

import math
import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from dagpen.errors import DagpenError, DataWarning
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.estimation.standardize import standardize
from dagpen.options import call_with
from dagpen.tables.missing import MISSING_TREATMENTS, treat_gaps
from dagpen.tables.table import Table, as_table, label_column
from dagpen.text import count, listing, listing_with_near_matches

TRANSFORMS = ("none", "log", "log1p", "arcsinh", "rank-normal")
FEW_SAMPLES = 10
_LABEL_NAMES = {"batch", "condition", "group", "replicate", "plate", "treatment", "subject", "time"}


@dataclass(frozen=True)
class Preparation:
    variables: tuple[Hashable, ...] | None = None
    most_variable: int | None = None
    transform: str = "none"
    cofactor: float = 5.0
    missing: str = "auto"
    keep_rows: tuple[tuple[Hashable, tuple[str, ...]], ...] = ()
    condition: Hashable | None = None

    def __post_init__(self) -> None:
        if self.transform not in TRANSFORMS:
            raise DagpenError(f"transform must be one of {listing(TRANSFORMS)}.")
        if self.missing not in MISSING_TREATMENTS:
            raise DagpenError(f"missing must be one of {listing(MISSING_TREATMENTS)}.")
        if not 0 < self.cofactor < math.inf:
            raise DagpenError(f"The cofactor must be above 0, not {self.cofactor}.")
        if self.most_variable is not None and self.most_variable < 2:
            raise DagpenError("Keep at least the 2 most variable variables.")


def _select(table: Table, how: Preparation, roles: Iterable[Hashable], notes: list[str]) -> Table:
    named = (how.condition, *roles, *(name for name, _ in how.keep_rows))
    used = [name for name in dict.fromkeys(named) if name is not None]
    labels = table.labels.copy()
    for name in used:
        labels[name] = label_column(table, name)
    data = table.data.drop(columns=[name for name in used if name in table.data.columns])
    if how.variables is not None:
        if unknown := [name for name in how.variables if name not in table.data.columns]:
            near = listing_with_near_matches(unknown, data.columns)
            raise DagpenError(f"These chosen variables are not in the data: {near}.")
        data = data.loc[:, data.columns.isin(how.variables)]
    for name, wanted in how.keep_rows:
        if not wanted:  # the column is chosen, but no values yet
            continue
        present = labels[name].astype(str)
        if absent := sorted(set(wanted) - set(present)):
            raise DagpenError(
                f"No row has {name} = {listing(absent)}. There are {listing(present.unique())}."
            )
        keep = present.isin(wanted).to_numpy()
        notes.append(f"Kept {keep.sum():,} of {len(keep):,} rows: {name} is {listing(wanted)}.")
        data, labels = data[keep], labels[keep]
    return Table(data, labels)


def _transform(data: pd.DataFrame, how: Preparation) -> pd.DataFrame:
    if how.transform == "none":
        return data
    values = data.to_numpy()
    if how.transform == "rank-normal":
        values = ndtri((data.rank().to_numpy() - 0.5) / len(data))
    elif how.transform == "arcsinh":
        values = np.arcsinh(values / how.cofactor)
    else:
        floor = 0 if how.transform == "log" else -1
        if (outside := (values <= floor).any(axis=0)).any():
            raise DagpenError(
                f"{how.transform} needs values above {floor}, and these variables have others: "
                f"{listing(data.columns[outside])}. Use log1p for zeros, or arcsinh for negative "
                "values."
            )
        values = np.log(values) if how.transform == "log" else np.log1p(values)
    return pd.DataFrame(values, data.index, data.columns, copy=False)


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


def _screen_variables(
    table: Table, how: Preparation, always_keep: Collection[Hashable], notes: list[str]
) -> pd.DataFrame:
    data = table.data
    groups = None
    if how.condition is not None:
        groups = pd.factorize(table.labels[how.condition], use_na_sentinel=False)[0]
        if unlabelled := int((table.labels[how.condition] == "").sum()):
            notes.append(f"{count(unlabelled, 'row')} with no {how.condition} form one group.")
        if len(data) - groups.max() < FEWEST_SAMPLES:
            raise DagpenError(
                f"{how.condition} has {groups.max() + 1:,} different values in {len(data):,} rows, "
                "so adjusting for it leaves too few samples. Choose a column that groups the rows."
            )
    z, scale, _ = standardize(data.to_numpy(), np.arange(data.shape[1]), groups)
    keep = scale != 0
    if not keep.all():
        within = "" if groups is None else f" within each {how.condition}"
        notes.append(f"Dropped because they are constant{within}: {listing(data.columns[~keep])}.")
    if how.most_variable is not None and how.most_variable < keep.sum():
        note = f"Kept the {how.most_variable:,} most variable of {keep.sum():,} variables"
        spared = keep & data.columns.isin(always_keep)
        keep[np.argsort(-scale, kind="stable")[how.most_variable :]] = False
        if more := int((spared & ~keep).sum()):
            note += f", and {more:,} more that were named as regulators or in other prior knowledge"
        notes.append(f"{note}.")
        keep |= spared
    if not keep.all():
        data, z = data.loc[:, keep], z[keep]
    if copies := [f"{data.columns[a]} and {data.columns[b]}" for a, b in _copies(z)]:
        notes.append(
            f"These are copies or multiples of each other: {listing(copies)}. All were kept, but "
            "the data cannot tell which of a pair an edge belongs to."
        )
    return data


def apply(
    table: Table,
    how: Preparation,
    roles: Iterable[Hashable] = (),
    always_keep: Collection[Hashable] = (),
) -> Table:
    """The prepared table, with only the new notes. `roles` are further columns used as labels."""
    notes: list[str] = []
    table = _select(table, how, roles, notes)
    if len(table.data):
        table = treat_gaps(table, how.missing, how.condition, notes)
    if len(table.data) < FEWEST_SAMPLES:
        raise DagpenError(
            f"Too few samples: {len(table.data)} are left and at least {FEWEST_SAMPLES} are "
            f"needed. {' '.join(notes)} Check whether the table needs transposing."
        )
    if table.data.shape[1] >= 2:
        table = Table(_transform(table.data, how), table.labels)
        table = Table(_screen_variables(table, how, always_keep, notes), table.labels)
    if table.data.shape[1] < 2:
        raise DagpenError(
            f"A network needs at least 2 variables, and {table.data.shape[1]} can be used. "
            + (" ".join(notes) or "Check the separator and the choice of variables.")
        )
    if len(table.data) < FEW_SAMPLES:
        notes.append(f"With only {len(table.data)} samples, few edges or none can be found.")
    if suspects := [name for name in table.data.columns if str(name).lower() in _LABEL_NAMES]:
        notes.append(
            f"Used as variables because they hold numbers: {listing(suspects)}. If they are "
            "labels, adjust for them, name them as the time or the series, or leave them out."
        )
    return Table(table.data, table.labels, tuple(notes))


def prepare(
    table: Any,
    *,
    variables: Iterable[Hashable] | None = None,
    most_variable: int | None = None,
    transform: str = "none",
    cofactor: float = 5.0,
    missing: str = "auto",
    keep_rows: Mapping[Hashable, Iterable[str]] | None = None,
    condition: Hashable | None = None,
    labels: Iterable[Hashable] = (),
    always_keep: Iterable[Hashable] = (),
) -> Table:
    """Choose rows and variables, treat missing cells, transform, and drop constant variables.

    Each new note is also a `DataWarning`.

    Args:
        table: The result of `read_table`, an example data set or a DataFrame.
        variables: The variables to keep. None keeps all.
        most_variable: Keep only this many, by variance after the transform.
        transform: "none", "log", "log1p", "arcsinh" or "rank-normal".
        cofactor: The divisor inside arcsinh.
        missing: "auto", "drop-rows", "drop-variables" or "impute".
        keep_rows: For each label column, the values whose rows are kept.
        condition: The column whose labels you will pass to `estimate` as `conditions`. It becomes
            a label, and gaps are filled and variance is judged within its groups. Name it here:
            gaps filled across groups make false edges once the groups are centred.
        labels: Further numeric columns, such as the time, to keep as labels.
        always_keep: Variables, such as regulators, that stay beside the `most_variable`.
    """
    table = as_table(table)
    filters = tuple(
        (name, (values,) if isinstance(values, str) else tuple(map(str, values)))
        for name, values in (keep_rows or {}).items()
    )
    chosen = None if variables is None else tuple(variables)
    how = call_with(Preparation, locals() | {"variables": chosen, "keep_rows": filters})
    spared = [always_keep] if isinstance(always_keep, str) else list(always_keep)
    if unknown := [name for name in spared if name not in table.data.columns]:
        near = listing_with_near_matches(unknown, table.data.columns)
        raise DagpenError(f"always_keep names variables that are not in the data: {near}.")
    prepared = apply(table, how, labels, spared)
    for note in prepared.notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return Table(prepared.data, prepared.labels, table.notes + prepared.notes)
