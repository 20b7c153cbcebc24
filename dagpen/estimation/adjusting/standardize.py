"""Centring and scaling."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.running.compiled import kernel, may_run_plain
from dagpen.estimation.running.threads import in_threads

CELLS_PER_TASK = 1 << 17
# What is left of a column that is constant within each group is rounding error of about this size.
ROUNDING = 1e-12


class Standardized(NamedTuple):
    z: Floats  # one variable per row, with mean 0 and length 1; all zero if it is constant
    scale: Floats  # the standard deviation; 0 if constant, NaN if a value is not finite
    samples: int  # n, less the degrees of freedom that centring within groups costs


@kernel
def _gather(values: Floats, columns: Ints, z: Floats) -> None:
    """Copy columns into rows, in tiles so that either memory layout stays in the cache."""
    tile = len(values) if values.strides[0] < values.strides[1] else 64
    for start in range(0, len(values), tile):
        for variable in range(len(columns)):
            column = values[start : start + tile, columns[variable]]
            row = z[variable, start : start + tile]
            for sample in range(len(column)):
                row[sample] = column[sample]


@kernel
def _standardize_rows(z: Floats, scale: Floats) -> None:
    samples = z.shape[1]
    for variable in range(len(z)):
        values = z[variable]
        first, spread = values[0], 0.0
        for sample in range(samples):
            spread += abs(values[sample] - first)
        if not 0 < spread < np.inf:
            scale[variable] = 0.0 if spread == 0 else np.nan
            values[:] = 0.0
            continue
        # Shifting and shrinking first keeps the squares exact for any offset and any unit.
        shrink, total = 1.0 / max(spread, 1e-300), 0.0
        for sample in range(samples):
            values[sample] = (values[sample] - first) * shrink
            total += values[sample]
        mean, squares = total / samples, 0.0
        for sample in range(samples):
            squares += (values[sample] - mean) ** 2
        stretch = 1.0 / np.sqrt(squares)
        for sample in range(samples):
            values[sample] = (values[sample] - mean) * stretch
        scale[variable] = np.sqrt(squares / samples) / shrink


def _standardize_rows_in_numpy(z: Floats, scale: Floats) -> None:
    """The same, until the kernel is loaded."""
    with np.errstate(all="ignore"):
        z -= z[:, :1].copy()
        spread = np.abs(z).sum(axis=1)
        z /= spread[:, None]
        z -= z.mean(axis=1, keepdims=True)
        length = np.linalg.norm(z, axis=1)
        z /= length[:, None]
        scale[:] = np.where(spread == 0, 0.0, length * spread / np.sqrt(z.shape[1]))
    z[~(scale > 0)] = 0.0


def centre_within(values: Floats, groups: Ints) -> Floats:
    """Subtract each group's mean from its rows. `groups` numbers the groups from 0 without gaps."""
    members = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    with np.errstate(invalid="ignore"):
        centred = values - (members @ values / np.bincount(groups)[:, None])[groups]
    centred[:, np.abs(centred).max(axis=0) < ROUNDING * np.abs(values).max(axis=0)] = 0.0
    return centred


def standardize(
    values: Floats, columns: Ints, groups: Ints | None = None, threads: int | None = None
) -> Standardized:
    """Standardise the chosen columns of `values` (samples in rows), within `groups` if given."""
    samples = len(values)
    z, scale = np.empty((len(columns), samples)), np.empty(len(columns))
    if groups is not None:
        groups = np.unique(groups, return_inverse=True)[1]
    width = max(8, CELLS_PER_TASK // samples)

    plain = may_run_plain(z)

    def fill(start: int) -> None:
        part = slice(start, start + width)
        if groups is not None:
            z[part] = centre_within(values[:, columns[part]], groups).T
        elif plain:
            z[part] = values[:, columns[part]].T
        else:
            _gather(values, columns[part], z[part])
        (_standardize_rows_in_numpy if plain else _standardize_rows)(z[part], scale[part])

    list(in_threads(fill, range(0, len(columns), width), threads))
    return Standardized(z, scale, samples - (0 if groups is None else int(groups.max())))
