"""A table from delimited text or an Excel sheet."""

from collections.abc import Collection
from dataclasses import replace
from itertools import takewhile

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.io import delimited, limits, names, workbooks
from dagpen.io.source import Source
from dagpen.io.tables import find_table
from dagpen.io.tables.assembly import Read, assemble
from dagpen.io.tables.cell_grid import NUMBER, WORD, Grid, guess_decimal
from dagpen.io.tables.find_table import Layout
from dagpen.tables.reading import Reading
from dagpen.tables.table import Table
from dagpen.text import count, listing

_SUMMARIES = {"total", "grand total", "sum", "mean", "average", "median", "sd", "stdev", "sem"}


def _text_records(source: Source, asked: Reading, notes: list[str]) -> tuple[list[str], Reading]:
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
            notes.append("This is a GEO series matrix; the descriptions above it were skipped.")
            break
    if hint:
        rows[0] = ""
    return rows, replace(asked, sheet=None, encoding=encoding, separator=separator)


def _orient(
    grid: Grid, layout: Layout, asked: Reading, hints: Collection[str], notes: list[str]
) -> tuple[int | None, bool]:
    """The column that names the rows, and whether the rows are the variables."""
    columns = layout.columns
    if asked.names_column is None:
        named_by = (
            int(columns[0]) if find_table.first_column_is_names(grid, layout, hints) else None
        )
    elif asked.names_column == 0:
        named_by = None
    elif asked.names_column - 1 in columns:
        named_by = asked.names_column - 1
    else:
        raise DagpenError(f"Column {asked.names_column} is empty or absent; it cannot hold names.")
    if asked.transpose is False:
        return named_by, False

    in_header = sum(names.fold(layout.headings[column]) in hints for column in columns)
    if hints and len(layout.rows) <= limits.VARIABLES:
        worded = columns[find_table.text_lines(grid.kinds[layout.rows[:200]][:, columns], 0)]
        chosen = asked.names_column is not None
        candidates = [named_by] if chosen else [named_by, *worded[:5].tolist()]
        matches = {
            column: len({names.fold(name) for name in grid.column(column, layout.rows)} & {*hints})
            for column in candidates
            if column is not None
        }
        if max(matches.values(), default=0) > in_header:
            if asked.transpose is None:
                notes.append("Your prior knowledge names the rows, so each row is a variable.")
            return max(matches, key=matches.__getitem__), True
    if asked.transpose or in_header or named_by is None:
        return named_by, bool(asked.transpose)

    corner, headings = layout.headings[named_by], [layout.headings[c] for c in columns[1:]]
    if find_table.guess_variables_in_rows(
        corner, headings, grid.column(named_by, layout.rows[:100])
    ):
        notes.append(
            "Guessed from the headings that each row is a variable and each column a sample. "
            "If that is wrong, switch it (--no-transpose)."
        )
        return named_by, True
    notes.append(
        "Guessed that each row is a sample and each column a variable. If your genes are in "
        "rows, switch it (--transpose)."
    )
    return named_by, False


def _block(cells: np.ndarray, rows: Ints, columns: Ints) -> np.ndarray:
    """The cells in those rows and columns, without a copy if they adjoin."""

    def run(indices: Ints) -> Ints | slice:
        adjoin = len(indices) and indices[-1] - indices[0] == len(indices) - 1
        return slice(indices[0], indices[-1] + 1) if adjoin else indices

    return cells[run(rows)][:, run(columns)]


def _note_stray_words(
    grid: Grid, layout: Layout, rows: Ints, columns: Ints, notes: list[str]
) -> None:
    stray = _block(grid.kinds, rows, columns) == WORD
    if total := int(stray.sum()):
        places = [(rows[r], columns[c]) for r, c in np.argwhere(stray)[:5]]
        cells = [
            f"“{grid.row(row)[column][:40]}” in line {row + 1}, column {layout.headings[column]}"
            for row, column in places
        ]
        more = f"; and {total - len(cells):,} more" if total > len(cells) else ""
        notes.append(
            f"Text among the numbers was read as missing in {count(total, 'cell')}: "
            f"{'; '.join(cells)}{more}."
        )


def _without_summaries(samples: Ints, last_names: list[str], notes: list[str]) -> Ints:
    """A closing "Total" or "Mean" is no sample, and as an outlier it would join everything."""
    summaries = list(takewhile(lambda name: names.fold(name) in _SUMMARIES, reversed(last_names)))
    if not 0 < len(summaries) < len(samples):
        return samples
    notes.append(f"Left out because they summarise the samples: {listing(summaries[::-1])}.")
    return samples[: -len(summaries)]


def _extract(
    grid: Grid, layout: Layout, named_by: int | None, transpose: bool, notes: list[str]
) -> Table:
    rows, columns = layout.rows, layout.columns[layout.columns != named_by]
    worded = find_table.text_lines(_block(grid.kinds, rows, columns), 0)
    text_columns, columns = columns[worded], columns[~worded]
    if len(columns) == 0:
        raise DagpenError("No column holds numbers. Check the separator and the decimal mark.")
    kinds = _block(grid.kinds, rows, columns)
    worded = find_table.text_lines(kinds, 1) & (transpose | (kinds != NUMBER).all(axis=1))
    worded &= len(columns) > 1
    text_rows, rows = rows[worded], rows[~worded]
    if transpose:
        columns = _without_summaries(columns, [layout.headings[c] for c in columns[-5:]], notes)
    elif named_by is not None:
        rows = _without_summaries(rows, grid.column(named_by, rows[-5:]), notes)
    limits.check_variables(len(rows) if transpose else len(columns))
    _note_stray_words(grid, layout, rows, columns, notes)

    headings = [layout.headings[column] for column in columns]
    row_names = None if named_by is None else grid.column(named_by, rows)
    text_headings = [layout.headings[column] for column in text_columns]
    values = _block(grid.numbers, rows, columns)
    samples: list[str] | None
    if transpose:
        if row_names is None:
            notes.append("The rows have no names, so they are named V1, V2 and so on.")
        variables = row_names or [f"V{number}" for number in range(1, len(rows) + 1)]
        values, samples = values.T, headings
        texts = [grid.row(row) for row in text_rows]
        labels = [("" if named_by is None else t[named_by], [t[c] for c in columns]) for t in texts]
        if text_headings:
            notes.append(f"These text columns are not used: {listing(text_headings)}.")
    else:
        variables, samples = headings, row_names
        labels = [(layout.headings[column], grid.column(column, rows)) for column in text_columns]
        if named_by is not None and row_names is not None:
            heading = layout.headings[named_by]
            if heading and (len(set(row_names)) < len(rows) or not _is_text(grid, named_by, rows)):
                labels.insert(0, (heading, row_names))  # it may be a condition or a time
            else:
                notes.append(f"Column {heading or named_by + 1} holds the samples' names.")
        if len(text_rows):
            lines = listing(text_rows + 1)
            notes.append(f"Skipped {count(len(text_rows), 'row')} with only text (line {lines}).")
    return assemble(values, variables, samples, labels, notes)


def _is_text(grid: Grid, column: int, rows: Ints) -> bool:
    return bool((grid.kinds[rows, column] == WORD).any())


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    notes: list[str] = []
    sheets: tuple[str, ...] = ()
    if workbooks.is_workbook(source):
        rows, reading, sheets = workbooks.read_sheet(source, asked, notes)
        decimal = "."  # of the records, whatever the sheet's text cells have
    else:
        rows, reading = _text_records(source, asked, notes)
        decimal, ambiguous = guess_decimal(rows, reading.separator)
        if ambiguous and asked.decimal is None:
            role = "a decimal mark" if decimal in ambiguous else "a thousands separator"
            notes.append(
                f"In numbers such as {ambiguous} the mark was read as {role}. If that is wrong, "
                "choose the decimal mark."
            )
        decimal = asked.decimal or decimal
    grid = Grid.of(rows, decimal)
    layout = find_table.find_layout(grid, asked.header_line, reading.separator == " ")
    notes += layout.notes
    named_by, transpose = _orient(grid, layout, asked, hints, notes)
    reading = replace(
        reading,
        decimal=reading.decimal or decimal,
        header_line=layout.header_line,
        names_column=0 if named_by is None else named_by + 1,
        transpose=transpose,
    )
    return Read(_extract(grid, layout, named_by, transpose, notes), reading, sheets)
