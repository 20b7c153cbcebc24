"""A prior-knowledge file as rows of cells, and how well its names fit the data."""

import math
import re
from dataclasses import dataclass
from itertools import chain
from typing import Self

from dagpen.errors import DagpenError
from dagpen.io import delimited, workbooks
from dagpen.io.names import Matcher, fold
from dagpen.io.source import Source
from dagpen.tables.table import Table
from dagpen.text import count, listing, listing_with_near_matches

ARROW = re.compile(r"\s*(?:-+>|=>|→|-+\||⊣|┤)\s*|\s+>\s+")
SOURCE_HEADING = re.compile(
    r"source|from|regulator|tf|parent|cause|factor|(gene|node) ?[1a]|.* ?source"
)


def as_heading(cell: str) -> str:
    return re.sub(r"[_.#]", " ", fold(cell)).strip()


def as_number(cell: str) -> float | None:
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
        if workbooks.is_workbook(source):
            lines = workbooks.sheet_records(source, None)[0]
        else:
            text = list(source.lines(source.guess_encoding()))
            if text and re.fullmatch(r"sep=.\s*", text[0]):
                text = text[1:]
            filled = [line for line in text if line.strip() and not line.startswith("#")]
            uses = {mark: sum(mark in line for line in filled) for mark in "\t;,"}
            lines = list(delimited.split_lines(text, max(uses, key=uses.__getitem__)))
        rows = [row for row in map(delimited.cells_of, lines) if any(row)]
        rows = [
            row
            for row in rows
            if not row[0].startswith("#") or SOURCE_HEADING.match(as_heading(row[0]))
        ]
        if not rows:
            raise DagpenError(f"{source.name} holds no names.")
        margin = min(next(place for place, cell in enumerate(row) if cell) for row in rows)
        return cls(source.name, [row[margin:] for row in rows])

    def mentioned(self) -> set[str]:
        """Everything that could be a variable's name."""
        cells = set(chain.from_iterable(self.rows))
        parts = {part for cell in cells for part in (*cell.split(), *ARROW.split(cell))}
        # Numbers here are nearly always signs or tiers, and would match a numbered index.
        return {name for name in cells | parts if as_number(name) is None or len(name) > 2}


def check_matches(sheet: Sheet, names: list[str], table: Table, matcher: Matcher) -> list[str]:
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
        if any(fold(name) in samples and as_number(name) is None for name in names)
        else "The table may need transposing, or the two files may use different identifiers, "
        "such as gene symbols and accession numbers."
    )
    raise DagpenError(
        f"No name in {sheet.name} matches a variable. It has {near or 'none'}, while the data have "
        f"{listing(matcher.variables, 5)}. {cause}"
    )
