"""Finding the table in a grid: its header, its rows and its column of names."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints, Mask
from dagpen.io.delimited import cells_of
from dagpen.io.names import fold
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import BLANK, NUMBER, WORD, Grid
from dagpen.io.tables.vocabulary import as_words
from dagpen.text import count, listing

NO_HEADER = "There is no header, so the columns are named V1, V2 and so on."


@dataclass(frozen=True, eq=False)
class Layout:
    header_line: int  # counted from 1; 0 if there is no header
    headings: list[str]  # one for each column of the grid
    rows: Ints
    columns: Ints
    notes: list[str]


def _is_comment(record: str) -> bool:
    return record.startswith(("#", "!", "//"))


def _whole(numbers: np.ndarray) -> bool:
    known = numbers[np.isfinite(numbers)]
    return bool((known == np.round(known)).all())


def _ends_in_counters(grid: Grid) -> bool:
    return any(vocabulary.COUNTER.fullmatch(cells_of(record)[0]) for record in grid.records[-3:])


def _guess_header(grid: Grid, filled: Ints, numbers: Ints) -> int | None:
    """The row of column names, or None if the numbers begin at once."""
    with_numbers = np.flatnonzero(numbers)
    usual_numbers, usual_filled = np.median(numbers[with_numbers]), np.median(filled[with_numbers])
    typical = np.flatnonzero((numbers > usual_numbers / 2) & (filled > usual_filled / 2))
    first = int(next((row for row in typical if not _is_comment(grid.records[row])), typical[0]))

    def merit(row: int) -> tuple[bool, int, int]:
        names = len(set(grid.row(row)) - {""})
        fits = filled[row] <= grid.widths[first] and names > 1
        # Among equals, prefer the row with no empty line between it and the data.
        return fits, names - _is_comment(grid.records[row]), -int((filled[row:first] == 0).sum())

    above = [row for row in range(max(0, first - 200), first) if filled[row] >= 2]
    above = [row for row in above if filled[row] > usual_filled / 2]
    above = [
        row for row in above if not _is_comment(grid.records[row]) or filled[row] >= usual_filled
    ]
    below = typical[typical > first][:50]
    numeric = (grid.kinds[below] == NUMBER).sum(axis=0) > len(below) / 2
    if above:
        return max(above, key=merit)
    corner = grid.row(first)[0]
    named = (
        not corner or _heads_names(corner) or vocabulary.TIME_HEADING.fullmatch(as_words(corner))
    )
    cells = grid.numbers[first, numeric]
    zero_padded = any(re.fullmatch(r"0\d+", cell) for cell in grid.row(first))
    if named or zero_padded or (grid.kinds[first, numeric] == WORD).any():
        return first
    # Whole numbers are names (gene identifiers, time points) unless the data are counts too.
    rising = len(cells) > 1 and (np.diff(cells) > 0).all()
    counted = vocabulary.COUNTER.fullmatch(corner) or (len(cells) <= 2 and _ends_in_counters(grid))
    if counted or (len(cells) == 1 and grid.kinds[first, 0] == WORD):
        return None  # a pipeline's counts of one sample
    counts = _whole(grid.numbers[below][:, numeric]) and not rising
    return first if _whole(cells) and not counts else None


def find_layout(grid: Grid, header_line: int | None, spaced: bool) -> Layout:
    present = grid.kinds != BLANK
    filled, numbers = present.sum(axis=1), (grid.kinds == NUMBER).sum(axis=1)
    if not numbers.any():
        raise DagpenError(
            "No numbers were found. Check that this is the table of measurements"
            + (
                ". A sample sheet goes beside that table."
                if np.median(filled) > 1
                else ", and its separator and decimal mark."
            )
        )
    if header_line is None:
        header = _guess_header(grid, filled, numbers)
    elif 0 <= header_line < len(filled):
        header = header_line - 1 if header_line else None
    else:
        raise DagpenError(f"The header cannot be line {header_line} of {len(filled)} lines.")

    notes = []
    start = int(np.flatnonzero(numbers)[0]) if header is None else header + 1
    if skipped := np.count_nonzero(filled[: start if header is None else header]):
        notes.append(f"Skipped {count(skipped, 'line')} of titles or comments above the table.")
    rows = start + np.flatnonzero(filled[start:])
    rows = _without_remarks(grid, rows, filled, numbers, notes)
    if len(rows) == 0:
        raise DagpenError("There are no rows of numbers below the header.")

    used = present[rows].any(axis=0)
    if header is None:
        notes.append(NO_HEADER)
        headings = [f"V{number}" for number in np.cumsum(used)]
        headings = [name if is_used else "" for name, is_used in zip(headings, used, strict=True)]
    else:
        headings = _aligned_headings(grid, header, rows, used)
        if numbers[header] > filled[header] / 2:
            notes.append(f"Line {header + 1} holds numbers but was taken as the header.")
    _check_row_lengths(grid, rows, headings, spaced)
    columns = np.flatnonzero(used | np.array([bool(name) for name in headings]))
    return Layout(0 if header is None else header + 1, headings, rows, columns, notes)


def _without_remarks(grid: Grid, rows: Ints, filled: Ints, numbers: Ints, notes: list[str]) -> Ints:
    """Drop comments and footers inside or below the table."""
    if len(rows) == 0:
        return rows
    usual_width, usual_filled = np.median(grid.widths[rows]), np.median(filled[rows])
    last = np.flatnonzero(numbers)[-1]
    odd = rows[(numbers[rows] < np.median(numbers[rows]) / 2) | (grid.widths[rows] != usual_width)]
    remarks = [
        row
        for row in odd.tolist()
        if (grid.kinds[row] == WORD).any()
        and (
            _is_comment(grid.records[row])
            or (numbers[row] == 0 and grid.widths[row] < usual_width)
            or (row > last and filled[row] <= usual_filled / 2)
        )
    ]
    if remarks:
        lines = listing(row + 1 for row in remarks)
        notes.append(f"Skipped {count(len(remarks), 'line')} of remarks (line {lines}).")
    return rows[~np.isin(rows, remarks)]


def _aligned_headings(grid: Grid, header: int, rows: Ints, used: Mask) -> list[str]:
    """R leaves out the heading of the row names, which puts every heading one place too early."""
    headings = grid.row(header)
    named = [column for column, name in enumerate(headings) if name]
    first, last = np.flatnonzero(used)[[0, -1]]
    if named and named[0] == first and named[-1] == last - 1:
        longer = (grid.widths[rows] > grid.widths[header]).mean() > 0.5
        worded = (grid.kinds[rows, first] == WORD).all() and (grid.kinds[rows, last] != BLANK).all()
        titled = _heads_names(headings[first])
        if longer or (worded and not titled):
            return ["", *headings[:-1]]
    return headings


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


def text_lines(kinds: np.ndarray, axis: int) -> Mask:
    """Which columns (axis 0) or rows (axis 1) hold more words than numbers."""
    return (kinds == WORD).sum(axis=axis) > (kinds == NUMBER).sum(axis=axis)


def _heads_names(heading: str) -> bool:
    """Whether the heading is that of genes' or samples' names."""
    return _names_variables(heading) or _names_samples(heading)


def _names_variables(heading: str) -> bool:
    return bool(vocabulary.VARIABLE_HEADING.fullmatch(as_words(heading)))


def _names_samples(heading: str) -> bool:
    return heading in ("#", "...1") or bool(vocabulary.SAMPLE_HEADING.fullmatch(as_words(heading)))


def first_column_is_names(grid: Grid, layout: Layout, hints: Collection[str]) -> bool:
    column, rows = layout.columns[0], layout.rows
    heading, numbers = layout.headings[column], grid.numbers[rows, column]
    kinds = grid.kinds[rows, column]
    if text_lines(kinds, 0) or _ends_in_counters(grid):
        return True
    if fold(heading) in hints:
        return False
    if not heading or _names_variables(heading):
        return True
    if _names_samples(heading):
        return _whole(numbers)
    return len(rows) >= 10 and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def numbers_the_rows(grid: Grid, layout: Layout, column: int) -> bool:
    counting = grid.numbers[layout.rows, column]
    return bool(counting[0] in (0, 1) and (np.diff(counting) == 1).all())
