"""How well the names in a prior-knowledge file fit the data."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.io.knowledge.sheet import Rows, Sheet, as_number
from dagpen.io.names import Matcher, spellings
from dagpen.tables.table import Table
from dagpen.text import count, listing, listing_with_near_matches


class Fit(NamedTuple):
    """How many cells of a column name a variable, and how many do so to the letter."""

    cells: int
    exact: int


def columns_of(rows: Rows, width: int = 0) -> Rows:
    width = max(width, max(map(len, rows), default=0))
    return [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]


def is_numeric(column: list[str]) -> bool:
    cells = [cell for cell in column[:200] if cell not in ("", "NA")]
    return bool(cells) and all(as_number(cell) is not None for cell in cells)


def fit_of(column: list[str], matcher: Matcher) -> Fit:
    if is_numeric(column) and not any(cell in matcher for cell in column[:2000]):
        return Fit(0, 0)  # spares looking up a million weights
    found = [(cell, matcher.find(cell), times) for cell, times in Counter(column).items() if cell]
    return Fit(
        sum(times for _, variable, times in found if variable is not None),
        sum(times for cell, variable, times in found if variable == cell),
    )


def column_name(header: list[str] | None, at: int) -> str:
    return f"column {at + 1}" + (f" ({header[at]})" if header and any(header[at : at + 1]) else "")


def _neighbours(names: list[str], variables: list[str]) -> list[str]:
    """Where to look for near matches. In a whole genome, that is nearby in the alphabet."""
    if len(variables) < 2000:
        return variables
    ordered = sorted(variables, key=str.casefold)
    places = (bisect(ordered, name.casefold(), key=str.casefold) for name in names[:8])
    return [name for at in places for name in ordered[max(at - 50, 0) : at + 50]]


def check_matches(sheet: Sheet, given: Iterable[str], table: Table, matcher: Matcher) -> list[str]:
    """Notes on names that are spelled otherwise or match nothing; an error if none matches."""
    names, notes = list(dict.fromkeys(given)), []
    matcher.forget_rivals(names)
    if respelled := matcher.respelled(names):
        examples = listing((f"{name} as {variable}" for name, variable in respelled.items()), 3)
        notes.append(
            f"{sheet.name}: matched {count(len(respelled), 'name')} that the data spell "
            f"differently: {examples}."
        )
    unmatched = [name for name in names if name not in matcher]
    if not unmatched and names:
        return notes
    near = listing_with_near_matches(unmatched, _neighbours(unmatched, matcher.variables))
    if len(unmatched) < len(names):
        missing = count(len(unmatched), "name")
        return [*notes, f"{sheet.name}: no single variable matches {missing}: {near}."]
    samples = {form for name in table.data.index[:100_000] for form in spellings(str(name))}
    cause = (
        "They match the table's rows, so the table needs transposing."
        if any(as_number(name) is None and spellings(name) & samples for name in names)
        else "The table may need transposing, or the two files may use different identifiers, "
        "such as gene symbols and accession numbers."
    )
    raise DagpenError(
        f"No name in {sheet.name} matches a variable. It has {near or 'none'}, while the data have "
        f"{listing(matcher.variables, 5)}. {cause}"
    )
