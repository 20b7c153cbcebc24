"""Text and Excel sheets as *records*: one string per row, its cells joined by `FIELD`.

One string per row takes a tenth of the memory of one string per cell.
"""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from python_calamine import CalamineError, CalamineWorkbook

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.text import listing

FIELD = "\x1f"
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+|\d{1,3}([., ]\d{3})+[.,]\d+)([eE][-+]?\d+)?")


def cells_of(record: str) -> list[str]:
    return [cell.strip() for cell in record.split(FIELD)]


def split_lines(lines: Iterable[str], separator: str) -> Iterator[str]:
    """One record per line; a quoted cell that spans lines is followed by empty records."""
    lines = iter(lines)
    spaced = separator == " "
    for line in lines:
        quotes = line.count('"') if '"' in line else 0
        if spaced:
            line = line.strip().replace("\t", " ") + "\n"
        if quotes == 0 or line[0] in "#!":
            plain = FIELD.join(line.split()) if spaced else line.replace(separator, FIELD)
            yield plain.rstrip("\n")
        elif quotes == 2 and line[0] == '"' and not spaced:  # only the row's name, as R writes it
            name, _, rest = line[1:].partition('"')
            yield name + rest.rstrip("\n").replace(separator, FIELD)
        else:
            reader = csv.reader(chain([line], lines), delimiter=separator, skipinitialspace=True)
            try:
                cells = next(reader)
            except csv.Error:
                cells = None
            if cells is None or reader.line_num > 20 or any(c.endswith("\n") for c in cells[-1:]):
                raise DagpenError(
                    f"A quotation mark is never closed in the line that begins {line[:40].strip()}."
                )
            yield FIELD.join(cells).replace("\n", " ")
            yield from [""] * (reader.line_num - 1)


def guess_separator(lines: Iterable[str]) -> str:
    """The separator that leaves the most numbers and the least else."""
    filled = list(islice((line for line in lines if line.strip() and line[0] != "!"), 200))
    sample = [line[:2000].rstrip("\n").replace('"', "") for line in filled[-30:]]

    def merit(separator: str) -> tuple[float, int]:
        rows = [line.split(None if separator == " " else separator) for line in sample]
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row if cell.strip()]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        return numbers**2 / max(len(cells), 1), sum(len(row) > 1 for row in rows)

    if sum('","' in line for line in filled[-30:]) > len(sample) / 2:
        return ","
    # Spaces also split at tabs and inside names such as "mouse 1", which only looks better.
    spaces_may = not (merit("\t")[0] or merit(";")[0])
    return max((mark for mark in SEPARATORS if mark != " " or spaces_may), key=merit)


def is_workbook(source: Source) -> bool:
    return source.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _check_workbook_size(source: Source) -> None:
    """Refuse before reading, since the reader allocates a sheet's whole extent at once."""
    if not source.content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                head = archive.open(name).read(4096)
                if extent := re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', head):
                    letters = reversed(extent[1])
                    columns = sum((code - 64) * 26**place for place, code in enumerate(letters))
                    limits.check_cells(columns * int(extent[2]))


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell).replace("\n", " ")


def sheet_records(source: Source, sheet: str | None) -> tuple[list[str], str, list[str]]:
    """A sheet's records, its name and all sheets' names. The default is the first with numbers."""
    try:
        _check_workbook_size(source)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        names = workbook.sheet_names
        if sheet is not None and sheet not in names:
            raise DagpenError(f"{source.name} has no sheet {sheet}. It has {listing(names)}.")
        fallback = None
        for name in names if sheet is None else [sheet]:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            found = [FIELD.join(map(_cell_text, row)) for row in rows], name, names
            if sum(isinstance(cell, float) for row in rows[:50] for cell in row[:50]) >= 6:
                return found
            fallback = fallback if fallback and fallback[0] else found
    except (CalamineError, zipfile.BadZipFile, OSError):
        fallback = None
    if fallback is None:
        raise DagpenError(
            f"{source.name} cannot be opened as an Excel workbook. It may be damaged, protected "
            "by a password or a zip archive. Unpack it, or save it again as .xlsx or CSV."
        )
    return fallback
