"""Whether a table's variables are human or mouse genes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.io.genes.catalogue import SYMBOL, catalogue, identifiers_in
from dagpen.tables.table import ORGANISMS, Table, blocks_of
from dagpen.text import listing

FEWEST_GENES, MOST_OF_A_PANEL = 5, 0.6
# An annotation of a whole genome names many genes that have no symbol. Yeast shares under 1,000.
WHOLE_GENOME = 5000
LEAST_IF_TOLD = 0.2
MOST_LOOKED_AT = 4000
_ENSEMBL_STEMS = {"human": "ENSG0", "mouse": "ENSMUSG"}
_SURFACE_MARKER = re.compile(r"CD\d+[A-Z]{0,2}", re.IGNORECASE)
_RAT = re.compile(r"Tp53|RT1-\w+|RGD\d+|AABR\d+.*")  # otherwise its symbols are the mouse's


class _Fit(NamedTuple):
    """Shares of the names."""

    matched: float  # in any letter case
    as_written: float


def _evenly(names: Sequence[str]) -> Sequence[str]:
    return names[:: max(len(names) // MOST_LOOKED_AT, 1)]


def has_entrez_ids(names: Sequence[str], organism: str) -> bool:
    """Most small numbers are some gene's id, so a numbering or a list of masses would pass."""
    numbers = [
        int(one) for name in names if len(one := name.removeprefix("X")) < 12 and one.isdecimal()
    ]
    if not numbers:
        return True  # a number beside a symbol needs no such proof
    if max(numbers) < 10_000 or max(numbers) - min(numbers) < 3 * len(numbers):
        return False
    some = _evenly([*map(str, numbers)])
    known = sum(bool(catalogue(organism).match(one, aliases=False).symbols) for one in some)
    return known >= (0.7 if len(numbers) > 200 else 0.9) * len(some)


def _fit(names: Sequence[str], organism: str) -> _Fit:
    genes, numbers, some = catalogue(organism), has_entrez_ids(names, organism), _evenly(names)
    matched = as_written = 0
    for name in some:
        if any(one.startswith(_ENSEMBL_STEMS[organism]) for _, one in identifiers_in(name)):
            matched, as_written = matched + 1, as_written + 1
        elif (found := genes.match(name, numbers, aliases=False)).symbols:
            matched += 1
            as_written += found.by != SYMBOL or name.startswith(found.symbols)
    return _Fit(matched / len(some), as_written / len(some))


def _likelier(fits: dict[str, _Fit], names: int) -> str:
    """Names that only one has outweigh letter case, which programs often change."""
    lead = fits["mouse"].matched - fits["human"].matched
    if abs(lead) >= max(0.02, 1.5 / names):
        return "mouse" if lead > 0 else "human"
    return max(fits, key=lambda organism: fits[organism].as_written)


def _of_names(names: Sequence[str]) -> str | None:
    if len(names) < FEWEST_GENES:
        return None
    fits = {organism: _fit(names, organism) for organism in ORGANISMS}
    fit = fits[organism := _likelier(fits, len(names))]
    # Bacteria, fish and flies write many of the same symbols with a small letter.
    share = fit.matched if sum(name[:1].islower() for name in names) < len(names) / 2 else 0
    if share < MOST_OF_A_PANEL and share * len(names) < WHOLE_GENOME:
        return None
    markers = sum(bool(_SURFACE_MARKER.fullmatch(name)) for name in names) > len(names) / 3
    rat = organism == "mouse" and "Trp53" not in names and any(map(_RAT.fullmatch, names))
    return None if markers or rat else organism


def _tables_of_names(table: Table) -> list[list[str]]:
    """Of those that could hold genes, the largest first."""
    parts = [(one.variables, one.value_kind) for one in blocks_of(table)]
    parts = parts or [(tuple(table.data.columns.tolist()), table.value_kind)]
    return sorted(([*map(str, n)] for n, kind in parts if kind != "cytometry"), key=len)[::-1]


def recognised(table: Table) -> str | None:
    return next(filter(None, map(_of_names, _tables_of_names(table))), None)


def check_organism(table: Table, organism: str) -> None:
    """The user's word stands, unless the names themselves speak against it."""
    names = [*map(str, table.data.columns.tolist())]
    own = _fit(names, organism)
    if min(own) >= MOST_OF_A_PANEL:
        return
    [other] = set(ORGANISMS) - {organism}
    theirs = _fit(names, other)
    if theirs.matched - own.matched >= 0.02 and recognised(table) == other:
        raise DagpenError(f"These are {other} genes, not {organism} ones: {listing(names, 3)}.")
    parts = [names, *_tables_of_names(table) * bool(table.blocks)]
    if all(_fit(part, organism).matched < LEAST_IF_TOLD for part in parts):
        raise DagpenError(
            f"The variables ({listing(names, 3)}) are not {organism} genes by symbol, or by "
            "Ensembl, Entrez or UniProt id. If the genes are in rows, the table needs transposing."
        )
