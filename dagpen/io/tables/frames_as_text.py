"""A stored data frame, read by the same rules as a table of text."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.tables import text_or_excel
from dagpen.io.tables.assembly import Read
from dagpen.tables.reading import Reading
from dagpen.text import listing

_AS_WRITTEN: dict[str, Any] = {
    "encoding": "utf-8",
    "separator": "\t",
    "decimal": ".",
    "header_line": 1,
}


def read_frame(
    frame: pd.DataFrame, what: str, source: Source, asked: Reading, hints: Collection[str]
) -> Read:
    """A frame may have genes in its rows, annotations or the long form, just as a CSV file may."""
    limits.check_cells(frame.size)
    if frame.empty:
        raise DagpenError(f"{source.name} holds a table with no values.")
    cells = frame.iloc[:20, [dtype == np.object_ for dtype in frame.dtypes]]
    if nested := [name for name, one in cells.items() if one.map(pd.api.types.is_list_like).any()]:
        raise DagpenError(
            f"These columns of {source.name} hold lists: {listing(nested)}. Save the table with "
            "one value in each cell."
        )
    if isinstance(frame.columns, pd.MultiIndex):
        frame = frame.set_axis([" ".join(map(str, parts)) for parts in frame.columns], axis=1)
    named = any(frame.index.names) or frame.index.inferred_type != "integer"
    text = frame.to_csv(sep="\t", index=named, na_rep="NA", lineterminator="\n")
    read = text_or_excel.read(
        replace(source, content=text.encode()), replace(asked, sheet=None, **_AS_WRITTEN), hints
    )
    kind = replace(
        read.kind,
        name=what + " in long form" * read.kind.name.endswith("long form"),
        takes=[option for option in read.kind.takes if option not in _AS_WRITTEN],
    )
    return replace(read, kind=kind, reading=replace(read.reading, **dict.fromkeys(_AS_WRITTEN)))
