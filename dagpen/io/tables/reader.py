"""The one reader behind the dashboard, the command line and `read_table`."""

import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, replace
from itertools import chain
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError, DataWarning
from dagpen.io import limits
from dagpen.io.names import distinct, fold
from dagpen.io.source import Location, Source
from dagpen.io.tables import formats, text_or_excel
from dagpen.io.tables.assembly import Read
from dagpen.model.prior import Order, as_tiers
from dagpen.options import call_with
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import stacked, stored_cells
from dagpen.tables.table import Table
from dagpen.text import as_names, listing


def _read_one(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    try:
        return (formats.recognising(source) or text_or_excel).read(source, asked, hints)
    except DagpenError as error:
        named = source.name in str(error)
        raise DagpenError(str(error) if named else f"{source.name}: {error}") from None


def _stack(sources: Sequence[Source], tables: list[Table]) -> Table:
    """One table from several files, each a condition."""
    notes = list(dict.fromkeys(chain.from_iterable(table.notes for table in tables)))
    data = stacked([table.data for table in tables])
    if data.shape[1] == 0:
        raise DagpenError("The files have no variable in common. Each must be one condition.")
    every = dict.fromkeys(chain.from_iterable(table.data.columns for table in tables))
    if partial := [name for name in every if name not in data.columns]:
        notes.append(f"Left out because some files lack them: {listing(partial)}.")
    labels = pd.concat([table.labels for table in tables], ignore_index=True).fillna("")
    column = "condition"
    while column in labels.columns or column in data.columns:
        column = f"file {column}"
    files = distinct([PurePath(source.name).stem for source in sources], "file", notes)
    labels[column] = np.repeat(files, [len(table.data) for table in tables])
    notes.append(f"The {len(tables)} files were stacked; the label “{column}” tells them apart.")
    return Table(data, labels, tuple(notes))


def read_sources(sources: Sequence[Source], asked: Reading, hints: Iterable[str] = ()) -> Read:
    """`hints` are names from prior knowledge, which show whether variables are rows or columns."""
    if not sources:
        raise DagpenError("No file was given.")
    folded = {fold(name) for name in hints} - {""}
    reads, cells, sources = [], 0, formats.gathered(sources)
    for source in sources:
        reads.append(_read_one(source, asked, folded))
        cells += stored_cells(reads[-1].table.data)
        limits.check_cells(cells)
    if len(reads) == 1:
        return reads[0]
    # Each file has its own guesses, so only those that all share are recorded.
    guesses = [asdict(read.reading) for read in reads]
    shared = {
        name: value
        for name, value in guesses[0].items()
        if all(other[name] == value for other in guesses)
    }
    repeatable = not folded or {"transpose", "names_column"} <= set(shared)
    table = _stack(sources, [read.table for read in reads])
    return replace(reads[0], table=table, reading=replace(asked, **shared), repeatable=repeatable)


def read_table(
    source: Location | Sequence[Location],
    *,
    transpose: bool | None = None,
    order: Order | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    names_column: int | None = None,
    quantity: str | None = None,
    variable_names: str | None = None,
    compensate: bool | None = None,
    keep_columns: Iterable[str] | None = None,
    ignore_columns: Iterable[str] | None = None,
) -> Table:
    """Read measurements from text (also gzipped), Excel, FCS, h5ad or a saved analysis.

    An option left at None is guessed. Each of the result's notes is also a `DataWarning`.

    Args:
        source: A path or an open file, or a list of them, each a condition.
        transpose: True if each row of the file is a variable, False if each is a sample.
        order: An ordering or any list of variables' names; it settles `transpose`.
        sheet: The name of an Excel sheet.
        encoding: The text encoding, such as "utf-8".
        separator: One character; a space stands for any run of spaces.
        decimal: "." or ",".
        header_line: The line of the column names, counted from 1; 0 if there is none.
        names_column: The column of the row names, counted from 1; 0 if there is none.
        quantity: Which of several quantities per sample to take, such as "TPM", or a layer.
        variable_names: The column of a single-cell file's gene table that names the variables.
        compensate: Apply an FCS file's compensation matrix.
        keep_columns: Columns that are measurements, although they look like annotations.
        ignore_columns: Columns to leave out.
    """
    locations: Any = source if isinstance(source, list | tuple) else [source]
    keep_columns, ignore_columns = (
        None if names is None else as_names(names) for names in (keep_columns, ignore_columns)
    )
    asked = call_with(Reading, locals())
    hints = () if order is None else map(str, chain.from_iterable(as_tiers(order)))
    table = read_sources([Source.of(location) for location in locations], asked, hints).table
    for note in table.notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return table
