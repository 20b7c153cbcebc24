"""A table's variables as genes: their symbols, and what could not be matched."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace

from dagpen.io.genes.catalogue import ALIAS, ID_KINDS, SYMBOL, Match, catalogue
from dagpen.io.genes.recognition import check_organism, has_entrez_ids
from dagpen.tables.table import Table
from dagpen.text import count, in_words, listing


def _renamed(table: Table, names: Mapping[str, str]) -> Table:
    if not names:
        return table
    data = table.data.copy(deep=False)
    data.columns = [names.get(name, name) for name in data.columns.tolist()]
    blocks = (
        replace(block, variables=tuple(names.get(name, name) for name in block.variables))
        for block in table.blocks
    )
    return replace(table, data=data, blocks=tuple(blocks))


def without_symbols(table: Table) -> Table:
    return replace(_renamed(table, table.identifiers), organism=None, identifiers={})


def with_symbols(table: Table, organism: str) -> Table:
    """Identifiers give way to symbols. Variables of one gene stay apart, each with its id."""
    if table.organism == organism:
        return table
    table, genes = without_symbols(table), catalogue(organism)
    check_organism(table, organism)
    columns = table.data.columns.tolist()
    numbers = has_entrez_ids([*map(str, columns)], organism)
    found = {name: genes.match(str(name), numbers, aliases=False) for name in columns}
    symbols = {name: one.symbol for name, one in found.items() if one.symbol and one.by != SYMBOL}
    uses = Counter([*symbols.values(), *columns, *table.labels.columns])
    names = {old: new if uses[new] == 1 else f"{new} ({old})" for old, new in symbols.items()}
    names = {old: new for old, new in names.items() if new not in found}
    identifiers = {new: str(old) for old, new in names.items()}
    return replace(_renamed(table, names), organism=organism, identifiers=identifiers)


def _match(table: Table, variable: Hashable) -> Match:
    if table.organism is None:
        return Match()
    name = str(variable)
    genes, identifier = catalogue(table.organism), table.identifiers.get(name)
    for block in table.blocks:
        name = name.removesuffix(block.own_name(""))
    found = genes.match(identifier or name, numbers=identifier is not None)
    # Beside the gene's own symbol, what looks like its alias is something else.
    return Match() if found.by == ALIAS and found.symbol in table.data.columns else found


def gene_of(table: Table, variable: Hashable) -> str | None:
    return _match(table, variable).symbol


def variables_by_gene(table: Table) -> dict[str, list[str]]:
    found = defaultdict(list)
    for variable in table.data.columns.tolist():
        if symbol := gene_of(table, variable):
            found[symbol].append(variable)
    return dict(found)


def description(table: Table, variable: Hashable) -> str:
    """Its full name, and the identifier that it had; empty if neither is known."""
    if table.organism is None or (symbol := gene_of(table, variable)) is None:
        return ""
    other = table.identifiers.get(str(variable)) or f"now {symbol}" * (symbol not in str(variable))
    return "; ".join(filter(None, [catalogue(table.organism).full_name(symbol), other]))


def notes_on(table: Table) -> list[str]:
    if table.organism is None:
        return []
    matches = {name: _match(table, name) for name in table.data.columns.tolist()}
    clear = {name: one for name, one in matches.items() if one.symbol}
    genes = Counter(one.symbol for one in clear.values())
    notes = [
        f"Matched {len(clear):,} of {count(len(matches), 'variable')} to {table.organism} genes."
    ]
    if kinds := [ID_KINDS[one.by] for one in clear.values() if one.by in ID_KINDS]:
        notes[0] += (
            f" {count(len(kinds), in_words([*dict.fromkeys(kinds)], 'or') + ' id')} became symbols,"
            " and exported tables keep the ids."
        )
    listed = {
        "Matched by an older or other name, and left as written": [
            f"{name} (now {one.symbol})" for name, one in clear.items() if one.by == ALIAS
        ],
        "Several variables of one gene, which were kept apart and each get its known edges": [
            name for name, one in clear.items() if genes[one.symbol] > 1
        ],
        "Ambiguous, so left as written and given no known edges": [
            f"{name} ({listing(one.symbols, 3).replace(', ', ' or ')})"
            for name, one in matches.items()
            if len(one.symbols) > 1
        ],
        "Not matched, but kept as written": [n for n, one in matches.items() if not one.symbols],
    }
    return notes + [f"{words}: {listing(names, 4)}." for words, names in listed.items() if names]
