"""Reading prior knowledge: orderings, regulator lists and networks."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain
from typing import Self

from dagpen import tiers as tier_edits
from dagpen.analysis import KnownEdge
from dagpen.errors import DagpenError
from dagpen.io import records
from dagpen.io.names import Matcher, fold
from dagpen.io.source import Source
from dagpen.prior import Tiers, as_tiers
from dagpen.table import Table
from dagpen.text import count, listing, listing_with_near_matches

_ARROW = re.compile(r"\s*(?:-+>|=>|→)\s*|\s+>\s+")
_SOURCE = re.compile(r"source|from|regulator|tf|parent|cause|factor|(gene|node) ?[1a]|.* ?source")
_TARGET = re.compile(r"target( ?gene)?|to|child|effect|gene|regulated|(gene|node) ?[2b]")
_SIGN = re.compile(r"sign|effect|weight|mode|mor|type|interaction|regulation|direction|value|edge")
_HEADING = re.compile(
    r"(order|ordering|tier|variable|name|gene|protein|regulator|tf|factor|transcription factor"
    r"|symbol|node|x|id)s?( (name|id|symbol)s?)?"
)
_POSITIVE = re.compile(r"\+|->|activat.*|induc.*|positive|up|stimulat.*")
_NEGATIVE = re.compile(r"-|−|-\||inhibit.*|repress.*|negative|down")


def _heading(cell: str) -> str:
    return re.sub(r"[_.#]", " ", fold(cell)).strip()


def _number(cell: str) -> float | None:
    words = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
    try:
        value = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return words.get(cell.lower())
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class Sheet:
    """The rows of a prior-knowledge file, not yet interpreted."""

    name: str
    rows: list[list[str]]

    @classmethod
    def of(cls, source: Source) -> Self:
        if records.is_workbook(source):
            lines = records.sheet_records(source, None)[0]
        else:
            text = list(source.lines(source.guess_encoding()))
            if text and re.fullmatch(r"sep=.\s*", text[0]):
                text = text[1:]
            filled = [line for line in text if line.strip() and not line.startswith("#")]
            uses = {mark: sum(mark in line for line in filled) for mark in "\t;,"}
            lines = list(records.split_lines(text, max(uses, key=uses.__getitem__)))
        rows = [row for row in map(records.cells_of, lines) if any(row)]
        rows = [
            row for row in rows if not row[0].startswith("#") or _SOURCE.match(_heading(row[0]))
        ]
        if not rows:
            raise DagpenError(f"{source.name} holds no names.")
        margin = min(next(place for place, cell in enumerate(row) if cell) for row in rows)
        return cls(source.name, [row[margin:] for row in rows])

    def mentioned(self) -> set[str]:
        """Everything that could be a variable's name."""
        cells = set(chain.from_iterable(self.rows))
        parts = {part for cell in cells for part in (*cell.split(), *_ARROW.split(cell))}
        # Numbers here are nearly always signs or tiers, and would match a numbered index.
        return {name for name in cells | parts if _number(name) is None or len(name) > 2}


def _words(cell: str, matcher: Matcher) -> list[str]:
    """A cell's names: itself, unless spaces separate several that are known."""
    words = [word.strip('"') for word in cell.split()]
    several = cell not in matcher and sum(word in matcher for word in words) > len(words) / 2
    return words if several else [cell]


def _check_matches(sheet: Sheet, names: list[str], table: Table, matcher: Matcher) -> list[str]:
    """A note on the names that match nothing, or an error if that is all of them."""
    names = list(dict.fromkeys(names))
    unmatched = [name for name in names if name not in matcher]
    if not unmatched and names:
        return []
    near = listing_with_near_matches(unmatched, matcher.variables)
    if len(unmatched) < len(names):
        return [
            f"{sheet.name}: no single variable matches {count(len(unmatched), 'name')}: {near}."
        ]
    samples = {fold(str(name)) for name in table.data.index[:100_000]}
    cause = (
        "They match the table's rows, so the table needs transposing."
        if any(fold(name) in samples and _number(name) is None for name in names)
        else "The table may need transposing, or the two files may use different identifiers, "
        "such as gene symbols and accession numbers."
    )
    raise DagpenError(
        f"No name in {sheet.name} matches a variable. It has {near or 'none'}, while the data have "
        f"{listing(matcher.variables, 5)}. {cause}"
    )


def _without_heading(rows: list[list[str]], matcher: Matcher) -> list[list[str]]:
    first = [cell for cell in rows[0] if cell]
    titled = not any(cell in matcher for cell in first) and _HEADING.fullmatch(_heading(first[0]))
    return rows[1:] if titled else rows


def _named_tiers(rows: list[list[str]], matcher: Matcher) -> list[list[str]]:
    rows = [[cell for cell in row if cell] for row in rows]
    for name, rank in ((0, 1), (1, 0)):  # a name and its tier's number, either way round
        pairs = [
            (row[name], row[rank]) for row in rows if len(row) == 2 and row[rank] not in matcher
        ]
        ranks = [_number(cell) for _, cell in pairs]
        if rows and len(pairs) == len(rows) and None not in ranks:
            numbered: dict[float, list[str]] = {}
            for (variable, _), number in zip(pairs, ranks, strict=True):
                numbered.setdefault(number or 0.0, []).append(variable)
            return [numbered[number] for number in sorted(numbered)]
    tiers: list[list[str]] = []
    for row in rows:
        tiers.append([])
        for cell in row:
            for step, part in enumerate([cell] if cell in matcher else _ARROW.split(cell)):
                if step:
                    tiers.append([])
                tiers[-1] += _words(part, matcher) if part else []
    # A single tier would allow no edge, so one line of names is a full ordering.
    return [[name] for name in tiers[0]] if len(tiers) == 1 else tiers


def read_ordering(sheet: Sheet, table: Table) -> tuple[Tiers, list[str]]:
    matcher = Matcher(table.data.columns)
    named = _named_tiers(_without_heading(sheet.rows, matcher), matcher)
    notes = _check_matches(sheet, list(chain.from_iterable(named)), table, matcher)
    tiers = as_tiers([matcher.find(name) for name in tier if name in matcher] for tier in named)
    if repeated := [name for name, times in Counter(chain(*tiers)).items() if times > 1]:
        raise DagpenError(f"{sheet.name} lists {listing(repeated)} more than once. Keep one each.")
    return tiers, notes


def read_names(sheet: Sheet, table: Table) -> tuple[tuple[str, ...], list[str]]:
    matcher = Matcher(table.data.columns)
    rows = _without_heading(sheet.rows, matcher)
    names = [name for row in rows for cell in row if cell for name in _words(cell, matcher)]
    notes = _check_matches(sheet, names, table, matcher)
    return tuple(filter(None, map(matcher.find, names))), notes


def read_regulators(sheet: Sheet, table: Table) -> tuple[Tiers, list[str]]:
    regulators, notes = read_names(sheet, table)
    return tier_edits.regulators_first(regulators, table.data.columns), notes


def _sign(cell: str) -> int:
    if (number := _number(cell)) is not None:
        return (number > 0) - (number < 0)
    return bool(_POSITIVE.fullmatch(cell.lower())) - bool(_NEGATIVE.fullmatch(cell.lower()))


def _matrix_edges(rows: list[list[str]], sources_in_rows: bool) -> list[KnownEdge] | None:
    """The edges of a labelled adjacency matrix, or None if the rows are not one."""
    header, body = rows[0], rows[1:]
    width = max(map(len, rows))
    cells = {cell for row in body for cell in row[1:]} - {"", "NA"}
    values = {cell: _number(cell) for cell in cells}
    listed = any(_TARGET.fullmatch(_heading(cell)) for cell in header[1:])
    if not body or width < 3 or listed:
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
    third = sum(row[2] in matcher and _number(row[2]) is None for row in triples)
    return sheet.name.lower().endswith(".sif") or third > sum(row[1] in matcher for row in triples)


def _listed_edges(
    sheet: Sheet, rows: list[list[str]], matcher: Matcher, notes: list[str]
) -> list[KnownEdge]:
    headings = ["" if cell in matcher else _heading(cell) for cell in rows[0]]

    def place(pattern: re.Pattern[str], *taken: int | None) -> int | None:
        fitting = (at for at, cell in enumerate(headings) if pattern.fullmatch(cell))
        return next((at for at in fitting if at not in taken), None)

    source, target = place(_SOURCE), place(_TARGET)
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
    numbers = [_number(mark) for mark in marks]
    if absent := numbers.count(0):
        notes.append(f"{sheet.name}: {count(absent, 'pair')} marked 0 are not edges.")
    signed = any(edge[2] < 0 for edge in edges) or None in numbers
    kept = (edge for edge, number in zip(edges, numbers, strict=True) if number != 0)
    return [(a, b, mark * signed) for a, b, mark in kept]


def read_edges(
    sheet: Sheet, table: Table, sources_in_rows: bool = True
) -> tuple[tuple[KnownEdge, ...], list[str]]:
    """An edge list, SIF or an adjacency matrix. Names that match nothing are kept as written."""
    matcher, rows = Matcher(table.data.columns), sheet.rows
    if sum(len(row) == 1 for row in rows) > len(rows) / 2:
        rows = [
            _ARROW.split(row[0]) if _ARROW.search(row[0]) else row[0].replace('"', "").split()
            for row in rows
        ]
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
    notes += _check_matches(sheet, [name for edge in edges for name in edge[:2]], table, matcher)
    signs: dict[tuple[str, str], int] = {}
    for source, target, sign in edges:
        pair = matcher.find(source) or source, matcher.find(target) or target
        signs[pair] = sign if signs.get(pair, sign) == sign else 0
    if repeats := len(edges) - len(signs):
        notes.append(f"{sheet.name}: {count(repeats, 'repeated edge')} counted once.")
    return tuple((*pair, sign) for pair, sign in signs.items()), notes
