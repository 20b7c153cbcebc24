"""Which cells of a file to read: those with certain labels, or a seeded sample."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagpen.errors import DagpenError
from dagpen.io.tables.assembly import Read
from dagpen.tables.reading import Reading
from dagpen.text import count, in_words, listing, listing_with_near_matches

Rows = NDArray[np.intp] | slice  # places in the file, rising
EVERY = slice(None)
# The texts of those rows, a missing one as "", and whether the column holds words, not numbers.
Column = Callable[[Rows], tuple[list[str], bool]]
LARGEST_SEED = 2**32 - 1


class Cells(NamedTuple):
    """The cells of a file. A label is only loaded when it is needed."""

    size: int
    labels: Mapping[str, Column]


class Choice(NamedTuple):
    rows: Rows
    # The options that give these rows, as the file spells them.
    cells: tuple[str, ...] | None = None
    most: int | None = None
    seed: int | None = None

    def recorded_in(self, read: Read) -> Read:
        used = replace(read.reading, cells=self.cells, most_cells=self.most, cell_seed=self.seed)
        return replace(read, reading=used)


def by_label(cells: Iterable[str] | None) -> dict[str, list[str]]:
    """The values of each label, from `Reading.cells`."""
    wanted: dict[str, list[str]] = {}
    for label, _, value in (text.partition("=") for text in cells or ()):
        wanted.setdefault(label, []).append(value)
    return wanted


def shown(value: str) -> str:
    return value or "blank"


def described(wanted: Mapping[str, Iterable[str]], verb: str = "is") -> str:
    """Completes "cells whose …"."""
    return ", and whose ".join(
        f"{label} {verb} {in_words([*map(shown, values)], 'or')}"
        for label, values in wanted.items()
    )


def _spelled(asked: str, options: Iterable[str]) -> str | None:
    """Only case and outer spaces may differ, since CD4+ is not CD4-."""
    alike = [one for one in options if one.strip().casefold() == asked.strip().casefold()]
    return asked if asked in alike else alike[0] if len(alike) == 1 else None


def _label(asked: str, cells: Cells) -> str:
    if (label := _spelled(asked, cells.labels)) is not None:
        return label
    if cells.labels:
        near = listing_with_near_matches([asked], cells.labels)
        cause = f"The cells have no label {near}. Their labels are {listing(cells.labels, 30)}."
    else:
        cause = (
            f"This file has no labels, so cells cannot be chosen by {asked}. Read a random "
            "sample (--most-cells)."
        )
    raise DagpenError(
        f"{cause} A sample sheet's labels come after reading: choose by those as rows to keep "
        "(--keep-rows)."
    )


def _value(asked: str, label: str, column: pd.Series) -> str:
    sizes = column.value_counts()
    if (value := _spelled(asked, sizes.index)) is not None:
        return value
    if "," in asked and all(_spelled(part, sizes.index) for part in asked.split(",")):
        raise DagpenError(
            f"No cell has {label} = {asked}. Give each value by itself (--cells), as "
            f"{in_words([f'{label}={part.strip()}' for part in asked.split(',')])}."
        )
    near = listing_with_near_matches([shown(asked)], sizes.index[:1000])
    held = listing((f"{shown(one)} ({size:,})" for one, size in sizes.items()), 30)
    raise DagpenError(f"No cell has {label} = {near}. There are {held}.")


def _meant(text: str, cells: Cells) -> str:
    """A guess at what was meant by a choice that lacks its label."""
    if text.isdigit():
        return " For a number of cells, ask for a random sample (--most-cells)."
    for label, column in cells.labels.items():
        if column(slice(1))[1] and (value := _spelled(text, set(column(EVERY)[0]))):
            return f" Did you mean {label}={value}?"
    return ""


def _check(asked: Reading, cells: Cells) -> None:
    def is_whole(number: Any, least: int, most: float = np.inf) -> bool:
        whole = isinstance(number, Integral) and not isinstance(number, bool)
        return whole and least <= number <= most

    for text in asked.cells or ():
        if not isinstance(text, str) or "=" not in text:
            raise DagpenError(
                f"Cells are chosen as LABEL=VALUE (--cells), such as cell_type=NK, not as {text}."
                + _meant(str(text), cells)
            )
    if asked.most_cells is not None and not is_whole(asked.most_cells, 1):
        raise DagpenError(
            "The number of cells to read (--most-cells) must be a whole number from 1, not "
            f"{asked.most_cells!r}."
        )
    if asked.cell_seed is not None and asked.most_cells is None:
        raise DagpenError(
            "A seed is for a random sample of cells. Say how many to read (--most-cells)."
        )
    if asked.cell_seed is not None and not is_whole(asked.cell_seed, 0, LARGEST_SEED):
        raise DagpenError(f"The cells' seed must be a whole number from 0 to {LARGEST_SEED:,}.")


def _labelled(cells: Cells, asked: Reading) -> tuple[NDArray[np.intp], dict[str, list[str]]]:
    """The rows that have the labels, and those as the file spells them."""
    wanted: dict[str, list[str]] = {}
    for label, values in by_label(asked.cells).items():
        wanted.setdefault(_label(label, cells), []).extend(values)
    keep = np.ones(cells.size, bool)
    for label, values in wanted.items():
        column = pd.Series(cells.labels[label](EVERY)[0], dtype=object)
        wanted[label] = list(dict.fromkeys(_value(value, label, column) for value in values))
        keep &= column.isin(wanted[label]).to_numpy()
    if wanted and not keep.any():
        raise DagpenError(f"There is no cell whose {described(wanted)}. Choose others (--cells).")
    return np.flatnonzero(keep), wanted


def chosen(cells: Cells, asked: Reading, notes: list[str]) -> Choice:
    _check(asked, cells)
    if not asked.cells and asked.most_cells is None:
        return Choice(EVERY)
    rows, wanted = _labelled(cells, asked)
    whose, every = described(wanted), f"the file's {count(cells.size, 'cell')}"
    most = None if asked.most_cells is None else int(asked.most_cells)
    seed = None if most is None else int(asked.cell_seed or 0)
    if most is not None and most < len(rows):
        among = f"the {len(rows):,} whose {whose}, among {every}" if wanted else every
        notes.append(f"Read a random sample (seed {seed}) of {most:,} of {among}.")
        # NumPy promises this generator's numbers for good, so a recipe keeps its cells.
        rows = np.sort(np.random.RandomState(seed).permutation(rows)[:most])
    else:
        read = f"{len(rows):,} of {every}: those whose {whose}" if wanted else f"all of {every}"
        unsampled = f" They are no more than {most:,}, so no sample was drawn." if most else ""
        notes.append(f"Read {read}.{unsampled}")
    pairs = tuple(f"{label}={value}" for label, values in wanted.items() for value in values)
    return Choice(EVERY if len(rows) == cells.size else rows, pairs or None, most, seed)
