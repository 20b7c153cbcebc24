"""What was done to each row of a screen."""

from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from dagpen.estimation.arrays import Floats, Ints, Mask

ENOUGH_REPEATS = 10
NOT_SPANNED = 1e-9


def _indicators(codes: Ints, levels: int) -> sparse.csr_array:
    rows = np.arange(len(codes))
    return sparse.csr_array((np.ones(len(codes)), (rows, codes)), (len(codes), levels))


class Layout(NamedTuple):
    rows: Ints  # those of the table that are used
    condition: Ints  # of each: a place in `hit`, or one beyond for a control
    hit: Ints  # the column that each perturbation aims at
    batch: Ints
    covariates: Floats

    @property
    def sizes(self) -> Ints:
        """The rows of each perturbation, and last of the controls."""
        return np.bincount(self.condition, minlength=len(self.hit) + 1)

    @property
    def has_repeats(self) -> bool:
        """Whether the noise can be measured among rows that were treated alike."""
        spent = np.count_nonzero(self.sizes) + len(np.unique(self.batch)) - 1
        spare = len(self.rows) - spent - self.covariates.shape[1]
        return spare >= min(ENOUGH_REPEATS, max(2, len(self.rows) / 3))

    def conditions(self, order: Ints | slice = slice(None)) -> sparse.csr_array:
        return _indicators(self.condition[order], len(self.hit) + 1)

    def nuisances(self) -> sparse.csr_array:
        batch = np.unique(self.batch, return_inverse=True)[1]
        others = _indicators(batch, batch.max() + 1)[:, 1:]
        return sparse.hstack([others, sparse.csr_array(self.covariates)], format="csr")

    def design(self) -> sparse.csr_array:
        return sparse.hstack([self.conditions(), self.nuisances()], format="csr")

    def comparable(self) -> Mask:
        """The perturbations whose effects can be told from those of the batches."""
        design, sizes = self.design(), self.sizes
        values, vectors = np.linalg.eigh((design.T @ design).toarray())
        free = vectors[: len(sizes), values < NOT_SPANNED * values.max()]
        reference = free[-1 if sizes[-1] else sizes.argmax()]
        return (np.abs(free[:-1] - reference) < 1e-6).all(axis=1)

    def of_perturbations(self, keep: Mask) -> Self:
        kept = np.r_[keep, True]
        used, number = kept[self.condition], np.cumsum(kept) - 1
        return type(self)(
            self.rows[used],
            number[self.condition[used]],
            self.hit[keep],
            self.batch[used],
            self.covariates[used],
        )
