"""From a table as read to a table that can be fitted, with a note on every change."""

from collections.abc import Collection, Hashable

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.estimation.adjusting.adjustment import adjusted
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.tables import normalizing, sparse_steps
from dagpen.tables.covariates import covariate_matrix, group_numbers
from dagpen.tables.missing import refilled, treat_gaps
from dagpen.tables.preparation import DEPTH, Preparation, Prepared
from dagpen.tables.protocol import Protocol
from dagpen.tables.screening import (
    chosen_variables,
    note_copies,
    transform_to_judge_by,
    varying_most,
)
from dagpen.tables.selection import Selection, selected
from dagpen.tables.sparse_frames import dense
from dagpen.tables.table import Table, sample_names
from dagpen.tables.transforms import transformed
from dagpen.text import Step, count

FEW_SAMPLES = 10
_NOTHING_SAID = Protocol()


def _normalized(
    chosen: Selection, source: Table, how: Preparation, kind: str | None, notes: list[str]
) -> Selection:
    """The chosen variables. Sizes come from all, so that they do not depend on that choice."""
    values, variables, labels = chosen
    if how.normalize == "none":
        if DEPTH in how.covariates:
            raise DagpenError("Depth can only be adjusted for once the samples are normalised.")
        return chosen.of_variables(chosen_variables(values, variables, source, how, notes))
    names = sample_names(source)
    samples = [names[row] for row in labels.index]
    sizes = normalizing.sizes_of(values, variables, samples, how.normalize, how.transform, kind)
    notes.append(normalizing.describe(sizes))
    chosen = chosen.of_variables(chosen_variables(values, variables, source, how, notes))
    return Selection(
        sizes.removed_from(chosen.values),
        chosen.names,
        labels.assign(**{DEPTH: sizes.on_log_scale}),
    )


def _as_table(chosen: Selection, source: Table) -> Table:
    if sparse.issparse(chosen.values) or chosen.values.flags.writeable:
        data = pd.DataFrame(dense(chosen.values), columns=chosen.names, copy=False)
    elif chosen.values.shape == source.data.shape:
        data = source.data.copy(deep=False)  # untouched, so pandas copies it only if need be
    else:
        data = pd.DataFrame(chosen.values, columns=chosen.names, copy=True)
    data.index = chosen.labels.index
    return Table(data, chosen.labels)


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
        notes.append(
            Step(
                "The filled cells were then set to what the adjustments predict for them.",
                "Imputed values were then set to their predictions from the adjustments below.",
            )
        )
    z, scale, _ = adjusted(data.to_numpy(), np.arange(data.shape[1]), groups, covariates)
    if judged_by := transform_to_judge_by(table.data.to_numpy(), how):
        judged = transformed(table.data, judged_by, how.cofactor)
        if filled is not None and how.covariates:
            judged = refilled(judged, filled, groups, covariates, 0)
        spread = adjusted(judged.to_numpy(), np.arange(data.shape[1]), groups, covariates).scale
        scale = np.where(scale == 0, 0, spread)
    keep = varying_most(data.columns, scale, how, always_keep, notes, judged_by)
    note_copies(data.columns[keep], z if keep.all() else z[keep], notes)
    return data if keep.all() else data.loc[:, keep]


def _check_samples(samples: int, notes: list[str]) -> None:
    if samples < FEWEST_SAMPLES:
        raise DagpenError(
            f"Too few samples: {samples} are left and at least {FEWEST_SAMPLES} are "
            f"needed. {' '.join(notes)} Check whether the table needs transposing."
        )


def _stepped(
    source: Table,
    how: Preparation,
    protocol: Protocol,
    always_keep: tuple[Hashable, ...],
    notes: list[str],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The data and labels after every step, indexed by the rows' places in `source`."""
    chosen = selected(source, how, protocol, notes)
    if not len(chosen.labels):
        _check_samples(0, notes)
    chosen = _normalized(chosen, source, how, protocol.values, notes)
    if sparse.issparse(chosen.values):
        chosen = sparse_steps.ready_for_gaps(chosen, how, notes)
    if sparse.issparse(chosen.values) and len(chosen.names) >= 2:
        labels = chosen.labels
        _check_samples(len(labels), notes)
        groups, covariates = _adjustments(labels, how, notes)
        data = sparse_steps.finished(chosen, groups, covariates, how, always_keep, notes)
        del chosen  # makes room for the standardised copy
        z = adjusted(data.to_numpy(), np.arange(data.shape[1]), groups, covariates).z
        note_copies(data.columns, z, notes)
        return data, labels
    table, filled = treat_gaps(_as_table(chosen, source), how.missing, how.condition, notes)
    del chosen
    _check_samples(len(table.data), notes)
    if table.data.shape[1] < 2:
        return table.data, table.labels
    return _finished(table, filled, how, always_keep, notes), table.labels


def apply(
    source: Table,
    how: Preparation,
    protocol: Protocol = _NOTHING_SAID,
    always_keep: tuple[Hashable, ...] = (),
) -> Prepared:
    """The prepared table, with only the new notes."""
    notes: list[str] = []
    data, labels = _stepped(source, how, protocol, always_keep, notes)
    if data.shape[1] < 2:
        raise DagpenError(
            f"A network needs at least 2 variables, and {data.shape[1]} can be used. "
            + (
                " ".join(notes)
                or "Check which columns were read as numbers, and the choice of variables."
            )
        )
    if len(data) < FEW_SAMPLES:
        notes.append(f"With only {len(data)} samples, few edges or none can be found.")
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
        protocol=protocol,
        always_keep=always_keep,
        rows=rows,
        sizes=sizes,
    )


def again(
    prepared: Prepared,
    source: Table | None = None,
    how: Preparation | None = None,
    protocol: Protocol | None = None,
) -> Prepared:
    """Prepared as before, except in what is given."""
    return apply(
        source or prepared.source,
        how or prepared.how,
        protocol or prepared.protocol,
        prepared.always_keep,
    )
