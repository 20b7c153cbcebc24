"""One table from several that hold other variables of the same samples."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.names import distinct, fold
from dagpen.io.tables.several.sample_matching import match
from dagpen.tables.block_notes import merged
from dagpen.tables.sparse_frames import side_by_side
from dagpen.tables.table import Block, Table, is_given
from dagpen.text import count, in_words, listing


class JoinError(DagpenError):
    """The tables seem to belong side by side, but their rows cannot be paired."""


def own_sample_names(table: Table) -> list[str]:
    """Empty where the rows are only numbered."""
    index = table.data.index
    return [] if isinstance(index, pd.RangeIndex) else [*map(str, index.tolist())]


def _rows_by_place(tables: dict[str, Table], notes: list[str]) -> list[list[int]]:
    heights = {name: len(table.data) for name, table in tables.items()}
    if len({*heights.values()}) > 1:
        sizes = in_words([f"{name} has {count(rows, 'row')}" for name, rows in heights.items()])
        raise JoinError(
            f"The tables cannot be joined: not all name their samples, and {sizes}. Give each a "
            "column with the samples' names."
        )
    notes.append("Not all tables name their samples, so their rows were taken to be in one order.")
    return [[*range(height)] for height in heights.values()]


def _shared_rows(tables: dict[str, Table], notes: list[str]) -> list[list[int]]:
    """For each table, its rows of the samples that all have, in the order of the first."""
    names = {title: own_sample_names(table) for title, table in tables.items()}
    if not all(names.values()):
        return _rows_by_place(tables, notes)
    for title, own in names.items():
        if repeated := [name for name, times in Counter(own).items() if times > 1]:
            raise JoinError(
                f"The tables cannot be joined: {title} has several rows for {listing(repeated)}. "
                "Give each sample a name of its own."
            )
    first = next(iter(names.values()))
    found = [match(first, own) for own in names.values()]
    if not (shared := [name for name in first if all(name in one.places for one in found)]):
        called = in_words([f"{title} has {listing(own, 3)}" for title, own in names.items()])
        raise JoinError(f"The tables cannot be joined, as no sample is in all of them: {called}.")
    rows = [[one.places[name] for name in shared] for one in found]
    for (title, own), one, used in zip(names.items(), found, map(set, rows), strict=True):
        notes += [f"{title}:{one.remark}"] * bool(one.remark)
        if alone := [name for row, name in enumerate(own) if row not in used]:
            notes.append(
                f"Left out {count(len(alone), 'sample')} of {title} that another table lacks: "
                f"{listing(alone)}."
            )
    return rows


def _told_apart(blocks: list[Block], notes: list[str]) -> list[Block]:
    """A name that several tables use gains each table's own."""
    uses = Counter(chain.from_iterable({*map(fold, block.variables)} for block in blocks))
    renamed = [
        [block.own_name(name) if uses[fold(name)] > 1 else name for name in block.variables]
        for block in blocks
    ]
    if shared := [name for name, times in uses.items() if times > 1]:
        example = [
            block.own_name(name)
            for block in blocks
            for name in block.variables
            if fold(name) == shared[0]
        ]
        notes.append(
            f"Several tables use the same name for {count(len(shared), 'variable')}. All were "
            f"kept, and are told apart as in {in_words(example)}."
        )
    names = iter(distinct([*chain(*renamed)], "variable", notes))
    return [replace(b, variables=tuple(next(names) for _ in b.variables)) for b in blocks]


def _labels(frames: dict[str, pd.DataFrame], data: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A label that several tables hold alike is kept once."""
    labels = pd.DataFrame(index=data.index)
    for title, frame in frames.items():
        for name, label in frame.set_axis(data.index).items():
            if name in labels and (labels[name] == label)[is_given(label)].all():
                continue
            if name in labels or name in data:
                notes.append(f"The label {name} of {title} became {name} ({title}).")
                name = f"{name} ({title})"
            labels[name] = label
    return labels


def joined_tables(titles: Sequence[str], given: Sequence[Table]) -> Table:
    tables = dict(zip(distinct([*titles], "table", []), given, strict=True))
    limits.check_variables(sum(table.data.shape[1] for table in given))
    notes: list[str] = []
    rows = _shared_rows(tables, notes)
    parts = [
        table.blocks or [Block(title, tuple(table.data.columns), table.value_kind)]
        for title, table in tables.items()
    ]
    names = distinct([block.name for block in chain(*parts)], "table", [])
    blocks = [replace(block, name=name) for block, name in zip(chain(*parts), names, strict=True)]
    blocks = _told_apart(blocks, notes)
    named = (t.data.index[own] for t, own in zip(given, rows, strict=True) if own_sample_names(t))
    data = side_by_side(
        [table.data for table in given],
        rows,
        next(named, None),
        [name for block in blocks for name in block.variables],
    )
    frames = {
        title: tables[title].labels.iloc[own] for title, own in zip(tables, rows, strict=True)
    }
    labels = _labels(frames, data, notes)
    sizes = in_words([f"{one.name} ({count(len(one.variables), 'variable')})" for one in blocks])
    earlier = merged({title: [*table.notes] for title, table in tables.items()})
    done = f"Joined {sizes}, which hold the same {count(len(data), 'sample')}."
    return Table(data, labels, (done, *notes, *earlier), blocks=tuple(blocks))
