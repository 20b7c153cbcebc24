"""The labels of the cells in some files, without their measurements."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io.source import Source
from dagpen.io.tables.formats import hdf5
from dagpen.io.tables.single_cells.offer import groupings
from dagpen.io.tables.single_cells.tenx_files import holds_matrix

_SURVEYED: WeakKeyDictionary[Source, pd.DataFrame | None] = WeakKeyDictionary()


def _labels(source: Source) -> pd.DataFrame | None:
    try:
        if not hdf5.recognises(source):
            return pd.DataFrame() if holds_matrix(source) else None
        with hdf5.opened(source) as (layout, file):
            return groupings(layout.cells_of(file))
    except DagpenError:  # reading it says why, and no choice of cells would help
        return None


def surveyed(sources: Iterable[Source]) -> list[pd.DataFrame]:
    """For each single-cell file, a row for each cell; for Matrix Market files, no rows."""
    found = []
    for source in sources:
        if source not in _SURVEYED:
            _SURVEYED[source] = _labels(source)
        found.append(_SURVEYED[source])
    return [labels for labels in found if labels is not None]
