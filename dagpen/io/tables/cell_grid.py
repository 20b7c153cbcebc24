"""Every cell of a file, classed as blank, number, missing or word, before any layout is assumed."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.running.threads import in_threads
from dagpen.io import limits
from dagpen.io.delimited import FIELD, cells_of

Kinds = NDArray[np.uint8]
BLANK, NUMBER, MISSING, WORD = range(4)
MISSING_WORDS = [
    *["na", "n/a", "n.a.", "n.a", "nan", "-nan", "<na>", "null", "none", "nd", "n.d.", "n.d"],
    *["missing", "-", "--", "–", "—", ".", "?", "#n/a", "#na", "#nv", "#div/0!", "#value!"],
    *["#num!", "#ref!", "#name?", "#null!"],
]
CELLS_PER_TASK = 250_000
_SURE_POINT = re.compile(rf"(^|{FIELD})-?(0\.\d+|\d+\.(\d\d?|\d{{4,}}))({FIELD}|$)")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
_FULL_WIDTH = dict(zip("０１２３４５６７８９．－", "0123456789.-", strict=True))
_PLAIN_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$|^[-+]?inf(inity)?$"


def _spread(items: list[str], about: int) -> list[str]:
    return items[:: max(1, len(items) // about)]


def guess_decimal(records: list[str], separator: str | None) -> tuple[str, str | None]:
    """The decimal mark, and a cell that could be read either way if nothing settles it."""
    marked = [record for record in records if "." in record or "," in record]
    text = FIELD.join(_spread(marked, 100))
    if "," not in text and _SURE_POINT.search(text):
        return ".", None
    cells = text.split(FIELD)
    cells = [cell.strip() for cell in _spread([c for c in cells if "." in c or "," in c], 3000)]
    sure, unsure = {".": 0, ",": 0}, {}
    for cell in cells:
        if grouped := _GROUPED.fullmatch(cell):
            unsure[grouped[1]] = cell
        elif number := re.fullmatch(r"[-+−]?[\d.,'\s]*?([.,])\d+([eE][-+]?\d+)?", cell):
            sure[number[1]] += cell.count(number[1]) == 1
    if any(sure.values()):
        return max(sure, key=sure.__getitem__), None
    if "," in unsure:
        return ("." if separator == "," else ","), unsure[","]
    return ".", unsure.get(".") if separator == ";" or beside_whole_numbers(records) else None


def beside_whole_numbers(records: list[str]) -> bool:
    """Whether numbers such as 1.234 share a column with some such as 87, as thousands would."""
    columns = zip_longest(*(cells_of(one)[:200] for one in _spread(records, 100)), fillvalue="")
    return any(
        any(map(_GROUPED.fullmatch, cells))
        and any(2 <= len(c) <= 3 and c.isdigit() for c in cells[1:])
        for cells in columns
    )


def _unusual_cells(cells: pa.Array, decimal: str) -> tuple[Floats, Kinds]:
    """The slow, thorough reading of cells that are not bare numbers."""
    text = pc.utf8_lower(pc.utf8_trim_whitespace(cells))
    missing = pc.is_in(text, pa.array(MISSING_WORDS)).to_numpy(zero_copy_only=False)
    blank = pc.binary_length(text).to_numpy() == 0
    text = pc.replace_substring(pc.replace_substring(text, "−", "-"), "∞", "inf")
    if pc.any(pc.match_substring_regex(text, "[０-９]")).as_py():
        for wide, plain in _FULL_WIDTH.items():
            text = pc.replace_substring(text, wide, plain)
    thousands = f"[{'.' if decimal == ',' else ','}'’ \u00a0\u202f]"
    grouped = rf"^[-+]?[1-9]\d{{0,2}}({thousands}\d{{3}})+([{decimal}]\d+)?$"
    ungrouped = pc.replace_substring_regex(text, thousands, "")
    text = pc.if_else(pc.match_substring_regex(text, grouped), ungrouped, text)
    text = pc.replace_substring(text, decimal, ".")
    numeric = pc.match_substring_regex(text, _PLAIN_NUMBER)
    numbers = pc.cast(pc.if_else(numeric, text, "nan"), pa.float64()).to_numpy()
    kinds = np.select([blank, missing, ~np.isnan(numbers)], [BLANK, MISSING, NUMBER], WORD)
    return numbers, kinds.astype(np.uint8)


def _read_cells(cells: pa.Array, decimal: str) -> tuple[Floats, Kinds]:
    rest = pc.ascii_ltrim(cells, f"0123456789+-eE{decimal}")
    bare = (pc.binary_length(rest).to_numpy() == 0) & (pc.binary_length(cells).to_numpy() > 0)
    numbers, kinds = np.empty(len(cells)), np.full(len(cells), NUMBER, np.uint8)
    text = cells.filter(bare)
    try:
        text = text if decimal == "." else pc.replace_substring(text, decimal, ".")
        numbers[bare] = pc.cast(text, pa.float64()).to_numpy()
    except pa.ArrowInvalid:  # something like "-" or "1-2" is among them
        parses = pc.match_substring_regex(text, _PLAIN_NUMBER)
        bare[bare.copy()] = parses.to_numpy(zero_copy_only=False)
        numbers[bare] = pc.cast(text.filter(parses), pa.float64()).to_numpy()
    if not bare.all():
        numbers[~bare], kinds[~bare] = _unusual_cells(cells.filter(~bare), decimal)
    return numbers, kinds


def are_whole(numbers: Floats) -> bool:
    known = numbers[np.isfinite(numbers)]
    return bool((known == np.round(known)).all())


def text_lines(kinds: Kinds, axis: int) -> Mask:
    """Which columns (axis 0) or rows (axis 1) hold more words than numbers."""
    return (kinds == WORD).sum(axis=axis) > (kinds == NUMBER).sum(axis=axis)


@dataclass(frozen=True, eq=False)
class Grid:
    records: list[str]
    widths: Ints
    numbers: Floats
    kinds: Kinds

    @classmethod
    def of(cls, records: list[str], decimal: str) -> Self:
        widths = np.array([record.count(FIELD) + 1 for record in records], np.int64)
        width = int(widths.max(initial=1))
        limits.check_cells(len(records) * width)
        numbers = np.empty((len(records), width))
        kinds = np.zeros(numbers.shape, np.uint8)
        height = max(1, CELLS_PER_TASK // width)

        def fill(start: int) -> None:
            rows = slice(start, start + height)
            cells = pc.split_pattern(pa.array(records[rows], pa.large_string()), FIELD).flatten()
            if any(" " in record for record in records[rows]):
                cells = pc.ascii_trim(cells, " ")
            if len(cells) == numbers[rows].size:
                numbers[rows], kinds[rows] = (
                    part.reshape(-1, width) for part in _read_cells(cells, decimal)
                )
            else:
                present = np.arange(width) < widths[rows, None]
                numbers[rows] = np.nan
                numbers[rows][present], kinds[rows][present] = _read_cells(cells, decimal)

        list(in_threads(fill, range(0, len(records), height)))
        return cls(records, widths, numbers, kinds)

    @cached_property
    def filled(self) -> Ints:
        """The cells of each row that are not blank."""
        return np.count_nonzero(self.kinds, axis=1)

    @cached_property
    def number_counts(self) -> Ints:
        return np.count_nonzero(self.kinds == NUMBER, axis=1)

    def row(self, row: int) -> list[str]:
        cells = cells_of(self.records[row])
        return cells + [""] * (self.kinds.shape[1] - len(cells))

    def column(self, column: int, rows: Ints) -> list[str]:
        if column == 0:
            return [self.records[row].partition(FIELD)[0].strip() for row in rows.tolist()]
        parts = (self.records[row].split(FIELD, column + 1) for row in rows.tolist())
        return [cells[column].strip() if column < len(cells) else "" for cells in parts]
