"""Finding the table in a grid: its header, its rows and its columns."""

from dataclasses import dataclass, field

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.io.tables.cell_grid import BLANK, WORD, Grid
from dagpen.io.tables.doubts import Doubt
from dagpen.io.tables.kinds import option_name
from dagpen.io.tables.layout.blocks import main_block
from dagpen.io.tables.layout.headings import Headings, guess_header, headings_of, is_comment
from dagpen.io.tables.layout.pointing import by_number, pointed
from dagpen.tables.reading import Reading
from dagpen.text import count, listing

NO_HEADER = "There is no header, so the columns are named V1, V2 and so on."


@dataclass(frozen=True, eq=False)
class Layout:
    header_line: int  # counted from 1; 0 if there is none
    headings: list[str]  # one for each column of the grid
    rows: Ints
    columns: Ints
    heading_rows: list[int] = field(default_factory=list)  # the others that head the columns
    side_columns: list[int] = field(default_factory=list)  # see `Headings`
    side_line: int | None = None  # the row that names those
    is_one_block: bool = False  # of several
    doubts: list[Doubt] = field(default_factory=list)

    def pointed_columns(self, asked: Reading, option: str) -> Ints | None:
        if (which := getattr(asked, option)) is None:
            return None
        return pointed(
            which, option, len(self.headings), self.columns, lambda at: [self.headings[at]]
        )


def pointed_lines(grid: Grid, which: str, option: str, among: Ints) -> Ints:
    def words(row: int) -> list[str]:
        cells = grid.row(row)
        return [cells[column] for column in np.flatnonzero(grid.kinds[row] == WORD)]

    return pointed(which, option, len(grid.records), among, words)


def _header(grid: Grid, asked: Reading, body: Ints | None) -> int | None:
    if not grid.number_counts.any():
        raise DagpenError(
            "No numbers were found. Check that this is the table of measurements"
            + (
                ". A sample sheet goes beside that table."
                if np.median(grid.filled) > 1
                else ", and its separator and decimal mark."
            )
        )
    if body is not None and not grid.number_counts[body].any():
        raise DagpenError(f"The lines given as {option_name('data_lines')} hold no numbers.")
    if (line := asked.header_line) is None:
        return guess_header(grid, body)
    if not 0 <= line < len(grid.records):
        raise DagpenError(f"The header cannot be line {line} of {len(grid.records)} lines.")
    return line - 1 if line else None


def _heading_rows(grid: Grid, header: int, last: int) -> list[int]:
    top = header
    while top and grid.filled[top - 1] > 1 and not is_comment(grid.records[top - 1]):
        top -= 1
    return [row for row in range(top, last + 1) if row != header]


def find_layout(grid: Grid, asked: Reading, spaced: bool, notes: list[str]) -> Layout:
    filled, which = grid.filled, asked.data_lines
    body = None if which is None else by_number(which, "data_lines", len(filled))
    header = _header(grid, asked, body)
    doubts: list[Doubt] = []
    block = None
    start = int(np.flatnonzero(grid.number_counts)[0]) if header is None else header + 1
    if body is not None:
        rows = body[(filled[body] > 0) & (body != header)]
    else:
        if skipped := np.count_nonzero(filled[: start if header is None else header]):
            notes.append(f"Skipped {count(skipped, 'line')} of titles or comments above the table.")
        rows = start + np.flatnonzero(filled[start:])
        if which is not None:
            rows = pointed_lines(grid, which, "data_lines", rows)
        elif header is not None and (
            block := main_block(grid, header, rows, asked.header_line is not None, notes)
        ):
            (header, rows, _), doubts = block
        rows = _without_remarks(grid, rows, notes)
    if len(rows) == 0:
        raise DagpenError("There are no rows of numbers below the header.")

    used = (grid.kinds[rows] != BLANK).any(axis=0)
    if header is None:
        notes.append(NO_HEADER)
        names = [f"V{n}" * bool(is_used) for n, is_used in zip(np.cumsum(used), used, strict=True)]
        headings = Headings(names, -1, [], [])
    else:
        headings = headings_of(grid, header, rows, used)
        notes += headings.notes
        if grid.number_counts[header] > filled[header] / 2:
            notes.append(f"Line {header + 1} holds numbers but was taken as the header.")
        if body is None and headings.last_line > header:
            notes.append(f"The headings go on to line {headings.last_line + 1}.")
            rows = rows[rows > headings.last_line]
            used = (grid.kinds[rows] != BLANK).any(axis=0)
    if asked.data_columns is None:
        _check_row_lengths(grid, rows, headings.names, spaced)
    return Layout(
        0 if header is None else header + 1,
        headings.names,
        rows,
        np.flatnonzero(used | np.array([bool(name) for name in headings.names])),
        [] if header is None else _heading_rows(grid, header, headings.last_line),
        headings.side_columns,
        headings.last_line if headings.side_columns else None,
        block is not None,
        doubts,
    )


def _without_remarks(grid: Grid, rows: Ints, notes: list[str]) -> Ints:
    """Drop comments and footers inside or below the table."""
    if len(rows) == 0:
        return rows
    filled, numbers = grid.filled, grid.number_counts
    usual_width, usual_filled = np.median(grid.widths[rows]), np.median(filled[rows])
    last = np.flatnonzero(numbers)[-1]
    odd = rows[(numbers[rows] < np.median(numbers[rows]) / 2) | (grid.widths[rows] != usual_width)]
    remarks = [
        row
        for row in odd.tolist()
        if (grid.kinds[row] == WORD).any()
        and (
            is_comment(grid.records[row])
            or (numbers[row] == 0 and grid.widths[row] < usual_width)
            or (row > last and filled[row] <= usual_filled / 2)
        )
    ]
    if remarks:
        lines = listing(row + 1 for row in remarks)
        notes.append(f"Skipped {count(len(remarks), 'line')} of remarks (line {lines}).")
    return rows[~np.isin(rows, remarks)]


def _check_row_lengths(grid: Grid, rows: Ints, headings: list[str], spaced: bool) -> None:
    named = max((column + 1 for column, name in enumerate(headings) if name), default=0)
    extra = (grid.kinds[rows, named:] != BLANK).any(axis=1) & (grid.widths[rows] > named)
    uneven = grid.widths[rows] != np.sort(grid.widths[rows])[(len(rows) - 1) // 2]
    # With spaces an empty cell leaves no trace, so a short row cannot be lined up either.
    wrong = grid.widths[rows] != named if spaced else extra & (uneven | (extra.mean() > 0.5))
    if wrong.any() and (spaced or uneven.any() or grid.widths[rows].min() > named + 1):
        row = rows[wrong][0]
        raise DagpenError(
            f"Line {row + 1} has {count(grid.widths[row], 'cell')} where the header has {named}. "
            "Look there for a stray separator or an empty cell, or choose the separator."
        )
