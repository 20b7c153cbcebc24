"""The array types that the estimators exchange."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


class Entries(NamedTuple):
    """A sparse matrix with one row per target, sorted by row."""

    row: Ints
    source: Ints
    value: Floats

    @classmethod
    def empty(cls) -> Self:
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

    @classmethod
    def merged(cls, parts: Sequence["Entries"]) -> Self:
        row, source, value = (np.concatenate(field) for field in zip(*parts, strict=True))
        order = np.argsort(row, kind="stable")
        return cls(row[order], source[order], value[order])

    def where(self, keep: Mask) -> "Entries":
        return Entries(self.row[keep], self.source[keep], self.value[keep])

    def with_values(self, value: Floats) -> "Entries":
        return Entries(self.row, self.source, value)

    def of_rows(self, rows: Ints) -> "Entries":
        """The entries of the given ascending rows, renumbered from 0."""
        kept = self.where(np.isin(self.row, rows))
        return Entries(np.searchsorted(rows, kept.row), kept.source, kept.value)

    def sizes(self, rows: int) -> Ints:
        return np.bincount(self.row, minlength=rows)

    def pairs(self) -> Ints:
        """One integer per (row, source), for set operations."""
        return (self.row << 32) | self.source

    def without(self, other: "Entries") -> "Entries":
        return self.where(~np.isin(self.pairs(), other.pairs())) if len(other.row) else self
