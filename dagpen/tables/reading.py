"""How a table is read from a file."""

from dataclasses import dataclass

from dagpen.errors import DagpenError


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
    quantity: str | None = None  # where a file has several for each sample
    variable_names: str | None = None  # which of a single-cell file's names for its genes
    compensate: bool | None = None
    keep_columns: tuple[str, ...] | None = None  # measurements, whatever they look like
    ignore_columns: tuple[str, ...] | None = None
    # Each of these four is numbers, such as "3-10,12", or a part that the names share.
    data_lines: str | None = None
    data_columns: str | None = None
    label_lines: str | None = None
    label_columns: str | None = None
    sample_columns: tuple[str, ...] | None = None  # of a long form: together they name a sample
    cells: tuple[str, ...] | None = None  # of a single-cell file, each as "label=value"
    most_cells: int | None = None  # a random choice of so many
    cell_seed: int | None = None
    join: bool | None = None  # whether several tables hold more variables of the same samples

    def __post_init__(self) -> None:
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise DagpenError("The separator must be one character, such as a comma or a tab.")
        if self.decimal not in (None, ".", ","):
            raise DagpenError("The decimal mark must be a point or a comma.")
