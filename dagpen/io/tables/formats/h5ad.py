"""Single-cell tables in AnnData's format."""

import io
from collections.abc import Collection

import numpy as np
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read, assemble
from dagpen.tables.reading import Reading


def recognises(source: Source) -> bool:
    return source.content.startswith(b"\x89HDF")


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    try:
        import h5py
        from anndata.io import read_elem
    except ImportError:
        raise DagpenError(
            "Reading .h5ad files needs the package anndata: pip install anndata"
        ) from None
    try:
        with h5py.File(io.BytesIO(source.content)) as file:
            stored = file["X"]
            samples, variables = stored.attrs.get("shape", getattr(stored, "shape", None))
            limits.check_cells(int(samples) * int(variables))
            limits.check_variables(int(variables))
            matrix, cells, genes = (read_elem(file[part]) for part in ("X", "obs", "var"))
    except DagpenError:
        raise
    except Exception as error:  # so do h5py and anndata
        raise DagpenError(f"{source.name} is not a readable .h5ad file ({error}).") from None
    values = np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix, np.float64)
    labels = [(str(name), [str(value) for value in column]) for name, column in cells.items()]
    notes = ["Read the main matrix, X. Layers and raw counts are not used."]
    return Read(assemble(values, [*map(str, genes.index)], [*map(str, cells.index)], labels, notes))
