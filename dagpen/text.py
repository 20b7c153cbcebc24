"""Small pieces of wording shared by messages."""

import re
import shlex
import sys
from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches
from typing import Any, SupportsInt


def count(number: SupportsInt, noun: str) -> str:
    return f"{int(number):,} {noun}" + ("" if number == 1 else "s")


def listing(names: Iterable[Hashable], most: int = 8) -> str:
    shown = [str(name) for name in names]
    rest = len(shown) - most
    return ", ".join(shown[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def in_words(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def listing_with_near_matches(
    names: Sequence[Hashable], variables: Iterable[Hashable], most: int = 8
) -> str:
    spellings = {str(variable).casefold(): variable for variable in variables}
    described = [str(name) for name in names]
    for index, name in enumerate(described[:most]):
        if near := get_close_matches(name.casefold(), spellings, n=1, cutoff=0.7):
            described[index] = f"{name} (did you mean {spellings[near[0]]}?)"
    return listing(described, most)


def as_names(given: Iterable[Any]) -> tuple[Any, ...]:
    """One name, or several."""
    return (given,) if isinstance(given, str) else tuple(given)


def _quoted(word: str) -> str:
    """Double quotes mean the same in every shell, unless one of these signs is between them."""
    if re.fullmatch(r"[\w./=:+-]+", word):
        return word
    if sys.platform == "win32" or not re.search(r'["$`\\!]', word):
        return '"' + word.replace('"', '""') + '"'
    return shlex.quote(word)


def as_flag(name: str, value: object) -> str:
    """Ready to be pasted into a command."""
    joint = "=" if str(value).startswith("-") else " "
    return f"--{name.replace('_', '-')}{joint}{_quoted(str(value))}"


class Step(str):
    """A note on something that was done to the data. `prose` says it for a paper's methods.

    `doubt` is a few words for what it leaves wrong, if that can make false edges.
    """

    prose: str
    doubt: str

    def __new__(cls, note: str, prose: str = "", doubt: str = "") -> "Step":
        step = super().__new__(cls, note)
        step.prose, step.doubt = prose or note, doubt
        return step


def were(number: SupportsInt, noun: str) -> str:
    return f"{count(number, noun)} {'was' if number == 1 else 'were'}"


_CONTROLS = {
    "--method fdr": "in the sidebar",
    "--organism": "in the Prior knowledge step of the Data page",
    "--known": "in the Prior knowledge step of the Data page",
    "--learn-order": "from “Suggest an ordering”",
    "--groups": "on the Compare page",
    "--matrix-sources": "beside the upload, in the Prior knowledge step",
    "--variables": "under “More ways to prepare” in the Check step of the Data page",
    "--keep-rows": "under “More ways to prepare” in the Check step of the Data page",
    "--adjust-for": "in the Check step of the Data page",
    "--values": "in the Experiment step of the Data page",
} | dict.fromkeys(
    (
        "--specimen",
        "--donor",
        "--treatment",
        "--intervention-column",
        "--time-column",
        "--screen",
        "--control",
        "--intervene",
    ),
    "in the Experiment step of the Data page",
)
MORE_CHOICES = "More ways to read the file"
_FOLDED = {
    "--keep-column": "Columns of numbers that are left out",
    "--ignore-column": "Columns of numbers that are left out",
    "--names-column": "Names column",
    "--header-line": "Header line",
    "--separator": "Separator",
    "--encoding": "Encoding",
    "--decimal": "Decimal mark",
}
_IN_SIGHT = {
    "--compensate": "Compensation",
    "--no-compensate": "Compensation",
    "--transpose": "Each row is",
    "--no-transpose": "Each row is",
    "--sheet": "Sheet",
    "--cells": "Cells to read",
    "--most-cells": "Cells to read",
    "--cell-seed": "Cells to read",
    "--join": "Several tables are",
    "--no-join": "Several tables are",
    "--sample-column": "Samples are named by",
    "--variable-names": "Variables are named by",
    "--quantity": "Quantity",
}
_IN_THE_GRID = {
    "--data-lines": "Lines of measurements",
    "--data-columns": "Columns of measurements",
    "--label-lines": "Lines of labels",
    "--label-columns": "Columns of labels",
}
_LABELS = _FOLDED | _IN_SIGHT | _IN_THE_GRID
_READING_CONTROLS = (
    {flag: f"under “{MORE_CHOICES}” ({label})" for flag, label in _FOLDED.items()}
    | {flag: f"under “{label}”" for flag, label in _IN_SIGHT.items()}
    | dict.fromkeys(_IN_THE_GRID, "in the grid")
)
# An option as Python names it, and then its flag.
_OPTION = re.compile(r"(?:(?<=option )[a-z]+|\b[a-z]+_[a-z]+) \((--[a-z-]+)\)")
# Flags in brackets, with their values as `as_flag` quotes them.
_FLAGS = re.compile(r"""\((--[a-z-]+)(?:[ =](?:"[^"]*"|'[^']*'|[^"'()])*)?\)""")


def for_dashboard(message: str, file_at_hand: bool = True) -> str:
    """A message names a flag in brackets. The dashboard has a control in its place.

    It has those for reading a file only while it has the file.
    """

    def control(flags: re.Match[str]) -> str:
        if place := _READING_CONTROLS.get(flags[1]):
            if not file_at_hand:
                return "after loading the file again on the Data page"
            return f"{place} in the Table step of the Data page"
        return _CONTROLS.get(flags[0][1:-1]) or _CONTROLS.get(flags[1], flags[0])

    def label(option: re.Match[str]) -> str:
        return f"“{_LABELS[option[1]]}”" if option[1] in _LABELS else option[0]

    return _FLAGS.sub(control, _OPTION.sub(label, message))


def cause_and_assumption(doubt: str) -> tuple[str, str]:
    """Of a sentence in `Table.doubts`: why it arose, and what the reading takes to be so."""
    cause, _, assumed = doubt.partition(", say so (")[0].rpartition(" If ")
    return (cause, assumed) if cause else (doubt, "")
