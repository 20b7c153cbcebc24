"""A table of measurements, and how it is read from a file."""

from dataclasses import dataclass, field

import pandas as pd

from dagpen.errors import DagpenError


@dataclass(frozen=True, eq=False)
class Table:
    """The result of `read_table` and of `prepare`.

    Attributes:
        data: The numbers, with samples in rows. A missing cell is NaN.
        labels: The text columns, such as condition or batch, for the same rows.
        notes: A sentence on each thing that was guessed, left out, renamed or filled in.
    """

    data: pd.DataFrame = field(repr=False)
    labels: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """The options of `read_table`. None means "guess" in a request, and "no such thing" after."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    names_column: int | None = None
    transpose: bool | None = None

    def __post_init__(self) -> None:
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise DagpenError("The separator must be one character, such as a comma or a tab.")
        if self.decimal not in (None, ".", ","):
            raise DagpenError("The decimal mark must be a point or a comma.")
