"""From what the user points to in a file's grid to the options that read it so."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Mask
from dagpen.io.tables.file_map import LABELS, SAMPLE_NAMES, UNUSED, VALUES, VARIABLE_NAMES, FileMap
from dagpen.tables.reading import Reading
from dagpen.tables.table import Table
from dagpen.text import count, in_words
from dagpen.workbench.uploads import MARKS, Upload, laid_over

LONG = "long"  # beside False and True, as what each row is
MORE_VALUES = "more measurements"  # a mark beside `PARTS`
_OF_LONG_FORM = "sample_columns", "variable_names", "quantity"
_RANGE = re.compile(r"\s*(\d+)\s*(-\s*(\d*))?\s*")


class Pointed(NamedTuple):
    """Lines, columns, or the block where both cross, as ranges such as "3-10,12"."""

    part: str
    lines: str | None = None
    columns: str | None = None


def summary(table: Table) -> str:
    def some(names: Any, noun: str) -> str:
        named = len(names) and names.inferred_type == "string"
        return count(len(names), noun) + (f", like {names[0]}," if named else "")

    samples, variables = some(table.data.index, "sample"), some(table.data.columns, "variable")
    return f"{samples} × {variables}".removesuffix(",")


def _mask(ranges: str | None, size: int) -> Mask | None:
    """By number, so its first place is idle. None for a part of names, or for no mark."""
    found = [_RANGE.fullmatch(one) for one in (ranges or "").split(",")]
    mask = np.zeros(size + 1, bool)
    for one in found:
        if one is None:
            return None
        mask[int(one[1]) : int(one[3] or size if one[2] else one[1]) + 1] = True
    mask[0] = False
    return mask


def _ranges(mask: Mask) -> str:
    """One that reaches the end stays open, for files of other lengths that are read alike."""
    edges = np.flatnonzero(np.diff(mask, append=False)).reshape(-1, 2)
    runs = (
        str(last) if last == before + 1 else f"{before + 1}-{'' if last == len(mask) - 1 else last}"
        for before, last in edges.tolist()
    )
    return ",".join(runs) or "0"


def marks_of(upload: Upload) -> Reading:
    """The user's own marks, over those that dagpen guessed."""
    shown, asked = upload.file_map, upload.asked
    marks = laid_over(shown.marked, asked) if shown else upload.in_force
    wide = asked.data_columns is not None or None not in (asked.transpose, asked.names_column)
    return replace(marks, sample_columns=None) if wide and asked.sample_columns is None else marks


def row_meaning(upload: Upload) -> bool | str | None:
    marks = marks_of(upload)
    return marks.transpose if marks.sample_columns is None else LONG


def still_wanted(asked: Reading) -> str:
    """What the user, who has said that the table is in long form, has yet to say of it."""
    parts = "the names of the samples", "the names of the variables", "the measurements"
    lacking = [p for p, name in zip(parts, _OF_LONG_FORM, strict=True) if not getattr(asked, name)]
    if asked.sample_columns is None or not lacking:
        return ""
    return f"Now say which columns hold {in_words(lacking)}: click a column's number, then a mark."


def as_guessed(upload: Upload) -> Upload:
    return upload.asking(**dict.fromkeys(MARKS))


def has_marks(upload: Upload) -> bool:
    return any(getattr(upload.asked, name) is not None for name in MARKS)


def with_rows_as(upload: Upload, meaning: bool | str) -> Upload:
    """Marks that only made sense the other way are taken back."""
    now, marks = row_meaning(upload), marks_of(upload)
    if meaning == LONG:
        fresh = as_guessed(upload).asking(header_line=upload.asked.header_line)
        return upload if now == LONG else fresh.asking(sample_columns=())
    if now == LONG:
        fresh = as_guessed(upload).asking(header_line=upload.asked.header_line)
        return fresh.asking(transpose=meaning, names_column=_first_of_names(upload, marks))
    if now is not None and now != meaning:
        upload = upload.asking(label_lines=None, label_columns=None, quantity=None)
    return upload.asking(transpose=meaning)


def _first_of_names(upload: Upload, marks: Reading) -> int:
    """A long form that is read as it stands needs a column of names, and has none of its own."""
    headings = upload.file_map.headings if upload.file_map else ()
    named = [headings.index(one) + 1 for one in marks.sample_columns or () if one in headings]
    return min(named, default=0)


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


def _numbers(upload: Upload, shown: FileMap, option: str) -> Mask:
    """The lines or columns that are marked so. A part of names counts as what it last matched."""
    size = shown.size[option.endswith("columns")]
    masks = (_mask(getattr(one, option), size) for one in (upload.asked, shown.marked))
    return next((mask for mask in masks if mask is not None), np.zeros(size + 1, bool))


def _headings(shown: FileMap, columns: Mask) -> tuple[str, ...]:
    return tuple(name for name, chosen in zip(shown.headings, columns[1:], strict=False) if chosen)


def _only(chosen: Mask, side: str, what: str) -> int:
    if chosen.sum() != 1:
        raise DagpenError(f"Only one {side[:-1]} can hold the {what}. Choose one.")
    return int(chosen.argmax())


def _moved(upload: Upload, shown: FileMap, side: str, chosen: Mask, part: str) -> Upload:
    """With the `chosen` lines or columns in that part, and out of the others."""
    marks = marks_of(upload)
    changes: dict[str, Any] = {}
    for option, own in ((f"data_{side}", (VALUES, MORE_VALUES)), (f"label_{side}", (LABELS,))):
        before = _numbers(upload, shown, option)
        after = before & ~chosen if part not in own else chosen | (before & (part != VALUES))
        if part in own or (after != before).any():
            changes[option] = _ranges(after)
    if changes.get(f"data_{side}") == "0":
        changes[f"data_{side}"] = None
    names = "header_line" if side == "lines" else "names_column"
    number = getattr(marks, names) or 0
    if part not in (SAMPLE_NAMES, VARIABLE_NAMES) and number < len(chosen) and chosen[number]:
        changes[names] = 0 if part == UNUSED else None
    if side == "columns":
        said = set(_headings(shown, chosen))
        for option in ("keep_columns", "ignore_columns"):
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
            samples, labels = side, "lines" if side == "columns" else "columns"
            raise DagpenError(
                f"Labels describe samples. The samples are now the {samples}, so only {labels} can "
                "be labels. If that is wrong, first mark the names of the samples."
            )
        upload = with_rows_as(upload, side == "lines")
    return _moved(upload, shown, side, chosen, part)


def _in_long_form(upload: Upload, shown: FileMap, side: str, chosen: Mask, part: str) -> Upload:
    upload = in_long_form(upload)
    if side == "lines":
        if part in (SAMPLE_NAMES, VARIABLE_NAMES):
            raise DagpenError("Each row is one measurement, so the names are in columns.")
        if part == LABELS:
            raise DagpenError("Each row is one measurement, so the labels are in columns.")
        return _moved(upload, shown, side, chosen, part)
    named = _headings(shown, chosen)
    if not all(named) or len(named) < chosen.sum():
        raise DagpenError(
            "That column has no heading. Give the line of the headings (--header-line)."
        )
    labels = _numbers(upload, shown, "label_columns")
    if part == LABELS or (labels & chosen).any():
        upload = upload.asking(
            label_columns=_ranges(labels | chosen if part == LABELS else labels & ~chosen)
        )
    if part == SAMPLE_NAMES:
        return in_long_form(upload, sample_columns=named)
    if part in (LABELS, UNUSED):
        if set(named) & {
            *(upload.asked.sample_columns or ()),
            upload.asked.variable_names,
            upload.asked.quantity,
        }:
            raise DagpenError(
                "The table is built from that column. First give its part to another."
            )
        return upload
    _only(chosen, side, VARIABLE_NAMES if part == VARIABLE_NAMES else VALUES)
    return in_long_form(
        upload, **{"variable_names" if part == VARIABLE_NAMES else "quantity": named[0]}
    )


def marked(upload: Upload, pointed: Pointed) -> Upload:
    """Only what the mark says is fixed. The rest is still guessed, and may still be doubted."""
    if (shown := upload.file_map) is None:
        return upload
    mark = _in_long_form if row_meaning(upload) == LONG else _in_wide_form
    for side, size in zip(("lines", "columns"), shown.size, strict=True):
        if (chosen := _mask(getattr(pointed, side), size)) is not None and chosen.any():
            upload = mark(upload, shown, side, chosen, pointed.part)
    return upload


def parts_as_marked(upload: Upload, shown: FileMap) -> Sequence[Sequence[str]]:
    """For marks that give no table, and so have no map of their own."""
    marks = marks_of(upload)
    lines, columns, label_lines, label_columns = (
        _numbers(upload, shown, f"{kind}_{side}")
        for kind in ("data", "label")
        for side in ("lines", "columns")
    )
    header = marks.header_line or 0
    if not lines.any():
        lines[header + 1 :] = columns.any() or marks.sample_columns is not None
    if marks.sample_columns is not None:
        roles = dict.fromkeys(marks.sample_columns, SAMPLE_NAMES)
        roles |= {
            marks.variable_names or "": VARIABLE_NAMES,
            marks.quantity or "": VALUES,
            "": UNUSED,
        }
        by_number = {at: roles.get(name, UNUSED) for at, name in enumerate(shown.headings, 1)}
        return [
            [by_number.get(column, UNUSED) if lines[line] else UNUSED for column in shown.columns]
            for line in shown.lines
        ]
    if not columns.any():
        columns[(marks.names_column or 0) + 1 :] = upload.asked.data_lines is not None
    above, beside = (SAMPLE_NAMES, VARIABLE_NAMES)[:: 1 if marks.transpose else -1]

    def part(line: int, column: int) -> str:
        if line == header:
            return above if columns[column] or not columns.any() else UNUSED
        if column == marks.names_column:
            return beside if lines[line] or not lines.any() else UNUSED
        if label_lines[line] if marks.transpose else label_columns[column]:
            return LABELS if (columns[column] if marks.transpose else lines[line]) else UNUSED
        return VALUES if lines[line] and columns[column] else UNUSED

    return [[part(line, column) for column in shown.columns] for line in shown.lines]
