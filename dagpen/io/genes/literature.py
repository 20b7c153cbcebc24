"""The published edges from transcription factors to their targets, under a table's names."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from functools import cache

from dagpen.io.genes.catalogue import bundled, catalogue
from dagpen.io.genes.symbols import gene_of
from dagpen.model.analysis import KnownEdge
from dagpen.questions.activity import FEWEST_TARGETS
from dagpen.tables.table import Table


@cache
def _edges() -> dict[tuple[str, str], tuple[int, str]]:
    """Between human symbols: the sign, and the PubMed ids."""
    rows = bundled("literature").to_numpy().tolist()
    return {(source, target): (int(sign), papers) for source, target, sign, papers in rows}


def edges_among(variables: Mapping[str, list[str]], organism: str) -> tuple[KnownEdge, ...]:
    """`variables` are by gene. A regulator that was not measured stays if its activity shows."""
    in_human = catalogue(organism).in_human
    measured: dict[str | None, list[str]] = defaultdict(list)
    for symbol, names in variables.items():
        measured[in_human.get(symbol)] += names
    rows = [(a, b, sign) for (a, b), (sign, _) in _edges().items() if b in measured]
    sizes = Counter(source for source, _, _ in rows)
    unmeasured = {
        human: [symbol]
        for symbol, human in in_human.items()
        if sizes.get(human, 0) >= FEWEST_TARGETS
    }
    return tuple(
        (source, target, sign)
        for a, b, sign in rows
        for source in measured.get(a) or unmeasured.get(a, [])
        for target in measured[b]
    )


def human_pair(table: Table, source: Hashable, target: Hashable) -> tuple[str, str] | None:
    """Their human symbols, if the literature has this edge."""
    if table.organism is None:
        return None
    in_human = catalogue(table.organism).in_human
    first, second = (in_human.get(gene_of(table, name) or "", "") for name in (source, target))
    return (first, second) if (first, second) in _edges() else None


def references(table: Table, source: Hashable, target: Hashable) -> list[str]:
    """PubMed ids, the latest first."""
    pair = human_pair(table, source, target)
    return [] if pair is None else _edges()[pair][1].split()
