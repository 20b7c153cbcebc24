"""What every reader returns, and its last step."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dagpen.io import names
from dagpen.io.tables.doubts import Doubt
from dagpen.io.tables.file_map import FileMap
from dagpen.io.tables.kinds import Kind
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import Matrix, to_frame
from dagpen.tables.table import Table
from dagpen.text import listing


@dataclass(frozen=True, eq=False)
class Read:
    table: Table
    kind: Kind
    reading: Reading = field(default_factory=Reading)  # with every guess filled in
    sheets: tuple[str, ...] = ()
    # For `quantity`, `variable_names` and `compensate`, the values that this file offers.
    choices: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)  # what each column of the file became
    repeatable: bool = True  # whether `reading` alone gives this table again
    doubts: tuple[Doubt, ...] = ()  # the reader words them for `Table.doubts`
    file_map: FileMap | None = None  # of a table of text, a sheet or a stored frame


def assemble(
    values: Matrix,
    variables: list[str],
    samples: list[str] | None,
    labels: list[tuple[str, list[str]]],
    notes: list[str],
) -> Table:
    """The last step of every reader: distinct names, and notes on what is odd about them."""
    every = names.distinct([*variables, *(name for name, _ in labels)], "variable", notes)
    variables, label_names = every[: len(variables)], every[len(variables) :]
    names.note_dates(variables, notes)
    if label_names:
        notes.append(f"Kept as labels, not as variables: {listing(label_names)}.")
    data = to_frame(values, samples, variables)
    texts = {name: column for name, (_, column) in zip(label_names, labels, strict=True)}
    return Table(data, pd.DataFrame(texts, index=data.index, dtype=str), tuple(notes))
