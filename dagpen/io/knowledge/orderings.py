"""Reading orderings, regulator lists and other lists of names."""

import re
from collections import Counter
from itertools import chain

from dagpen.errors import DagpenError
from dagpen.io.knowledge.sheet import ARROW, Sheet, as_heading, as_number, check_matches
from dagpen.io.names import Matcher
from dagpen.model import tier_edits
from dagpen.model.prior import Tiers, as_tiers
from dagpen.tables.table import Table
from dagpen.text import listing

_HEADING = re.compile(
    r"(order|ordering|tier|variable|name|gene|protein|regulator|tf|factor|transcription factor"
    r"|symbol|node|x|id)s?( (name|id|symbol)s?)?"
)


def _words(cell: str, matcher: Matcher) -> list[str]:
    """A cell's names: itself, unless spaces separate several that are known."""
    words = matcher.split(cell)
    several = cell not in matcher and sum(word in matcher for word in words) > len(words) / 2
    return words if several else [cell]


def _without_heading(rows: list[list[str]], matcher: Matcher) -> list[list[str]]:
    first = [cell for cell in rows[0] if cell]
    titled = not any(cell in matcher for cell in first) and _HEADING.fullmatch(as_heading(first[0]))
    return rows[1:] if titled else rows


def _named_tiers(rows: list[list[str]], matcher: Matcher) -> list[list[str]]:
    rows = [[cell for cell in row if cell] for row in rows]
    for name, rank in ((0, 1), (1, 0)):  # a name and its tier's number, either way round
        pairs = [
            (row[name], row[rank]) for row in rows if len(row) == 2 and row[rank] not in matcher
        ]
        ranks = [as_number(cell) for _, cell in pairs]
        if rows and len(pairs) == len(rows) and None not in ranks:
            numbered: dict[float, list[str]] = {}
            for (variable, _), number in zip(pairs, ranks, strict=True):
                numbered.setdefault(number or 0.0, []).append(variable)
            return [numbered[number] for number in sorted(numbered)]
    tiers: list[list[str]] = []
    for row in rows:
        tiers.append([])
        for cell in row:
            for step, part in enumerate([cell] if cell in matcher else ARROW.split(cell)):
                if step:
                    tiers.append([])
                tiers[-1] += _words(part, matcher) if part else []
    # A single tier would allow no edge, so one line of names is a full ordering.
    return [[name] for name in tiers[0]] if len(tiers) == 1 else tiers


def read_ordering(sheet: Sheet, table: Table) -> tuple[Tiers, list[str]]:
    matcher = Matcher(table.data.columns)
    named = _named_tiers(_without_heading(sheet.rows, matcher), matcher)
    notes = check_matches(sheet, list(chain.from_iterable(named)), table, matcher)
    tiers = as_tiers([matcher.find(name) for name in tier if name in matcher] for tier in named)
    if repeated := [name for name, times in Counter(chain(*tiers)).items() if times > 1]:
        raise DagpenError(f"{sheet.name} lists {listing(repeated)} more than once. Keep one each.")
    return tiers, notes


def read_names(sheet: Sheet, table: Table) -> tuple[tuple[str, ...], list[str]]:
    matcher = Matcher(table.data.columns)
    rows = _without_heading(sheet.rows, matcher)
    names = [name for row in rows for cell in row if cell for name in _words(cell, matcher)]
    notes = check_matches(sheet, names, table, matcher)
    return tuple(filter(None, map(matcher.find, names))), notes


def read_regulators(sheet: Sheet, table: Table) -> tuple[Tiers, list[str]]:
    regulators, notes = read_names(sheet, table)
    return tier_edits.regulators_first(regulators, table.data.columns), notes
