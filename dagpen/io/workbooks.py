"""An Excel sheet as records, like those of delimited text."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from statistics import median

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dagpen.errors import DagpenError
from dagpen.io import limits, workbook_size
from dagpen.io.delimited import FIELD
from dagpen.io.merged_cells import Corners, Rows, fill_merged, is_number
from dagpen.io.source import Source
from dagpen.io.tables.cell_grid import guess_decimal
from dagpen.tables.reading import Reading
from dagpen.text import count, listing

_GROUP_MARKS = "'’ \u00a0\u202f"
_NUMERAL = re.compile(rf"\s*[-+−]?[.,]?\d[\d.,{_GROUP_MARKS}]*([eE][-+]?\d+)?\s*")
_WRITTEN_WITH = {
    decimal: re.compile(
        rf"[-+−]?(?:([1-9]\d{{0,2}}([{other}{_GROUP_MARKS}]\d{{3}})+)([{decimal}]\d+)?"
        rf"|\d*[{decimal}]\d+([eE][-+]?\d+)?|\d+[{decimal}])"
    )
    for decimal, other in (".,", ",.")
}
_FEWEST_NUMBERS = 6


def is_workbook(source: Source) -> bool:
    return source.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@contextmanager
def _opening(source: Source) -> Iterator[None]:
    try:
        yield
    except (DagpenError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # damage shows as all sorts, and calamine's panics are no Exception
        raise DagpenError(
            f"{source.name} cannot be opened as an Excel workbook. It may be damaged, protected "
            "by a password or a zip archive. Unpack it, or save it again as .xlsx or CSV."
        ) from None


def _count_numbers(rows: Rows) -> int:
    """In the top left corner of what is filled, whether typed as numbers or as text."""
    filled = ([cell for cell in row if cell != ""] for row in rows)
    return sum(
        is_number(cell) or (isinstance(cell, str) and bool(_NUMERAL.fullmatch(cell)))
        for row in islice(filter(None, filled), 50)
        for cell in row[:50]
    )


def _all_numbers(rows: Rows) -> int:
    step = len(rows) // 500 + 1
    return step * sum(is_number(cell) for row in rows[::step] for cell in row)


def _could_be_fitted(rows: Rows) -> bool:
    """Lines with two numbers, or with one beside two names, as in the long form."""
    filled = islice(filter(None, ([cell for cell in row if cell != ""] for row in rows)), 100)
    counts = [(_count_numbers([row]), len(row)) for row in filled]
    return sum(numbers for numbers, cells in counts if numbers > 1 or cells > 2) >= _FEWEST_NUMBERS


class Workbook:
    def __init__(self, source: Source) -> None:
        self._source, self._archive = source, None
        with _opening(source):
            if source.content.startswith(b"PK"):
                self._archive = zipfile.ZipFile(io.BytesIO(source.content))
                limits.check_unpacked(sum(member.file_size for member in self._archive.infolist()))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        sheets = self._book.sheets_metadata
        self.names = [sheet.name for sheet in sheets]
        self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
        self._charts = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.ChartSheet]

    def cells(self, name: str) -> tuple[Rows, list[Corners]]:
        """A sheet's cells from A1 on, and its merged blocks."""
        if name not in self.names:
            known = listing(self.names)
            raise DagpenError(f"{self._source.name} has no sheet {name}. It has {known}.")
        if name in self._charts:
            return [], []
        with _opening(self._source):
            if self._archive:
                workbook_size.check_sheet(self._archive, name)
            sheet = self._book.get_sheet_by_name(name)
            if sheet.end is None:
                return [], []
            limits.check_cells((sheet.end[0] + 1) * (sheet.end[1] + 1))
            return sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []

    def choose(self, asked: str | None) -> tuple[str, Rows, list[Corners]]:
        """The default is the first visible sheet with a table, else with numbers or anything."""
        if asked is not None:
            return asked, *self.cells(asked)
        fallback, numbered = None, False
        for name in (name for name in self.names if name not in self.hidden):
            rows, merged = self.cells(name)
            if _could_be_fitted(rows):
                return name, rows, merged
            enough = _count_numbers(rows) >= _FEWEST_NUMBERS
            if rows and (fallback is None or (enough and not numbered)):
                fallback, numbered = (name, rows, merged), enough
        if fallback is None and self.hidden:
            raise self.only_hidden(self.hidden, "anything")
        if fallback is None:
            raise DagpenError(f"{self._source.name} is empty.")
        return fallback

    def far_larger(self, taken: str, rows: Rows) -> str | None:
        """A visible sheet with over twice as many numbers."""
        sizes = {}
        for name in (name for name in self.names if name not in (taken, *self.hidden)):
            with suppress(DagpenError):  # it need not be read
                sizes[name] = _all_numbers(self.cells(name)[0])
        largest = max(sizes, key=sizes.__getitem__, default=None)
        return largest if largest and sizes[largest] > 2 * _all_numbers(rows) else None

    def only_hidden(self, hidden: list[str], what: str) -> DagpenError:
        return DagpenError(
            f"No visible sheet of {self._source.name} holds {what}. To read a hidden one "
            f"({listing(hidden)}), unhide it or choose it (--sheet)."
        )


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell).replace("\n", " ").replace(FIELD, " ")


def _records(rows: Rows) -> list[str]:
    return [FIELD.join(map(_cell_text, row)) for row in rows]


def sheet_records(source: Source, sheet: str | None) -> tuple[list[str], str, list[str]]:
    """A sheet's records with text as it was typed, its name and all sheets' names."""
    workbook = Workbook(source)
    name, rows, merged = workbook.choose(sheet)
    fill_merged(rows, merged, [])
    return _records(rows), name, workbook.names


def _with_point(text: str, decimal: str) -> str:
    """A number with a decimal point and no thousands separators; other text as it is."""
    number = _WRITTEN_WITH[decimal].fullmatch(text.strip())
    if number is None:
        return text
    return re.sub(rf"[^-+−\deE{decimal}]", "", number[0]).replace(decimal, ".")


def _guess_mark(rows: Rows, numerals: list[str], notes: list[str]) -> str:
    decimal, ambiguous = guess_decimal(numerals, None)
    if ambiguous:
        # 1,234 is about one or about a thousand, and the cells typed as numbers tell which.
        typed = (abs(cell) for row in rows for cell in row if is_number(cell) and cell)
        if sizes := list(islice(typed, 10_000)):
            small = float(ambiguous.lstrip("+-−").replace(",", "."))
            decimal = "." if median(sizes) > small * math.sqrt(1000) else ","
        role = "a decimal mark" if decimal in ambiguous else "a thousands separator"
        notes.append(
            f"In text cells such as {ambiguous} the mark was read as {role}. If that is wrong, "
            "choose the decimal mark."
        )
    return decimal


def _rewrite_numerals(rows: Rows, decimal: str | None, notes: list[str]) -> str:
    """Rewrite numbers typed as text, in place, and return the mark that they were typed with."""
    places = [
        (row, column)
        for row in rows
        for column, cell in enumerate(row)
        if isinstance(cell, str) and _NUMERAL.fullmatch(cell)
    ]
    decimal = decimal or _guess_mark(rows, [row[column] for row, column in places], notes)
    changed, example = 0, ""
    for row, column in places:
        if (text := _with_point(row[column], decimal)) != row[column]:
            if text != row[column].strip():
                changed, example = changed + 1, example or f"“{row[column]}” as {text}"
            row[column] = text
    if changed:
        notes.append(f"Text was read as a number in {count(changed, 'cell')}, such as {example}.")
    return decimal


def read_sheet(
    source: Source, asked: Reading, notes: list[str]
) -> tuple[list[str], Reading, tuple[str, ...], str | None]:
    """A sheet's records, how it was read, all sheets' names, and one that may be meant instead.

    The records always have decimal points and no thousands separators. The reading's `decimal` is
    that of the cells typed as text.
    """
    workbook = Workbook(source)
    name, rows, merged = workbook.choose(asked.sheet)
    if asked.sheet is None and not _count_numbers(rows):
        hidden = [h for h in workbook.hidden if _count_numbers(workbook.cells(h)[0])]
        if hidden:
            raise workbook.only_hidden(hidden, "numbers")
    if asked.sheet is None and len(workbook.names) > 1:
        sheets = (f"{n} (hidden)" if n in workbook.hidden else n for n in workbook.names)
        notes.append(f"Read the sheet {name}. The workbook has {listing(sheets)}.")
    larger = workbook.far_larger(name, rows) if asked.sheet is None else None
    decimal = _rewrite_numerals(rows, asked.decimal, notes)
    fill_merged(rows, merged, notes)
    reading = replace(asked, sheet=name, decimal=decimal, encoding=None, separator=None)
    return _records(rows), reading, tuple(workbook.names), larger
