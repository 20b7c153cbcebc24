"""How well the names in a prior-knowledge file fit the data."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.io.genes.catalogue import catalogue
from dagpen.io.genes.recognition import recognised
from dagpen.io.genes.symbols import variables_by_gene
from dagpen.io.knowledge.sheet import Rows, Sheet, as_number
from dagpen.io.names import Matcher, fold, spellings
from dagpen.tables.table import Table
from dagpen.text import count, in_words, listing, listing_with_near_matches

# Each is also an alias of some gene.
_HEADINGS = {
    "id",
    "ids",
    "name",
    "na",
    "nan",
    "gene",
    "tf",
    "tfs",
    "to",
    "from",
    "mor",
    "tier",
    "type",
}


class Fit(NamedTuple):
    """How many cells of a column name a variable, and how many do so to the letter."""

    cells: int
    exact: int


class TableMatcher(Matcher):
    """Of a table's variables. A name that joined tables share stands for that of each.

    Once the organism is known, any name of a gene stands for the variables of that gene.
    """

    def __init__(self, table: Table) -> None:
        super().__init__(table.data.columns)
        self._table = table
        self._shared: dict[str, list[str]] = defaultdict(list)
        for block in table.blocks:
            ending = block.own_name("")
            for name in block.variables:
                if name.endswith(ending):
                    self._shared[fold(name.removesuffix(ending))].append(name)

    def find(self, name: str) -> str | None:
        return next(iter(self.find_all(name)), None)

    def find_all(self, name: str) -> list[str]:
        if found := super().find(name):
            return [found]
        shared = self._shared.get(fold(name)) if self._shared else None
        return shared or self._of_the_same_gene(name)

    @cached_property
    def _by_gene(self) -> dict[str, list[str]]:
        return variables_by_gene(self._table)

    @cached_property
    def _by_identifier(self) -> dict[str, str]:
        return {identifier: name for name, identifier in self._table.identifiers.items()}

    def _of_the_same_gene(self, name: str) -> list[str]:
        if self._table.organism is None:
            return []
        # A short number is far more often a sign or a tier than an identifier.
        if (numbers := len(name) > 2) and name in self._by_identifier:
            return [self._by_identifier[name]]
        if name.casefold() in _HEADINGS:
            return []
        symbol = catalogue(self._table.organism).match(name, numbers).symbol
        return self._by_gene.get(symbol or "", [])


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


def _on_labels(sheet: Sheet, table: Table, names: list[str]) -> str:
    worded = [name for name, label in table.labels.items() if not is_numeric([*map(str, label)])]
    what = "is a label, not a variable" if len(names) == 1 else "are labels, not variables"
    return (
        f"{sheet.name}: {listing(names)} {what}, and so not in the network. Adjust for a label "
        "(--adjust-for), or compare its groups (--groups)."
        + " To make it a cause, write it as 0 and 1 in the table."
        * bool({*names} & {*worded})
    )


def check_matches(
    sheet: Sheet, given: Iterable[str], table: Table, matcher: TableMatcher
) -> list[str]:
    """Notes on names that are spelled otherwise or match nothing; an error if none matches."""
    names, notes = list(dict.fromkeys(given)), []
    matcher.forget_rivals(names)
    if several := [name for name in names if len(matcher.find_all(name)) > 1]:
        how = "that several tables use can stand for the variable of each"
        how = how if table.blocks else "can stand for several variables of one gene"
        notes.append(
            f"{sheet.name}: {count(len(several), 'name')} {how}, as {several[0]} for "
            f"{in_words(matcher.find_all(several[0]))}."
        )
    if respelled := matcher.respelled(n for n in names if len(matcher.find_all(n)) < 2):
        examples = listing((f"{name} as {variable}" for name, variable in respelled.items()), 3)
        notes.append(
            f"{sheet.name}: matched {count(len(respelled), 'name')} that the data spell "
            f"differently: {examples}."
        )
    unmatched = [name for name in names if name not in matcher]
    if not unmatched and names:
        return notes
    labels = Matcher(map(str, table.labels.columns))
    if (about := [name for name in unmatched if name in labels]) and len(unmatched) < len(names):
        notes.append(_on_labels(sheet, table, [*filter(None, map(labels.find, about))]))
        if not (unmatched := [name for name in unmatched if name not in about]):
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
    if table.organism is None and (organism := recognised(table)):
        cause += f" Any kinds match once dagpen may take these for {organism} genes (--organism)."
    raise DagpenError(
        f"No name in {sheet.name} matches a variable. It has {near or 'none'}, while the data have "
        f"{listing(matcher.variables, 5)}. {cause}"
    )
