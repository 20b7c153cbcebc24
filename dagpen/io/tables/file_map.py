"""An excerpt of a file's cells, and what each became."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dagpen.io.tables.cell_grid import Grid
from dagpen.tables.reading import Reading

VALUES, SAMPLE_NAMES, VARIABLE_NAMES, LABELS, UNUSED = PARTS = (
    "measurements",
    "names of samples",
    "names of variables",
    "labels",
    "not used",
)
MOST_LINES, MOST_COLUMNS, MOST_HEADINGS, LONGEST_CELL = 60, 50, 500, 60
# What the cells in some rows and columns of a grid became. A later entry covers an earlier one.
Parts = list[tuple[str, Sequence[int], Sequence[int]]]


@dataclass(frozen=True)
class FileMap:
    """It shows the file's corners, and the places where one part gives way to another."""

    size: tuple[int, int]  # the file's lines and columns
    lines: tuple[int, ...]  # those on show, counted from 1
    columns: tuple[int, ...]
    cells: tuple[tuple[str, ...], ...]  # by line and column on show
    parts: tuple[tuple[str, ...], ...]  # likewise, of `PARTS`
    headings: tuple[str, ...]  # from which the columns of a long form can be chosen
    marked: Reading  # the reading as the user would point to it; it gives the same table


def _on_show(size: int, marked: Iterable[Sequence[int]], start: int, most: int) -> list[int]:
    borders = {size - 2}
    for places in marked:
        inside = np.zeros(size + 1, bool)
        inside[np.asarray(places, np.int64)] = True
        changes = np.flatnonzero(np.diff(inside[:size]))
        borders.update(changes[:6].tolist(), changes[-2:].tolist())
    near = [place for border in sorted(borders) for place in range(border - 1, border + 3)]
    wanted = dict.fromkeys([*range(start), *near, *range(most)])
    return sorted([place for place in wanted if 0 <= place < size][:most])


def map_of(grid: Grid, parts: Parts, headings: Iterable[str], marked: Reading) -> FileMap:
    height, width = grid.kinds.shape
    rows = _on_show(height, (lines for _, lines, _ in parts), 12, MOST_LINES)
    columns = _on_show(width, (columns for _, _, columns in parts), 12, MOST_COLUMNS)
    became = np.full((len(rows), len(columns)), UNUSED, object)
    for part, lines, places in parts:
        became[np.ix_(np.isin(rows, lines), np.isin(columns, places))] = part
    return FileMap(
        (height, width),
        tuple(row + 1 for row in rows),
        tuple(column + 1 for column in columns),
        tuple(tuple(cells[at][:LONGEST_CELL] for at in columns) for cells in map(grid.row, rows)),
        tuple(map(tuple, became)),
        tuple(filter(None, headings))[:MOST_HEADINGS],
        marked,
    )
