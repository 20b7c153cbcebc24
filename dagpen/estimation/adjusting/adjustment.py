"""Projecting covariates out of standardised data, and finding hidden factors to project out."""

import numpy as np
from scipy import linalg

from dagpen.estimation.adjusting.standardize import CELLS_PER_TASK, Standardized, standardize
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.lasso.products import correlations
from dagpen.estimation.running.threads import serial_blas

# What is left of a column that the others explain is below this share of its length.
SPANNED = 1e-7
MOST_FACTORS = 30
EXACT_UP_TO = 2000
# How far above the largest eigenvalue of noise a factor must stand.
CLEARANCE = 1.2
SHUFFLED_UP_TO = 5_000_000


def basis_of(covariates: Floats, groups: Ints | None) -> Floats:
    """Orthonormal columns that span what the covariates add to the groups."""
    if covariates.shape[1] == 0:
        return covariates
    z = standardize(covariates, np.arange(covariates.shape[1]), groups, threads=1).z
    with serial_blas:
        _, lengths, directions = np.linalg.svd(z, full_matrices=False)
    return directions[lengths > SPANNED].T


def project_out(data: Standardized, basis: Floats) -> Standardized:
    """The residuals, standardised again, at one sample for each column. `data.z` is overwritten."""
    z, scale, samples = data
    height = max(1, CELLS_PER_TASK // z.shape[1])
    left = np.empty(len(z))
    with serial_blas:
        for start in range(0, len(z), height):
            part = z[start : start + height]
            part -= (part @ basis) @ basis.T
            length = np.linalg.norm(part, axis=1)
            length[length < SPANNED] = 0.0
            part /= np.where(length > 0, length, np.inf)[:, None]
            left[start : start + height] = length
    return Standardized(z, scale * left, samples - basis.shape[1])


def adjusted(
    values: Floats,
    columns: Ints,
    groups: Ints | None,
    covariates: Floats | None,
    threads: int | None = None,
) -> Standardized:
    data = standardize(values, columns, groups, threads)
    return data if covariates is None else project_out(data, basis_of(covariates, groups))


def leading_components(z: Floats, count: int) -> tuple[Floats, Floats]:
    """The largest eigenvalues of the correlation matrix, and the samples' scores (length 1)."""
    size = min(z.shape)
    if size > EXACT_UP_TO:
        from sklearn.utils.extmath import randomized_svd

        _, lengths, scores = randomized_svd(z, count, n_iter=7, random_state=0)
        return lengths**2, scores.T
    by_sample = size == z.shape[1]
    gram = correlations(z.T if by_sample else z, size)
    with serial_blas:
        values, vectors = linalg.eigh(gram, subset_by_index=(size - min(count, size), size - 1))
        scores = vectors[:, ::-1] if by_sample else z.T @ vectors[:, ::-1]
    return values[::-1], scores / np.maximum(np.linalg.norm(scores, axis=0), SPANNED)


def noise_ceiling(data: Standardized) -> float:
    """The eigenvalue that independent variables do not reach.

    The Marchenko–Pastur edge holds for light tails; a shuffled copy covers the others.
    """
    z, _, samples = data
    edge = (1 + np.sqrt(len(z) / max(samples - 1, 1))) ** 2
    if z.size <= SHUFFLED_UP_TO:
        shuffled = np.random.default_rng(0).permuted(z, axis=1)
        edge = max(edge, leading_components(shuffled, 1)[0][0])
    return CLEARANCE * float(edge)


def clear_factors(data: Standardized) -> tuple[Floats, Floats]:
    """The leading components that stand clear of the noise."""
    most = max(1, min(MOST_FACTORS, len(data.z) // 2, data.samples // 3))
    values, scores = leading_components(data.z, most)
    clear = values > noise_ceiling(data)
    return values[clear], scores[:, clear]


def hidden_factors(data: Standardized, asked: int | str) -> Floats:
    """The scores of so many factors, or with "auto" of those that stand clear."""
    if isinstance(asked, str):
        return clear_factors(data)[1]
    return leading_components(data.z, asked)[1]
