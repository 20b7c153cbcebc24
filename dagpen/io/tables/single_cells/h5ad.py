"""Single-cell tables in AnnData's format."""

from collections.abc import Collection
from functools import partial

import h5py

from dagpen.io.tables.assembly import Read
from dagpen.io.tables.single_cells.annotated import (
    MAIN,
    RAW,
    Quantity,
    layer_names,
    read_parts,
    written_out,
)
from dagpen.io.tables.single_cells.h5ad_frames import frame
from dagpen.io.tables.single_cells.hdf5_parts import compressed, self_contained, text
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import Matrix


def fits(file: h5py.File) -> bool:
    return "obs" in file and "var" in file


def _matrix(item: h5py.Dataset | h5py.Group) -> Matrix:
    if isinstance(item, h5py.Dataset):
        return written_out(self_contained(item))
    kind = text(item.attrs.get("encoding-type", item.attrs.get("h5sparse_format")))
    if not kind.startswith(("csr", "csc")):
        raise ValueError(f"{item.name} is not a matrix")
    shape = item.attrs.get("shape", item.attrs.get("h5sparse_shape"))
    return compressed(item, shape, by_rows=kind.startswith("csr"))


def read(file: h5py.File, asked: Reading, hints: Collection[str]) -> Read:
    places = {MAIN: ("X", "var")}
    for name, layer in layer_names(file.get("layers", ())).items():
        places[name] = f"layers/{layer}", "var"
    places[RAW] = ("raw.X", "raw.var") if "raw.X" in file else ("raw/X", "raw/var")
    matrices = {
        name: Quantity(partial(_matrix, item), partial(lambda place: frame(file[place]), genes))
        for name, (values, genes) in places.items()
        if isinstance(item := file.get(values), h5py.Group) or (item is not None and item.ndim == 2)
    }
    return read_parts(matrices, frame(file["obs"]), asked, hints)
