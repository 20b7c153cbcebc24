"""Giving each cell of a merged block the value that a spreadsheet keeps only in its first."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from dagpen.text import listing

Rows = list[list[Any]]
Corners = tuple[tuple[int, int], tuple[int, int]]
_NUMERAL = re.compile(r"[-+−]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def is_number(cell: object) -> bool:
    return type(cell) in (int, float)


def _as_number(cell: object) -> float | None:
    """Also of a number that was typed as text."""
    if is_number(cell) or (isinstance(cell, str) and _NUMERAL.fullmatch(cell.strip())):
        return float(str(cell).replace("−", "-"))
    return None


def _cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


@dataclass(frozen=True, eq=False)
class _Block:
    name: str
    value: Any
    rows: list[int]
    columns: list[int]


def _blocks(rows: Rows, merged: list[Corners]) -> list[_Block]:
    """Each block, without the rows and columns that hold nothing else.

    Those are merged for looks alone. A title is one such, and filled in it would pass for a header.
    """
    filled = np.array([[cell != "" for cell in row] for row in rows])
    in_row, in_column = filled.sum(axis=1), filled.sum(axis=0)
    blocks = []
    for (top, left), (bottom, right) in sorted(merged):
        if top >= len(rows) or left >= len(in_column) or not filled[top, left]:
            continue
        down = [top, *(top + 1 + np.flatnonzero(in_row[top + 1 : bottom + 1])).tolist()]
        across = [left, *(left + 1 + np.flatnonzero(in_column[left + 1 : right + 1])).tolist()]
        is_title = len(down) == 1 and in_row[top] == 1
        if not is_title and len(down) * len(across) > 1:
            name = f"{_cell_name(top, left)}:{_cell_name(bottom, right)}"
            blocks.append(_Block(name, rows[top][left], down, across))
    return blocks


def _numeric_labels(rows: Rows, blocks: list[_Block]) -> set[_Block]:
    """The merged numbers that head groups, as doses and times do.

    They make up most of their column or row, and are whole or come before all other numbers.
    """
    lines = defaultdict(list)
    for block in blocks:
        if len(block.columns) == 1:
            lines[1, block.columns[0]].append(block)
        elif len(block.rows) == 1:
            lines[0, block.rows[0]].append(block)
    single = np.array([[_as_number(cell) is not None for cell in row] for row in rows])
    for block in blocks:
        single[block.rows[0], block.columns[0]] = False
    labels = set()
    for (axis, line), members in lines.items():
        by_line = single.T if axis else single
        places = [block.rows[0] if axis else block.columns[0] for block in members]
        leading = not by_line[:line, places].any()
        whole = all((_as_number(block.value) or 0) % 1 == 0 for block in members)
        if len(members) > max(1, by_line[line].sum()) and (leading or whole):
            labels.update(members)
    return labels


def fill_merged(rows: Rows, merged: list[Corners], notes: list[str]) -> None:
    """In place. A merged measurement was made once, so it is not repeated."""
    blocks = _blocks(rows, merged) if rows and merged else []
    numbers = [block for block in blocks if _as_number(block.value) is not None]
    labels = _numeric_labels(rows, numbers) if numbers else set()
    texts = [block for block in blocks if _as_number(block.value) is None]
    for block in (*texts, *labels):
        for row in block.rows:
            for column in block.columns:
                if rows[row][column] == "":
                    rows[row][column] = block.value
    if texts:
        notes.append(
            f"The text of merged cells was repeated in each: {listing(b.name for b in texts)}."
        )
    if labels:
        notes.append(
            "These merged numbers look like labels, such as doses or times, and were repeated in "
            f"each of their cells: {listing(b.name for b in numbers if b in labels)}. If they are "
            "measurements, each now counts several times, so leave them out."
        )
    if once := [block.name for block in numbers if block not in labels]:
        notes.append(
            "These merged numbers were each read once, and their other cells as missing: "
            f"{listing(once)}. If one holds for all its cells, unmerge it and fill them in."
        )
