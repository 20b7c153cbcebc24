"""Making samples comparable: size factors for sequencing depth, and equal medians for loading."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Mask
from dagpen.text import listing

NORMALIZATIONS = ("none", "depth", "median")
# The median of ratios needs this share of the expressed genes to be counted in every sample.
COMPLETE_SHARE, FEWEST_COMPLETE = 0.1, 5
LARGEST_LOGARITHM = 64


class Sizes(NamedTuple):
    """What to take out of each sample."""

    factors: Floats  # with mean 1, to divide by; or if `logged`, offsets with mean 0
    logged: bool
    method: str

    def removed_from(self, values: Floats) -> Floats:
        return values - self.factors[:, None] if self.logged else values / self.factors[:, None]

    @property
    def on_log_scale(self) -> Floats:
        return self.factors if self.logged else np.log(self.factors)


def size_factors(counts: Floats) -> Sizes:
    """The median of ratios (Anders and Huber 2010), or else each sample's total."""
    counted = (counts > 0) & (counts < np.inf)
    complete = counted.all(axis=0)
    if complete.sum() >= max(COMPLETE_SHARE * counted.any(axis=0).sum(), FEWEST_COMPLETE):
        logs = np.log(counts[:, complete])
        factors, method = (
            np.exp(np.median(logs - logs.mean(axis=0), axis=1)),
            "the median of ratios",
        )
    else:
        factors, method = counts.sum(axis=1, where=counted), "each sample's total"
    return Sizes(factors / factors.mean(), False, method)


def looks_logged(values: Floats) -> bool:
    """Logarithms are small and about symmetric, or some are negative."""
    seen = values[np.isfinite(values) & (values != 0)]
    return bool(
        len(seen) == 0
        or seen.min() < 0
        or (seen.max() < LARGEST_LOGARITHM and seen.mean() < 1.15 * np.median(seen))
    )


def sample_medians(values: Floats, logged: bool) -> Sizes:
    """Among intensities, a zero means not detected."""
    seen = np.isfinite(values) & (logged | (values > 0))
    medians = np.array([np.median(row[kept]) for row, kept in zip(values, seen, strict=True)])
    factors = medians - medians.mean() if logged else medians / medians.mean()
    return Sizes(factors, logged, "equal medians")


def empty_samples(values: Floats) -> Mask:
    return ~(np.isfinite(values) & (values != 0)).any(axis=1)


def sizes_of(data: pd.DataFrame, samples: Sequence[str], normalize: str, transform: str) -> Sizes:
    values = data.to_numpy()
    if (empty := empty_samples(values)).any():
        raise DagpenError(
            f"These samples have no counts, so they cannot be normalised: "
            f"{listing(compress(samples, empty))}. Leave them out, as the remedies that are "
            "recommended before normalising do."
        )
    negative = (values < 0).any(axis=0)
    if normalize == "depth":
        if negative.any():
            raise DagpenError(
                "Normalising for depth needs counts, and these variables have negative values: "
                f"{listing(data.columns[negative])}. If the data are already logged or centred, "
                "use equal medians or no normalisation."
            )
        return size_factors(values)
    return sample_medians(values, looks_logged(values) if transform == "none" else negative.any())


def describe(sizes: Sizes) -> str:
    low, high = sizes.factors.min(), sizes.factors.max()
    if sizes.logged:
        return (
            f"Samples were shifted to equal medians (by {-high:.2g} to {-low:.2g}), as the values "
            "look like logarithms."
        )
    return f"Samples were divided by size factors of {low:.2g} to {high:.2g}, from {sizes.method}."
