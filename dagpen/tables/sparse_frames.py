"""Large tables that are mostly zero: DataFrames with sparse columns, and SciPy's view of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints

Matrix = Any  # samples in rows: a NumPy array, or a SciPy sparse array by columns

SMALL_CELLS = 5_000_000  # up to here a table is dense, however it was stored
DENSE_CELLS = 100_000_000  # the most that sparse data are expanded to


def _zero_filled(dtype: Any) -> bool:
    return isinstance(dtype, pd.SparseDtype) and dtype.fill_value == 0


def is_sparse(data: pd.DataFrame) -> bool:
    return any(map(_zero_filled, set(data.dtypes.to_numpy())))


def stored_cells(data: pd.DataFrame) -> int:
    """The cells that take memory."""
    if not is_sparse(data):
        return data.size
    return sum(len(_entries(column)[0]) for _, column in data.items())


def _entries(column: pd.Series) -> tuple[Any, Floats]:
    if _zero_filled(column.dtype):
        return column.array.sp_index.to_int_index().indices, column.array.sp_values
    values = column.to_numpy(np.float64)
    rows = np.flatnonzero(values)
    return rows, values[rows]


def to_matrix(data: pd.DataFrame) -> sparse.csc_array:
    """A copy, which the caller may change. No zero is stored."""
    if data.shape[1] == 0:
        return sparse.csc_array(data.shape)
    rows, values = zip(*(_entries(column) for _, column in data.items()), strict=True)
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    parts = np.concatenate(values, dtype=np.float64), np.concatenate(rows, dtype=np.int32), starts
    matrix = sparse.csc_array(parts, data.shape)
    matrix.eliminate_zeros()
    return matrix


def values_of(data: pd.DataFrame) -> Matrix:
    return to_matrix(data) if is_sparse(data) else data.to_numpy()


def _with_zeros(frame: pd.DataFrame) -> pd.DataFrame:
    """pandas 3.0 takes the cells that a sparse matrix leaves out for missing ones."""
    if is_sparse(frame):
        return frame
    arrays = {
        name: pd.arrays.SparseArray(column.array.sp_values, column.array.sp_index, fill_value=0.0)
        for name, column in frame.items()
    }
    return pd.DataFrame(arrays, copy=False)


def to_frame(values: Matrix, index: Any, columns: Any) -> pd.DataFrame:
    """Sparse values stay sparse, unless they are small or would take less memory dense."""
    samples, variables = values.shape
    if sparse.issparse(values) and samples * variables <= max(SMALL_CELLS, 1.5 * values.nnz):
        values = values.astype(np.float64).toarray()
    if not sparse.issparse(values):
        return pd.DataFrame(values, index, columns, copy=False)
    matrix = sparse.csc_array(values, dtype=np.float64)
    matrix.sum_duplicates()
    frame = _with_zeros(pd.DataFrame.sparse.from_spmatrix(matrix))
    frame.columns = columns
    if index is not None:
        frame.index = index
    return frame


def check_dense(shape: tuple[int, ...], remedy: str) -> None:
    samples, variables = shape
    if samples * variables > DENSE_CELLS:
        raise DagpenError(
            f"{samples:,} rows of {variables:,} variables are more than the limit of "
            f"{DENSE_CELLS:,} values once the zeros are written out. {remedy}"
        )


def dense(values: Matrix) -> Floats:
    return values.toarray() if sparse.issparse(values) else values


def dense_frame(data: pd.DataFrame) -> pd.DataFrame:
    if not is_sparse(data):
        return data
    return pd.DataFrame(to_matrix(data).toarray(), data.index, data.columns, copy=False)


def dense_rows(data: pd.DataFrame, rows: Ints) -> pd.DataFrame:
    """Some rows of a sparse table, without a copy of the whole."""
    place, values = np.full(len(data), -1), np.zeros((len(rows), data.shape[1]), order="F")
    place[rows] = np.arange(len(rows))
    for target, (_, column) in zip(values.T, data.items(), strict=True):
        stored, entries = _entries(column)
        at = place[stored]
        target[at[at >= 0]] = entries[at >= 0]
    return pd.DataFrame(values, data.index[rows], data.columns, copy=False)


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One below the other, in the columns that all have, with the rows numbered."""
    if not any(map(is_sparse, frames)):
        return pd.concat(frames, join="inner", ignore_index=True)
    shared = frames[0].columns
    for frame in frames[1:]:
        shared = shared[shared.isin(frame.columns)]
    parts = [to_matrix(frame)[:, frame.columns.get_indexer(shared)] for frame in frames]
    return to_frame(sparse.vstack(parts, format="csc"), None, shared)


def side_by_side(
    frames: Sequence[pd.DataFrame], rows: Sequence[Any], index: Any, columns: Any
) -> pd.DataFrame:
    """Those `rows` of each frame."""
    parts = [values_of(frame)[own] for frame, own in zip(frames, rows, strict=True)]
    if not any(map(sparse.issparse, parts)):
        return to_frame(np.hstack(parts), index, columns)
    return to_frame(sparse.hstack([*map(sparse.csc_array, parts)], format="csc"), index, columns)


def with_entries(matrix: sparse.csc_array, entries: Any) -> sparse.csc_array:
    """Other values in the same places."""
    return sparse.csc_array((entries, matrix.indices, matrix.indptr), matrix.shape)


def count_in_columns(matrix: sparse.csc_array, marked: Any) -> Any:
    """How many of the stored values of each column are `marked`."""
    if marked.all():
        return np.diff(matrix.indptr)
    return np.diff(np.searchsorted(np.flatnonzero(marked), matrix.indptr))
