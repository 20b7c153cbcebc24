"""Choosing among what a single-cell file offers: its matrices, and its names for the genes."""

from collections.abc import Collection, Iterable, Mapping

from dagpen.errors import DagpenError
from dagpen.io.names import fold
from dagpen.text import count, listing


def offered(asked: str, options: Collection[str], what: str) -> str:
    """The option that `asked` means."""
    fitting = [option for option in options if fold(option) == fold(asked)]
    if asked not in options and len(fitting) != 1:
        raise DagpenError(
            f"There is no {what} called {asked}. The file has {listing(options, 20)}."
        )
    return asked if asked in options else fitting[0]


def known_among(names: Iterable[str], hints: Collection[str]) -> dict[str, str]:
    """The names that prior knowledge mentions, by their folded form."""
    return {folded: name for name in names if (folded := fold(name)) in hints} if hints else {}


def gene_names(
    columns: Mapping[str, list[str]], asked: str | None, hints: Collection[str], notes: list[str]
) -> tuple[str, list[str]]:
    """The column taken, and its names. The first, unless prior knowledge uses another more."""
    known = {name: len(known_among(column, hints)) for name, column in columns.items()}
    if asked is None:
        taken = max(known, key=known.__getitem__)
    else:
        taken = offered(asked, columns, "column of gene names")
    if others := [name for name in columns if name != taken]:
        why = ", as in your prior knowledge" * (asked is None and taken != next(iter(columns)))
        notes.append(
            f"The genes are named by “{taken}”{why}. Other variable names to choose from: "
            f"{listing(others)}."
        )
    names = columns[taken]
    if others and (blank := names.count("")):
        notes.append(f"For {count(blank, 'gene')} with no “{taken}”, “{others[0]}” stands in.")
        names = [name or other for name, other in zip(names, columns[others[0]], strict=True)]
    return taken, names
