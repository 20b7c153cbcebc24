"""Reading orderings, regulator lists and other lists of names."""

import re
from collections import Counter
from functools import partial
from itertools import chain

from dagpen.errors import DagpenError
from dagpen.io.knowledge.headings import SOURCE, is_heading, roles
from dagpen.io.knowledge.matching import TableMatcher, check_matches
from dagpen.io.knowledge.name_tables import names_in_table
from dagpen.io.knowledge.sheet import ARROW, Rows, Sheet, as_number
from dagpen.io.knowledge.tabs import best_tab
from dagpen.io.names import Matcher
from dagpen.model import tier_edits
from dagpen.model.prior import Tiers, as_tiers
from dagpen.tables.table import Table
from dagpen.text import listing

_COUNTER = re.compile(r"\d+[.):]?")  # in a numbered list


def _words(cell: str, matcher: Matcher) -> list[str]:
    """A cell's names: itself, unless spaces separate several that are known."""
    words = matcher.split(cell)
    if len(words) > 1 and cell not in matcher and _COUNTER.fullmatch(words[0]):
        words = words if words[0] in matcher else words[1:]
    several = cell not in matcher and sum(word in matcher for word in words) > len(words) / 2
    return words if several else [cell]


def _rows(sheet: Sheet, matcher: Matcher) -> Rows:
    if sheet.is_graph:
        raise DagpenError(f"{sheet.name} is a network, not an ordering or a list of names.")
    return sheet.uncommented(matcher)


def _without_heading(
    sheet: Sheet, rows: Rows, matcher: Matcher, regulators: bool, notes: list[str]
) -> Rows:
    first = [cell for cell in rows[0] if cell]
    found = [cell for cell in first if cell in matcher]
    if not is_heading(first[0]) or not all(map(is_heading, found)):
        return rows
    if not found or (len(found) < len(first) and all(map(is_heading, first))):
        return rows[1:]
    if len(first) > 1 or len(rows) == 1 or roles(first) != [SOURCE]:
        return rows
    # TF is both a common heading and the gene for transferrin, which is no regulator.
    again = any(matcher.find(cell) == matcher.find(first[0]) for cell in chain(*rows[1:]))
    if not again:
        choice = "a heading. List it twice" if regulators else "the variable. Remove it"
        notes.append(
            f"{sheet.name}: line 1 ({first[0]}) may be a heading or a variable, and was taken as "
            f"{choice} if that is wrong."
        )
    return rows[1:] if regulators or again else rows


def _named_tiers(rows: Rows, matcher: Matcher) -> Rows:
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


def _with_repeats(sheet: Sheet, tiers: Rows, matcher: Matcher, notes: list[str]) -> Rows:
    """A name that the table repeats stands for all of its rows, unless they are listed too."""
    listed = set(chain(*tiers))
    later = {
        name: [repeat for repeat in repeats if repeat not in listed]
        for name, repeats in matcher.repeats.items()
        if name in listed
    }
    if added := list(chain(*later.values())):
        notes.append(f"{sheet.name}: a name that the data repeat also covers {listing(added)}.")
    return [[one for name in tier for one in (name, *later.get(name, ()))] for tier in tiers]


def matched_tiers(sheet: Sheet, named: Rows, matcher: TableMatcher, notes: list[str]) -> Tiers:
    tiers = [[*chain(*map(matcher.find_all, tier))] for tier in named]
    if repeated := [name for name, times in Counter(chain(*tiers)).items() if times > 1]:
        raise DagpenError(f"{sheet.name} lists {listing(repeated)} more than once. Keep one each.")
    return as_tiers(_with_repeats(sheet, tiers, matcher, notes))


def _ordering(sheet: Sheet, table: Table) -> tuple[Tiers, list[str]]:
    matcher = TableMatcher(table)
    notes: list[str] = []
    rows = _without_heading(sheet, _rows(sheet, matcher), matcher, False, notes)
    named = _named_tiers(rows, matcher)
    notes += check_matches(sheet, chain(*named), table, matcher)
    return matched_tiers(sheet, named, matcher, notes), notes


def _names(sheet: Sheet, table: Table, regulators: bool) -> tuple[tuple[str, ...], list[str]]:
    matcher = TableMatcher(table)
    notes: list[str] = []
    rows = _rows(sheet, matcher)
    names = None if sheet.sections else names_in_table(sheet, rows, matcher, regulators, notes)
    if names is None:
        rows = _without_heading(sheet, rows, matcher, regulators, notes)
        names = [name for row in rows for cell in row if cell for name in _words(cell, matcher)]
    notes += check_matches(sheet, names, table, matcher)
    found = list(dict.fromkeys(chain(*map(matcher.find_all, names))))
    return tuple(_with_repeats(sheet, [found], matcher, notes)[0]), notes


def read_ordering(sheet: Sheet, table: Table) -> tuple[Tiers, list[str]]:
    return best_tab(sheet, "order", partial(_ordering, table=table))


def read_names(sheet: Sheet, table: Table) -> tuple[tuple[str, ...], list[str]]:
    return best_tab(sheet, "variables", partial(_names, table=table, regulators=False))


def read_regulators(sheet: Sheet, table: Table) -> tuple[Tiers, list[str]]:
    def read(tab: Sheet) -> tuple[Tiers, list[str]]:
        regulators, notes = _names(tab, table, regulators=True)
        return tier_edits.regulators_first(regulators, table.data.columns), notes

    return best_tab(sheet, "regulators", read)
