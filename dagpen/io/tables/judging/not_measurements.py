"""Tables of numbers that are refused for what they are."""

from typing import NoReturn

import numpy as np

from dagpen.errors import DagpenError
from dagpen.io.tables.cell_grid import NUMBER, Grid
from dagpen.io.tables.draft import Draft
from dagpen.io.tables.vocabulary import as_words


def refuse_triangle(grid: Grid) -> None:
    numbers = (grid.kinds == NUMBER).sum(axis=1)
    numbers = numbers[numbers > 0]
    size = int(numbers.max(initial=0))
    if size >= 4 and numbers[-size:].tolist() in ([*range(1, size + 1)], [*range(size, 0, -1)]):
        _refuse("triangular")


def refuse_symmetric(draft: Draft) -> None:
    values = draft.values
    if len(values) != values.shape[1] or len(values) < 3:
        return
    same_names = draft.samples is None or [*map(as_words, draft.samples)] == [
        *map(as_words, draft.variables)
    ]
    if (
        (same_names or len(values) > 4)
        and np.allclose(values, values.T, 1e-3)
        and np.ptp(values) > 0
    ):
        _refuse("symmetric")


def _refuse(shape: str) -> NoReturn:
    raise DagpenError(
        f"This table is {shape}, so it is a covariance matrix, or one of correlations or "
        "distances. dagpen needs the measurements themselves, with a value for each sample and "
        "variable."
    )
