"""Arrays, texts and matrices out of an HDF5 file, within the size limits."""

from typing import Any

import h5py
import numpy as np
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.tables.sparse_frames import Matrix


def self_contained(dataset: h5py.Dataset) -> h5py.Dataset:
    if dataset.external or dataset.is_virtual:
        raise DagpenError(f"Its part {dataset.name} is kept in another file. Save it as one file.")
    return dataset


def array(dataset: h5py.Dataset) -> np.ndarray:
    limits.check_unpacked(dataset.size * dataset.dtype.itemsize)
    return np.asarray(self_contained(dataset)[()])


def text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value != value else str(value)


def texts(values: np.ndarray) -> list[str]:
    return [text(value) for value in values.tolist()]


def compressed(group: h5py.Group, shape: Any, by_rows: bool) -> Matrix:
    """From `data`, `indices` and `indptr`; `shape` is cells by genes."""
    cells, genes = map(int, shape)
    limits.check_sparse(cells, genes, group["data"].size)
    values, *places = (array(group[part]) for part in ("data", "indices", "indptr"))
    values = values if values.dtype == np.float32 else values.astype(np.float64, copy=False)
    # The limits keep every true index small, and SciPy would follow a false one out of bounds.
    if any(part.size and not 0 <= part.min() <= part.max() < 2**31 for part in places):
        raise ValueError("an index is out of range")
    parts = values, *(part.astype(np.int32, copy=False) for part in places)
    matrix = (sparse.csr_array if by_rows else sparse.csc_array)(parts, (cells, genes))
    if (np.diff(matrix.indptr) < 0).any():
        raise ValueError("the offsets are out of order")
    matrix.check_format(full_check=True)
    return matrix.tocsc()
