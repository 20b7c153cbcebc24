"""The rows of the groups that are to be compared."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.tables.table import is_given
from dagpen.text import count, listing


class Groups(NamedTuple):
    """The baseline, and then one group."""

    names: tuple[str, str]
    rows: tuple[Ints, Ints]


def one_per_row(labels: Iterable[Hashable], what: str, samples: int) -> pd.Series:
    column = pd.Series([] if isinstance(labels, str | pd.DataFrame) else labels)
    if len(column) != samples:
        raise DagpenError(
            f"Give {what} as one label for each of the {samples:,} rows, not as a name or a table."
        )
    return column.reset_index(drop=True)


def split_groups(column: pd.Series, between: Sequence[Hashable | None] | None) -> list[Groups]:
    """`between` is the baseline's label and then the others'; None stands for all the rest."""
    labelled = is_given(column)
    values = pd.factorize(column[labelled], sort=True)[1].tolist()
    if between is None:
        if len(values) != 2:
            raise DagpenError(
                f"The rows fall into {count(len(values), 'group')} ({listing(values)}). "
                + (
                    "Choose the two to compare, or a baseline and several others."
                    if len(values) > 2
                    else "A comparison needs two."
                )
            )
        between = values
    listed = not isinstance(between, str) and all(isinstance(one, Hashable) for one in between)
    if not listed or not 2 <= len(between) == len(set(between)):
        raise DagpenError("Choose two different groups to compare, or more, the baseline first.")
    if unknown := [name for name in between if name is not None and name not in values]:
        raise DagpenError(f"There is no group {listing(unknown)}. There are {listing(values, 12)}.")
    baseline, *others = (
        np.flatnonzero(labelled & (~column.isin(between) if name is None else column.isin([name])))
        for name in between
    )
    first, *names = ("the rest" if name is None else str(name) for name in between)
    if not all(map(len, [baseline, *others])):
        raise DagpenError("Every group was chosen, so none is the rest. Name one as the baseline.")
    return [
        Groups((first, name), (baseline, rows)) for name, rows in zip(names, others, strict=True)
    ]


def coincide(labels: Ints, groups: Groups) -> bool:
    """Whether a label has one value in each group, and another in the other."""
    first, second = (np.unique(labels[rows]) for rows in groups.rows)
    return len(first) == len(second) == 1 and bool(first[0] != second[0])
