"""Which reading options a kind of file takes, and the refusal of the others."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from dagpen.errors import DagpenError
from dagpen.tables.reading import Reading
from dagpen.text import listing

COLUMN_OPTIONS = ("keep_columns", "ignore_columns")
TEXT_OPTIONS = ("encoding", "separator", "decimal")
POINTING_OPTIONS = ("data_lines", "data_columns", "label_lines", "label_columns", "sample_columns")
CELL_OPTIONS = ("cells", "most_cells", "cell_seed")
AS_STORED = {"transpose": (False,), "compensate": (False,)}
_USES = {
    "sheet": "Only an Excel workbook or an .RData file has sheets.",
    "encoding": "It is for tables of text.",
    "separator": "It is for tables of text.",
    "decimal": "It is for tables of text and Excel workbooks.",
    "header_line": "The format says where its names are.",
    "names_column": "The format says where its names are.",
    "transpose": "The format says which are its samples and which its variables.",
    "quantity": "It has only one quantity for each sample.",
    "variable_names": "It is for single-cell files and tables in long form.",
    "compensate": "Only an FCS file holds a compensation matrix.",
    **dict.fromkeys(POINTING_OPTIONS, "The format says where its measurements are."),
    **dict.fromkeys(
        CELL_OPTIONS, "It is for single-cell files. Choose rows instead (--keep-rows)."
    ),
    "join": "It is for several tables.",
}


@dataclass(frozen=True)
class Kind:
    """What every reader says of the file that it has read."""

    name: str  # completes "which is …"
    takes: Collection[str]  # the fields of `Reading` that act on it
    # Values of other fields that only state what is so anyway, as a recorded reading does.
    true_anyway: Mapping[str, Collection[Any]] = field(default_factory=lambda: AS_STORED)
    reasons: Mapping[str, str] = field(default_factory=dict)  # where the usual one does not fit
    values: str | None = None  # what such a file holds, of `VALUE_KINDS`

    def accepts(self, option: str, value: Any) -> bool:
        return option in self.takes or value in self.true_anyway.get(option, ())


def flag_of(option: str, value: Any = None) -> str:
    repeated = option in (*COLUMN_OPTIONS, "sample_columns")  # its flag names one at a time
    return f"--{'no-' * (value is False)}{option[: -1 if repeated else None].replace('_', '-')}"


def option_name(option: str, value: Any = None) -> str:
    """As Python and the command line call it."""
    return f"{option} ({flag_of(option, value)})"


def check_options(asked: Reading, files: Collection[tuple[str, Kind]]) -> list[str]:
    """Refuse an option that fits none of the files. Returns a note on each that fits only some."""
    notes = []
    for option, value in asdict(asked).items():
        unfit = [(name, kind) for name, kind in files if not kind.accepts(option, value)]
        if value in (None, ()) or not unfit:
            continue
        said = f"The option {option_name(option, value)} does not apply to"
        if len(unfit) < len(files):
            notes.append(f"{said} {listing(name for name, _ in unfit)}, only to the other files.")
            continue
        name, kind = unfit[0]
        raise DagpenError(
            f"{said} {name}, which is {kind.name}. {kind.reasons.get(option) or _USES[option]}"
        )
    return notes
