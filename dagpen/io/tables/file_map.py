"""An excerpt of a file's cells, and what each became."""

from dataclasses import dataclass

from dagpen.tables.reading import Reading

VALUES, SAMPLE_NAMES, VARIABLE_NAMES, LABELS, UNUSED = PARTS = (
    "measurements",
    "names of samples",
    "names of variables",
    "labels",
    "not used",
)


@dataclass(frozen=True)
class FileMap:
    """It shows the file's corners, and the places where one part gives way to another."""

    size: tuple[int, int]  # the file's lines and columns
    lines: tuple[int, ...]  # those on show, counted from 1
    columns: tuple[int, ...]
    cells: tuple[tuple[str, ...], ...]  # by line and column on show
    parts: tuple[tuple[str, ...], ...]  # likewise, of `PARTS`
    headings: tuple[str, ...]  # from which the columns of a long form can be chosen
    marked: Reading  # the reading as the user would point to it; it gives the same table
