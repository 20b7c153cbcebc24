"""How much each target resembles a regulator's known targets, by kernel ridge regression."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from dagpen.estimation.arrays import Floats, Ints, Singles
from dagpen.estimation.lasso.products import correlations
from dagpen.estimation.running.workers import Progress

PENALTY, INTERCEPT = 0.4, 0.05
# Components above this many times the mean eigenvalue are damped to about the same size.
DAMPING = 2.0
# Targets whose damped profiles correlate this much on average are hidden together.
TIGHT = 0.4
ROWS_AT_ONCE = 1024


class Likeness(NamedTuple):
    own_hidden: Singles  # for every target, without its own known edges
    cluster_hidden: Singles  # for the examples, without those of their whole cluster
    cluster: Ints


def damped_profiles(z: Floats) -> Singles:
    """Rows of length 1, in which the few strongest patterns no longer make all genes alike."""
    by_sample = z.shape[1] <= len(z)
    values, vectors = linalg.eigh(correlations(z.T if by_sample else z, min(z.shape)))
    values = np.maximum(values, 0)
    scores = z @ vectors if by_sample else vectors * np.sqrt(values)
    scores /= np.sqrt(values + DAMPING * values.mean())
    return (scores / np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-12)).astype(
        np.float32
    )


def _kernel(correlation: Singles) -> Singles:
    """The square lets a repressed target resemble an activated one."""
    return (correlation * (0.15 + correlation * (1 + correlation)) / 2.15 + INTERCEPT).astype(
        np.float32, copy=False
    )


def _clusters(correlation: Singles) -> Ints:
    from scipy.cluster import hierarchy  # slow to import
    from scipy.spatial.distance import squareform

    if len(correlation) < 2:
        return np.zeros(len(correlation), np.int64)
    tree = hierarchy.linkage(np.maximum(1 - squareform(correlation, checks=False), 0), "average")
    return hierarchy.fcluster(tree, 1 - TIGHT, "distance").astype(np.int64) - 1


def kernel_likeness(
    profiles: Singles, examples: Ints, known: Singles, progress: Progress
) -> Likeness:
    """`known` has a row of 0 and 1 for each of the targets `examples`.

    Hiding examples needs no refit: it follows from their block of the inverse.
    """
    taught = profiles[examples]
    correlation = correlations(taught, len(taught))
    cluster, gram = _clusters(correlation), _kernel(correlation).astype(np.float64)
    del correlation
    progress(0.2)
    gram[np.diag_indices_from(gram)] += PENALTY
    factor = linalg.cholesky(gram.T, overwrite_a=True, check_finite=False)
    inverse = linalg.lapack.dpotri(factor, overwrite_c=True)[0]
    inverse += np.triu(inverse, 1).T
    weights = inverse @ known
    progress(0.6)
    cluster_hidden = known.copy()
    for members in np.split(np.argsort(cluster), np.cumsum(np.bincount(cluster))[:-1]):
        cluster_hidden[members] -= np.linalg.solve(
            inverse[np.ix_(members, members)], weights[members]
        )
    own_hidden = np.empty((len(profiles), known.shape[1]), np.float32)
    own_hidden[examples] = known - weights / np.diag(inverse)[:, None]
    others, weights = np.setdiff1d(np.arange(len(profiles)), examples), weights.astype(np.float32)
    for start in range(0, len(others), ROWS_AT_ONCE):
        rows = others[start : start + ROWS_AT_ONCE]
        own_hidden[rows] = _kernel(profiles[rows] @ taught.T) @ weights
        progress(0.6 + 0.4 * start / len(others))
    return Likeness(own_hidden, cluster_hidden, cluster)
