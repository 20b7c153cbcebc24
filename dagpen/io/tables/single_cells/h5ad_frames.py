"""AnnData's tables of cells and genes as text, in each layout that it has had."""

from functools import partial

import h5py
import numpy as np

from dagpen.io import limits
from dagpen.io.tables.single_cells.annotated import Frame
from dagpen.io.tables.single_cells.chosen_cells import EVERY, Cells, Column, Rows
from dagpen.io.tables.single_cells.hdf5_parts import array, text, texts


def _values(item: h5py.Dataset | h5py.Group, rows: Rows = EVERY) -> tuple[list[str], bool]:
    """A column, and whether it holds words."""
    if isinstance(item, h5py.Dataset):
        if "categories" in item.attrs:  # anndata 0.7
            return _decoded(array(item, rows), item.file[item.attrs["categories"]])
        return _plain(array(item, rows))
    if "codes" in item:
        return _decoded(array(item["codes"], rows), item["categories"])
    values, worded = _values(item["values"], rows)
    missing = array(item["mask"], rows).tolist() if "mask" in item else [False] * len(values)
    return ["" if gap else value for value, gap in zip(values, missing, strict=True)], worded


def _plain(values: np.ndarray) -> tuple[list[str], bool]:
    return texts(np.atleast_1d(values)), values.dtype.kind in "OSU"


def _decoded(codes: np.ndarray, categories: h5py.Dataset | h5py.Group) -> tuple[list[str], bool]:
    levels, worded = _values(categories)
    return [levels[code] if code >= 0 else "" for code in codes.tolist()], worded


def _is_column(item: h5py.Dataset | h5py.Group | None) -> bool:
    if isinstance(item, h5py.Group):
        return "codes" in item or "values" in item
    return item is not None and item.ndim == 1


def _length(item: h5py.Dataset | h5py.Group) -> int:
    if isinstance(item, h5py.Dataset):
        return len(item)
    return _length(item["codes" if "codes" in item else "values"])


def _field(values: np.ndarray, levels: h5py.Dataset | None, rows: Rows) -> tuple[list[str], bool]:
    coded = levels is not None and values.dtype.kind in "iu"
    return _decoded(values[rows], levels) if coded else _plain(values[rows])


class StoredFrame:
    """Nothing is turned into text until it is asked for."""

    def __init__(self, item: h5py.Dataset | h5py.Group) -> None:
        found: dict[str, Column] = {}
        if isinstance(item, h5py.Dataset):  # up to anndata 0.6: records, with categories in uns
            records = array(item)
            first, *names = item.dtype.names
            for name in (first, *names):
                keys = [f"uns/{prefix}{name}_categories" for prefix in (f"{item.name[1:]}.", "")]
                levels = next((item.file[key] for key in keys if key in item.file), None)
                if records[name].ndim == 1:
                    found[name] = partial(_field, records[name], levels)
            size = len(records)
        else:
            first = text(item.attrs.get("_index", "_index"))
            listed = item.attrs.get("column-order", [name for name in item if name != first])
            names = [name for name in texts(np.atleast_1d(listed)) if name != "__categories"]
            size = _length(item[first])
            for name in (first, *names):
                if _is_column(item.get(name)):
                    if _length(item[name]) != size:
                        raise ValueError(f"{item[name].name} is not as long as its table")
                    found[name] = partial(_values, item[name])
        limits.check_unpacked(8 * size)
        self._index, self._unread = found[first], [name for name in names if name not in found]
        self.rows = Cells(size, {name: found[name] for name in names if name in found})

    def frame(self, rows: Rows = EVERY) -> Frame:
        columns = {name: column(rows) for name, column in self.rows.labels.items()}
        return Frame(
            self._index(rows)[0],
            {name: values for name, (values, _) in columns.items()},
            [name for name, (_, worded) in columns.items() if worded],
            self._unread,
        )
