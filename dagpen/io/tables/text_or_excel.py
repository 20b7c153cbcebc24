"""A table from delimited text or an Excel sheet."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dagpen.errors import DagpenError
from dagpen.io import delimited, limits, workbooks
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.cell_grid import Grid, beside_whole_numbers, guess_decimal
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.file_map import FileMap, map_of
from dagpen.io.tables.judging.not_measurements import refuse_triangle
from dagpen.io.tables.judging.odd_results import unused_lines
from dagpen.io.tables.kinds import AS_STORED, COLUMN_OPTIONS, POINTING_OPTIONS, TEXT_OPTIONS, Kind
from dagpen.io.tables.layout.find_table import find_layout
from dagpen.io.tables.layout.long_columns import Columns
from dagpen.io.tables.layout.long_form import form_of, read_long
from dagpen.io.tables.layout.wide_form import read_wide
from dagpen.io.tables.sample_names import without_path
from dagpen.tables.reading import Reading
from dagpen.text import listing

BY_NUMBER = "Give the number of the column with the names instead (--names-column)."


def text_records(source: Source, asked: Reading, notes: list[str]) -> tuple[list[str], Reading]:
    encoding = asked.encoding or source.guess_encoding()
    if encoding == "windows-1252" and asked.encoding is None:
        notes.append(
            "The file is not UTF-8 and was read as Windows-1252. If names look wrong, choose "
            "another encoding."
        )
    first = next(source.lines(encoding), "").strip()
    hint = first[4] if first.startswith("sep=") and len(first) == 5 else None  # Excel's own hint
    separator = asked.separator or hint or delimited.guess_separator(source.lines(encoding))
    if len(source.content) > limits.CELLS:  # refuse before the long part
        marks = [b"\n"] if separator == " " else [b"\n", separator.encode()]
        octets = np.frombuffer(source.content, np.uint8)
        parts = np.array_split(octets, len(octets) // 2**20 + 1)
        limits.check_cells(sum(int(np.count_nonzero(p == m[0])) for p in parts for m in marks))
    rows = list(delimited.split_lines(source.lines(encoding), separator))
    for begin, record in enumerate(rows[:1000]):
        if record.startswith("!series_matrix_table_begin"):
            rows[: begin + 1] = [""] * (begin + 1)
            rows = ["" if row.startswith("!series_matrix_table_end") else row for row in rows]
            if sum(map(bool, rows)) < 2:
                raise DagpenError(
                    "This GEO series matrix holds no values, as is usual for sequencing. Use the "
                    "table of counts among the series' supplementary files."
                )
            notes.append("This is a GEO series matrix; the descriptions above it were skipped.")
            break
    if hint:
        rows[0] = ""
    return rows, replace(asked, sheet=None, encoding=encoding, separator=separator)


def _on_sheets(taken: str | None, larger: str) -> Doubt:
    return Doubt(
        f"The sheet {taken} was read, but {larger} holds far more numbers.",
        Answer(f"{taken} holds the measurements", {"sheet": taken}),
        Answer(f"{larger} holds the measurements", {"sheet": larger}),
    )


def _grid(
    source: Source, asked: Reading, notes: list[str]
) -> tuple[Grid, Reading, tuple[str, ...], list[Doubt]]:
    if workbooks.is_workbook(source):
        rows, reading, sheets, larger = workbooks.read_sheet(source, asked, notes)
        doubts = [_on_sheets(reading.sheet, larger)] if larger else []
        return Grid.of(rows, "."), reading, sheets, doubts
    rows, reading = text_records(source, asked, notes)
    decimal, ambiguous = guess_decimal(rows, reading.separator)
    doubts = []
    if ambiguous and asked.decimal is None:
        role = "a decimal mark" if decimal in ambiguous else "a thousands separator"
        said = f"In numbers such as {ambiguous} the mark was read as {role}."
        notes.append(f"{said} If that is wrong, choose the decimal mark.")
        if decimal in ambiguous and beside_whole_numbers(rows):
            thousands = Answer("it separates thousands", {"decimal": ".,".replace(decimal, "")})
            as_read = Answer("it is a decimal mark", {"decimal": decimal})
            doubts.append(Doubt(f"{said} But they stand among whole numbers.", as_read, thousands))
    decimal = asked.decimal or decimal
    return Grid.of(rows, decimal), replace(reading, decimal=decimal), (), doubts


def _kind(workbook: bool, long: Columns | None, quantity: object) -> Kind:
    name = "an Excel workbook" if workbook else "a table of text"
    takes = [*(("sheet", "decimal") if workbook else TEXT_OPTIONS), "header_line", *COLUMN_OPTIONS]
    if long is None:
        takes += ["transpose", "names_column", *POINTING_OPTIONS]
        takes += ["quantity"] * (quantity is not None)
        return Kind(name, takes, reasons={"variable_names": BY_NUMBER})
    as_it_stands = "To read it as it stands, say both what each row is and which column names them."
    names = [long.lines.place[name] + 1 for name in (*long.samples, long.variable)]
    return Kind(
        f"{name} in long form",
        [*takes, "quantity", "variable_names", *POINTING_OPTIONS],
        AS_STORED | {"names_column": (0, *names)},
        dict.fromkeys(("transpose", "names_column"), as_it_stands),
    )


@np.errstate(all="ignore")  # any cell may be infinite, or nearly so
def _read(source: Source, asked: Reading, hints: Collection[str], doubts: list[Doubt]) -> Read:
    notes: list[str] = []
    grid, reading, sheets, on_cells = _grid(source, asked, notes)
    doubts += on_cells
    refuse_triangle(grid)
    layout = find_layout(grid, asked, reading.separator == " ", notes)
    long, on_form = form_of(grid, layout, asked, hints)
    if long:
        found = read_long(grid, layout, asked, long, notes)
    else:
        own_name = without_path("/".join([*source.folders, source.name]))
        found = read_wide(grid, layout, asked, hints, own_name, notes)
    if not found.draft.values.size:
        raise DagpenError(f"No measurements are left. {notes[-1]}")
    # A doubt on the form makes those that follow from it idle.
    doubts += [*layout.doubts, *(on_form or found.doubts)]
    doubts += unused_lines(grid, layout, asked, found.marks["data_lines"])
    reading = replace(reading, header_line=layout.header_line, **found.guesses)
    return Read(
        found.draft.finished(notes),
        _kind(bool(sheets), long, reading.quantity),
        reading,
        sheets,
        {"quantity": found.quantities} if len(found.quantities) > 1 else {},
        found.draft.roles,
        doubts=tuple(doubts),
        file_map=map_of(grid, found.parts, layout.headings, replace(reading, **found.marks)),
    )


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    doubts: list[Doubt] = []
    try:
        return _read(source, asked, hints, doubts)
    except DagpenError:
        others = (doubt.other.options.get("sheet") for doubt in doubts if doubt.other)
        if (larger := next(filter(None, others), None)) is None:
            raise
    found = _read(source, replace(asked, sheet=larger), hints, [])
    note = f"Read the sheet {larger}. The workbook has {listing(found.sheets)}."
    return replace(found, table=replace(found.table, notes=(note, *found.table.notes)))


@np.errstate(all="ignore")
def bare_map(source: Source, asked: Reading) -> FileMap | None:
    """For a file that was refused: its cells, with nothing marked. None if it has no cells."""
    try:
        grid, reading, _, _ = _grid(source, asked, [])
    except DagpenError:
        return None
    headings = grid.row(0) if grid.records else []
    with suppress(DagpenError):
        headings = find_layout(grid, replace(asked, data_columns="1"), False, []).headings
    return map_of(grid, [], headings, reading)
