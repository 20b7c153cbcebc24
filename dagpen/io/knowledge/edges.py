"""Reading networks: edge lists, SIF and adjacency matrices."""

import re
from itertools import chain

from dagpen.errors import DagpenError
from dagpen.io.knowledge.sheet import (
    ARROW,
    SOURCE_HEADING,
    Sheet,
    as_heading,
    as_number,
    check_matches,
)
from dagpen.io.names import Matcher
from dagpen.model.analysis import KnownEdge
from dagpen.tables.table import Table
from dagpen.text import count, listing

_TARGET = re.compile(r"target( ?gene)?|to|child|effect|gene|regulated|(gene|node) ?[2b]")
_SIGN = re.compile(r"sign|effect|weight|mode|mor|type|interaction|regulation|direction|value|edge")
_BARS = ("|", "⊣", "┤")
_POSITIVE = re.compile(r"\+|->|activat.*|induc.*|positive|up|stimulat.*")
_NEGATIVE = re.compile(r"-|−|-\||inhibit.*|repress.*|negative|down")


def _sign(cell: str) -> int:
    if (number := as_number(cell)) is not None:
        return (number > 0) - (number < 0)
    return bool(_POSITIVE.fullmatch(cell.lower())) - bool(_NEGATIVE.fullmatch(cell.lower()))


def _matrix_edges(rows: list[list[str]], sources_in_rows: bool) -> list[KnownEdge] | None:
    """The edges of a labelled adjacency matrix, or None if the rows are not one."""
    header, body = rows[0], rows[1:]
    width = max(map(len, rows))
    cells = {cell for row in body for cell in row[1:]} - {"", "NA"}
    values = {cell: as_number(cell) for cell in cells}
    listed = any(_TARGET.fullmatch(as_heading(cell)) for cell in header[1:])
    if not body or width < 3 or listed or not cells:
        return None
    if words := sorted(cell for cell, value in values.items() if value is None):
        if header[0]:
            return None
        raise DagpenError(f"The adjacency matrix holds {listing(words, 3)}. Use 0 for no edge.")
    if any(abs(value or 0) > 1 for value in values.values()) and not (
        len(header) < width or not header[0] or {row[0] for row in body} & set(header[1:])
    ):
        return None  # an edge list whose genes are numbers
    columns = header if len(header) < width else header[1:]
    signed = any((value or 0) < 0 for value in values.values())
    edges = []
    for name, *entries in body:
        for column, cell in zip(columns, entries, strict=False):
            if values.get(cell):
                ends = (name, column) if sources_in_rows else (column, name)
                edges.append((*ends, _sign(cell) * signed))
    return edges


def _is_sif(sheet: Sheet, rows: list[list[str]], matcher: Matcher) -> bool:
    triples = [row for row in rows if len(row) > 2]
    third = sum(row[2] in matcher and as_number(row[2]) is None for row in triples)
    return sheet.name.lower().endswith(".sif") or third > sum(row[1] in matcher for row in triples)


def _listed_edges(
    sheet: Sheet, rows: list[list[str]], matcher: Matcher, notes: list[str]
) -> list[KnownEdge]:
    headings = ["" if cell in matcher else as_heading(cell) for cell in rows[0]]

    def place(pattern: re.Pattern[str], *taken: int | None) -> int | None:
        fitting = (at for at, cell in enumerate(headings) if pattern.fullmatch(cell))
        return next((at for at in fitting if at not in taken), None)

    source, target = place(SOURCE_HEADING), place(_TARGET)
    if source is not None and target is not None:
        rows, sign = rows[1:], place(_SIGN, source, target)
        if sign is None and len(headings) == 3 and {source, target} == {0, 1}:
            sign = 2
    elif _is_sif(sheet, rows, matcher):
        return [(row[0], name, _sign(row[1])) for row in rows for name in row[2:] if name]
    else:
        source, target, sign = 0, 1, 2
        if len(rows) > 1 and all(headings[:2]) and all(cell in matcher for cell in rows[1][:2]):
            notes.append(f"{sheet.name}: took the first line ({listing(rows[0])}) as a header.")
            rows = rows[1:]
    if short := [row for row in rows if not all([*row, "", ""][at] for at in (source, target))]:
        raise DagpenError(
            f"{sheet.name}: the line “{' '.join(short[0])[:60]}” is not an edge. Give a source "
            "and a target on each line."
        )
    marks = [row[sign] if sign is not None and sign < len(row) else "" for row in rows]
    edges = [(row[source], row[target], _sign(mark)) for row, mark in zip(rows, marks, strict=True)]
    if sign is not None and headings[sign : sign + 1] == ["sign"]:
        return edges  # under this heading 0 is an unknown sign, not an absent edge
    numbers = [as_number(mark) for mark in marks]
    if absent := numbers.count(0):
        notes.append(f"{sheet.name}: {count(absent, 'pair')} marked 0 are not edges.")
    signed = any(edge[2] < 0 for edge in edges) or None in numbers
    kept = (edge for edge, number in zip(edges, numbers, strict=True) if number != 0)
    return [(a, b, mark * signed) for a, b, mark in kept]


def _typed_rows(lines: list[str], matcher: Matcher) -> list[list[str]]:
    """Lines with no separator: names between arrows, or else between spaces."""
    arrows = [[] if line in matcher else [*map(str.strip, ARROW.findall(line))] for line in lines]
    # A plain arrow means activation only where a bar stands for inhibition.
    signed = any(arrow.endswith(_BARS) for arrow in chain(*arrows))
    rows = []
    for line, found in zip(lines, arrows, strict=True):
        if not found:
            rows.append(matcher.split(line))
        names = [name.strip('"') for name in ARROW.split(line)]
        for source, arrow, target in zip(names, found, names[1:], strict=False):
            rows.append([source, target, "-" if arrow.endswith(_BARS) else "+" * signed])
    return rows


def read_edges(
    sheet: Sheet, table: Table, sources_in_rows: bool = True
) -> tuple[tuple[KnownEdge, ...], list[str]]:
    """An edge list, SIF or an adjacency matrix. Names that match nothing are kept as written."""
    matcher, rows = Matcher(table.data.columns), sheet.rows
    if sum(len(row) == 1 for row in rows) > len(rows) / 2:
        rows = _typed_rows([row[0] for row in rows], matcher)
    notes: list[str] = []
    while len(rows) > 1 and sum(map(bool, rows[0])) == 1 and rows[0][0] not in matcher:
        notes.append(f"{sheet.name}: skipped the title “{''.join(rows[0])[:60]}”.")
        rows = rows[1:]
    edges = _matrix_edges(rows, sources_in_rows)
    if edges is None:
        edges = _listed_edges(sheet, rows, matcher, notes)
    else:
        direction = "row to its column" if sources_in_rows else "column to its row"
        notes.append(
            f"{sheet.name} was read as a matrix in which an edge runs from its {direction}."
        )
    if not edges:
        raise DagpenError(f"{sheet.name} holds no edges.")
    notes += check_matches(sheet, [name for edge in edges for name in edge[:2]], table, matcher)
    signs: dict[tuple[str, str], int] = {}
    for source, target, sign in edges:
        pair = matcher.find(source) or source, matcher.find(target) or target
        signs[pair] = sign if signs.get(pair, sign) == sign else 0
    if repeats := len(edges) - len(signs):
        notes.append(f"{sheet.name}: {count(repeats, 'repeated edge')} counted once.")
    return tuple((*pair, sign) for pair, sign in signs.items()), notes
