"""Several tables in one file, one below the other."""

from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Ints
from dagpen.io.tables.cell_grid import WORD, Grid
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.layout.headings import is_comment
from dagpen.io.tables.layout.pointing import as_ranges

MOST_GAPS = 2000  # more are lines with no values, not titles


class Block(NamedTuple):
    header: int
    rows: Ints
    title: str = ""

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


def _tables(grid: Grid, blocks: list[Block]) -> list[Block]:
    """Blocks with the same headings and other names are one table."""
    tables, earlier = blocks[:1], _row_names(grid, blocks[0].rows)
    for block in blocks[1:]:
        last, names = tables[-1], _row_names(grid, block.rows)
        same_headings = grid.row(block.header)[1:] == grid.row(last.header)[1:]
        if same_headings and len(names & earlier) <= len(names) / 2:
            tables[-1], earlier = last._replace(rows=np.r_[last.rows, block.rows]), earlier | names
        else:
            tables, earlier = [*tables, block], names
    return tables


def main_block(
    grid: Grid, header: int, rows: Ints, chosen: bool, notes: list[str]
) -> tuple[Block, list[Doubt]] | None:
    """None if all is one table. If the user has `chosen` the header, it is the block below that."""
    blocks = [block for block in _split(grid, header, rows) if len(block.rows)]
    if len(blocks) < 2 or len(tables := _tables(grid, blocks)) < 2:
        return None
    sizes = [int(grid.number_counts[block.rows].sum()) for block in tables]

    def largest() -> tuple[Block, int]:
        """Blocks of about one size are one table in several units, and the first is the usual."""
        place = next(at for at, size in enumerate(sizes) if size >= max(sizes) / 2)
        return tables.pop(place), sizes.pop(place)

    said = f"The file holds {len(tables)} blocks of numbers, one below the other."
    taken, size = (tables.pop(0), sizes.pop(0)) if chosen else largest()
    notes.append(said := f"{said} Only {taken} were read.")
    if chosen or sum(sizes) < size / 5:
        return taken, []
    other, _ = largest()
    options: dict[str, object] = {"header_line": other.header + 1}
    if other.header == taken.header:
        options["data_lines"] = as_ranges(other.rows)
    as_read = Answer(f"the measurements are in {taken}", {"header_line": taken.header + 1})
    return taken, [Doubt(said, as_read, Answer(f"the measurements are in {other}", options))]
