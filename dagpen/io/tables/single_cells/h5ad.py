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
from dagpen.io.tables.single_cells.chosen_cells import Cells, Rows, chosen
from dagpen.io.tables.single_cells.h5ad_frames import StoredFrame
from dagpen.io.tables.single_cells.hdf5_parts import compressed, self_contained, text
from dagpen.io.tables.single_cells.offer import offering_fewer
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import Matrix


def fits(file: h5py.File) -> bool:
    return "obs" in file and "var" in file


def cells_of(file: h5py.File) -> Cells:
    return StoredFrame(file["obs"]).rows


def _matrix(item: h5py.Dataset | h5py.Group, cells: int, rows: Rows) -> Matrix:
    dense = isinstance(item, h5py.Dataset)
    kind = text(item.attrs.get("encoding-type", item.attrs.get("h5sparse_format")))
    if not dense and not kind.startswith(("csr", "csc")):
        raise ValueError(f"{item.name} is not a matrix")
    shape = item.shape if dense else item.attrs.get("shape", item.attrs.get("h5sparse_shape"))
    if shape[0] != cells:
        raise ValueError(f"{item.name} does not have one row for each cell")
    if dense:
        return written_out(self_contained(item), rows)
    return compressed(item, shape, kind.startswith("csr"), rows)


def read(file: h5py.File, asked: Reading, hints: Collection[str]) -> Read:
    obs = StoredFrame(file["obs"])
    notes: list[str] = []
    choice = chosen(obs.rows, asked, notes)
    places = {MAIN: ("X", "var")}
    for name, layer in layer_names(file.get("layers", ())).items():
        places[name] = f"layers/{layer}", "var"
    places[RAW] = ("raw.X", "raw.var") if "raw.X" in file else ("raw/X", "raw/var")
    matrices = {
        name: Quantity(
            partial(_matrix, item, obs.rows.size, choice.rows),
            partial(lambda place: StoredFrame(file[place]).frame(), genes),
        )
        for name, (values, genes) in places.items()
        if isinstance(item := file.get(values), h5py.Group) or (item is not None and item.ndim == 2)
    }
    with offering_fewer(obs.rows, choice):
        found = read_parts(matrices, partial(obs.frame, choice.rows), asked, hints, notes)
    return choice.recorded_in(found)
