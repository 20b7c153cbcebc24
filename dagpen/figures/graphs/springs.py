"""A layout for links without a direction: distances on the page follow those in the network."""

import numpy as np

from dagpen.estimation.arrays import Floats, Ints

SWEEPS = 120


def _distances(count: int, ends: Ints) -> Floats:
    """In links. Separate parts stand a little further apart than most variables of one part."""
    distance = np.full((count, count), np.inf)
    distance[ends[:, 0], ends[:, 1]] = distance[ends[:, 1], ends[:, 0]] = 1
    np.fill_diagonal(distance, 0)
    for via in range(count):
        distance = np.minimum(distance, distance[:, via, None] + distance[via])
    joined = np.isfinite(distance)
    apart = max(0.6 * distance[joined].max() + 1, 0.6 * np.sqrt(count))
    return np.where(joined, distance, apart)


def positions(count: int, ends: Ints) -> Floats:
    """By stress majorisation from classical scaling, filling −1 to 1 with the long way across."""
    if count < 3:
        return np.c_[(np.arange(count) - (count - 1) / 2), np.zeros(count)]
    distance, centring = _distances(count, ends), np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ distance**2 @ centring / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    points += 0.1 * np.random.default_rng(0).standard_normal(points.shape)  # parts twins
    weight = (1 - np.eye(count)) / np.maximum(distance, 1) ** 2
    solve = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
    for _ in range(SWEEPS):
        x, y = points.T
        pull = weight * distance / (np.hypot(x[:, None] - x, y[:, None] - y) + 1e-9)
        points = solve @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    low, high = points.min(axis=0), points.max(axis=0)
    return (2 * points - low - high) / np.maximum(high - low, 2.5)
