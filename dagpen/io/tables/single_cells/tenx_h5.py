"""The .h5 files of Cell Ranger: a group for each genome up to version 2, then one `matrix`."""

from collections.abc import Collection
from dataclasses import replace

import h5py

from dagpen.io import limits
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.single_cells.choosing import offered
from dagpen.io.tables.single_cells.chosen_cells import Cells, chosen
from dagpen.io.tables.single_cells.hdf5_parts import array, compressed, texts
from dagpen.io.tables.single_cells.offer import offering_fewer
from dagpen.io.tables.single_cells.tenx import Features, read_counts
from dagpen.tables.reading import Reading
from dagpen.text import listing


def _matrices(file: h5py.File) -> list[str]:
    parts = {"data", "indices", "indptr", "shape", "barcodes"}
    return [
        name for name, item in file.items() if isinstance(item, h5py.Group) and parts <= {*item}
    ]


def fits(file: h5py.File) -> bool:
    return bool(_matrices(file))


def cells_of(file: h5py.File) -> Cells:
    return Cells(len(file[_matrices(file)[0]]["barcodes"]), {})


def _read_group(
    group: h5py.Group, asked: Reading, hints: Collection[str], notes: list[str]
) -> Read:
    def column(name: str) -> list[str]:
        return texts(array(group[name]))

    if "features" in group:
        types = column("features/feature_type") if "features/feature_type" in group else []
        features = Features({"symbol": column("features/name"), "id": column("features/id")}, types)
    else:
        features = Features({"symbol": column("gene_names"), "id": column("genes")}, [])
    shape, cells = array(group["shape"])[::-1], Cells(len(group["barcodes"]), {})
    limits.check_unpacked(8 * cells.size)
    if shape[0] != cells.size:
        raise ValueError("there is not one barcode for each cell")
    choice = chosen(cells, asked, notes)
    with offering_fewer(cells, choice):
        counts = compressed(group, shape, True, choice.rows)
    barcodes = texts(array(group["barcodes"], choice.rows))
    return choice.recorded_in(read_counts(counts, features, barcodes, asked, hints, notes))


def read(file: h5py.File, asked: Reading, hints: Collection[str]) -> Read:
    genomes = _matrices(file)
    if len(genomes) == 1:
        return _read_group(file[genomes[0]], asked, hints, [])
    taken = genomes[0] if asked.quantity is None else offered(asked.quantity, genomes, "genome")
    others = listing(name for name in genomes if name != taken)
    notes = [f"Read the genome {taken}. Choose {others} as the quantity to read that instead."]
    found = _read_group(file[taken], replace(asked, quantity=None), hints, notes)
    return replace(
        found,
        reading=replace(found.reading, quantity=taken),
        choices={**found.choices, "quantity": tuple(genomes)},
    )
