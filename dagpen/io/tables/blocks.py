"""Several tables in one file, one below the other."""

from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Ints
from dagpen.io.tables.cell_grid import WORD, Grid
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.headings import is_comment
from dagpen.io.tables.pointing import as_ranges
from dagpen.text import count

MOST_GAPS = 2000  # more are lines with no values, not titles


class Block(NamedTuple):
    header: int
    rows: Ints
    title: str = ""

    @property
    def options(self) -> dict[str, object]:
        return {"header_line": self.header + 1, "data_lines": as_ranges(self.rows)}

    def __str__(self) -> str:
        title = f" (“{self.title[:40]}”)" * bool(self.title)
        return f"lines {self.rows[0] + 1:,} to {self.rows[-1] + 1:,}{title}"


def _title(grid: Grid, row: int) -> str:
    short = row >= 0 and grid.number_counts[row] == 0 and grid.filled[row] <= 2
    return " ".join(filter(None, grid.row(row))) if short else ""


def _split(grid: Grid, header: int, rows: Ints) -> list[Block]:
    """At each title, and at each line of headings that repeats the first or follows a gap."""
    counts, headings = grid.number_counts, grid.row(header)
    lines = rows[(counts[rows] > 0) & (counts[rows] == counts[header])][:MOST_GAPS].tolist()
    again = {row for row in lines if grid.row(row) == headings}  # a header may hold numbers
    numbered = rows[(counts[rows] > 0) & ~np.isin(rows, [*again])]
    gaps = np.flatnonzero(np.diff(numbered) > 1)
    starts = [(header, header, _title(grid, header - 1))]
    for gap in gaps.tolist() if len(gaps) <= MOST_GAPS else []:
        between = range(numbered[gap] + 1, numbered[gap + 1])
        words = {row: int((grid.kinds[row] == WORD).sum()) for row in between}
        worded = [row for row in between if words[row] and not is_comment(grid.records[row])]
        worded = sorted({*worded, *again.intersection(between)})
        if not worded:
            continue
        last = max(reversed(worded), key=lambda row: grid.filled[row])
        parted = any(grid.filled[row] <= 1 for row in range(between[0], last))
        heads = grid.filled[last] > 1 and grid.filled[last] >= grid.filled[between.stop] - 1
        if grid.row(last)[1:] == headings[1:] or (parted and heads):
            starts.append((last, last, _title(grid, last - 1)))
        elif grid.filled[last] == 1 and last == between[-1]:
            starts.append((last, starts[-1][1], _title(grid, last)))
    ends = [start for start, _, _ in starts[1:]] + [len(counts)]
    lasts = numbered[np.searchsorted(numbered, ends) - 1] if len(numbered) else ends
    return [
        Block(head, rows[(rows > start) & (rows <= last)], title)
        for (start, head, title), last in zip(starts, lasts, strict=True)
    ]


def _row_names(grid: Grid, rows: Ints) -> set[tuple[str, ...]]:
    rows = rows[grid.number_counts[rows] > 0][:2000]
    worded = np.flatnonzero((grid.kinds[rows] == WORD).mean(axis=0) > 0.9)[:6].tolist()
    return set(zip(*(grid.column(column, rows) for column in worded or [0]), strict=True))


def main_block(grid: Grid, header: int, rows: Ints, notes: list[str]) -> tuple[Block, list[Doubt]]:
    """Blocks with the same headings and other names are one table. Of several, the largest."""
    first, *later = _split(grid, header, rows)
    if not later:
        return Block(header, rows), []
    tables = [(first, _row_names(grid, first.rows))]
    for block in later:
        (last, earlier), names = tables[-1], _row_names(grid, block.rows)
        same_headings = grid.row(block.header)[1:] == grid.row(last.header)[1:]
        if same_headings and len(names & earlier) <= len(names) / 2:
            tables[-1] = last._replace(rows=np.r_[last.rows, block.rows]), earlier | names
        else:
            tables.append((block, names))
    if len(tables) == 1:
        return Block(header, rows), []
    sizes = [int(grid.number_counts[block.rows].sum()) for block, _ in tables]
    # Blocks of about one size are the same table in other units, and the first is the usual one.
    place = next(at for at, size in enumerate(sizes) if size > max(sizes) / 2)
    taken, _ = tables.pop(place)
    size = sizes.pop(place)
    other = next(table for table, own in zip(tables, sizes, strict=True) if own > max(sizes) / 2)[0]
    said = f"The file holds {count(len(tables) + 1, 'block')} of numbers, one below the other."
    notes.append(f"{said} Only {taken} were read.")
    if sum(sizes) < size / 5:
        return taken, []
    return taken, [
        Doubt(
            f"{said} Only {taken} were read.",
            Answer("those are the measurements", taken.options),
            Answer(f"they are in {other}", other.options),
        )
    ]
