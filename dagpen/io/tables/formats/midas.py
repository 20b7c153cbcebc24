"""MIDAS, as CellNOpt reads it: treatments (TR:), times (DA:) and measurements (DV:)."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io.delimited import FIELD
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read, assemble
from dagpen.io.tables.cell_grid import Grid, guess_decimal
from dagpen.io.tables.kinds import AS_STORED, COLUMN_OPTIONS, TEXT_OPTIONS, Kind
from dagpen.io.tables.layout.extraction import note_stray_words
from dagpen.io.tables.layout.find_table import find_layout
from dagpen.io.tables.text_or_excel import text_records
from dagpen.tables.reading import Reading
from dagpen.text import count

_HEADING = re.compile(r"(TR|DA|DV|ID):(.*)")
_MOST_TITLES = 20
KIND = Kind("a MIDAS file", (*TEXT_OPTIONS, *COLUMN_OPTIONS), AS_STORED | {"names_column": (0,)})


def _is_header(line: str) -> bool:
    return {"DA", "DV"} <= {*re.findall(rf"(?:^|[,;\t{FIELD}])\"? ?(TR|DA|DV):", line)}


def recognises(source: Source) -> bool:
    head = source.content[:100_000].replace(b"\0", b"").decode("ascii", "ignore")
    return any(map(_is_header, head.splitlines()[:_MOST_TITLES]))


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    notes = ["This is a MIDAS file: its DV: columns are the variables."]
    records, reading = text_records(source, asked, notes)
    line = next((at for at, one in enumerate(records, 1) if _is_header(one)), None)
    if line is None:
        raise DagpenError("The headings of this MIDAS file were not found. Check its encoding.")
    decimal = asked.decimal or guess_decimal(records, reading.separator)[0]
    grid = Grid.of(records, decimal)
    layout = find_layout(grid, Reading(header_line=line), False, notes)
    header, rows = layout.headings, layout.rows[grid.number_counts[layout.rows] > 0]
    if skipped := len(layout.rows) - len(rows):
        notes.append(f"Skipped {count(skipped, 'line')} with no numbers.")
    cells = pd.DataFrame(map(grid.row, rows))
    found = [_HEADING.fullmatch(heading) for heading in header]
    parts = [one.groups() if one else ("", name) for one, name in zip(found, header, strict=True)]
    measured, times = ([at for at, one in enumerate(parts) if one[0] == k] for k in ("DV", "DA"))
    if not measured or not times or not len(rows):
        raise DagpenError("This MIDAS file has no columns of numbers. Check its separator.")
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
    note_stray_words(grid, layout, rows, np.array(measured), notes)
    table = assemble(grid.numbers[rows][:, measured], variables, None, labels, notes)
    kind = replace(KIND, true_anyway={**KIND.true_anyway, "header_line": (line,)})
    return Read(table, kind, replace(reading, decimal=decimal))
