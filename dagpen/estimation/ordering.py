"""Which variable may be a parent of which, by position."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dagpen.estimation.arrays import Entries, Floats, Ints


@dataclass(frozen=True)
class Targets:
    """The regressions to run. Target `position[r]` may draw on the positions below `reach[r]`.

    `fixed` holds the pairs whose penalty prior knowledge sets: 0 for a required edge and infinity
    for a forbidden one.
    """

    position: Ints
    reach: Ints
    fixed: Entries

    @classmethod
    def of_tiers(cls, sizes: list[int], fixed: Entries | None = None) -> Self:
        """Every variable as a target; the rows of `fixed` are positions."""
        starts = np.cumsum([0, *sizes[:-1]], dtype=np.int64)
        reach = np.repeat(starts, sizes)
        return cls(np.arange(len(reach)), reach, Entries.empty() if fixed is None else fixed)

    def __len__(self) -> int:
        return len(self.position)

    def subset(self, rows: Ints) -> "Targets":
        return Targets(self.position[rows], self.reach[rows], self.fixed.of_rows(rows))

    @property
    def sources(self) -> int:
        """How many of the first variables can be a parent at all."""
        return int(self.reach.max())

    @property
    def candidates(self) -> Ints:
        """k: the number of parents that the data get to decide on, for each target."""
        return self.reach - self.fixed.sizes(len(self))

    @property
    def required(self) -> Entries:
        return self.fixed.where(self.fixed.value == 0)

    def penalties(self, free: Entries, level: Floats) -> Entries:
        """Penalty levels of single pairs: `level` on `free`, and what prior knowledge fixes."""
        return Entries.merged([self.fixed, free.with_values(level)])
