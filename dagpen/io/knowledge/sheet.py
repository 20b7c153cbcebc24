"""A prior-knowledge file as rows of cells."""

import math
import re
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Self

from dagpen.errors import DagpenError
from dagpen.io import delimited, workbooks
from dagpen.io.knowledge import dot, graphml, tetrad
from dagpen.io.knowledge.headings import is_heading
from dagpen.io.names import Matcher
from dagpen.io.results import saved
from dagpen.io.source import Source

Rows = list[list[str]]

ARROW = re.compile(r"\s*(?:-+>|=>|→|-+\||⊣|┤)\s*|\s+>\s+")
RELATION = re.compile(r"\s\(([^()]+)\)(?=\s)")  # in Cytoscape's name for an edge, "A (pp) B"
_QUOTED_WORDS = re.compile(r'"[^"]*"( +("[^"]*"|[^\s",;]+))+\s*')
_FRACTION = re.compile(r"[-+−]?\d*[.,]\d+([eE][-+]?\d+)?")
_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_NOT_KNOWLEDGE = {
    "a web page, such as dagpen's report": re.compile(rb"\W*<(!doctype html|html)", re.I),
    "an SVG picture": re.compile(rb"\W*(<[?!][^>]*>\s*)*<svg\b"),
    "a PNG picture": re.compile(rb"\x89PNG"),
    "a PDF document": re.compile(rb"%PDF"),
}


def as_number(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return _TRUTH.get(cell.lower())
    return value if math.isfinite(value) else None


def _refuse_other_kinds(source: Source) -> None:
    kinds = [kind for kind, start in _NOT_KNOWLEDGE.items() if start.match(source.content[:2000])]
    if saved.is_analysis(source):
        kinds = ["a saved analysis"]
    if kinds:
        raise DagpenError(
            f"{source.name} is {kinds[0]}, from which prior knowledge is not read. Export the "
            "network as an edge table, an adjacency matrix, GraphML, SIF or DOT."
        )


def _separator(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    # The first line may be a title, or R's lone heading "x".
    if filled[1:] and all(map(_QUOTED_WORDS.fullmatch, filled[1:50])):
        return " "
    head = [re.sub(r'"[^"]*"', "", line) for line in filled[:50]]

    def merit(mark: str) -> tuple[int, bool]:
        uses = sum(mark in line for line in chain(head, islice(filled, 50, None)))
        return uses, len({line.count(mark) for line in head}) == 1

    best = max("\t;,", key=merit)
    # Bars also join a symbol to its id, so it takes a heading to show that they separate.
    if filled and not merit(best)[0] and all("|" in line for line in head):
        return "|" if any(map(is_heading, filled[0].split("|"))) else best
    return best


def _records(name: str, lines: list[str]) -> list[str]:
    if lines and re.fullmatch(r"sep=.\s*", lines[0]):
        lines = lines[1:]
    lines = [line for line in lines if not line.startswith("```")]  # pasted with its fence
    tabbed = [line for line in lines if "\t" in line]
    sif = name.lower().endswith(".sif")
    if sif and tabbed and not all(line.startswith('"') and '"\t"' in line for line in tabbed):
        return [line.replace("\t", delimited.FIELD) for line in lines]  # SIF has no quoting
    mark = _separator(lines)
    # The space keeps a row whose first name begins like a comment from being split as one.
    guarded = (f" {line}" if line[0] in "#!" and f'{mark}"' in line else line for line in lines)
    return list(delimited.split_lines(guarded, mark))


def _rows(records: list[str]) -> Rows:
    """Without blank rows, or blank cells at the left of all rows or at the end of each."""
    rows = [delimited.cells_of(record) for record in records]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    rows = [row for row in rows if row]
    if any(row[0] and not row[0].startswith("#") for row in rows):
        return rows
    starts = (next(at for at, cell in enumerate(row) if cell) for row in rows if not row[0])
    margin = min(starts, default=0)
    return [row if row[0] else row[margin:] for row in rows]


def _is_commented_header(row: list[str]) -> bool:
    return len(row) > 1 and sum(map(is_heading, row)) >= 1 + row[0].startswith("# ")


@dataclass(frozen=True)
class Sheet:
    """The rows of a prior-knowledge file, not yet interpreted."""

    name: str
    rows: Rows
    is_graph: bool = False  # a graph file, as a table of edges under a header of our own
    sections: tetrad.Sections | None = None  # of a Tetrad knowledge file
    tabs: tuple[tuple[str, "Sheet"], ...] = ()  # by title, if a workbook has several

    @classmethod
    def of(cls, source: Source) -> Self:
        _refuse_other_kinds(source)
        sheet = cls._of_workbook(source) if workbooks.is_workbook(source) else cls._of_text(source)
        if not sheet.rows:
            raise DagpenError(f"{source.name} holds no names.")
        return sheet

    @classmethod
    def _of_workbook(cls, source: Source) -> Self:
        first, chosen, titles = workbooks.sheet_records(source, None)
        tabs = []
        hidden = workbooks.Workbook(source).hidden
        for title in (title for title in titles if title not in hidden):
            records = first if title == chosen else workbooks.sheet_records(source, title)[0]
            if rows := _rows(records):
                tabs.append((title, cls(source.name, rows)))
        if len(tabs) > 1:
            return replace(tabs[0][1], tabs=tuple(tabs))
        return tabs[0][1] if tabs else cls(source.name, [])

    @classmethod
    def _of_text(cls, source: Source) -> Self:
        lines = list(source.lines(source.guess_encoding()))
        head = "".join(lines[:200])[:20_000]
        if tetrad.is_knowledge(head):
            sections = tetrad.sections(source.name, lines)
            return cls(source.name, sections.rows, sections=sections)
        for graph in (graphml, dot, tetrad):
            if graph.is_graph(head):
                return cls(source.name, graph.edge_table(source.name, "".join(lines)), True)
        return cls(source.name, _rows(_records(source.name, lines)))

    def uncommented(self, matcher: Matcher) -> Rows:
        """The rows, less those that begin with # and neither name a variable nor are a header."""
        rows = [row for row in self.rows if row[0][:1] != "#" or row[0] in matcher]
        if not rows:
            raise DagpenError(f"{self.name} holds no names.")
        above = self.rows[: self.rows.index(rows[0])]
        if above and _is_commented_header(above[-1]) and not any(map(is_heading, rows[0])):
            return [above[-1], *rows]
        return rows

    @property
    def measured_share(self) -> float:
        """The share of its first cells that are numbers other than signs, as measurements are."""
        cells = [cell for row in self.rows[:50] for cell in row[:50]]
        return sum(as_number(cell) not in (None, -1, 0, 1) for cell in cells) / len(cells)

    def _cells(self) -> set[str]:
        """Without comments, or the numbers of the rows."""
        rows = [row for row in self.rows if not row[0].startswith("# ")]
        counted = all(row[0] == str(at) and row[1:] for at, row in enumerate(rows[1:50], 1))
        return set(chain.from_iterable(row[counted:] for row in rows[1:])).union(*rows[:1])

    def mentioned(self) -> set[str]:
        """Everything that could be a variable's name."""
        tabs = [tab for _, tab in self.tabs] or [self]
        tabs = [tab for tab in tabs if tab.measured_share < 0.5] or tabs
        cells = {cell for tab in tabs for cell in tab._cells() if not _FRACTION.fullmatch(cell)}
        parts = {
            part.strip()
            for cell in cells
            if not cell.isalnum()
            for part in (*cell.split(), *ARROW.split(cell), *RELATION.split(cell))
        }
        # Numbers here are nearly always signs or tiers, and would match a numbered index.
        return {name for name in cells | parts if len(name) > 2 or as_number(name) is None} - {""}
