"""Which line names the columns, and what the lines around it add to their names."""

import re
from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Ints, Mask
from dagpen.io.delimited import cells_of
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import BLANK, NUMBER, WORD, Grid, are_whole
from dagpen.io.tables.layout.name_signs import variable_likeness
from dagpen.io.tables.vocabulary import as_words

MOST_HEADING_LINES = 30


def is_comment(record: str) -> bool:
    return record.startswith(("#", "!", "//"))


def ends_in_counters(grid: Grid) -> bool:
    return any(vocabulary.COUNTER.fullmatch(cells_of(record)[0]) for record in grid.records[-3:])


def heads_names(heading: str) -> bool:
    """Whether the heading is that of genes' or samples' names."""
    patterns = vocabulary.VARIABLE_HEADING, vocabulary.SAMPLE_HEADING, vocabulary.IDENTIFIER
    return heading in ("#", "...1") or any(one.fullmatch(as_words(heading)) for one in patterns)


def guess_header(grid: Grid, body: Ints | None) -> int | None:
    """The row of column names, or None if the numbers begin at once. `body` may be pointed to."""
    filled, numbers = grid.filled, grid.number_counts
    with_numbers = np.flatnonzero(numbers) if body is None else body[numbers[body] > 0]
    usual_numbers, usual_filled = np.median(numbers[with_numbers]), np.median(filled[with_numbers])
    typical = np.flatnonzero((numbers > usual_numbers / 2) & (filled > usual_filled / 2))
    typical = typical if body is None else with_numbers
    first = int(next((row for row in typical if not is_comment(grid.records[row])), typical[0]))
    below = typical[typical > first][:50]
    numeric = (grid.kinds[below] == NUMBER).sum(axis=0) > len(below) / 2

    def names(row: int) -> int:
        cells = np.array(grid.row(row), object)
        return len({*cells[numeric & (grid.kinds[row] == WORD)]})

    def merit(row: int) -> tuple[bool, int, int, float]:
        distinct = len(set(grid.row(row)) - {""})
        fits = filled[row] <= grid.widths[first] and distinct > 1
        # Among equals, prefer the row with no empty line between it and the data.
        gaps = int((filled[row:first] == 0).sum())
        likeness = variable_likeness(grid.row(row)) if len(above) > 1 else 0
        return fits, distinct - is_comment(grid.records[row]), -gaps, likeness

    above = [row for row in range(max(0, first - 200), first) if filled[row] >= 2]
    above = [row for row in above if filled[row] > usual_filled / 2]
    above = [
        row for row in above if not is_comment(grid.records[row]) or filled[row] >= usual_filled
    ]
    if body is not None:  # lines of numbers above those may be other samples
        worded = [row for row in above if numbers[row] <= usual_numbers / 2][::-1]
        above = worded or [row for row in above[:1] if row == first - 1]
        return max(above, key=merit) if above else None
    header = max(above, key=merit) if above else None
    # A line of numbers, such as the order of injection, may stand above the names.
    early = range(first + 1, min(first + MOST_HEADING_LINES, typical[len(typical) // 3]))
    if lower := [row for row in early if numbers[row] <= usual_numbers / 10]:
        best = max(lower, key=names)
        if names(best) > max(0.9 * numeric.sum(), 2, 0 if header is None else names(header)):
            return best
    if header is not None or _are_names(grid, first, below, numeric):
        return first if header is None else header
    return None


def _are_names(grid: Grid, first: int, below: Ints, numeric: Mask) -> bool:
    """Whether the first line of numbers is a header after all."""
    corner, cells = grid.row(first)[0], grid.numbers[first, numeric]
    named = not corner or heads_names(corner) or vocabulary.TIME_HEADING.fullmatch(as_words(corner))
    zero_padded = any(re.fullmatch(r"0\d+", cell) for cell in grid.row(first))
    if named or zero_padded or (grid.kinds[first, numeric] == WORD).any():
        return True
    counted = vocabulary.COUNTER.fullmatch(corner) or (len(cells) <= 2 and ends_in_counters(grid))
    if counted or (len(cells) == 1 and grid.kinds[first, 0] == WORD):
        return False  # a pipeline's counts of one sample
    # Whole numbers are names (gene identifiers, time points) unless the data are counts too.
    rising = len(cells) > 1 and (np.diff(cells) > 0).all()
    return are_whole(cells) and (bool(rising) or not are_whole(grid.numbers[below][:, numeric]))


class Headings(NamedTuple):
    names: list[str]  # one for each column of the grid
    last_line: int  # of the header, which may take several
    side_columns: list[int]  # named by a line of their own, so they hold no measurements
    notes: list[str]


def _aligned(grid: Grid, header: int, rows: Ints, used: Mask) -> list[str]:
    """R leaves out the heading of the row names, which puts every heading one place too early."""
    headings = grid.row(header)
    named = [column for column, name in enumerate(headings) if name]
    first, last = np.flatnonzero(used)[[0, -1]]
    if named and named[0] == first and named[-1] == last - 1:
        longer = (grid.widths[rows] > grid.widths[header]).mean() > 0.5
        worded = (grid.kinds[rows, first] == WORD).all() and (grid.kinds[rows, last] != BLANK).all()
        if longer or (worded and not heads_names(headings[first])):
            return ["", *headings[:-1]]
    return headings


def filled_rightwards(cells: list[str]) -> list[str]:
    """A heading over several columns is written in the first of them."""
    last = ""
    return [(last := cell or last) for cell in cells]


def _counts_replicates(numbers: np.ndarray) -> bool:
    """As in 1 2 3 1 2 3, or 0 2 8 0 2 8."""
    numbers = numbers[np.isfinite(numbers)]
    period = len(set(numbers))
    return 1 < period <= len(numbers) / 2 and bool((numbers[period:] == numbers[:-period]).all())


def _in_two_lines(grid: Grid, header: int, names: list[str], used: Mask) -> Headings | None:
    """Names that repeat may be told apart by the line above or below."""

    def distinct(some: list[str]) -> float:
        return len({name for name, is_used in zip(some, used, strict=True) if is_used}) / used.sum()

    if distinct(names) > 0.8:
        return None
    for upper, lower in ((header - 1, header), (header, header + 1)):
        if upper < 0 or lower >= len(grid.records) - 1:
            continue
        if (
            lower > header
            and grid.number_counts[lower]
            and not _counts_replicates(grid.numbers[lower])
        ):
            continue
        pairs = zip(filled_rightwards(grid.row(upper)), grid.row(lower), used, strict=True)
        joined = [
            " ".join(filter(None, dict.fromkeys([over * bool(is_used), under])))
            for over, under, is_used in pairs
        ]
        if distinct(joined) > 0.9:
            note = f"Lines {upper + 1} and {lower + 1} together name the columns."
            return Headings(joined, lower, [], [note])
    return None


def _with_side_headings(grid: Grid, header: int, names: list[str], rows: Ints) -> Headings | None:
    """Where both axes are described, the columns at the side have a lower line of headings."""
    unnamed = np.array([not name for name in names])
    for line in range(header + 1, min(header + MOST_HEADING_LINES, rows[len(rows) // 2])):
        headed = unnamed & (grid.kinds[line] == WORD)
        if grid.number_counts[line] or not headed.any():
            continue
        if (grid.kinds[header + 1 : line, headed] != BLANK).any():
            return None
        if headed.sum() > 1 or (grid.filled[line] == 1 and line > header + 1):
            used = (grid.kinds[rows[rows > line]] != BLANK).any(axis=0)
            cells = zip(names, grid.row(line), used, strict=True)
            names = [(name or lower) * bool(is_used) for name, lower, is_used in cells]
            return Headings(names, line, np.flatnonzero(headed).tolist(), [])
    return None


def headings_of(grid: Grid, header: int, rows: Ints, used: Mask) -> Headings:
    names = _aligned(grid, header, rows, used)
    return (
        _with_side_headings(grid, header, names, rows)
        or _in_two_lines(grid, header, names, used)
        or Headings(names, header, [], [])
    )
