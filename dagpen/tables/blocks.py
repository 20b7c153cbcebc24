"""Joined tables one at a time: each with its own kind of values, and its own steps."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from dagpen.tables.preparation import DEPTH, OwnSteps, Preparation, Prepared
from dagpen.tables.protocol import VALUE_KINDS, Protocol
from dagpen.tables.sparse_frames import is_sparse, to_frame, to_matrix
from dagpen.tables.table import Block, Table, block_named, blocks_of, label_column
from dagpen.tables.value_kinds import kind_of

_PLAIN = {"values": None} | {
    step: getattr(Preparation, step)
    for step in ("normalize", "transform", "cofactor", "min_detected")
}
_NOT_FOR_LOGARITHMS = {"depth", "log", "log1p", "sqrt", "arcsinh", *VALUE_KINDS} - {"logs"}


def table_of(source: Table, block: Block, labels: Collection[Any] = ()) -> Table:
    """`labels` may be columns of numbers in the other tables."""
    data = source.data.loc[:, source.data.columns.isin(block.variables)]
    if is_sparse(data):  # a small table beside a sparse one is dense again
        data = to_frame(to_matrix(data), data.index, data.columns)
    texts = source.labels.copy(deep=False)
    for name in labels:
        if name in source.data.columns and name not in data.columns:
            texts[name] = label_column(source, name)
    return Table(data, texts, source.notes, value_kind=block.value_kind)


def kinds_of(source: Table, how: Preparation, labels: Collection[Any] = ()) -> dict[str, str]:
    """For each table: as the user says, or else its file, or else its numbers."""
    return {
        block.name: how.steps_of(block.name).get("values")
        or kind_of(table_of(source, block), labels)
        for block in blocks_of(source)
    }


def _fitting(choice: Any, kinds: dict[str, str]) -> list[str]:
    """The tables that a choice is meant for: those of its own kind, or else all that it suits."""
    meant = "counts" if choice == "depth" else choice
    unlogged = [name for name in kinds if kinds[name] != "logs" and choice in _NOT_FOR_LOGARITHMS]
    return [name for name in kinds if kinds[name] == meant] or unlogged or [*kinds]


def general_steps(
    source: Table, how: Preparation, protocol: Protocol, given: Collection[str] = ()
) -> OwnSteps:
    """The steps that name no table, for each table that they fit. Those that are `given` count
    even at their defaults."""
    chosen = {step: getattr(protocol if step == "values" else how, step) for step in _PLAIN}
    chosen = {step: one for step, one in chosen.items() if one != _PLAIN[step] or step in given}
    chosen = {step: one for step, one in chosen.items() if one is not None}
    kinds = kinds_of(source, how, protocol.columns) if chosen else {}
    steps = []
    for step, choice in chosen.items():
        names = _fitting(choice, kinds)
        steps += [(name, step, choice) for name in names]
        if step == "values":
            kinds |= dict.fromkeys(names, choice)
    return tuple(steps)


def named_steps(source: Table, steps: OwnSteps) -> OwnSteps:
    """With each table under its own name, though it was given as a path."""
    return tuple((block_named(source, name).name, step, choice) for name, step, choice in steps)


def only_own(how: Preparation, protocol: Protocol, steps: OwnSteps) -> tuple[Preparation, Protocol]:
    """With these steps, and none that names no table."""
    plain: dict[str, Any] = {step: value for step, value in _PLAIN.items() if step != "values"}
    how = replace(how, per_table=steps)
    needed = tuple(one for one in how.per_table if one[2] != _PLAIN[one[1]])
    return replace(how, per_table=needed, **plain), replace(protocol, values=None)


def spelled_out(
    source: Table, how: Preparation, protocol: Protocol
) -> tuple[Preparation, Protocol]:
    """With every step under the name of a table. Those that named one already prevail."""
    how = replace(how, per_table=named_steps(source, how.per_table))
    if not source.blocks:
        return how, protocol
    return only_own(how, protocol, (*general_steps(source, how, protocol), *how.per_table))


def setup_of(name: str, how: Preparation, protocol: Protocol) -> tuple[Preparation, Protocol]:
    """One table's, from what is `spelled_out`."""
    steps = how.steps_of(name)
    protocol = replace(protocol, values=steps.pop("values", None))
    return replace(how, per_table=(), **steps), protocol


def alone(
    source: Table, how: Preparation, protocol: Protocol
) -> dict[str, tuple[Table, Preparation, Protocol]]:
    """Each table that has a chosen variable, as it would be prepared if it were the only one."""
    how, protocol = spelled_out(source, how, protocol)
    labels = {*how.adjusted_for, *protocol.columns, *(name for name, _ in how.keep_rows)} - {DEPTH}
    tables = {}
    for block in blocks_of(source):
        own, said = setup_of(block.name, how, protocol)
        if how.variables is not None:
            present = set(block.variables)
            own = replace(own, variables=tuple(n for n in how.variables if n in present))
        if not labels.issuperset(block.variables if own.variables is None else own.variables):
            tables[block.name] = table_of(source, block, sorted(labels, key=str)), own, said
    return tables


def tables_in_order(table: Table, tiers: Sequence[Sequence[Any]]) -> list[str]:
    """The names of the joined tables, if each is one of these tiers; or else none."""
    names = {block.variables: block.name for block in blocks_of(table)}
    tables = [names.get(tuple(tier), "") for tier in tiers]
    return tables if len(tables) == len(names) and all(tables) else []


def each_of(prepared: Prepared) -> dict[str, Prepared]:
    """The tables that are in use. One that was never joined is itself, without a name."""
    if not prepared.source.blocks:
        return {"": prepared}
    parts = {}
    for name, (table, how, said) in alone(prepared.source, prepared.how, prepared.protocol).items():
        if (own := prepared.data.columns.isin(table.data.columns)).any():
            data = prepared.data.loc[:, own]
            parts[name] = replace(
                prepared, data=data, source=table, how=how, protocol=said, blocks=()
            )
    return parts
