"""Whether the rows of a table are its variables."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import NUMBER, Grid, are_whole, text_lines
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.layout.headings import is_comment
from dagpen.io.tables.layout.name_signs import named_in_hints, variable_likeness
from dagpen.io.tables.layout.quantities import has_quantities, is_one_sample
from dagpen.io.tables.layout.row_names import RowNames, numbers_the_rows
from dagpen.io.tables.sample_names import time_labels
from dagpen.io.tables.vocabulary import as_words
from dagpen.io.tables.weighing import Weighing
from dagpen.tables.reading import Reading

EXCERPT = 300
CLOSE = 1.5


class Orientation(NamedTuple):
    named_by: int | None  # the column that names the rows
    transpose: bool
    doubts: list[Doubt]

    @property
    def options(self) -> dict[str, object]:
        names_column = 0 if self.named_by is None else self.named_by + 1
        return {"transpose": self.transpose, "names_column": names_column}


def _variance(numbers: Floats) -> float:
    """From their densest part, so that annotations or a second quantity do not count."""
    ordered, span = np.sort(numbers), max(2, round(0.4 * len(numbers)))
    width = (ordered[span:] - ordered[:-span]).min(initial=np.ptp(ordered) if len(ordered) else 0)
    return float((width * len(numbers) / span / 2.2) ** 2)


def _weigh_values(weighing: Weighing, numbers: Floats, whole_table: bool) -> None:
    known = np.isfinite(numbers)
    numbers = np.where(known, numbers, np.nan)[known.any(axis=1)][:, known.any(axis=0)]
    if min(numbers.shape) < 3:
        return
    if whole_table:
        for axis, weight, what in ((0, 3, "column"), (1, -3, "row")):
            totals = np.nansum(numbers, axis)
            usual = np.median(totals)
            even = usual > 0 and (np.abs(totals / usual - 1) < 0.002).mean() > 0.8
            weighing.add(weight * even, f"every {what} has the same total")
            spreads = np.nanstd(numbers, axis)
            scaled = (np.abs(spreads - 1) < 0.1) & (np.abs(np.nanmean(numbers, axis)) < 0.01)
            weighing.add(-weight * (scaled.mean() > 0.8), f"every {what} is standardised")
    positive = numbers[numbers > 0]
    if (numbers < 0).mean() < 0.05 and len(positive):
        numbers = np.log(numbers.clip(min=0) + np.quantile(positive, 0.05))
    rows, columns = np.nanmedian(numbers, axis=1), np.nanmedian(numbers, axis=0)
    rest = numbers - rows[:, None] - columns
    noise = max(_variance(rest[np.isfinite(rest)]), 0.1 * float(np.nanvar(rest)), 1e-12)
    by_row = max(_variance(rows) / noise - 2 / len(columns), 0) + 0.3
    by_column = max(_variance(columns) / noise - 2 / len(rows), 0) + 0.3
    # Samples differ in depth or loading too, so only a large ratio says much.
    lean = float(np.clip(np.nan_to_num(np.log(by_row / by_column)), -2.5, 3))
    sure = min(1, len(rows if lean > 0 else columns) / 8)
    what = "rows" if lean > 0 else "columns"
    weighing.add(lean * sure, f"the {what} differ in level, as variables do")


def _ends(grid: Grid, layout: Layout, named_by: int | None) -> list[str]:
    rows = np.r_[layout.rows[:5], layout.rows[-5:]]
    return [] if named_by is None else grid.column(named_by, rows)


def _weigh_names(
    weighing: Weighing,
    grid: Grid,
    layout: Layout,
    named_by: int | None,
    names: list[str],
    headings: list[str],
) -> None:
    corner = "" if named_by is None else layout.headings[named_by]
    weighing.add(-1 if names else -4.75)  # as most people write a table
    corner_words, said = as_words(corner), f"the first heading is “{corner[:30]}”"
    if of_genes := vocabulary.VARIABLE_HEADING.fullmatch(corner_words):
        weighing.add(4, said)
    elif vocabulary.TIME_HEADING.fullmatch(corner_words):  # it heads the times, or the row of them
        in_header = time_labels(headings, corner) and not time_labels(
            _ends(grid, layout, named_by), corner
        )
        weighing.add(6 if in_header else -4, said)
    elif not vocabulary.ANY_ROWS.fullmatch(corner_words):
        patterns = vocabulary.SAMPLE_HEADING, vocabulary.DESIGN_HEADING
        weighing.add(-2 * any(one.fullmatch(corner_words) for one in patterns), said)

    for some, side, what in ((names, 1, "rows"), (headings, -1, "columns")):
        likeness = variable_likeness(some) if layout.header_line or side > 0 else 0
        like = "variables" if likeness > 0 else "samples"
        weighing.add(side * likeness, f"the {what} are named like {like}")
        weighing.add(1.5 * (likeness <= -2.5 and not names))  # the names may have been lost
    if named_by is not None:
        numbered = numbers_the_rows(grid, layout, named_by) and not of_genes
        weighing.add(-3.5 * numbered, "the rows are numbered")
        weighing.add(-2 * (len(set(names)) <= len(names) / 2), "the rows' names repeat")
    counting = [*map(str, range(len(headings) + 1))]
    numbered = len(headings) > 2 and headings[:40] in (counting[:-1][:40], counting[1:41])
    weighing.add(2 * (numbered and bool(names)), "the columns are numbered")
    weighing.add(2 * (len(set(headings)) <= len(headings) / 2 > 0), "the columns' names repeat")


def _weigh(grid: Grid, layout: Layout, named_by: int | None, measured: Ints | None) -> Weighing:
    """Above 0 for variables in rows."""
    weighing, rows = Weighing(), layout.rows[:: -(-len(layout.rows) // EXCERPT)]
    columns = layout.columns[layout.columns != named_by]
    height, width = len(layout.rows), len(columns)
    columns = np.union1d(columns[:40], columns[:: -(-width // EXCERPT) or 1])
    worded = text_lines(grid.kinds[np.ix_(rows, columns)], 0)
    words = [as_words(layout.headings[column]) for column in columns]

    def headed(*patterns: re.Pattern[str]) -> np.ndarray:
        return np.array([any(one.fullmatch(word) for one in patterns) for word in words], bool)

    annotated = headed(vocabulary.ANNOTATION) & ~headed(vocabulary.IDENTIFIER) & ~worded
    designed = headed(vocabulary.DESIGN_HEADING, vocabulary.TIME_HEADING)
    kept = ~worded & ~annotated & ~designed & ~headed(vocabulary.IDENTIFIER)
    numeric = columns[kept if measured is None else np.isin(columns, measured)]
    headings = [layout.headings[column] for column in numeric]
    names = [] if named_by is None else grid.column(named_by, rows)

    _weigh_names(weighing, grid, layout, named_by, names, headings)

    described = headed(vocabulary.VARIABLE_HEADING, vocabulary.DESCRIPTION_HEADING) & worded
    either = np.isin(words, ["type", "description"])
    weight = np.max(described * np.where(either, 1, 2.5), initial=0)
    weighing.add(weight, "a column describes genes or the like")
    weighing.add(min(annotated.sum(), 3), "some columns of numbers describe genes or the like")
    designed |= np.array(words) == "well"
    weighing.add(-2.5 * designed.any(), "a column describes samples")
    labelled = any(
        (grid.kinds[row, numeric] != NUMBER).all()
        and not is_comment(grid.records[row])
        and 1 < len(_cells(grid, row, numeric)) <= len(numeric) / 2
        for row in [*layout.heading_rows, *layout.rows[:10]]
    )
    weighing.add(1.5 * labelled, "a line puts the columns into groups")
    counters = any(map(vocabulary.COUNTER.fullmatch, _ends(grid, layout, named_by)))
    single = (width == 1 and layout.header_line == 0) or is_one_sample(headings)
    weighing.add(6 * (counters or (single and bool(names))), "a pipeline writes its genes so")
    weighing.add(2 * has_quantities(headings), "each sample has several quantities")
    tall, wide = height >= max(200, 3 * width) and width > 2, width >= max(200, 3 * height)
    genome = height >= 1000 and width >= 10 and not names
    weighing.add(tall + 0.5 * genome - wide, f"there are far more {'rows' if tall else 'columns'}")

    few = 2 < len(numeric) <= 12 and variable_likeness(headings) > 0
    kinds = {are_whole(grid.numbers[rows, column]) for column in numeric} if few else {True}
    weighing.add(-1.5 * (len(kinds) > 1), "some columns hold whole numbers and others do not")
    whole_table = height <= EXCERPT and width <= EXCERPT
    _weigh_values(weighing, grid.numbers[np.ix_(rows, numeric)], whole_table)
    return weighing


def _cells(grid: Grid, row: int, columns: Ints) -> set[str]:
    cells = grid.row(row)
    return {cells[column] for column in columns} - {""}


def _doubt(weighing: Weighing, transpose: bool) -> Doubt:
    answers = {
        False: Answer("each row is a sample", {"transpose": False}),
        True: Answer("each row is a variable", {"transpose": True}),
    }
    cause = (
        "It is not clear which way round the table is. It was read as if "
        f"{answers[transpose].words}"
    )
    if reasons := weighing.reasons(transpose):
        cause += f", since {reasons}"
    if reasons := weighing.reasons(not transpose):
        cause += f". But {reasons}"
    return Doubt(f"{cause}.", answers[transpose], answers[not transpose])


def orient(
    grid: Grid, layout: Layout, asked: Reading, hints: Collection[str], notes: list[str]
) -> Orientation:
    measured = layout.pointed_columns(asked, "data_columns")
    names, chosen = RowNames(grid, layout, measured), asked.names_column
    if chosen and chosen - 1 not in layout.columns:
        raise DagpenError(f"Column {chosen} is empty or absent; it cannot hold names.")
    as_samples = as_variables = chosen - 1 if chosen else None
    if chosen is None:
        as_samples = names.of_samples(hints)
    if asked.transpose is False:
        return Orientation(as_samples, False, [])

    in_header = named_in_hints((layout.headings[column] for column in layout.columns), hints)
    in_rows, hinted = (0, None) if chosen == 0 else names.in_hints(hints, as_variables)
    if chosen is None:
        as_variables = hinted if in_rows > in_header else names.of_variables(hints)
    weighed_by = as_variables
    if chosen is None and as_variables is None:
        as_variables = names.codes()
    if asked.transpose:
        return Orientation(as_variables, True, [])

    weighing = _weigh(grid, layout, weighed_by, measured)
    known = np.sign(in_rows - in_header) * (6 + 4 * min(abs(in_rows - in_header), 3))
    weighing.add(known, f"your prior knowledge names the {'rows' if known > 0 else 'columns'}")
    transpose = bool(weighing.total > 0)
    if abs(weighing.total) < CLOSE:
        doubts = [_doubt(weighing, transpose)]
        return Orientation(as_variables if transpose else as_samples, transpose, doubts)
    if known > 0 and transpose:
        notes.append("Your prior knowledge names the rows, so each row is a variable.")
    elif transpose:
        notes.append(
            "Guessed that each row is a variable and each column a sample. If that is wrong, "
            "switch it (--no-transpose)."
        )
    elif as_samples is not None and not known:
        notes.append(
            "Guessed that each row is a sample and each column a variable. If your genes are "
            "in rows, switch it (--transpose)."
        )
    return Orientation(as_variables if transpose else as_samples, transpose, [])
