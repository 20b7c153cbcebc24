"""Simulated time courses with lags 1 and 2 and a feedback loop."""

import numpy as np
import pandas as pd

from dagpen.tables.table import Table

BURN_IN = 50
LARGEST_ROOT = 0.9


def _draw_system(variables: int, coefficient: float, rng: np.random.Generator) -> np.ndarray:
    """Weights by lag, source and target: a loop through the first three, and random edges."""
    shrink = 1.0
    while True:
        weights = np.zeros((2, variables, variables))
        weights[[0, 1, 0], [0, 1, 2], [1, 2, 0]] = 1, 1, -1
        for target in range(3, variables):
            others = np.delete(np.arange(variables), target)
            for source in rng.choice(others, rng.integers(1, 3), replace=False):
                weights[rng.integers(2), source, target] = rng.choice([-1, 1])
        weights *= coefficient * shrink
        companion = np.block([[weights[0].T, weights[1].T], [np.eye(variables, 2 * variables)]])
        if np.abs(np.linalg.eigvals(companion)).max() < LARGEST_ROOT:
            return weights
        shrink *= 0.98  # so that the search for a system that settles down always ends


def simulate_time_course(
    variables: int = 20, series: int = 10, points: int = 50, coefficient: float = 0.5, seed: int = 0
) -> tuple[Table, pd.DataFrame]:
    """A table with the labels `time` and `series`, and the true edges with their lags."""
    rng = np.random.default_rng(seed)
    weights = _draw_system(variables, coefficient, rng)
    values = rng.standard_normal((series, BURN_IN + points, variables))
    for step in range(2, BURN_IN + points):
        values[:, step] += values[:, step - 1] @ weights[0] + values[:, step - 2] @ weights[1]
    names = pd.Index([f"X{number}" for number in range(1, variables + 1)])
    data = pd.DataFrame(values[:, BURN_IN:].reshape(-1, variables), columns=names)
    which, time = np.divmod(np.arange(series * points), points)
    labels = pd.DataFrame({"time": time, "series": which + 1}).astype(str)
    lag, source, target = np.nonzero(weights)
    sign = np.sign(weights[lag, source, target]).astype(np.int64)
    known = {"source": names[source], "target": names[target], "sign": sign, "lag": lag + 1}
    return Table(data, labels), pd.DataFrame(known)
