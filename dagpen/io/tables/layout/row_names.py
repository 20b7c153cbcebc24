"""Which column names the rows of a wide table."""

from collections.abc import Collection

import numpy as np

from dagpen.estimation.arrays import Ints
from dagpen.io import limits
from dagpen.io.names import fold
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import Grid, are_whole, text_lines
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.layout.headings import ends_in_counters, heads_names
from dagpen.io.tables.layout.name_signs import named_in_hints
from dagpen.io.tables.vocabulary import as_words


def numbers_the_rows(grid: Grid, layout: Layout, column: int) -> bool:
    counting = grid.numbers[layout.rows, column]
    return bool(counting[0] in (0, 1) and (np.diff(counting) == 1).all())


class RowNames:
    """The column that would name the rows, if they were samples and if they were variables."""

    def __init__(self, grid: Grid, layout: Layout, measured: Ints | None) -> None:
        self.grid, self.layout, self.rows = grid, layout, layout.rows[:1000]
        free = layout.columns[~np.isin(layout.columns, () if measured is None else measured)]
        self.free = free.tolist()
        worded = text_lines(grid.kinds[np.ix_(self.rows[:200], free)], 0)
        self.worded = free[worded | np.isin(free, layout.side_columns)].tolist()

    def _words(self, column: int) -> str:
        return as_words(self.layout.headings[column])

    def _distinct(self, column: int) -> float:
        return len(set(self.grid.column(column, self.rows))) / len(self.rows)

    def _first(self, hints: Collection[str]) -> int | None:
        if not self.free:
            return None
        column = self.free[0]
        heading, numbers = self.layout.headings[column], self.grid.numbers[self.layout.rows, column]
        if column in self.worded or ends_in_counters(self.grid):
            return column
        if fold(heading) in hints:
            return None
        named = not heading or vocabulary.VARIABLE_HEADING.fullmatch(as_words(heading))
        counted = len(numbers) >= 10 and numbers_the_rows(self.grid, self.layout, column)
        return column if named or counted or (heads_names(heading) and are_whole(numbers)) else None

    def of_samples(self, hints: Collection[str]) -> int | None:
        first = self._first(hints)
        if first is not None and self._distinct(first) == 1:
            return first
        headed = (
            c for c in self.worded[:20] if vocabulary.SAMPLE_HEADING.fullmatch(self._words(c))
        )
        if first is not None and self.grid.column(first, self.rows).count("") > len(self.rows) / 2:
            first = max([first, *self.worded[:5]], key=self._distinct)
        least = max(0.8, 0 if first is None else self._distinct(first))
        return next((column for column in headed if self._distinct(column) > least), first)

    def in_hints(self, hints: Collection[str], only: int | None) -> tuple[int, int | None]:
        """The most names that a column shares with the prior knowledge, and that column."""
        if not hints or len(self.layout.rows) > limits.VARIABLES:
            return 0, None
        headed = [c for c in self.free[:5] if vocabulary.VARIABLE_HEADING.fullmatch(self._words(c))]
        columns = [self._first(hints), *self.worded[:8], *headed] if only is None else [only]
        matches = (
            (named_in_hints(self.grid.column(column, self.layout.rows), hints), column)
            for column in dict.fromkeys(columns)
            if column is not None and (column == only or self._distinct(column) > 0.25)
        )
        return max(matches, key=lambda match: match[0], default=(0, None))

    def of_variables(self, hints: Collection[str]) -> int | None:
        first = self._first(hints)
        # A column that mostly repeats, such as the chromosome or the gene knocked out, names none.
        texts = [
            column
            for column in self.worded[:20]
            if not vocabulary.DESCRIPTION_HEADING.fullmatch(self._words(column))
            and not vocabulary.WELL_HEADING.fullmatch(self._words(column))
            and self._distinct(column) > (0.25 if first in self.worded else 0.85)
        ]
        if first in texts:
            return first
        if first is not None and first not in self.worded:
            counts = numbers_the_rows(self.grid, self.layout, first)
            if not counts and self._distinct(first) > 0.25:
                return first
        headed = [c for c in texts if vocabulary.VARIABLE_HEADING.fullmatch(self._words(c))]
        return next(iter([*headed, *texts]), first)

    def codes(self) -> int | None:
        """A first column of distinct whole numbers, which names the rows if nothing else does."""
        whole = self.free and are_whole(self.grid.numbers[self.rows, self.free[0]])
        return self.free[0] if whole and self._distinct(self.free[0]) == 1 else None
