"""From the cells of a grid to a draft of the table."""

from collections.abc import Iterator

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.io import limits
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import BLANK, NUMBER, WORD, Grid, text_lines
from dagpen.io.tables.draft import Draft
from dagpen.io.tables.kinds import option_name
from dagpen.io.tables.layout.find_table import Layout, pointed_lines
from dagpen.io.tables.layout.headings import filled_rightwards
from dagpen.io.tables.layout.orientation import Orientation
from dagpen.io.tables.layout.row_names import numbers_the_rows
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.text import count, listing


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


def _stub(cells: list[str], named_by: int | None, columns: Ints) -> str:
    """What a line of labels is called: its cell among the names, or another beside its values."""
    own = "" if named_by is None else cells[named_by]
    beside = np.setdiff1d(np.arange(columns[-1]), columns)[::-1]
    return own or next((cells[column] for column in beside if cells[column]), "")


def _label_lines(grid: Grid, layout: Layout, named_by: int | None, columns: Ints) -> Iterator[int]:
    """The lines of the heading that have a name or repeat, as merged cells do."""
    for row in layout.heading_rows:
        cells = grid.row(row)
        own = [cells[column] for column in columns]
        most = len(own) if _stub(cells, named_by, columns) else len(own) / 2
        if sum(map(bool, own)) > len(own) / 2 and 1 < len(set(own) - {""}) <= most:
            yield row


def _refuse_labels(asked: Reading, option: str, samples: str) -> None:
    if getattr(asked, option) not in (None, "0"):
        raise DagpenError(
            f"The option {option_name(option)} cannot be followed: each {samples} of this table "
            f"is a sample, so its labels stand in {'lines' if samples == 'column' else 'columns'}."
        )


def _measured_columns(
    grid: Grid, layout: Layout, asked: Reading, spared: Ints, transpose: bool, notes: list[str]
) -> tuple[Ints, Ints]:
    """Those of measurements, and those that describe the rows."""
    rows, columns = layout.rows, np.setdiff1d(layout.columns, spared)
    worded = text_lines(_block(grid.kinds, rows, columns), 0)
    if (pointed := layout.pointed_columns(asked, "data_columns")) is not None:
        taken = np.isin(columns, pointed)
        if (words := columns[taken & worded]).size:
            names = listing(layout.headings[column] or column + 1 for column in words)
            notes.append(f"These columns hold text, so they are not measurements: {names}.")
        return columns[taken & ~worded], columns[worded]
    worded |= np.isin(columns, layout.side_columns)
    unheaded = transpose and len(columns) > 1 and not layout.headings[columns[0]]
    if unheaded and numbers_the_rows(grid, layout, columns[0]):
        notes.append(f"Left out column {columns[0] + 1}, which only numbers the rows.")
        return columns[1:][~worded[1:]], columns[worded]
    return columns[~worded], columns[worded]


def _with_variables_in_rows(
    grid: Grid, layout: Layout, asked: Reading, named_by: int | None, notes: list[str]
) -> Draft:
    _refuse_labels(asked, "label_columns", "column")
    spared = np.array([named_by] * (named_by is not None), np.int64)
    columns, text_columns = _measured_columns(grid, layout, asked, spared, True, notes)
    rows = layout.rows
    kinds = _block(grid.kinds, rows, _some(columns))
    worded = text_lines(kinds, 1) & (len(columns) > 1)
    if (empty := ~kinds.any(axis=0)).any() and not empty.all():
        names = listing(layout.headings[column] for column in columns[empty])
        notes.append(f"Left out because they are empty: {names}.")
        columns = columns[~empty]
    label_rows = [*rows[worded].tolist(), *_label_lines(grid, layout, named_by, columns)]
    if asked.label_lines is not None:
        everywhere = np.union1d(rows[:1000], np.arange(rows[0]))
        label_rows = pointed_lines(grid, asked.label_lines, "label_lines", everywhere).tolist()
    rows = rows[~worded & ~np.isin(rows, label_rows)]
    if named_by is not None:
        void = rows[(grid.kinds[rows, named_by] == BLANK)]
        void = void[~(grid.kinds[np.ix_(void, columns)] == NUMBER).any(axis=1)]
        if len(void):
            notes.append(
                f"Skipped {count(len(void), 'row')} with no name and no numbers (line "
                f"{listing(void + 1)})."
            )
            rows = rows[~np.isin(rows, void)]
    limits.check_variables(len(_some(rows)))

    descriptions = [(layout.headings[c], grid.column(c, rows)) for c in text_columns[:40]]
    if named_by is None:
        notes.append("The rows have no names, so they are named V1, V2 and so on.")
        variables = [f"V{number}" for number in range(1, len(rows) + 1)]
    else:
        variables = grid.column(named_by, rows)
        descriptions.insert(0, (layout.headings[named_by], variables))
    if "" in variables and text_columns.size:
        blanks = (grid.kinds[np.ix_(rows, text_columns)] == BLANK).sum(axis=0)
        fullest = text_columns[blanks.argmin()]
        notes.append(f"Rows with no name go by their {layout.headings[fullest] or 'first column'}.")
        spare = grid.column(fullest, rows)
        variables = [own or other for own, other in zip(variables, spare, strict=True)]
    if text_columns.size:
        unused = listing(layout.headings[column] for column in text_columns)
        notes.append(f"These text columns are not used: {unused}.")
    labels, places = [], {}
    for row in label_rows:
        cells = grid.row(row)
        name = _stub(cells, named_by, columns) or "group"
        cells = [cells[column] for column in columns]
        labels.append((name, cells if row >= rows[0] else filled_rightwards(cells)))
        places[name] = row
    return Draft(
        _block(grid.numbers, rows, columns).T,
        [layout.headings[column] for column in columns],
        variables,
        labels,
        descriptions,
        sample_places=columns.tolist(),
        variable_places=rows.tolist(),
        label_places=places,
    )


def _with_samples_in_rows(
    grid: Grid, layout: Layout, asked: Reading, named_by: int | None, notes: list[str]
) -> Draft:
    _refuse_labels(asked, "label_lines", "row")
    pointed = layout.pointed_columns(asked, "label_columns")
    spared = np.array([named_by] * (named_by is not None), np.int64)
    spared = spared if pointed is None else np.union1d(spared, pointed)
    columns, label_columns = _measured_columns(grid, layout, asked, spared, False, notes)
    limits.check_variables(len(_some(columns)))
    kinds = _block(grid.kinds, layout.rows, columns)
    worded = (grid.number_counts[layout.rows] < len(columns)) & (len(columns) > 1)
    worded[worded] = (kinds[worded] != NUMBER).all(axis=1) & (kinds[worded] == WORD).any(axis=1)
    rows = _some(layout.rows[~worded])
    if worded.any():
        lines = listing(layout.rows[worded] + 1)
        notes.append(f"Skipped {count(worded.sum(), 'row')} with only text (line {lines}).")
    samples = None if named_by is None else grid.column(named_by, rows)
    if pointed is not None:
        label_columns = np.intersect1d(pointed, layout.columns)
    if named_by is not None and samples is not None and named_by not in label_columns:
        heading = layout.headings[named_by]
        timed = vocabulary.TIME_HEADING.fullmatch(as_words(heading))
        numbered = not (grid.kinds[rows, named_by] == WORD).any()
        if pointed is None and heading and (timed or numbered or len(set(samples)) < len(rows)):
            label_columns = np.r_[named_by, label_columns]  # it may be a condition or a time
        else:
            notes.append(f"Column {heading or named_by + 1} holds the samples' names.")
    return Draft(
        _block(grid.numbers, rows, columns),
        samples,
        [layout.headings[column] for column in columns],
        [(layout.headings[column], grid.column(column, rows)) for column in label_columns],
        sample_places=rows.tolist(),
        variable_places=columns.tolist(),
        label_places={layout.headings[column]: column for column in label_columns.tolist()},
    )


def _some(places: Ints) -> Ints:
    if len(places) == 0:
        raise DagpenError("No column holds numbers. Check that this is the table of measurements.")
    return places


def extract(
    grid: Grid, layout: Layout, asked: Reading, way: Orientation, notes: list[str]
) -> Draft:
    take = _with_variables_in_rows if way.transpose else _with_samples_in_rows
    return take(grid, layout, asked, way.named_by, notes)
