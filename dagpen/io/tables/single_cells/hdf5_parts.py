"""Arrays, texts and matrices out of an HDF5 file, within the size limits."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.tables.single_cells.chosen_cells import EVERY, Rows
from dagpen.tables.sparse_frames import Matrix

SLAB_VALUES = 500_000  # read at a time, where cells are chosen


def self_contained(dataset: h5py.Dataset) -> h5py.Dataset:
    if dataset.external or dataset.is_virtual:
        raise DagpenError(f"Its part {dataset.name} is kept in another file. Save it as one file.")
    return dataset


def array(dataset: h5py.Dataset, rows: Rows = EVERY) -> np.ndarray:
    if not isinstance(rows, slice):
        return array(dataset)[rows]  # HDF5 is slow at picking many single places
    share = len(range(len(dataset))[rows]) / max(len(dataset), 1) if dataset.shape else 1
    limits.check_unpacked(int(share * dataset.size * dataset.dtype.itemsize))
    return np.asarray(self_contained(dataset)[rows if dataset.shape else ()])


def text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value != value else str(value)


def texts(values: np.ndarray) -> list[str]:
    return [text(value) for value in values.tolist()]


def _slab(group: h5py.Group, starts: np.ndarray, width: int) -> sparse.csr_array:
    """The stored lines, be they cells or genes, between the first and the last of `starts`."""
    span = slice(int(starts[0]), int(starts[-1]))
    values, places = array(group["data"], span), array(group["indices"], span)
    values = values if values.dtype == np.float32 else values.astype(np.float64, copy=False)
    # SciPy would follow a false index out of bounds.
    if places.size and not 0 <= places.min() <= places.max() < width:
        raise ValueError("an index is out of range")
    parts = values, places.astype(np.int32, copy=False), (starts - starts[0]).astype(np.int32)
    return sparse.csr_array(parts, (len(starts) - 1, width))


def _slabs(
    group: h5py.Group, starts: np.ndarray, lines: np.ndarray, width: int
) -> Iterator[sparse.csr_array]:
    """Those lines, a few at a time."""
    slab_of_line = starts[lines] // max(SLAB_VALUES, width)
    for near in np.split(lines, np.flatnonzero(np.diff(slab_of_line)) + 1):
        slab = _slab(group, starts[near[0] : near[-1] + 2], width)
        yield slab if slab.shape[0] == len(near) else slab[near - near[0]]


def compressed(group: h5py.Group, shape: Any, by_rows: bool, rows: Rows) -> Matrix:
    """From `data`, `indices` and `indptr`; `shape` is cells by genes."""
    cells, genes = map(int, shape)
    lines, width = (cells, genes) if by_rows else (genes, cells)
    starts = array(group["indptr"]).astype(np.int64)
    if starts.shape != (lines + 1,) or starts[0] != 0 or (np.diff(starts) < 0).any():
        raise ValueError("the offsets are out of order")
    if not starts[-1] <= group["data"].size == group["indices"].size:
        raise ValueError("the offsets do not fit the values")
    if isinstance(rows, slice):
        limits.check_sparse(cells, genes, starts[-1])
        whole = _slab(group, starts, width)
        return whole.tocsc() if by_rows else whole.T
    if by_rows:
        limits.check_sparse(len(rows), genes, np.diff(starts)[rows].sum())
        return sparse.vstack([*_slabs(group, starts, rows, width)], format="csr").tocsc()
    limits.check_sparse(len(rows), genes, 0)
    parts, stored, seen = [], 0, 0
    for slab in _slabs(group, starts, np.arange(genes), width):
        parts.append(slab[:, rows])
        stored, seen = stored + parts[-1].nnz, seen + slab.nnz
        limits.check_sparse(len(rows), genes, stored, seen / max(starts[-1], 1))
    return sparse.vstack(parts, format="csr").T
