"""A table from the counts and features of a 10x sample, however they were stored."""

from collections import Counter
from collections.abc import Collection
from itertools import compress
from typing import NamedTuple

import numpy as np

from dagpen.io.tables.assembly import Read, assemble
from dagpen.io.tables.kinds import CELL_OPTIONS, COLUMN_OPTIONS, Kind
from dagpen.io.tables.single_cells.choosing import gene_names, offered
from dagpen.tables.reading import Reading
from dagpen.tables.row_kinds import ROWS_ARE_CELLS
from dagpen.tables.sparse_frames import Matrix
from dagpen.text import listing

KIND = Kind(
    "a 10x matrix", ("quantity", "variable_names", *COLUMN_OPTIONS, *CELL_OPTIONS), values="counts"
)
GENES, EVERY_TYPE = "Gene Expression", "all"


class Features(NamedTuple):
    names: dict[str, list[str]]  # the usual kind first
    types: list[str]  # empty in files that only have genes


def read_counts(
    counts: Matrix,
    features: Features,
    barcodes: list[str] | None,
    asked: Reading,
    hints: Collection[str],
    notes: list[str],
) -> Read:
    """`counts` has cells in rows. Feature types differ in scale, so one is taken."""
    sizes, columns = Counter(features.types or [GENES]), features.names
    types = (*sizes, EVERY_TYPE) if len(sizes) > 1 else tuple(sizes)
    quantity = GENES if GENES in sizes else types[0]
    if asked.quantity is not None and asked.quantity != EVERY_TYPE:
        quantity = offered(asked.quantity, types, "feature type")
    quantity = EVERY_TYPE if asked.quantity == EVERY_TYPE and len(sizes) > 1 else quantity
    if len(sizes) > 1 and quantity != EVERY_TYPE:
        keep = np.array(features.types) == quantity
        counts = counts[:, keep]
        columns = {name: list(compress(column, keep)) for name, column in columns.items()}
        others = listing(f"{kind} ({size:,})" for kind, size in sizes.items() if kind != quantity)
        notes.append(
            f"Kept the features of type {quantity} ({sizes[quantity]:,}), and left out {others}. "
            f"Choose another type, or “{EVERY_TYPE}”, as the quantity."
        )
    taken, names = gene_names(columns, asked.variable_names, hints, notes)
    notes.append(ROWS_ARE_CELLS)
    return Read(
        assemble(counts, names, barcodes, [], notes),
        KIND,
        Reading(quantity=quantity, variable_names=taken),
        choices={"quantity": types, "variable_names": tuple(columns)},
    )
