"""From the cells of a grid to a draft of the table."""

from itertools import takewhile

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.io import limits, names
from dagpen.io.tables import find_table, vocabulary
from dagpen.io.tables.cell_grid import BLANK, NUMBER, WORD, Grid
from dagpen.io.tables.draft import Draft, Texts
from dagpen.io.tables.find_table import Layout
from dagpen.io.tables.vocabulary import as_words
from dagpen.text import count, listing

_SUMMARIES = {"total", "grand total", "sum", "mean", "average", "median", "sd", "stdev", "sem"}


def _block(cells: np.ndarray, rows: Ints, columns: Ints) -> np.ndarray:
    """The cells in those rows and columns, without a copy if they adjoin."""

    def run(indices: Ints) -> Ints | slice:
        adjoin = len(indices) and indices[-1] - indices[0] == len(indices) - 1
        return slice(indices[0], indices[-1] + 1) if adjoin else indices

    return cells[run(rows)][:, run(columns)]


def note_stray_words(
    grid: Grid, layout: Layout, rows: Ints, columns: Ints, notes: list[str]
) -> None:
    stray = _block(grid.kinds, rows, columns) == WORD
    if total := int(stray.sum()):
        places = [(rows[r], columns[c]) for r, c in np.argwhere(stray)[:5]]
        cells = [
            f"“{grid.row(row)[column][:40]}” in line {row + 1}, column {layout.headings[column]}"
            for row, column in places
        ]
        more = f"; and {total - len(cells):,} more" if total > len(cells) else ""
        notes.append(
            f"Text among the numbers was read as missing in {count(total, 'cell')}: "
            f"{'; '.join(cells)}{more}."
        )


def _without_summaries(samples: Ints, last_names: list[str], notes: list[str]) -> Ints:
    """A closing "Total" or "Mean" is no sample, and as an outlier it would join everything."""
    summaries = list(takewhile(lambda name: names.fold(name) in _SUMMARIES, reversed(last_names)))
    if not 0 < len(summaries) < len(samples):
        return samples
    notes.append(f"Left out because they summarise the others: {listing(summaries[::-1])}.")
    return samples[: -len(summaries)]


def _groups_above(grid: Grid, layout: Layout, columns: Ints, notes: list[str]) -> list[Texts]:
    """A line of repeated headings over the samples' names, as merged cells leave, is a label."""
    if layout.header_line < 2:
        return []
    above = grid.row(layout.header_line - 2)
    cells = [above[column] for column in columns]
    if not (all(cells) and 1 < len(set(cells)) <= len(cells) / 2):
        return []
    notes.append(f"The groups in line {layout.header_line - 1} were kept as a label.")
    return [("group", cells)]


def extract(
    grid: Grid, layout: Layout, named_by: int | None, transpose: bool, notes: list[str]
) -> tuple[Draft, Ints, Ints]:
    """The draft, and the rows and columns that its values came from."""
    rows, columns = layout.rows, layout.columns[layout.columns != named_by]
    unheaded = transpose and len(columns) > 1 and not layout.headings[columns[0]]
    if unheaded and find_table.numbers_the_rows(grid, layout, columns[0]):
        notes.append(f"Left out column {columns[0] + 1}, which only numbers the rows.")
        columns = columns[1:]
    worded = find_table.text_lines(_block(grid.kinds, rows, columns), 0)
    text_columns, columns = columns[worded], columns[~worded]
    if len(columns) == 0:
        raise DagpenError("No column holds numbers. Check that this is the table of measurements.")
    kinds = _block(grid.kinds, rows, columns)
    worded = find_table.text_lines(kinds, 1) & (transpose | (kinds != NUMBER).all(axis=1))
    worded &= len(columns) > 1
    text_rows, rows = rows[worded], rows[~worded]
    if transpose:
        columns = _without_summaries(columns, [layout.headings[c] for c in columns[-5:]], notes)
    if named_by is not None:
        rows = _without_summaries(rows, grid.column(named_by, rows[-5:]), notes)
    if transpose and named_by is not None:
        void = rows[(grid.kinds[rows, named_by] == BLANK)]
        void = void[~(grid.kinds[np.ix_(void, columns)] == NUMBER).any(axis=1)]
        if len(void):
            notes.append(
                f"Skipped {count(len(void), 'row')} with no name and no numbers (line "
                f"{listing(void + 1)})."
            )
            rows = rows[~np.isin(rows, void)]
    limits.check_variables(len(rows) if transpose else len(columns))

    headings = [layout.headings[column] for column in columns]
    row_names = None if named_by is None else grid.column(named_by, rows)
    text_headings = [layout.headings[column] for column in text_columns]
    values = _block(grid.numbers, rows, columns)
    samples: list[str] | None
    descriptions: list[Texts] = []
    if transpose:
        if row_names is None:
            notes.append("The rows have no names, so they are named V1, V2 and so on.")
        variables = row_names or [f"V{number}" for number in range(1, len(rows) + 1)]
        descriptions = [(layout.headings[c], grid.column(c, rows)) for c in text_columns[:40]]
        if named_by is not None:
            descriptions.insert(0, (layout.headings[named_by], variables))
        if "" in variables and text_columns.size:
            blanks = (grid.kinds[np.ix_(rows, text_columns)] == BLANK).sum(axis=0)
            fullest = text_columns[blanks.argmin()]
            notes.append(
                f"Rows with no name go by their {layout.headings[fullest] or 'first column'}."
            )
            variables = [
                own or other
                for own, other in zip(variables, grid.column(fullest, rows), strict=True)
            ]
        values, samples = values.T, headings
        texts = [grid.row(row) for row in text_rows]
        labels = [("" if named_by is None else t[named_by], [t[c] for c in columns]) for t in texts]
        labels += _groups_above(grid, layout, columns, notes)
        if text_headings:
            notes.append(f"These text columns are not used: {listing(text_headings)}.")
    else:
        variables, samples = headings, row_names
        labels = [(layout.headings[column], grid.column(column, rows)) for column in text_columns]
        if named_by is not None and row_names is not None:
            heading = layout.headings[named_by]
            timed = vocabulary.TIME_HEADING.fullmatch(as_words(heading))
            if heading and (
                timed or len(set(row_names)) < len(rows) or not _is_text(grid, named_by, rows)
            ):
                labels.insert(0, (heading, row_names))  # it may be a condition or a time
            else:
                notes.append(f"Column {heading or named_by + 1} holds the samples' names.")
        if len(text_rows):
            lines = listing(text_rows + 1)
            notes.append(f"Skipped {count(len(text_rows), 'row')} with only text (line {lines}).")
    return Draft(values, samples, variables, labels, descriptions), rows, columns


def _is_text(grid: Grid, column: int, rows: Ints) -> bool:
    return bool((grid.kinds[rows, column] == WORD).any())
