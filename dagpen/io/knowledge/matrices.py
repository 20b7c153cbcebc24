"""Labelled adjacency matrices, and which way they run."""

import re
from collections.abc import Collection, Hashable
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.io.knowledge.headings import SOURCE, TARGET, as_heading, is_numbered, roles
from dagpen.io.knowledge.links import Links
from dagpen.io.knowledge.sheet import Rows, as_number
from dagpen.io.names import Matcher
from dagpen.text import count, listing

_OWN_CORNER = "source target"
_BLANK = {"", "NA", "NaN", "nan", "n/a", "#N/A"}
_AXIS = r"rows?|cols?|columns?"
_CHOOSE = "(--matrix-sources)"
# The pairs of cells (row to column, column to row) that mean an arrow from row to column.
_END_CODES = {
    "causal-learn": ({-1, 1, 2}, {(-1, 1), (2, 1)}),
    "pcalg's PAGs": ({1, 2, 3}, {(2, 3), (2, 1)}),
}


class Matrix(NamedTuple):
    corner: str
    rows: list[str]
    columns: list[str]
    cells: dict[tuple[str, str], float]  # those that are not zero


def as_matrix(rows: Rows, matcher: Matcher) -> Matrix | None:
    """None if the rows are not a labelled matrix."""
    header, body = rows[0], rows[1:]
    width = max(map(len, rows))
    top = [cell for row in body[:50] for cell in row[1:] if cell not in _BLANK]
    if not body or (width < 3 and header[0]) or any(c in matcher and c[0].isalpha() for c in top):
        return None
    corner, columns = ("", header) if len(header) < width else (header[0], header[1:])
    labels = [row[0] for row in body]
    named = sum(name in matcher and as_number(name) is None for name in columns) > len(columns) / 2
    if not named and any(as_number(cell) is None for cell in top):
        return None
    values = {cell: as_number(cell) for cell in {c for row in body for c in row[1:]} - _BLANK}
    if words := sorted(cell for cell, value in values.items() if value is None):
        if not named or sum(as_number(cell) is None for cell in top) > len(top) / 2:
            return None
        raise DagpenError(f"The adjacency matrix holds {listing(words, 3)}. Use 0 for no edge.")
    if not named and as_heading(corner) != _OWN_CORNER:
        # An edge list whose genes are numbers has numbers everywhere too.
        shared = set(labels) & set(columns)
        headed = [cell for cell, role in zip(header, roles(header), strict=True) if role]
        if not shared and headed and (corner in headed or not all(map(is_numbered, headed))):
            return None
        large = any(abs(value or 0) > 1 for value in values.values())
        if corner and large and (not shared or as_number(corner) is not None):
            return None
    cells = {
        (row[0], column): value
        for row in body
        for column, cell in zip(columns, row[1:], strict=False)
        if (value := values.get(cell))
    }
    return Matrix(corner, labels, columns, cells) if values else None


def _coded_ends(matrix: Matrix) -> tuple[str, Links] | None:
    """The edges, if each stands in both of its cells with a code for either end."""
    cells = matrix.cells
    if any(a == b or (b, a) not in cells for a, b in cells):
        return None
    ends = {(a, b): (value, cells[b, a]) for (a, b), value in cells.items()}
    for program, (codes, arrows) in _END_CODES.items():
        if set(cells.values()) <= codes and arrows & set(ends.values()):
            if program == "causal-learn" and -1 not in cells.values():
                continue  # with only circles and heads the two codings contradict each other
            directed = [(*pair, 0) for pair, marks in ends.items() if marks in arrows]
            others = [
                (a, b, 0)
                for (a, b), marks in ends.items()
                if a < b and not {marks, marks[::-1]} & arrows
            ]
            return program, Links([*directed, *others], undirected=others)
    return None


def _why_turned(
    matrix: Matrix, matcher: Matcher, regulators: Collection[Hashable], forbidden: bool
) -> str | None:
    """The evidence that the sources are in the columns."""
    words = re.findall(r"[a-z]+", matrix.corner.lower())
    corner = roles(as_heading(matrix.corner).split())
    axes = [word.startswith("col") for word in words if re.fullmatch(_AXIS, word)]
    named = [role for role in roles([word.removesuffix("s") for word in words]) if role]
    if axes and len(axes) == len(named):  # such as "columns: regulators"
        return "its corner says so" if axes[0] == (named[0] == SOURCE) else None
    if SOURCE in corner and TARGET in corner:
        return "its corner says so" if corner.index(TARGET) < corner.index(SOURCE) else None
    rows, columns = ({*map(matcher.find, names)} - {None} for names in matrix[1:3])
    if not regulators and corner == [TARGET]:
        return "its rows are headed as targets"
    if not regulators:
        width, height = len(matrix.columns), len(matrix.rows)
        among = {*matrix.columns} < {*matrix.rows}
        few = 2 * width <= height if among else 3 * max(width, 3) <= height
        return "its few columns look like regulators" if few else None
    first = set(regulators)
    if columns and columns <= first and not rows <= first:
        return "its columns are regulators"
    if forbidden:  # edges into regulators are just what one would forbid
        return None
    ends = [(matcher.find(a) in first, matcher.find(b) in first) for a, b in matrix.cells]
    turned = ends.count((False, True)) > 4 * ends.count((True, False))
    return "the regulators have their entries in the columns" if turned else None


def matrix_links(
    name: str,
    matrix: Matrix,
    matcher: Matcher,
    sources_in_rows: bool | None,
    regulators: Collection[Hashable],
    forbidden: bool,
) -> Links:
    own = as_heading(matrix.corner) == _OWN_CORNER
    coded = None if own else _coded_ends(matrix)
    if coded and sources_in_rows is None:
        coded[1].notes.append(
            f"{name} has every edge in both of its cells, so it was read in the coding of "
            f"{coded[0]}, where a cell marks one end. If they are weights, give the matrix's "
            f"direction {_CHOOSE}."
        )
        return coded[1]
    reason = _why_turned(matrix, matcher, regulators, forbidden)
    turned = bool(reason) if sources_in_rows is None else not sources_in_rows
    direction = "column to its row" if turned else "row to its column"
    note = f"{name} was read as a matrix in which an edge runs from its {direction}"
    if reason and sources_in_rows is None:
        note += f", because {reason}. You can choose otherwise {_CHOOSE}"
    elif reason and not turned:
        note += f", as asked, although {reason} {_CHOOSE}"
    notes = [f"{note}."]
    if coded:
        notes.append(
            f"{name} looks like the coding of {coded[0]}. To read it so, leave the "
            f"direction open {_CHOOSE}."
        )
    cells = matrix.cells
    if mirrored := sum(a < b and cells.get((b, a)) == value for (a, b), value in cells.items()):
        notes.append(f"{name}: {count(mirrored, 'pair')} in both cells became an edge each way.")
    signed = own or any(value < 0 for value in cells.values())
    edges = [
        (b if turned else a, a if turned else b, signed * (1 if value > 0 else -1))
        for (a, b), value in cells.items()
    ]
    return Links(edges, notes)
