"""Making samples comparable: size factors for depth; equal medians or ratios for loading."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.tables.sparse_frames import Matrix, check_dense, count_in_columns, dense, with_entries
from dagpen.text import Step, listing

NORMALIZATIONS = ("none", "depth", "median", "ratios")
# The median of ratios needs this share of the expressed genes to be counted in every sample.
COMPLETE_SHARE, FEWEST_COMPLETE = 0.1, 5
LARGEST_LOGARITHM = 64
MOST_POOLED, WELL_COUNTED = 500, 20  # genes; counts in the rows of one perturbation


class Sizes(NamedTuple):
    """What to take out of each sample."""

    factors: Floats  # with mean 1, to divide by; or if `logged`, offsets with mean 0
    logged: bool
    method: str

    def removed_from(self, values: Matrix) -> Matrix:
        if not sparse.issparse(values):
            return values - self.factors[:, None] if self.logged else values / self.factors[:, None]
        if self.logged:
            check_dense(
                values.shape,
                "Shifting logarithms to equal medians does that. Do not normalise these values "
                "again, or name the variables to use.",
            )
            return self.removed_from(values.toarray())
        entries = self.factors[values.indices]
        return with_entries(values, np.divide(values.data, entries, out=entries))

    @property
    def on_log_scale(self) -> Floats:
        return self.factors if self.logged else np.log(self.factors)


def size_factors(counts: Matrix) -> Sizes:
    """The median of ratios (Anders and Huber 2010), or else each sample's total."""
    if sparse.issparse(counts):
        counted = (counts.data > 0) & (counts.data < np.inf)
        times = count_in_columns(counts, counted)
        if not counted.all():
            counts = with_entries(counts, np.where(counted, counts.data, 0))
        totals = counts @ np.ones(counts.shape[1])
    else:
        counted = (counts > 0) & (counts < np.inf)
        times, totals = counted.sum(axis=0), counts.sum(axis=1, where=counted)
    complete = times == counts.shape[0]
    if complete.sum() >= max(COMPLETE_SHARE * (times > 0).sum(), FEWEST_COMPLETE):
        logs = np.log(dense(counts[:, complete]))
        factors, method = (
            np.exp(np.median(logs - logs.mean(axis=0), axis=1)),
            "the median of ratios",
        )
    else:
        factors, method = totals, "the total counts"
    return Sizes(factors / factors.mean(), False, method)


def evened_by_perturbation(counts: Matrix, sizes: Sizes, groups: Ints) -> Sizes:
    """Knocking down an abundant gene lowers the total, so that every other seems to rise. Here the
    median gene stays level instead, among those that a perturbation's rows count well."""
    rows = np.bincount(groups)
    pooling = sparse.csr_array((1 / sizes.factors / rows[groups], (groups, np.arange(len(groups)))))
    abundant = np.argsort(-np.nan_to_num(counts.sum(axis=0)), kind="stable")[:MOST_POOLED]
    means = dense(pooling @ counts[:, abundant])
    typical = np.median(means, axis=0)
    well = np.outer(rows, typical) >= WELL_COUNTED
    ratios = pd.DataFrame(np.divide(means, typical, where=well, out=np.full(well.shape, np.nan)))
    shift = ratios.median(axis=1).to_numpy()
    factors = (
        sizes.factors
        * np.where((well.sum(axis=1) >= FEWEST_COMPLETE) & (shift > 0), shift, 1)[groups]
    )
    method = f"{sizes.method}, corrected for each perturbation by its median gene"
    return Sizes(factors / factors.mean(), False, method)


def looks_logged(values: Matrix) -> bool:
    """Logarithms are small and about symmetric, or some are negative."""
    values = values.data if sparse.issparse(values) else values
    seen = values[np.isfinite(values) & (values != 0)]
    return bool(
        len(seen) == 0
        or seen.min() < 0
        or (seen.max() < LARGEST_LOGARITHM and seen.mean() < 1.15 * np.median(seen))
    )


def _rows(values: Matrix, with_zeros: bool) -> Iterator[Floats]:
    if not sparse.issparse(values):
        yield from values
        return
    by_row = values.tocsr()
    for row in np.split(by_row.data, by_row.indptr[1:-1]):
        yield np.r_[row, np.zeros(values.shape[1] - len(row))] if with_zeros else row


def sample_medians(values: Matrix, logged: bool) -> Sizes:
    """Among intensities, a zero means not detected."""
    medians = np.array(
        [np.median(row[np.isfinite(row) & (logged | (row > 0))]) for row in _rows(values, logged)]
    )
    factors = medians - medians.mean() if logged else medians / medians.mean()
    return Sizes(factors, logged, "equal medians")


def median_ratios(values: Matrix, logged: bool) -> Sizes:
    """Each sample against the typical one, as in quotient normalisation (Dieterle et al. 2006).

    Variables that are mostly undetected take no part, unless a sample has no others.
    """
    if sparse.issparse(values):
        check_dense(values.shape, "Normalising by ratios does that. Normalise for depth instead.")
    logs = dense(values)
    if not logged:
        logs = np.log(logs, where=logs > 0, out=np.full(logs.shape, np.nan))
    frame = pd.DataFrame(np.where(np.isfinite(logs), logs, np.nan))
    ratios = frame - frame.median()
    usual = ratios.loc[:, frame.notna().mean() > 0.5].median(axis=1)
    offsets = usual.fillna(ratios.median(axis=1)).fillna(0).to_numpy(float)
    factors = offsets - offsets.mean() if logged else np.exp(offsets) / np.exp(offsets).mean()
    return Sizes(factors, logged, "the median ratio to each variable's usual level")


def empty_samples(values: Matrix) -> Mask:
    if sparse.issparse(values):
        seen = np.isfinite(values.data) & (values.data != 0)
        return ~(with_entries(values, seen) @ np.ones(values.shape[1], bool))
    return ~(np.isfinite(values) & (values != 0)).any(axis=1)


def sizes_of(
    values: Matrix,
    names: pd.Index,
    samples: Sequence[str],
    normalize: str,
    transform: str,
    kind: str | None = None,
    noun: str = "sample",
) -> Sizes:
    """`kind` is what the user says was measured."""
    if (empty := empty_samples(values)).any():
        raise DagpenError(
            f"These {noun}s have no counts, so they cannot be normalised: "
            f"{listing(compress(samples, empty))}. Leave them out, or turn normalising off and "
            "apply the check's remedies, which do both."
        )
    if sparse.issparse(values):
        negative = count_in_columns(values, values.data < 0) > 0
    else:
        negative = (values < 0).any(axis=0)
    if normalize == "depth":
        if negative.any():
            raise DagpenError(
                "Normalising for depth needs counts, and these variables have negative values: "
                f"{listing(names[negative])}. If the data are already logged or centred, "
                "use equal medians or no normalisation."
            )
        return size_factors(values)
    if kind not in (None, "other"):
        logged = kind == "logs"
    else:
        logged = looks_logged(values) if transform == "none" else negative.any()
    return (sample_medians if normalize == "median" else median_ratios)(values, logged)


def describe(sizes: Sizes, noun: str) -> Step:
    low, high = sizes.factors.min(), sizes.factors.max()
    if sizes.logged:
        aim = "to equal medians" if sizes.method == "equal medians" else f"to the typical {noun}"
        return Step(
            f"{noun.capitalize()}s were shifted {aim} (by {-high:.2g} to {-low:.2g}), as the "
            "values look like logarithms.",
            f"{noun.capitalize()}s were shifted {aim}.",
        )
    return Step(
        f"To even out the {noun}s, each was divided by a size factor ({low:.2g} to {high:.2g}, "
        f"from {sizes.method}).",
        f"Each {noun} was normalised by a size factor, from {sizes.method}.",
    )
