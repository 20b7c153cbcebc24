"""HDF5 files: AnnData's and those of 10x are read, and the others are refused by name."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from dagpen.errors import DagpenError
from dagpen.io.source import Source, is_hdf5
from dagpen.io.tables.assembly import Read
from dagpen.tables.reading import Reading
from dagpen.text import listing

# Each is known by the parts that it has.
_OTHERS = {
    "a loom file": {"matrix", "row_attrs", "col_attrs"},
    "an h5Seurat file": {"assays", "cell.names"},
    "a BIOM file": {"observation", "sample"},
    "a MuData file (.h5mu)": {"mod"},
    "the molecule_info file of Cell Ranger": {"umi", "barcodes"},
}


def recognises(source: Source) -> bool:
    return is_hdf5(source.content)


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    with opened(source) as (layout, file):
        return layout.read(file, asked, hints)


@contextmanager
def opened(source: Source) -> Iterator[tuple[ModuleType, Any]]:
    """The module for the file's layout, and the file. Damage is refused by name."""
    # Here, so that other formats do not wait for HDF5 to load.
    import h5py

    from dagpen.io.tables.single_cells import h5ad, tenx_h5

    try:
        with source.open() as stream, h5py.File(stream) as file:
            kind = next((kind for kind, parts in _OTHERS.items() if parts <= set(file)), None)
            for layout in () if kind else (h5ad, tenx_h5):
                if layout.fits(file):
                    yield layout, file
                    return
            kind = (
                kind or f"an HDF5 file of another kind (it holds {listing(file, 5) or 'nothing'})"
            )
    except DagpenError:
        raise
    except (
        OSError,
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
        RuntimeError,
        OverflowError,
    ) as error:
        raise DagpenError(
            f"{source.name} is not a readable .h5ad or 10x .h5 file. It may be damaged or "
            f"incomplete ({error})."
        ) from None
    raise DagpenError(
        f"{source.name} is {kind}, which dagpen does not read. Export the counts as .h5ad, as 10x "
        "files or as CSV."
    )
