"""The counts of a 10x sample as Matrix Market text, with its lists of genes and barcodes."""

import csv
import io
import zlib
from collections.abc import Collection, Iterator
from typing import IO

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.single_cells.chosen_cells import Cells, Rows, chosen
from dagpen.io.tables.single_cells.offer import offering_fewer
from dagpen.io.tables.single_cells.tenx import Features, read_counts
from dagpen.io.tables.single_cells.tenx_files import Sample, is_matrix
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import Matrix

LINES_AT_A_TIME = 4_000_000


def recognises(source: Source) -> bool:
    return isinstance(source, Sample)


def _header(file: IO[bytes]) -> tuple[bool, list[int]]:
    """Whether every cell is listed, and the stated rows, columns and entries."""
    kind = file.readline().decode("latin-1").lower().split()[2:]
    if kind[1:] not in (["integer", "general"], ["real", "general"], ["double", "general"]):
        raise DagpenError(
            f"This Matrix Market file is of the kind “{' '.join(kind)}”, and counts are “integer "
            "general” or “real general”."
        )
    line = next((line for line in file if line.strip() and not line.startswith(b"%")), b"")
    whole = kind[0] == "array"
    if len(line.split()) != 3 - whole or not all(word.isdigit() for word in line.split()):
        raise DagpenError("The matrix lacks the line that states its rows, columns and entries.")
    sizes = [*map(int, line.split())]
    return whole, [*sizes, sizes[0] * sizes[1]] if whole else sizes


def _entries(
    file: IO[bytes], whole: bool, rows: int, columns: int, stated: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, float]]:
    """Rows, columns and values, a part at a time, with the share of the file that is done."""
    if stated == 0:
        raise DagpenError("The matrix holds no counts.")
    kinds = {0: np.float64} if whole else {0: np.int32, 1: np.int32, 2: np.float64}
    done = 0
    try:
        for lines in pd.read_csv(
            file,
            sep=r"\s+",
            header=None,
            dtype=kinds,
            nrows=stated + 1,
            chunksize=LINES_AT_A_TIME,
            na_values=["nan"],
            keep_default_na=False,
            comment="%",
        ):
            if lines.shape[1] != len(kinds):
                raise ValueError
            values = lines[len(kinds) - 1].to_numpy()
            if whole:
                filled = np.flatnonzero(values)
                (column, row), values = np.divmod(done + filled, rows), values[filled]
            else:
                row, column = lines[0].to_numpy() - 1, lines[1].to_numpy() - 1
            if ((row < 0) | (row >= rows) | (column < 0) | (column >= columns)).any():
                raise ValueError
            done += len(lines)
            yield row, column, values, done / stated
        if done != stated:
            raise ValueError
    except (ValueError, OverflowError, OSError, EOFError, zlib.error):
        raise DagpenError(
            f"The matrix is damaged or incomplete: it does not hold the {stated:,} entries in "
            f"{rows:,} rows and {columns:,} columns that it states. Copy it again."
        ) from None


def _counts(source: Sample, turned: bool, kept: Rows) -> Matrix:
    """The kept cells, in rows."""
    with source.open() as file:
        whole, (rows, columns, stated) = _header(file)
        cells, genes = (rows, columns) if turned else (columns, rows)
        size = cells if isinstance(kept, slice) else len(kept)
        limits.check_sparse(size, genes, stated if size == cells else 0)
        places = np.full(cells, -1, np.int32)
        places[kept] = np.arange(size)
        parts, stored = [], 0
        for row, column, values, done in _entries(file, whole, rows, columns, stated):
            cell, gene = (places[row], column) if turned else (places[column], row)
            keep = cell >= 0
            parts.append((values[keep], cell[keep], gene[keep]))
            stored += int(keep.sum())
            limits.check_sparse(size, genes, stored, done)
    values, cell, gene = map(np.concatenate, zip(*parts, strict=True))
    del parts
    return sparse.coo_array((values, (cell, gene)), (size, genes)).tocsc()


def _records(source: Source) -> list[list[str]]:
    lines = [line for line in source.lines(source.guess_encoding()) if line.strip()]
    separator = "," if source.name.lower().endswith(".csv") else "\t"
    try:
        return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    except csv.Error:
        raise DagpenError(f"{source.name} is not a list with one name on each line.") from None


def _without_header(source: Source, records: list[list[str]], size: int, notes: list[str]) -> None:
    """A line too many is a header only if it looks like one: else the names would be shifted."""
    words = ("gene", "feature", "symbol", "name", "barcode", "cell", "bc_", "id")
    first = [cell.lower() for cell in records[0]] if records else []
    heading = first[-1:] == ["x"] or any(word in cell for cell in first[:2] for word in words)
    if len(records) == size + 1 and heading and not any(map(str.isdigit, first[0])):
        notes.append(f"Took the first line of {source.name} for a header.")
        del records[0]
    if len(records) != size:
        raise DagpenError(
            f"{source.name} has {len(records):,} lines where the matrix has {size:,}. They do not "
            "belong together, or one is incomplete."
        )


def _features(records: list[list[str]]) -> Features:
    columns = [list(column) for column in zip(*records, strict=False)]
    if len(columns) > 1 and columns[0] in (
        [str(number) for number in range(first, first + len(records))] for first in (0, 1)
    ):
        del columns[0]  # row numbers, from R or pandas
    if len(columns) == 1:
        return Features({"name": columns[0]}, [])
    # Other pipelines put a position or a biotype third, and that is no reason to drop genes.
    kinds = ("Gene Expression", "Peaks", "Capture", "Custom")
    typed = len(columns) > 2 and any(kind.endswith(kinds) for kind in set(columns[2]))
    return Features({"symbol": columns[1], "id": columns[0]}, columns[2] if typed else [])


def read(source: Sample, asked: Reading, hints: Collection[str]) -> Read:
    if not is_matrix(source):
        raise DagpenError("The .mtx file does not begin with %%MatrixMarket. Copy it again.")
    notes = list(source.notes)
    _, (rows, columns, _) = _header(io.BytesIO(source.content))
    features = _records(source.features)
    records = None if source.barcodes is None else _records(source.barcodes)

    def misfit(genes: int, cells: int) -> int:
        """A header makes a list one line too long, and anything else is worse."""
        extra = len(features) - genes, 0 if records is None else len(records) - cells
        return sum(lines if lines in (0, 1) else 3 for lines in extra)

    turned = misfit(columns, rows) < min(misfit(rows, columns), 3)
    cells, genes = (rows, columns) if turned else (columns, rows)
    limits.check_variables(genes)
    limits.check_unpacked(8 * cells)
    _without_header(source.features, features, genes, notes)
    notes += ["The matrix has cells in rows, as the number of genes shows."] * turned
    barcodes = None
    if source.barcodes is None or records is None:
        notes.append("No barcodes.tsv came with the matrix, so the cells are numbered.")
    else:
        _without_header(source.barcodes, records, cells, notes)
        barcodes = [record[-1] if record[0].isdigit() else record[0] for record in records]
    unlabelled = Cells(cells, {})
    choice = chosen(unlabelled, asked, notes)
    with offering_fewer(unlabelled, choice):
        counts = _counts(source, turned, choice.rows)
    if not isinstance(choice.rows, slice):  # a cell without a barcode keeps its number
        barcodes = [barcodes[row] if barcodes else str(row + 1) for row in choice.rows]
    found = read_counts(counts, _features(features), barcodes, asked, hints, notes)
    return choice.recorded_in(found)
