"""Making sure that the columns which the user keeps or ignores were kept or ignored."""

from collections.abc import Collection
from dataclasses import replace

from dagpen.errors import DagpenError
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.draft import IGNORED_ROLE, STRUCTURAL_ROLES
from dagpen.io.tables.kinds import option_name
from dagpen.tables.reading import Reading
from dagpen.tables.table import MOST_NAMED
from dagpen.text import listing, listing_with_near_matches


def _without(read: Read, names: Collection[str]) -> Read:
    """For what no reader has left out: genes and labels of single cells, and names made since."""
    data, labels = read.table.data, read.table.labels
    gone = [
        name
        for name in dict.fromkeys(names)
        if read.roles.get(name) != IGNORED_ROLE
        and (name in data.columns or name in labels.columns or name in data.index)
    ]
    if not gone:
        return read
    data, labels = (frame.drop(columns=gone, errors="ignore") for frame in (data, labels))
    if not (rows := ~data.index.isin(gone)).all():
        data, labels = data[rows], labels[rows]
    recorded = tuple(dict.fromkeys([*(read.reading.ignore_columns or ()), *gone]))
    notes = (*read.table.notes, f"Left out as you asked: {listing(gone)}.")
    return replace(
        read,
        table=replace(read.table, data=data, labels=labels, notes=notes),
        reading=replace(read.reading, ignore_columns=recorded),
        roles={**read.roles, **dict.fromkeys(gone, IGNORED_ROLE)},
    )


def _check(read: Read, option: str, names: Collection[str]) -> None:
    table, said = read.table, f"The option {option_name(option)} cannot be followed."
    for name in names:
        if name in table.data.columns or name in table.data.index:
            continue
        role = read.roles.get(name, "label" if name in table.labels.columns else None)
        if role is None:
            known = [*read.roles, *table.data, *table.labels, *table.data.index[:MOST_NAMED]]
            near = listing_with_near_matches([name], known)
            raise DagpenError(f"There is no column {near}. {said}")
        if role in STRUCTURAL_ROLES:
            raise DagpenError(f"The column {name} holds the {role}. {said}")
        if option == "keep_columns" and role not in ("variable", "sample", IGNORED_ROLE):
            raise DagpenError(
                f"The column {name} cannot be read as measurements (it is: {role}). {said}"
            )


def with_chosen_columns(read: Read, asked: Reading, parts: Collection[Reading]) -> Read:
    """`parts` are each file's own reading, with the names as that file spells them."""
    read = _without(read, asked.ignore_columns or ())
    for option in ("keep_columns", "ignore_columns"):
        spelled = [name for part in parts for name in getattr(part, option) or ()]
        _check(read, option, spelled or getattr(asked, option) or ())
    return read
