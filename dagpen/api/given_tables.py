"""Whatever a caller gives as data, as a table that is taken just as it is."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io.tables.single_cells import in_memory
from dagpen.questions.time_course import TABLE
from dagpen.tables.frames import as_frame, as_values
from dagpen.tables.preparation import DEPTH, Preparation, Prepared
from dagpen.tables.protocol import Protocol
from dagpen.tables.sparse_frames import is_sparse
from dagpen.tables.table import Table, as_table, label_column, provenance
from dagpen.text import listing


def table_of(data: Any) -> Table:
    """A DataFrame's text columns become labels."""
    return in_memory.table_of(data) if in_memory.is_anndata(data) else as_table(data)


def has_labels(data: Any) -> bool:
    return isinstance(data, Table) or in_memory.is_anndata(data)


def _strict_table(data: Any) -> Table:
    """Text in a DataFrame is not set aside as labels, since it may be a mistyped measurement."""
    if has_labels(data):
        return table_of(data)
    frame = as_frame(data)
    return Table(frame, pd.DataFrame(index=frame.index))


def _plain(table: Table, data: pd.DataFrame, labels: pd.DataFrame) -> Table:
    """With all that is known of how it was read."""
    return Table(data, labels, table.notes, value_kind=table.value_kind, **provenance(table))


def unprepared(table: Table, how: Preparation) -> Prepared:
    rows = np.arange(len(table.data))
    return Prepared(
        table.data,
        table.labels,
        **provenance(table),
        source=table,
        how=how,
        protocol=Protocol(),
        always_keep=(),
        rows=rows,
        sizes=None,
    )


def taken_as_given(data: Any, labels: Collection[Hashable] = (), sparse: bool = False) -> Prepared:
    """Nothing is dropped, filled or transformed. The named columns become labels.

    With `sparse`, a table that is sparse stays so.
    """
    table = _strict_table(data)
    named = {name: label_column(table, name) for name in labels}
    frame, numeric = as_frame(table.data), [name for name in named if name in table.data]
    if numeric:
        frame = frame.drop(columns=numeric)
    values = frame
    if not (sparse and is_sparse(frame)):
        values = pd.DataFrame(as_values(frame), frame.index, frame.columns, copy=False)
    if not isinstance(table, Prepared):
        table = unprepared(_plain(table, values, table.labels), Preparation())
    prepared = replace(table, data=values)
    for name in numeric:
        prepared = with_label(prepared, name, named[name])
    labelled = replace(prepared.protocol, labels=(*prepared.protocol.labels, *numeric))
    return replace(prepared, protocol=labelled)


def with_label(prepared: Prepared, name: Hashable, column: pd.Series) -> Prepared:
    """By position. The source gets it too, so that the check can prepare that again."""
    source, labels = prepared.source, prepared.labels.copy(deep=False)
    labels[name] = column.array
    if name not in source.data:
        everywhere = source.labels.copy(deep=False)
        rows = range(len(everywhere))
        everywhere[name] = column.set_axis(prepared.rows).reindex(rows).array
        source = _plain(source, source.data, everywhere)
    return replace(prepared, labels=labels, source=source)


def as_label(prepared: Prepared, column: pd.Series, purpose: str) -> tuple[Prepared, Hashable]:
    """The label that holds these values, which is added unless the table has it already."""
    values, own = column.reset_index(drop=True), prepared.labels.get(column.name)
    if own is not None and values.equals(own.reset_index(drop=True)):
        return prepared, column.name
    name = purpose if column.name is None else str(column.name)
    while name == DEPTH or name in prepared.labels or name in prepared.source.data:
        name = f"second {name}"
    return with_label(prepared, name, values), name


def _shared_adjustments(tables: Sequence[Table]) -> Preparation:
    ways = {
        Preparation(
            condition=table.how.condition,
            covariates=table.how.covariates,
            hidden_factors=table.how.hidden_factors,
        )
        if isinstance(table, Prepared)
        else Preparation()
        for table in tables
    }
    if len(ways) > 1:
        raise DagpenError("The series were prepared with different adjustments. Use the same.")
    return ways.pop()


def series_as_given(series: Any, labels: Collection[Hashable]) -> Prepared:
    """One table of a time course, or a list of them one below the other."""
    listed = isinstance(series, list | tuple) and all(
        in_memory.is_anndata(item) or np.ndim(item) != 1 for item in series
    )
    given = series if listed else [series]
    tables = [*map(table_of, given)]
    if not tables:
        raise DagpenError("The list of series is empty.")
    for number, (item, table) in enumerate(zip(given, tables, strict=True), start=1):
        if odd := set(table.data.columns) ^ set(tables[0].data.columns):
            raise DagpenError(f"Series {number} and the first do not share {listing(odd)}.")
        if isinstance(item, pd.DataFrame) and (
            text := [n for n in table.labels if n not in labels]
        ):
            raise DagpenError(
                f"These columns are not numeric: {listing(text)}. Name them as the series_column, "
                "time_column or condition_column, or drop them."
            )
    if len(tables) == 1:
        return taken_as_given(tables[0], labels)
    data = pd.concat([table.data for table in tables], ignore_index=True)
    texts = pd.concat([table.labels for table in tables], ignore_index=True)
    texts[TABLE] = np.repeat([*map(str, range(1, len(tables) + 1))], [len(t.data) for t in tables])
    doubts = tuple(dict.fromkeys(doubt for table in tables for doubt in table.doubts))
    whole = Table(data, texts, doubts=doubts, blocks=tables[0].blocks)
    return taken_as_given(unprepared(whole, _shared_adjustments(tables)), labels)
