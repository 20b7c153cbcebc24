"""HDF5 files: AnnData's and those of 10x are read, and the others are refused by name."""

import io
from collections.abc import Collection

from dagpen.errors import DagpenError
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read
from dagpen.tables.reading import Reading
from dagpen.text import listing

_SIGNATURE = b"\x89HDF"
# Each is known by the parts that it has.
_OTHERS = {
    "a loom file": {"matrix", "row_attrs", "col_attrs"},
    "an h5Seurat file": {"assays", "cell.names"},
    "a BIOM file": {"observation", "sample"},
    "a MuData file (.h5mu)": {"mod"},
    "the molecule_info file of Cell Ranger": {"umi", "barcodes"},
}


def recognises(source: Source) -> bool:
    # MATLAB puts 512 bytes of its own first.
    return _SIGNATURE in (source.content[:4], source.content[512:516])


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    # Here, so that other formats do not wait for HDF5 to load.
    import h5py

    from dagpen.io.tables.single_cells import h5ad, tenx_h5

    try:
        with h5py.File(io.BytesIO(source.content)) as file:
            kind = next((kind for kind, parts in _OTHERS.items() if parts <= set(file)), None)
            for layout in () if kind else (h5ad, tenx_h5):
                if layout.fits(file):
                    return layout.read(file, asked, hints)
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
