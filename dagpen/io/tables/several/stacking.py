"""One table from several files, each a sample or a condition."""

from collections.abc import Sequence
from itertools import chain
from pathlib import PurePath

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io.names import distinct
from dagpen.io.source import Source
from dagpen.io.tables.sample_names import time_labels
from dagpen.tables.sparse_frames import stacked
from dagpen.tables.table import Table
from dagpen.text import listing


def joined_files(sources: Sequence[Source], tables: list[Table]) -> Table:
    notes = list(dict.fromkeys(chain.from_iterable(table.notes for table in tables)))
    data = stacked([table.data for table in tables])
    if data.shape[1] == 0:
        raise DagpenError(
            "The files have no variable in common, and do not name the same samples. To be "
            "stacked they need the same variables. If their rows are the same samples in the same "
            "order, say so (--join)."
        )
    every = dict.fromkeys(chain.from_iterable(table.data.columns for table in tables))
    if partial := [name for name in every if name not in data.columns]:
        notes.append(f"Left out because some files lack them: {listing(partial)}.")
    labels = pd.concat([table.labels for table in tables], ignore_index=True).fillna("")
    if not any(isinstance(table.data.index, pd.RangeIndex) for table in tables):
        names = [name for table in tables for name in table.data.index.tolist()]
        if len(names) == len(tables):
            data.index = labels.index = pd.Index(distinct(names, "sample", notes))
            labels = labels.assign(**dict(time_labels(names, "")))
            notes.append(f"Each of the {len(tables)} files is one sample, named after it.")
            return Table(data, labels, tuple(notes))
        if len(set(names)) == len(names):
            data.index = labels.index = pd.Index(names)
    column = "condition"
    while column in labels.columns or column in data.columns:
        column = f"file {column}"
    files = distinct([PurePath(source.name).stem for source in sources], "file", notes)
    labels[column] = np.repeat(files, [len(table.data) for table in tables])
    notes.append(f"The {len(tables)} files were stacked; the label “{column}” tells them apart.")
    return Table(data, labels, tuple(notes))
