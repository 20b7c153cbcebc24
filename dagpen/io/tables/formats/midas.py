"""MIDAS, as CellNOpt reads it: treatments (TR:), times (DA:) and measurements (DV:)."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io.delimited import cells_of
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read, assemble
from dagpen.io.tables.kinds import AS_STORED, COLUMN_OPTIONS, TEXT_OPTIONS, Kind
from dagpen.io.tables.text_or_excel import text_records
from dagpen.tables.reading import Reading
from dagpen.text import count, listing

_HEADING = re.compile(r"(TR|DA|DV|ID):(.*)")
_MISSING = ("", "NA", "NaN", "nan")
KIND = Kind(
    "a MIDAS file",
    (*TEXT_OPTIONS, *COLUMN_OPTIONS),
    AS_STORED | {"header_line": (1,), "names_column": (0,)},
)


def recognises(source: Source) -> bool:
    first = source.content[:100_000].partition(b"\n")[0].removeprefix(b"\xef\xbb\xbf")
    return {b"DA", b"DV"} <= {*re.findall(rb"(?:^|[,;\t])\"? ?(TR|DA|DV):", first)}


def _numbers(cells: pd.DataFrame, decimal: str, notes: list[str]) -> np.ndarray:
    texts = pd.Series(cells.to_numpy().ravel())
    numbers = pd.to_numeric(texts.str.replace(decimal, "."), errors="coerce")
    if len(words := texts[numbers.isna() & ~texts.isin(_MISSING)]):
        notes.append(
            f"Read as missing: {count(len(words), 'cell')} with {listing(words.unique())}."
        )
    return numbers.to_numpy(float).reshape(cells.shape)


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    notes = ["This is a MIDAS file: its DV: columns are the variables."]
    records, reading = text_records(source, asked, notes)
    header, *rows = (row for row in map(cells_of, records) if any(row))
    if not rows or any(any(row[len(header) :]) for row in rows):
        raise DagpenError("Each line of a MIDAS file must have one cell for each heading.")
    cells = pd.DataFrame([(row + [""] * len(header))[: len(header)] for row in rows])
    found = [_HEADING.fullmatch(heading) for heading in header]
    parts = [one.groups() if one else ("", name) for one, name in zip(found, header, strict=True)]
    measured, times = ([at for at, one in enumerate(parts) if one[0] == k] for k in ("DV", "DA"))
    variables = [parts[at][1] for at in measured]
    # A treatment may be named after the protein that it acts on.
    labels = [
        (header[at] if name in variables else name, cells[at].tolist())
        for at, (kind, name) in enumerate(parts)
        if kind not in ("DV", "DA") and name
    ]
    if (cells[times].nunique(axis=1) == 1).all():
        labels.append(("time", cells[times[0]].tolist()))
    else:
        labels += [(f"time of {parts[at][1]}", cells[at].tolist()) for at in times]
        notes.append("Its variables were measured at different times, even within one line.")
    commas = reading.separator != "," and any(
        "," in cell for cell in cells[measured].to_numpy().flat
    )
    decimal = asked.decimal or ("," if commas else ".")
    table = assemble(_numbers(cells[measured], decimal, notes), variables, None, labels, notes)
    return Read(table, KIND, replace(reading, decimal=decimal))
