"""A table with a row for each sample or for each variable."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dagpen.io.tables.annotations import as_channels, with_times, without_decoys, without_unwanted
from dagpen.io.tables.cell_grid import Grid
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.draft import IGNORED_ROLE, ROW_NAMES_ROLE, Draft
from dagpen.io.tables.file_map import LABELS, SAMPLE_NAMES, VALUES, VARIABLE_NAMES, Parts
from dagpen.io.tables.judging.not_measurements import refuse_symmetric
from dagpen.io.tables.judging.odd_results import odd_results
from dagpen.io.tables.judging.other_samples import without_other_samples
from dagpen.io.tables.judging.other_variables import without_other_variables
from dagpen.io.tables.layout import find_table
from dagpen.io.tables.layout.extraction import extract, note_stray_words
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.layout.orientation import Orientation, orient
from dagpen.io.tables.layout.pointing import as_ranges
from dagpen.io.tables.layout.quantities import STAR_COLUMNS, with_one_quantity
from dagpen.tables.reading import Reading


class Found(NamedTuple):
    """A table in either form."""

    draft: Draft
    guesses: dict[str, Any]  # fields of `Reading`
    marks: dict[str, Any]  # and those that point to the same table
    quantities: tuple[str, ...]  # on offer
    parts: Parts
    doubts: list[Doubt]


def _named_by_pipeline(draft: Draft, own_name: str, notes: list[str]) -> Draft:
    """HTSeq and STAR write one sample with no header."""
    starred = len(draft.values) == len(STAR_COLUMNS) and draft.variables[0] == "N_unmapped"
    if not starred and len(draft.values) > 1:
        return draft
    notes.remove(find_table.NO_HEADER)
    return replace(draft, samples=list(STAR_COLUMNS) if starred else [own_name])


def _with_roles(layout: Layout, way: Orientation, draft: Draft) -> Draft:
    """What each column of the file became, and each row that was left out."""
    measured = (
        dict.fromkeys(draft.samples or (), "sample")
        if way.transpose
        else dict.fromkeys(draft.variables, "variable")
    )
    known = measured | {name: "label" for name, _ in draft.labels} | draft.roles
    if way.named_by is not None:
        known[layout.headings[way.named_by]] = ROW_NAMES_ROLE
    headings = (layout.headings[column] for column in layout.columns)
    return replace(
        draft, roles={name: known.get(name, "not used") for name in headings} | draft.roles
    )


def _parts(
    layout: Layout, way: Orientation, rows: list[int], columns: list[int], labels: list[int]
) -> Parts:
    titles = [layout.header_line - 1 if layout.side_line is None else layout.side_line]
    header, names = [layout.header_line - 1], [] if way.named_by is None else [way.named_by]
    above, beside = (
        (SAMPLE_NAMES, VARIABLE_NAMES) if way.transpose else (VARIABLE_NAMES, SAMPLE_NAMES)
    )
    return [
        (LABELS, labels, [*names, *columns]) if way.transpose else (LABELS, titles + rows, labels),
        (above, header, columns),
        (beside, rows, names),
        (VALUES, rows, columns),
    ]


def _under_its_header(doubt: Doubt, header_line: int, rows: Collection[int]) -> Doubt:
    """Lines that are pointed to take the nearest heading, which may not be the one in use."""
    if header_line in (0, min(rows, default=0)):
        return doubt

    def pinned(answer: Answer) -> Answer:
        header = {"header_line": header_line} if "data_lines" in answer.options else {}
        return replace(answer, options={**header, **answer.options})

    return Doubt(doubt.cause, pinned(doubt.as_read), doubt.other and pinned(doubt.other))


def read_wide(
    grid: Grid,
    layout: Layout,
    asked: Reading,
    hints: Collection[str],
    own_name: str,
    notes: list[str],
) -> Found:
    named_by, transpose, doubts = way = orient(grid, layout, asked, hints, notes)
    draft = extract(grid, layout, asked, way, notes)
    refuse_symmetric(draft)
    quantity, kept = None, asked.keep_columns or ()
    offered: tuple[str, ...] = ()
    lines = draft.variable_places
    if transpose:
        if layout.header_line == 0:
            draft = _named_by_pipeline(draft, own_name, notes)
        others = [layout.headings[c] for c in np.setdiff1d(layout.columns, draft.sample_places)]
        draft, quantity, offered = with_one_quantity(
            without_decoys(draft, kept, notes),
            others * (asked.data_columns is not None),
            asked,
            own_name,
            notes,
        )
    else:
        draft = as_channels(draft, asked, notes)
    draft = without_unwanted(draft, asked, notes)
    # Decoys and counters go wherever they stand, so they need no pointing.
    marked_anyway = {*lines} - {*draft.variable_places} if transpose else set()
    if asked.data_lines and asked.ignore_columns and named_by is not None:
        outside = grid.column(named_by, np.setdiff1d(np.arange(len(grid.records)), layout.rows))
        gone = dict.fromkeys({*outside} & {*asked.ignore_columns}, IGNORED_ROLE)
        draft = replace(draft, roles=gone | draft.roles)
    gaps = np.zeros(len(layout.headings), bool) if transpose else grid.filled == 0
    draft, on_samples = without_other_samples(draft, asked, transpose, gaps, notes)
    draft, on_variables = without_other_variables(draft, asked, transpose, notes)
    draft = with_times(draft, "" if named_by is None else layout.headings[named_by], notes)
    if not doubts:  # the rest would be asked of a table that may be sideways
        doubts = [*on_samples, *on_variables, *odd_results(grid, layout, asked, way, draft)]

    rows, columns = (draft.sample_places, draft.variable_places)[:: -1 if transpose else 1]
    note_stray_words(grid, layout, np.array(rows, int), np.array(columns, int), notes)
    labels = [draft.label_places[name] for name, _ in draft.labels if name in draft.label_places]
    return Found(
        _with_roles(layout, way, draft),
        way.options | {"quantity": quantity},
        {
            "data_lines": as_ranges([*rows, *marked_anyway]),
            "data_columns": as_ranges(columns),
            "label_lines" if transpose else "label_columns": as_ranges(labels),
        },
        offered,
        _parts(layout, way, rows, columns, labels),
        [_under_its_header(doubt, layout.header_line, rows) for doubt in doubts],
    )
