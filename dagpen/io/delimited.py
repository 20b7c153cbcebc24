"""Delimited text as *records*: one string per row, its cells joined by `FIELD`.

One string per row takes a tenth of the memory of one string per cell.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from dagpen.errors import DagpenError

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
    # The measurements are at the end of a line, behind any long annotations.
    sample = [line[-2000:].rstrip("\n").replace('"', "") for line in filled[-30:]]

    def merit(separator: str) -> tuple[float, int]:
        rows = [line.split(None if separator == " " else separator) for line in sample]
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row if cell.strip()]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        return numbers**2 / max(len(cells), 1), sum(len(row) > 1 for row in rows)

    if sum('","' in line for line in filled[-30:]) > len(sample) / 2:
        return ","
    # Lists inside cells, such as featureCounts' exons, give lines of differing lengths.
    even = [
        mark
        for mark in "\t,;"
        if len({line.count(mark) for line in filled[-30:] if line[0] != "#"}) == 1
    ]
    even = [mark for mark in even if merit(mark)[0]]
    if len(even) == 2 and "," in even:  # as many decimal commas on every line are no separator
        cells = (cell for line in sample for cell in line.split(even[even[0] == ","])[1:])
        if all(_NUMBER.fullmatch(cell.strip()) for cell in cells if "," in cell):
            even.remove(",")
    if len(even) == 1 and len(sample) > 2:
        return even[0]
    # Hardly a cell holds a tab, even where the lines differ in length.
    if not even and all(line.count("\t") > 1 for line in filled[-30:]):
        return "\t"
    # Spaces also split at tabs and inside names such as "mouse 1", which only looks better.
    spaces_may = not (merit("\t")[0] or merit(";")[0])
    return max((mark for mark in SEPARATORS if mark != " " or spaces_may), key=merit)
