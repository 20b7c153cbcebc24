"""Planted networks in data with the flaws of real experiments."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Floats
from dagpen.evaluation.simulation import Scenario, Simulated, from_edges, simulate


def planted(
    samples: int,
    variables: int,
    regulators: int,
    edges: int,
    rng: np.random.Generator,
    coefficient: float = 0.8,
) -> Simulated:
    """Each edge runs from one of the first `regulators` to a gene of its own."""
    target = regulators + np.sort(rng.choice(variables - regulators, edges, replace=False))
    weight = coefficient * rng.choice([-1, 1], edges)
    graph = pd.DataFrame(
        {"source": rng.integers(regulators, size=edges), "target": target, "weight": weight}
    )
    names = pd.Index([f"TF{n + 1}" if n < regulators else f"G{n + 1}" for n in range(variables)])
    truth = from_edges(graph, rng.standard_normal((variables, samples)), names)
    return replace(truth, order=[truth.order[:regulators], truth.order[regulators:]])


def sequenced(
    truth: Simulated, mean: Floats, spread: float, depth: float, rng: np.random.Generator
) -> Simulated:
    sizes = rng.lognormal(0, depth, (len(truth.data), 1))
    counts = rng.poisson(sizes * mean * np.exp(spread * truth.data.to_numpy()))
    return replace(truth, data=pd.DataFrame(counts.astype(float), columns=truth.data.columns))


def bulk_counts(
    seed: int = 0,
    samples: int = 60,
    variables: int = 1000,
    regulators: int = 20,
    edges: int = 60,
    depth: float = 0.5,
) -> Simulated:
    """`depth` is the standard deviation of the samples' log depth."""
    rng = np.random.default_rng(seed)
    truth = planted(samples, variables, regulators, edges, rng, 1.3)
    return sequenced(truth, rng.lognormal(5.5, 1, variables), 0.3, depth, rng)


def single_cell_counts(seed: int = 0, cells: int = 1000, variables: int = 1000) -> Simulated:
    """About two thirds are zeros. The 100 edges join genes with a few counts a cell."""
    rng = np.random.default_rng(seed)
    truth = planted(cells, variables, 20, 100, rng)
    linked = truth.data.columns.isin([*truth.known.source, *truth.known.target])
    mean = np.where(linked, rng.lognormal(1, 0.4, variables), rng.lognormal(-1.6, 1, variables))
    return sequenced(truth, mean, 0.6, 0.6, rng)


def with_hidden_factors(
    seed: int = 0, samples: int = 200, variables: int = 500, factors: int = 3
) -> Simulated:
    """The paper's simulation with 200 edges, and factors that act on every variable."""
    truth = simulate(Scenario(variables, samples, 200), seed)
    rng = np.random.default_rng([seed, 1])
    shared = rng.standard_normal((samples, factors)) @ rng.standard_normal((factors, variables))
    return replace(truth, data=truth.data + shared)
