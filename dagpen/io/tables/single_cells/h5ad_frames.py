"""AnnData's tables of cells and genes as text, in each layout that it has had."""

import h5py
import numpy as np

from dagpen.io.tables.single_cells.annotated import Frame
from dagpen.io.tables.single_cells.hdf5_parts import array, text, texts


def _values(item: h5py.Dataset | h5py.Group) -> tuple[list[str], bool]:
    """A column, and whether it holds words."""
    if isinstance(item, h5py.Dataset):
        if "categories" in item.attrs:  # anndata 0.7
            return _decoded(array(item), item.file[item.attrs["categories"]])
        return _plain(array(item))
    if "codes" in item:
        return _decoded(array(item["codes"]), item["categories"])
    values, worded = _values(item["values"])
    missing = array(item["mask"]).tolist() if "mask" in item else [False] * len(values)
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


def frame(item: h5py.Dataset | h5py.Group) -> Frame:
    if isinstance(item, h5py.Dataset):  # up to anndata 0.6: records, with the categories in uns
        records, found = array(item), {}
        first, *names = item.dtype.names
        for name in (first, *names):
            keys = [f"uns/{prefix}{name}_categories" for prefix in (f"{item.name[1:]}.", "")]
            levels = next((item.file[key] for key in keys if key in item.file), None)
            if levels is not None and records[name].dtype.kind in "iu":
                found[name] = _decoded(records[name], levels)
            elif records[name].ndim == 1:
                found[name] = _plain(records[name])
    else:
        first = text(item.attrs.get("_index", "_index"))
        listed = item.attrs.get("column-order", [name for name in item if name != first])
        names = [name for name in texts(np.atleast_1d(listed)) if name != "__categories"]
        found = {
            name: _values(item[name]) for name in (first, *names) if _is_column(item.get(name))
        }
    return Frame(
        found[first][0],
        {name: found[name][0] for name in names if name in found},
        [name for name in names if name in found and found[name][1]],
        [name for name in names if name not in found],
    )
