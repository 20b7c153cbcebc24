"""Single-cell tables in AnnData's format."""

from collections.abc import Collection
from itertools import chain

import h5py

from dagpen.errors import DagpenError
from dagpen.io.tables.assembly import Read, assemble
from dagpen.io.tables.kinds import COLUMN_OPTIONS, Kind
from dagpen.io.tables.single_cells.choosing import gene_names, known_among, offered
from dagpen.io.tables.single_cells.h5ad_frames import frame
from dagpen.io.tables.single_cells.hdf5_parts import compressed, text, written_out
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import Matrix
from dagpen.text import listing

KIND = Kind("an .h5ad file", ("quantity", "variable_names", *COLUMN_OPTIONS))
MAIN, RAW, INDEX = "X", "raw", "index"
# Raw is read unasked once over this share of the genes in prior knowledge are only there.
ONLY_RAW_SHARE = 0.25


def fits(file: h5py.File) -> bool:
    return "obs" in file and "var" in file


def _matrices(file: h5py.File) -> dict[str, tuple[str, str]]:
    """The places of each matrix and of its genes, the one to prefer first."""
    places = {MAIN: ("X", "var")}
    for layer in sorted(file.get("layers", ()), key=lambda name: "count" not in name.lower()):
        places[f"layers/{layer}" if layer in (MAIN, RAW) else layer] = f"layers/{layer}", "var"
    places[RAW] = ("raw.X", "raw.var") if "raw.X" in file else ("raw/X", "raw/var")
    return {
        name: place
        for name, place in places.items()
        if isinstance(item := file.get(place[0]), h5py.Group)
        or (item is not None and item.ndim == 2)
    }


def _matrix(item: h5py.Dataset | h5py.Group) -> Matrix:
    if isinstance(item, h5py.Dataset):
        return written_out(item)
    kind = text(item.attrs.get("encoding-type", item.attrs.get("h5sparse_format")))
    if not kind.startswith(("csr", "csc")):
        raise ValueError(f"{item.name} is not a matrix")
    shape = item.attrs.get("shape", item.attrs.get("h5sparse_shape"))
    return compressed(item, shape, by_rows=kind.startswith("csr"))


def _name_columns(item: h5py.Dataset | h5py.Group, asked: str | None) -> dict[str, list[str]]:
    """The index, and the columns of words that mostly differ from gene to gene."""
    genes = frame(item)
    columns = {INDEX: genes.names}
    for name, column in genes.columns.items():
        given = [value for value in column if value]
        naming = name in genes.worded and len(set(given)) > max(len(given) / 2, len(column) / 10)
        if name == asked or (naming and column != genes.names):
            columns[f"var/{name}" if name == INDEX else name] = column
    return columns


def _only_in_raw(
    file: h5py.File, raw_genes: str, hints: Collection[str]
) -> tuple[list[str], float]:
    """The genes in prior knowledge that only raw has, and their share of those in the file."""
    main, raw = (
        known_among(chain(*_name_columns(file[place], None).values()), hints)
        for place in ("var", raw_genes)
    )
    only = [name for folded, name in raw.items() if folded not in main]
    return only, len(only) / max(len(only) + len(main), 1)


def _quantity(
    file: h5py.File,
    matrices: dict[str, tuple[str, str]],
    asked: str | None,
    hints: Collection[str],
    notes: list[str],
) -> str:
    taken = next(iter(matrices))
    if asked is not None:
        short = asked.removeprefix("layers/").replace("raw.X", RAW).replace("raw/X", RAW)
        taken = offered(asked if asked in matrices else short, matrices, "matrix or layer")
    if hints and RAW in matrices and taken != RAW:
        only, share = _only_in_raw(file, matrices[RAW][1], hints)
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
    note = f"Read {what}." if MAIN in matrices else f"The file has no X, so {what} was read."
    if others := [name for name in matrices if name != taken]:
        note += f" Other quantities to choose from: {listing(others, 20)}."
    notes.append(note)
    return taken


def read(file: h5py.File, asked: Reading, hints: Collection[str]) -> Read:
    if not (matrices := _matrices(file)):
        raise DagpenError(
            "This .h5ad file holds no measurements: it has no X, no layer and no raw."
        )
    notes: list[str] = []
    quantity = _quantity(file, matrices, asked.quantity, hints, notes)
    place, genes = matrices[quantity]
    values, cells = _matrix(file[place]), frame(file["obs"])
    columns = _name_columns(file[genes], asked.variable_names)
    taken, names = gene_names(columns, asked.variable_names, hints, notes)
    if values.shape != (len(cells.names), len(names)):
        raise ValueError(f"{place} does not have one row for each cell and column for each gene")
    if 0 in values.shape:
        raise DagpenError(f"This .h5ad file has no {'genes' if cells.names else 'cells'}.")
    if cells.unread:
        notes.append(f"Left out of obs, as they are not plain columns: {listing(cells.unread)}.")
    return Read(
        assemble(values, names, cells.names, list(cells.columns.items()), notes),
        KIND,
        Reading(quantity=quantity, variable_names=taken),
        choices={"quantity": tuple(matrices), "variable_names": tuple(columns)},
    )
