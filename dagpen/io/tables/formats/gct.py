"""The Broad Institute's GCT 1.2 and 1.3, whose second line says what is annotation."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.delimited import cells_of
from dagpen.io.source import Source
from dagpen.io.tables import text_or_excel
from dagpen.io.tables.annotations import cleaned
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.cell_grid import Grid, guess_decimal
from dagpen.io.tables.draft import ANNOTATION_ROLE, ROW_NAMES_ROLE, Draft
from dagpen.io.tables.kinds import AS_STORED, COLUMN_OPTIONS, TEXT_OPTIONS, Kind, option_name
from dagpen.io.tables.layout.extraction import note_stray_words
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.layout.name_signs import named_in_hints
from dagpen.io.tables.text_or_excel import BY_NUMBER, text_records
from dagpen.tables.reading import Reading

_SIGNATURE = re.compile(r"\ufeff?\"?#1\.[23]\"?[\s,;]*")
KIND = Kind(
    "a GCT file",
    (*TEXT_OPTIONS, "names_column", "transpose", *COLUMN_OPTIONS),
    AS_STORED | {"header_line": (3,)},
    {"variable_names": BY_NUMBER},
)


def recognises(source: Source) -> bool:
    first = source.content[:200].replace(b"\0", b"").lstrip(b"\xff\xfe").splitlines()[:1]
    return any(_SIGNATURE.fullmatch(line.decode(errors="replace")) for line in first)


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    if asked.transpose is False:  # against the format, so its annotations mean nothing
        header_line = 3 if asked.header_line is None else asked.header_line
        return text_or_excel.read(source, replace(asked, header_line=header_line), hints)
    notes: list[str] = []
    records, reading = text_records(source, asked, notes)
    records = [record for record in records if any(cells_of(record[:200]))]
    sizes = [int(word) for word in re.findall(r"\d+", "".join(records[1:2]))]
    if len(sizes) not in (2, 4) or len(records) < 4:
        raise DagpenError("Line 2 of a GCT file must give the numbers of its rows and columns.")
    genes, samples, about_genes, about_samples = sizes if len(sizes) == 4 else (*sizes, 1, 0)
    decimal = asked.decimal or guess_decimal(records[3:], reading.separator)[0]
    grid = Grid.of(records[2:], decimal)
    headings, first = grid.row(0), 1 + about_genes
    rows = np.arange(1 + about_samples, len(grid.records))
    if (len(rows), sum(map(bool, headings[first:]))) != (genes, samples):
        raise DagpenError(
            f"Line 2 of this GCT file declares {genes:,} genes and {samples:,} samples, but it has "
            f"{len(rows):,} and {sum(map(bool, headings[first:])):,}. Correct that line, or copy "
            "the file again."
        )
    limits.check_variables(genes)
    names = [grid.column(column, rows) for column in range(first)]
    if asked.names_column is None:
        named_by = max(range(first), key=lambda column: named_in_hints(names[column], hints))
    elif not 0 <= (named_by := asked.names_column - 1) < first:
        raise DagpenError(
            f"The option {option_name('names_column')} must be from 1 to {first}: the other "
            "columns of this GCT file are samples."
        )
    measured = slice(first, first + samples)
    labels = [(row[0], row[measured]) for row in map(grid.row, range(1, 1 + about_samples))]
    layout = Layout(3, headings, rows, np.arange(first + samples))
    note_stray_words(grid, layout, rows, layout.columns[measured], notes)
    draft = Draft(grid.numbers[rows, measured].T, headings[measured], names[named_by], labels)
    draft = cleaned(draft, asked, "", notes)
    roles = dict.fromkeys(headings[:first], ANNOTATION_ROLE) | {headings[named_by]: ROW_NAMES_ROLE}
    if first > 1:
        notes.append(f"This is a GCT file. Its genes are named by the column {headings[named_by]}.")
    return Read(
        draft.finished(notes),
        KIND,
        replace(reading, decimal=decimal, names_column=named_by + 1, transpose=True),
        roles=roles | dict.fromkeys(headings[measured], "sample") | draft.roles,
    )
