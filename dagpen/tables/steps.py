"""From a table as read to a table that can be fitted, with a note on every change."""

from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.estimation.adjusting.adjustment import adjusted
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.tables import block_notes, blocks, normalizing, sparse_steps
from dagpen.tables.covariates import covariate_matrix, group_numbers
from dagpen.tables.missing import refilled, treat_gaps
from dagpen.tables.preparation import DEPTH, Preparation, Prepared
from dagpen.tables.protocol import Protocol
from dagpen.tables.row_kinds import noun_for
from dagpen.tables.screening import (
    check_chosen,
    chosen_variables,
    note_copies,
    transform_to_judge_by,
    varying_most,
)
from dagpen.tables.selection import Selection, selected
from dagpen.tables.sparse_frames import dense, is_sparse
from dagpen.tables.table import Table, provenance, sample_names
from dagpen.tables.transforms import transformed
from dagpen.text import Step, count

FEW_SAMPLES = 10
_NOTHING_SAID = Protocol()
_DEPTH_UNKNOWN = "Depth can only be adjusted for once the counts are normalised."
FEWEST_FOR_FACTORS = 50  # variables of a joined table, whose gaps are refilled from its own factors


def _normalized(
    chosen: Selection,
    source: Table,
    how: Preparation,
    protocol: Protocol,
    always_keep: Collection[Hashable],
    notes: list[str],
) -> Selection:
    """The chosen variables. Sizes come from all, so that they do not depend on that choice."""
    (values, variables, labels), noun = chosen, noun_for(source, protocol)
    spared = always_keep if protocol.screened else ()  # a rare gene that was hit still has effects
    wanted = partial(chosen_variables, values, variables, source, how, noun, notes, spared)
    if how.normalize == "none":
        if DEPTH in how.covariates:
            raise DagpenError(_DEPTH_UNKNOWN)
        return chosen.of_variables(wanted())
    names = sample_names(source)
    samples = [names[row] for row in labels.index]
    sizes = normalizing.sizes_of(
        values, variables, samples, how.normalize, how.transform, protocol.values, noun
    )
    if protocol.screened and how.normalize == "depth":
        perturbations = pd.factorize(labels[protocol.intervention_column], use_na_sentinel=False)[0]
        sizes = normalizing.evened_by_perturbation(values, sizes, perturbations)
    notes.append(normalizing.describe(sizes, noun))
    chosen = chosen.of_variables(wanted())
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
                "rows, so adjusting for it leaves too little to fit. Choose a column that groups "
                "the rows."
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
                "The filled-in values were then set to what the adjustments predict for them.",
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


def _check_samples(samples: int, noun: str, notes: list[str]) -> None:
    if samples < FEWEST_SAMPLES:
        raise DagpenError(
            f"Too few {noun}s: {samples} are left and at least {FEWEST_SAMPLES} are "
            f"needed. {' '.join(notes)} Check whether the table needs transposing (swapping rows "
            "and columns)."
        )


_Cleaned = Selection | tuple[Table, Mask | None]  # sparse, or else with the cells that were filled


def _cleaned(
    source: Table,
    how: Preparation,
    protocol: Protocol,
    always_keep: Collection[Hashable],
    notes: list[str],
) -> _Cleaned:
    """After the steps that can leave out rows, indexed by the rows' places in `source`."""
    chosen = selected(source, how, protocol, notes)
    if not len(chosen.labels):
        _check_samples(0, noun_for(source, protocol), notes)
    chosen = _normalized(chosen, source, how, protocol, always_keep, notes)
    if sparse.issparse(chosen.values):
        chosen = sparse_steps.ready_for_gaps(chosen, how, notes)
    if sparse.issparse(chosen.values) and len(chosen.names) >= 2:
        return chosen
    return treat_gaps(
        _as_table(chosen, source), how.missing, how.condition, noun_for(source, protocol), notes
    )


def _labels_of(cleaned: _Cleaned) -> pd.DataFrame:
    return cleaned.labels if isinstance(cleaned, Selection) else cleaned[0].labels


def _with_labels(cleaned: _Cleaned, labels: pd.DataFrame) -> _Cleaned:
    """And only their rows."""
    keep = _labels_of(cleaned).index.isin(labels.index)
    if isinstance(cleaned, Selection):
        return Selection(
            cleaned.values if keep.all() else cleaned.values[keep], cleaned.names, labels
        )
    table, filled = cleaned
    return Table(table.data[keep], labels), None if filled is None else filled[keep]


def _scaled(
    cleaned: _Cleaned,
    how: Preparation,
    protocol: Protocol,
    always_keep: Collection[Hashable],
    notes: list[str],
) -> pd.DataFrame:
    if isinstance(cleaned, Selection):
        adjustments = _adjustments(cleaned.labels, how, notes)
        return sparse_steps.finished(
            cleaned, *adjustments, how, always_keep, notes, protocol.screened
        )
    table, filled = cleaned
    return _finished(table, filled, how, always_keep, notes) if table.data.shape[1] else table.data


def _note_copies(
    data: pd.DataFrame, labels: pd.DataFrame, how: Preparation, notes: list[str]
) -> None:
    z = adjusted(data.to_numpy(), np.arange(data.shape[1]), *_adjustments(labels, how, [])).z
    note_copies(data.columns, z, notes)


def _stepped(
    source: Table,
    how: Preparation,
    protocol: Protocol,
    always_keep: tuple[Hashable, ...],
    notes: list[str],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The data and labels after every step, indexed by the rows' places in `source`."""
    cleaned = _cleaned(source, how, protocol, always_keep, notes)
    labels = _labels_of(cleaned)
    _check_samples(len(labels), noun_for(source, protocol), notes)
    if not isinstance(cleaned, Selection) and cleaned[0].data.shape[1] < 2:
        return cleaned[0].data, labels
    data = _scaled(cleaned, how, protocol, always_keep, notes)
    if isinstance(cleaned, Selection) and not is_sparse(data):
        del cleaned  # makes room for the standardised copy
        _note_copies(data, labels, how, notes)
    return data, labels


@contextmanager
def _naming(table: str) -> Iterator[None]:
    try:
        yield
    except DagpenError as error:
        raise DagpenError(f"{table}: {error}") from None


def _shared_labels(frames: list[pd.DataFrame], how: Preparation) -> pd.DataFrame:
    """Of the rows that every table kept. The depth is that of the first which has one."""
    labels = next((frame for frame in frames if DEPTH in frame), frames[0])
    if DEPTH in how.covariates and DEPTH not in labels:
        raise DagpenError(_DEPTH_UNKNOWN)
    return labels[np.all([labels.index.isin(frame.index) for frame in frames], axis=0)]


def _each_stepped(
    source: Table,
    how: Preparation,
    protocol: Protocol,
    always_keep: tuple[Hashable, ...],
    notes: list[str],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `_stepped`, for joined tables. They share nothing but their rows."""
    check_chosen(source, how)
    if not (tables := blocks.alone(source, how, protocol)):
        return source.data.iloc[:, :0], source.labels
    cleaned, data, told = {}, {}, {name: list[str]() for name in tables}
    for name, (table, own, said) in tables.items():
        with _naming(name):
            covariates = tuple(one for one in own.covariates if one != DEPTH)
            cleaned[name] = _cleaned(
                table, replace(own, covariates=covariates), said, always_keep, told[name]
            )
    counts_first = sorted(tables, key=lambda name: tables[name][1].normalize != "depth")
    labels = _shared_labels([_labels_of(cleaned[name]) for name in counts_first], how)
    _check_samples(len(labels), noun_for(source, protocol), block_notes.merged(told))
    for name, (_, own, _) in tables.items():
        if (
            not isinstance(part := cleaned.pop(name), Selection)
            and part[0].data.shape[1] < FEWEST_FOR_FACTORS
        ):
            own = replace(own, hidden_factors=0)
        with _naming(name):
            data[name] = _scaled(_with_labels(part, labels), own, protocol, always_keep, told[name])
    setups = {name: (data[name].shape[1], own, said) for name, (_, own, said) in tables.items()}
    notes += [*block_notes.merged(told), block_notes.on_transforms(setups)]
    return pd.concat(data.values(), axis=1), labels


def apply(
    source: Table,
    how: Preparation,
    protocol: Protocol = _NOTHING_SAID,
    always_keep: tuple[Hashable, ...] = (),
) -> Prepared:
    """The prepared table, with only the new notes."""
    notes: list[str] = []
    stepped = _each_stepped if source.blocks or how.per_table else _stepped
    data, labels = stepped(source, how, protocol, always_keep, notes)
    if data.shape[1] < 2:
        raise DagpenError(
            f"A network needs at least 2 variables, and {data.shape[1]} can be used. "
            + (
                " ".join(notes)
                or "Check which columns were read as numbers, and the choice of variables."
            )
        )
    if len(data) < FEW_SAMPLES:
        size = count(len(data), noun_for(source, protocol))
        notes.append(f"With only {size}, few edges or none can be found.")
    rows, whole = data.index.to_numpy(np.int64), source.data.index
    data.index = labels.index = whole if len(rows) == len(whole) else whole[rows]
    normalized = DEPTH in labels and (how.normalize != "none" or how.per_table)
    sizes = labels[DEPTH].to_numpy() if normalized else None
    if sizes is not None and DEPTH not in how.covariates:
        labels = labels.drop(columns=DEPTH)
    inherited = provenance(source)
    inherited["blocks"] = tuple(replace(block, value_kind=None) for block in source.blocks)
    return Prepared(
        data,
        labels,
        tuple(notes),
        **inherited,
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
