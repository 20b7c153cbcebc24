"""Which variable may be a parent of which, by position."""

from dataclasses import dataclass

import numpy as np

from dagpen.estimation.arrays import Entries, Floats, Ints, Mask


@dataclass(frozen=True)
class Targets:
    """The regressions to run. Target `position[r]` may draw on the positions below `reach[r]`.

    `fixed` holds the pairs whose penalty prior knowledge sets: 0 for a required edge and infinity
    for a forbidden one.
    """

    position: Ints
    reach: Ints
    fixed: Entries
    variables: int  # the p in λ

    def __len__(self) -> int:
        return len(self.position)

    def subset(self, rows: Ints) -> "Targets":
        return Targets(
            self.position[rows], self.reach[rows], self.fixed.of_rows(rows), self.variables
        )

    @property
    def sources(self) -> int:
        """How many of the first variables can be a parent at all."""
        return int(self.reach.max())

    @property
    def candidates(self) -> Ints:
        """k: the number of parents that the data get to decide on, for each target."""
        return self.reach - self.fixed.sizes(len(self))

    @property
    def allowed(self) -> Mask:
        """Targets in rows and sources in columns."""
        allowed = np.arange(self.sources) < self.reach[:, None]
        allowed[self.fixed.row, self.fixed.source] = self.fixed.value == 0
        return allowed

    @property
    def required(self) -> Entries:
        return self.fixed.where(self.fixed.value == 0)

    def penalties(self, free: Entries, level: Floats) -> Entries:
        """Penalty levels of single pairs: `level` on `free`, and what prior knowledge fixes."""
        return Entries.merged([self.fixed, free.with_values(level)])
