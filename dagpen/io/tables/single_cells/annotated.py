"""A table from the parts of an AnnData, whether they lie in a file or in memory."""

from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.tables.assembly import Read, assemble
from dagpen.io.tables.kinds import CELL_OPTIONS, COLUMN_OPTIONS, Kind
from dagpen.io.tables.single_cells.choosing import gene_names, known_among, offered
from dagpen.io.tables.single_cells.chosen_cells import EVERY, Rows
from dagpen.tables.reading import Reading
from dagpen.tables.row_kinds import ROWS_ARE_CELLS
from dagpen.tables.sparse_frames import SMALL_CELLS, Matrix
from dagpen.text import listing

KIND = Kind("an .h5ad file", ("quantity", "variable_names", *COLUMN_OPTIONS, *CELL_OPTIONS))
MAIN, RAW, INDEX = "X", "raw", "index"
# Raw is read unasked once over this share of the genes in prior knowledge are only there.
ONLY_RAW_SHARE = 0.25


class Frame(NamedTuple):
    """The table of cells or of genes, as text."""

    names: list[str]
    columns: dict[str, list[str]]  # a missing value is ""
    worded: list[str]  # the columns that hold words, not numbers
    unread: list[str]


class Quantity(NamedTuple):
    """A matrix and its genes, which are only loaded when they are needed."""

    values: Callable[[], Matrix]
    genes: Callable[[], Frame]


def layer_names(layers: Iterable[str]) -> dict[str, str]:
    """Each layer by the name under which it is offered, the one to prefer first."""
    ordered = sorted(layers, key=lambda name: ("count" not in name.lower(), name))
    return {f"layers/{layer}" if layer in (MAIN, RAW) else layer: layer for layer in ordered}


def written_out(values: Any, rows: Rows = EVERY) -> Matrix:
    """A copy of anything that is sliced like an array. One too large may still be mostly zero."""
    cells, genes = values.shape
    cells = cells if isinstance(rows, slice) else len(rows)
    limits.check_written_out(cells, genes)
    small = cells * genes <= limits.CELLS
    if small and isinstance(rows, slice):
        return np.array(values, np.float64)
    blocks, stored, height = [], 0, max(1, SMALL_CELLS // max(genes, 1))
    for start in range(0, cells, height):
        part = slice(start, start + height)
        block = np.asarray(values[part if isinstance(rows, slice) else rows[part]], np.float64)
        blocks.append(block if small else sparse.csr_array(block))
        stored += blocks[-1].size
        limits.check_sparse(cells, genes, stored, (start + len(block)) / cells)
    return np.vstack(blocks) if small else sparse.vstack(blocks, format="csr")


def _name_columns(genes: Frame, asked: str | None) -> dict[str, list[str]]:
    """The index, and the columns of words that mostly differ from gene to gene."""
    columns = {INDEX: genes.names}
    for name, column in genes.columns.items():
        given = [value for value in column if value]
        naming = name in genes.worded and len(set(given)) > max(len(given) / 2, len(column) / 10)
        if name == asked or (naming and column != genes.names):
            columns[f"var/{name}" if name == INDEX else name] = column
    return columns


def _only_in_raw(
    taken: Quantity, unfiltered: Quantity, hints: Collection[str]
) -> tuple[list[str], float]:
    """The genes in prior knowledge that only raw has, and their share of those in the file."""
    main, raw = (
        known_among(chain(*_name_columns(quantity.genes(), None).values()), hints)
        for quantity in (taken, unfiltered)
    )
    only = [name for folded, name in raw.items() if folded not in main]
    return only, len(only) / max(len(only) + len(main), 1)


def _quantity(
    matrices: Mapping[str, Quantity], asked: str | None, hints: Collection[str], notes: list[str]
) -> str:
    taken = next(iter(matrices))
    if asked is not None:
        short = asked.removeprefix("layers/").replace("raw.X", RAW).replace("raw/X", RAW)
        taken = offered(asked if asked in matrices else short, matrices, "matrix or layer")
    if hints and RAW in matrices and taken != RAW:
        only, share = _only_in_raw(matrices[taken], matrices[RAW], hints)
        said = (
            f"These regulators or other genes of your prior knowledge are only in raw, "
            f"not in {taken}: {listing(only)}."
        )
        if asked is None and share > ONLY_RAW_SHARE:
            taken = RAW
            notes.append(said)
        elif share == 1:
            raise DagpenError(f"{said} Choose raw as the quantity.")
        elif only:
            notes.append(f"{said} Choose raw as the quantity to use them.")
    what = {MAIN: "the main matrix, X", RAW: "raw"}.get(taken, f"the layer {taken}")
    note = f"Read {what}." if MAIN in matrices else f"There is no X, so {what} was read."
    if others := [name for name in matrices if name != taken]:
        note += f" Other quantities to choose from: {listing(others, 20)}."
    notes.append(note)
    return taken


def read_parts(
    matrices: Mapping[str, Quantity],
    load_cells: Callable[[], Frame],
    asked: Reading,
    hints: Collection[str],
    notes: list[str],
) -> Read:
    """The first of `matrices` is read, unless `asked` or `hints` point to another."""
    if not matrices:
        raise DagpenError("This AnnData holds no measurements: it has no X, no layer and no raw.")
    quantity = _quantity(matrices, asked.quantity, hints, notes)
    values, cells = matrices[quantity].values(), load_cells()
    columns = _name_columns(matrices[quantity].genes(), asked.variable_names)
    taken, names = gene_names(columns, asked.variable_names, hints, notes)
    if values.shape != (len(cells.names), len(names)):
        raise ValueError(f"{quantity} does not have one row for each cell and column for each gene")
    if 0 in values.shape:
        raise DagpenError(f"This AnnData has no {'genes' if cells.names else 'cells'}.")
    if cells.unread:
        notes.append(f"Left out of obs, as they are not plain columns: {listing(cells.unread)}.")
    notes.append(ROWS_ARE_CELLS)
    return Read(
        assemble(values, names, cells.names, list(cells.columns.items()), notes),
        KIND,
        Reading(quantity=quantity, variable_names=taken),
        choices={"quantity": tuple(matrices), "variable_names": tuple(columns)},
    )
