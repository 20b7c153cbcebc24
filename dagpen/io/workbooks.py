"""An Excel sheet as records, like those of delimited text."""

import datetime
import io
import re
import zipfile

from python_calamine import CalamineError, CalamineWorkbook

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.delimited import FIELD
from dagpen.io.source import Source
from dagpen.text import listing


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
