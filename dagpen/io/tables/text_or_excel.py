"""A table from delimited text or an Excel sheet."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dagpen.errors import DagpenError
from dagpen.io import delimited, limits, workbooks
from dagpen.io.source import Source
from dagpen.io.tables import find_table
from dagpen.io.tables.annotations import (
    as_channels,
    cleaned,
    with_sample_annotations,
    without_annotations,
    without_decoys,
)
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.cell_grid import Grid, guess_decimal
from dagpen.io.tables.draft import (
    ANNOTATION_ROLE,
    IGNORED_ROLE,
    OTHER_QUANTITY_ROLE,
    ROW_NAMES_ROLE,
    Draft,
)
from dagpen.io.tables.extraction import extract, note_stray_words
from dagpen.io.tables.find_table import Layout
from dagpen.io.tables.kinds import AS_STORED, COLUMN_OPTIONS, TEXT_OPTIONS, Kind
from dagpen.io.tables.long_form import Pivoted, pivoted
from dagpen.io.tables.not_measurements import refuse_symmetric, refuse_triangle
from dagpen.io.tables.orientation import orient
from dagpen.io.tables.quantities import STAR_COLUMNS, with_one_quantity
from dagpen.io.tables.sample_names import without_path
from dagpen.tables.reading import Reading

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


def _grid(
    source: Source, asked: Reading, notes: list[str]
) -> tuple[Grid, Reading, tuple[str, ...]]:
    if workbooks.is_workbook(source):
        rows, reading, sheets = workbooks.read_sheet(source, asked, notes)
        return Grid.of(rows, "."), reading, sheets
    rows, reading = text_records(source, asked, notes)
    decimal, ambiguous = guess_decimal(rows, reading.separator)
    if ambiguous and asked.decimal is None:
        role = "a decimal mark" if decimal in ambiguous else "a thousands separator"
        notes.append(
            f"In numbers such as {ambiguous} the mark was read as {role}. If that is wrong, "
            "choose the decimal mark."
        )
    decimal = asked.decimal or decimal
    return Grid.of(rows, decimal), replace(reading, decimal=decimal), ()


def _named_by_pipeline(draft: Draft, own_name: str, notes: list[str]) -> Draft:
    """HTSeq and STAR write one sample with no header."""
    starred = len(draft.values) == len(STAR_COLUMNS) and draft.variables[0] == "N_unmapped"
    if not starred and len(draft.values) > 1:
        return draft
    notes.remove(find_table.NO_HEADER)
    return replace(draft, samples=list(STAR_COLUMNS) if starred else [own_name])


def _roles(layout: Layout, named_by: int | None, draft: Draft, transpose: bool) -> dict[str, str]:
    """What each column of the file became, and each row that was left out."""
    measured = (
        dict.fromkeys(draft.samples or (), "sample")
        if transpose
        else dict.fromkeys(draft.variables, "variable")
    )
    known = measured | {name: "label" for name, _ in draft.labels} | draft.roles
    if named_by is not None:
        known[layout.headings[named_by]] = ROW_NAMES_ROLE
    headings = (layout.headings[column] for column in layout.columns)
    return {heading: known.get(heading, "not used") for heading in headings} | draft.roles


def _kind(workbook: bool, long: Pivoted | None, quantity: str | None) -> Kind:
    name = "an Excel workbook" if workbook else "a table of text"
    takes = [*(("sheet", "decimal") if workbook else TEXT_OPTIONS), "header_line", *COLUMN_OPTIONS]
    if long is None:
        takes += ["transpose", "names_column"] + ["quantity"] * (quantity is not None)
        return Kind(name, takes, reasons={"variable_names": BY_NUMBER})
    as_it_stands = "To read it as it stands, say both what each row is and which column names them."
    return Kind(
        f"{name} in long form",
        [*takes, "quantity", "variable_names"],
        AS_STORED | {"names_column": (0, *long.names_columns)},
        dict.fromkeys(("transpose", "names_column"), as_it_stands),
    )


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    notes: list[str] = []
    grid, reading, sheets = _grid(source, asked, notes)
    refuse_triangle(grid)
    layout = find_table.find_layout(grid, asked.header_line, reading.separator == " ")
    notes += layout.notes
    reading = replace(reading, header_line=layout.header_line)
    named_by, quantity = None, None
    offered: tuple[str, ...] = ()
    if long := pivoted(grid, layout, asked, hints, notes):
        quantity, offered, transpose = long.quantity, long.offered, False
        draft = cleaned(long.draft, asked, "", notes)
        reading = replace(reading, variable_names=long.gene_column)
    else:
        named_by, transpose = orient(grid, layout, asked, hints, notes)
        draft, rows, columns = extract(grid, layout, named_by, transpose, notes)
        refuse_symmetric(draft)
        if transpose:
            own_name = without_path("/".join([*source.folders, source.name]))
            if layout.header_line == 0:
                draft = _named_by_pipeline(draft, own_name, notes)
            draft, quantity, offered = with_one_quantity(
                without_decoys(draft, notes), asked, own_name, notes
            )
        if quantity is None:
            draft = without_annotations(draft, asked.keep_columns or (), transpose, notes)
        if not transpose:
            draft = with_sample_annotations(
                as_channels(draft, asked, notes), asked.keep_columns or (), notes
            )
        draft = cleaned(draft, asked, "" if named_by is None else layout.headings[named_by], notes)
        unused = ANNOTATION_ROLE, OTHER_QUANTITY_ROLE, IGNORED_ROLE
        used = [draft.roles.get(layout.headings[column]) not in unused for column in columns]
        note_stray_words(grid, layout, rows, columns[used], notes)
        reading = replace(
            reading, names_column=0 if named_by is None else named_by + 1, transpose=transpose
        )
    return Read(
        draft.finished(notes),
        _kind(bool(sheets), long, quantity),
        replace(reading, quantity=quantity),
        sheets,
        {"quantity": offered} if len(offered) > 1 else {},
        _roles(layout, named_by, draft, transpose),
    )
