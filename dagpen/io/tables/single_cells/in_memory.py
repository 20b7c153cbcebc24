"""An AnnData object as a table, the same that its .h5ad file would give."""

import sys
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.io import limits
from dagpen.io.tables.single_cells.annotated import (
    MAIN,
    RAW,
    Frame,
    Quantity,
    layer_names,
    read_parts,
    written_out,
)
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import Matrix
from dagpen.tables.table import Table


def is_anndata(data: Any) -> bool:
    """Whoever holds one has imported anndata already."""
    return isinstance(data, getattr(sys.modules.get("anndata"), "AnnData", ()))


def _texts(values: pd.Series | pd.Index) -> list[str]:
    cells = zip(values.tolist(), values.isna().tolist(), strict=True)
    return ["" if missing else str(value) for value, missing in cells]


def _is_worded(column: pd.Series) -> bool:
    kind = column.dtype
    return (kind.categories.dtype if isinstance(kind, pd.CategoricalDtype) else kind).kind in "OSU"


def _frame(table: pd.DataFrame) -> Frame:
    columns = {str(name): _texts(column) for name, column in table.items()}
    worded = [str(name) for name, column in table.items() if _is_worded(column)]
    return Frame(_texts(table.index), columns, worded, [])


def _matrix(values: Any) -> Matrix:
    """A copy, so that nothing done to the table reaches the object."""
    if hasattr(values, "to_memory"):  # sparse, and still in the file that backs the object
        values = values.to_memory()
    elif hasattr(values, "compute"):  # a Dask array
        values = values.compute()
    if not sparse.issparse(values):
        return written_out(values)
    limits.check_sparse(values.shape[0], values.shape[1], values.nnz)
    return sparse.csc_array(values, dtype=np.float64, copy=values.format == "csc")


def table_of(adata: Any) -> Table:
    """`X`, with `obs` as labels. A layer or `raw` is only read if there is no `X`."""
    genes = partial(_frame, adata.var)
    main = adata.X
    matrices = {} if main is None else {MAIN: Quantity(partial(_matrix, main), genes)}
    for name, layer in layer_names(filter(None, adata.layers)).items():
        matrices[name] = Quantity(partial(lambda key: _matrix(adata.layers[key]), layer), genes)
    if (raw := adata.raw) is not None:
        matrices[RAW] = Quantity(lambda: _matrix(raw.X), partial(_frame, raw.var))
    return read_parts(matrices, partial(_frame, adata.obs), Reading(), (), []).table
