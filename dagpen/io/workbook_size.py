"""Refusing a sheet that is too large before it is read, which allocates its whole extent."""

import re
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from dagpen.io import limits

# A cell that is only formatted closes at once. It takes no room, but the stated extent includes it.
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>(?!\s*</)""")
_PART = 1 << 22


def _members(archive: ZipFile, sheet: str) -> list[str]:
    """The member that holds that sheet, or those of all sheets if the workbook does not say."""
    every = [name for name in archive.namelist() if "worksheets/" in name and name.endswith(".xml")]
    try:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    except (KeyError, ElementTree.ParseError):
        return every
    entries = [entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet]
    ids = {value for entry in entries for key, value in entry.items() if key.endswith("}id")}
    files = {PurePosixPath(link.get("Target", "")).name for link in links if link.get("Id") in ids}
    return [name for name in archive.namelist() if PurePosixPath(name).name in files] or every


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[:-9:-1]))


def check_sheet(archive: ZipFile, sheet: str) -> None:
    for name in _members(archive, sheet):
        rows = columns = cells = 0
        with archive.open(name) as member:
            tail = b""
            while part := member.read(_PART):
                if places := _FILLED_CELL.findall(tail + part):
                    letters, numbers = map(set, zip(*places, strict=True))
                    columns = max(columns, *map(_column_number, letters))
                    rows = max(rows, *(int(number[:18]) for number in numbers))
                cells += part.count(b"</v>") + part.count(b"</is>")  # a cell may omit its place
                limits.check_cells(max(rows * columns, cells))
                # A tag may span two parts.
                tail = part[max(part.rfind(b"<"), 0) :]
