"""From what the user points to in a file's grid to the options that read it so."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Mask
from dagpen.io.tables.file_map import (
    LABELS,
    LONGEST_CELL,
    SAMPLE_NAMES,
    UNUSED,
    VALUES,
    VARIABLE_NAMES,
    FileMap,
)
from dagpen.io.tables.kinds import COLUMN_OPTIONS
from dagpen.io.tables.layout.pointing import as_ranges, by_number
from dagpen.tables.protocol import Protocol
from dagpen.tables.reading import Reading
from dagpen.tables.row_kinds import noun_for
from dagpen.tables.table import Table
from dagpen.text import count, in_words
from dagpen.workbench.uploads import MARKS, Upload, laid_over

LONG = "long"  # beside False and True, as what each row is
MORE_VALUES = "more measurements"  # a mark beside `PARTS`
_OF_LONG_FORM = {
    SAMPLE_NAMES: "sample_columns",
    VARIABLE_NAMES: "variable_names",
    VALUES: "quantity",
}


class Pointed(NamedTuple):
    """Lines, columns, or the block where both cross, as ranges such as "3-10,12"."""

    part: str
    lines: str = ""
    columns: str = ""


def summary(table: Table) -> str:
    def some(names: pd.Index, noun: str) -> str:
        named = len(names) and names.inferred_type == "string" and names[0] not in ("0", "1")
        return count(len(names), noun) + (f", like {names[0]}," if named else "")

    rows = some(table.data.index, noun_for(table, Protocol()))
    return f"{rows} × {some(table.data.columns, 'variable')}".removesuffix(",")


def marks_of(upload: Upload) -> Reading:
    """The user's own marks, over those guesses that were made for the same form of table."""
    asked = upload.asked
    if upload.file_map is None:
        return upload.in_force
    guessed = upload.file_map.marked
    stated = None not in (asked.transpose, asked.names_column) and asked.quantity is None
    wide = stated or asked.transpose or asked.data_columns or asked.label_lines
    long = asked.sample_columns is not None or bool(guessed.sample_columns and not wide)
    if long != bool(guessed.sample_columns):
        guessed = Reading(header_line=guessed.header_line)
    if asked.transpose not in (None, guessed.transpose) and not long:
        guessed = replace(guessed, label_lines=None, label_columns=None, quantity=None)
    if asked.sample_columns is not None:  # the user names all three columns, or is yet to
        guessed = replace(guessed, variable_names=None, quantity=None)
    return laid_over(guessed, asked)


def row_meaning(upload: Upload) -> bool | str | None:
    marks = marks_of(upload)
    return marks.transpose if marks.sample_columns is None else LONG


def still_wanted(asked: Reading) -> str:
    """What the user, who has said that the table is in long form, has yet to say of it."""
    lacking = [f"the {part}" for part, name in _OF_LONG_FORM.items() if not getattr(asked, name)]
    if asked.sample_columns is None or not lacking:
        return ""
    return f"Now show where {in_words(lacking)} are: click a column, then say what it is."


def has_marks(upload: Upload) -> bool:
    return any(getattr(upload.asked, name) is not None for name in MARKS)


def as_guessed(upload: Upload) -> Upload:
    return upload.asking(**dict.fromkeys(MARKS))


def _headings(shown: FileMap) -> dict[int, str]:
    """Of the columns on show, by number."""
    whole = {name[:LONGEST_CELL]: name for name in reversed(shown.headings)}
    header = max(shown.cells, key=lambda cells: len(whole.keys() & cells), default=())
    named = zip(shown.columns, header, strict=False)
    return {column: whole[cell] for column, cell in named if cell in whole}


def with_rows_as(upload: Upload, meaning: bool | str) -> Upload:
    """Marks that only made sense the other way are taken back."""
    now, shown = row_meaning(upload), upload.file_map
    if LONG not in (now, meaning):
        if now not in (None, meaning):
            upload = upload.asking(label_lines=None, label_columns=None, quantity=None)
        return upload.asking(transpose=meaning)
    if now == meaning:
        return upload
    fresh = as_guessed(upload).asking(header_line=upload.asked.header_line)
    if meaning == LONG:
        return fresh.asking(sample_columns=())
    if meaning or not (shown and (samples := shown.marked.sample_columns)):
        return fresh.asking(transpose=meaning)
    # Only with a column of names is what looks like a long form read as it stands.
    naming = (column for column, name in _headings(shown).items() if name in samples)
    return fresh.asking(transpose=False, names_column=next(naming, 0))


def in_long_form(upload: Upload, **changes: Any) -> Upload:
    """A column that takes one role gives up any other."""
    marks, taken = marks_of(upload), set()
    for given in changes.values():
        taken |= set(given) if isinstance(given, tuple) else {given}
    kept = {
        "sample_columns": tuple(one for one in marks.sample_columns or () if one not in taken),
        "variable_names": None if marks.variable_names in taken else marks.variable_names,
        "quantity": None if marks.quantity in taken else marks.quantity,
    }
    return upload.asking(**kept | changes)


def _mask(shown: FileMap, option: str, *tried: str | None) -> Mask:
    """The first of the `tried` that is numbers within the file. Line 1 has the place 0."""
    mask = np.zeros(shown.size[option.endswith("columns")], bool)
    for ranges in filter(None, tried):
        with suppress(DagpenError):
            if (places := by_number(ranges, option, len(mask))) is not None:
                mask[places] = True
                break
    return mask


def _marked_as(upload: Upload, shown: FileMap, option: str) -> Mask:
    """A part of some names counts as what it last matched."""
    ranges = getattr(marks_of(upload), option)
    return _mask(shown, option, ranges, ranges and getattr(shown.marked, option))


def _ranges(mask: Mask) -> str:
    """One that reaches the end stays open, for files of other lengths that are read alike."""
    return re.sub(rf"-{len(mask)}$", "-", as_ranges(np.flatnonzero(mask)))


def _only(chosen: Mask, side: str, part: str) -> int:
    if chosen.sum() != 1:
        raise DagpenError(f"Only one {side[:-1]} can hold the {part}. Choose one.")
    return int(chosen.argmax()) + 1


def _moved(upload: Upload, shown: FileMap, side: str, chosen: Mask, part: str) -> Upload:
    """With the `chosen` lines or columns in that part, and out of the others."""
    changes: dict[str, Any] = {}
    for option, own in ((f"data_{side}", (VALUES, MORE_VALUES)), (f"label_{side}", (LABELS,))):
        before = _marked_as(upload, shown, option)
        after = before & ~chosen if part not in own else chosen | (before & (part != VALUES))
        if part in own or (after != before).any():
            changes[option] = _ranges(after) if after.any() or LABELS in own else None
    names = "header_line" if side == "lines" else "names_column"
    number = getattr(marks_of(upload), names) or 0
    if part not in (SAMPLE_NAMES, VARIABLE_NAMES) and chosen[number - 1 : number].any():
        changes[names] = None if part in (VALUES, MORE_VALUES) else 0
    if side == "columns":
        said = {name for column, name in _headings(shown).items() if chosen[column - 1]}
        for option in COLUMN_OPTIONS:
            left = (one for one in getattr(upload.asked, option) or () if one not in said)
            changes[option] = tuple(left) or None
    return upload.asking(**changes)


def _in_wide_form(upload: Upload, shown: FileMap, side: str, chosen: Mask, part: str) -> Upload:
    if part in (SAMPLE_NAMES, VARIABLE_NAMES):
        names = {"header_line" if side == "lines" else "names_column": _only(chosen, side, part)}
        turned = (side == "lines") == (part == SAMPLE_NAMES)
        return _moved(with_rows_as(upload, turned), shown, side, chosen, part).asking(**names)
    if part == LABELS:
        if row_meaning(upload) == (side == "columns"):
            raise DagpenError(
                f"Labels describe samples. Here the samples are the {side}, so the labels must be "
                f"{'lines' if side == 'columns' else 'columns'}. If that is wrong, first mark the "
                "names of the samples."
            )
        upload = with_rows_as(upload, side == "lines")
    return _moved(upload, shown, side, chosen, part)


def _in_long_form(upload: Upload, shown: FileMap, side: str, chosen: Mask, part: str) -> Upload:
    upload = in_long_form(upload)
    if side == "lines":
        if part in (SAMPLE_NAMES, VARIABLE_NAMES, LABELS):
            raise DagpenError(
                f"Each row is now one measurement, so the {part} are in columns. If that is wrong, "
                "first change “Each row is”."
            )
        return _moved(upload, shown, side, chosen, part)
    named = tuple(name for column, name in _headings(shown).items() if chosen[column - 1])
    labels = _marked_as(upload, shown, "label_columns")
    if part == LABELS or (labels & chosen).any():
        labels = labels | chosen if part == LABELS else labels & ~chosen
        upload = upload.asking(label_columns=_ranges(labels))
    if part not in _OF_LONG_FORM:
        samples = upload.asked.sample_columns or ()
        freed = in_long_form(upload, sample_columns=named)
        return freed.asking(sample_columns=tuple(one for one in samples if one not in named))
    if len(named) < chosen.sum():
        raise DagpenError(
            "No heading was found for that column. Choose it by name above the grid, or give the "
            "line of the headings (--header-line)."
        )
    if part != SAMPLE_NAMES:
        _only(chosen, side, part)
    return in_long_form(
        upload, **{_OF_LONG_FORM[part]: named if part == SAMPLE_NAMES else named[0]}
    )


def marked(upload: Upload, pointed: Pointed) -> Upload:
    """Only what the mark says is fixed. The rest is still guessed, and may still be doubted."""
    if (shown := upload.file_map) is None:
        return upload
    mark = _in_long_form if row_meaning(upload) == LONG else _in_wide_form
    for side in ("lines", "columns"):
        if (chosen := _mask(shown, f"data_{side}", getattr(pointed, side))).any():
            upload = mark(upload, shown, side, chosen, pointed.part)
    return upload


def parts_as_marked(upload: Upload, shown: FileMap) -> list[list[str]]:
    """For marks that give no table, and so have no map of their own."""
    marks = marks_of(upload)
    lines, columns, label_lines, label_columns = (
        _marked_as(upload, shown, f"{kind}_{side}")
        for kind in ("data", "label")
        for side in ("lines", "columns")
    )
    header, names = marks.header_line or 0, marks.names_column or 0
    if marks.sample_columns is not None:
        roles = {marks.variable_names: VARIABLE_NAMES, marks.quantity: VALUES}
        roles |= dict.fromkeys(marks.sample_columns, SAMPLE_NAMES)
        said = {column: roles.get(name) for column, name in _headings(shown).items()}
        row = [
            said.get(at) or (LABELS if label_columns[at - 1] else UNUSED) for at in shown.columns
        ]
        return [row if line >= header else [UNUSED] * len(row) for line in shown.lines]
    measured = lines.any() or columns.any()
    lines[header:] |= not lines.any()
    columns[names:] |= not columns.any()
    above, beside = (SAMPLE_NAMES, VARIABLE_NAMES)[:: 1 if marks.transpose else -1]

    def part(line: int, column: int) -> str:
        across, down = columns[column - 1], lines[line - 1]
        if line == header:
            return above if across else UNUSED
        if column == names:
            return beside if down else UNUSED
        if (
            label_lines[line - 1] and across
            if marks.transpose
            else label_columns[column - 1] and down
        ):
            return LABELS
        return VALUES if measured and across and down else UNUSED

    return [[part(line, column) for column in shown.columns] for line in shown.lines]
