"""Random networks and data from them, as in the paper."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.resampling import partial_shuffle

GRAPHS = ("random", "hub")
NOISES = ("normal", "t4", "mixture")
MOST_NEIGHBOURS = 5
VARIABLES_PER_HUB = 10


@dataclass(frozen=True)
class Scenario:
    variables: int = 50
    samples: int = 100
    edges: int = 100
    coefficient: float = 0.8
    negative_share: float = 0.0
    graph: str = "random"
    noise: str = "normal"
    shuffled_share: float = 0.0

    def __post_init__(self) -> None:
        if self.graph not in GRAPHS or self.noise not in NOISES:
            raise DagpenError(f"The graph must be one of {GRAPHS} and the noise one of {NOISES}.")


@dataclass(frozen=True, eq=False)
class Simulated:
    data: pd.DataFrame  # columns in the true order
    known: pd.DataFrame
    order: list[Any]  # as the methods are told it


def _random_edges(scenario: Scenario, rng: np.random.Generator) -> list[tuple[int, int]]:
    neighbours = [0] * scenario.variables
    open_nodes = list(range(scenario.variables))
    edges: dict[tuple[int, int], None] = {}
    failures = 0
    # So many failures in a row mean that the nodes with room left are all joined already.
    while len(edges) < scenario.edges and len(open_nodes) > 1 and failures < 200:
        a, b = sorted(open_nodes[int(u * len(open_nodes))] for u in rng.random(2))
        if a == b or (a, b) in edges:
            failures += 1
            continue
        edges[a, b], failures = None, 0
        for node in (a, b):
            neighbours[node] += 1
            if neighbours[node] == MOST_NEIGHBOURS:
                open_nodes.remove(node)
    return list(edges)


def _hub_edges(scenario: Scenario, rng: np.random.Generator) -> list[tuple[int, int]]:
    hubs = max(1, scenario.variables // VARIABLES_PER_HUB)
    pairs = hubs * (scenario.variables - hubs)
    chosen = rng.choice(pairs, min(scenario.edges, pairs), replace=False).tolist()
    return [(pair % hubs, hubs + pair // hubs) for pair in chosen]


def draw_graph(scenario: Scenario, rng: np.random.Generator) -> pd.DataFrame:
    """Edges by position, sorted by target, with their coefficients."""
    edges = (_random_edges if scenario.graph == "random" else _hub_edges)(scenario, rng)
    ends = np.array(sorted(edges, key=lambda edge: edge[::-1]), np.int64).reshape(-1, 2)
    sign = np.where(rng.random(len(ends)) < scenario.negative_share, -1, 1)
    return pd.DataFrame(
        {"source": ends[:, 0], "target": ends[:, 1], "weight": sign * scenario.coefficient}
    )


def draw_noise(kind: str, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    if kind == "t4":
        return rng.standard_t(4, shape)
    normal = rng.standard_normal(shape)
    if kind == "mixture":
        return np.where(rng.random(shape) < 0.5, normal, rng.standard_t(3, shape))
    return normal


def from_edges(graph: pd.DataFrame, values: np.ndarray, names: pd.Index) -> Simulated:
    """Pass the noise in `values` (variables in rows) through `graph`, which is sorted by target."""
    for source, target, weight in zip(graph.source, graph.target, graph.weight, strict=True):
        values[target] += weight * values[source]
    known = pd.DataFrame(
        {
            "source": names.take(graph.source),
            "target": names.take(graph.target),
            "sign": np.sign(graph.weight.to_numpy()).astype(np.int64),
        }
    )
    return Simulated(pd.DataFrame(values.T, columns=names), known, names.tolist())


def simulate(
    scenario: Scenario, seed: int | tuple[int, ...] = 0, graph: pd.DataFrame | None = None
) -> Simulated:
    """One data set, from `graph` or else from a new graph."""
    rng = np.random.default_rng(seed)
    graph = draw_graph(scenario, rng) if graph is None else graph
    noise = draw_noise(scenario.noise, (scenario.variables, scenario.samples), rng)
    names = pd.Index([f"X{number}" for number in range(1, scenario.variables + 1)])
    order = names[partial_shuffle(len(names), scenario.shuffled_share, rng)].tolist()
    return replace(from_edges(graph, noise, names), order=order)


def simulate_groups(
    scenario: Scenario, sizes: tuple[int, int], vanished: int, seed: int = 0
) -> tuple[pd.DataFrame, np.ndarray, pd.DataFrame]:
    """Two groups that differ in every mean and noise level; their labels; and the edges lost."""
    rng = np.random.default_rng(seed)
    graph, names = (
        draw_graph(scenario, rng),
        pd.Index([f"X{n + 1}" for n in range(scenario.variables)]),
    )
    gone = rng.permutation(len(graph)) < vanished
    parts = []
    for size, edges in zip(sizes, (graph, graph[~gone]), strict=True):
        noise = draw_noise(scenario.noise, (len(names), size), rng) * rng.uniform(
            0.7, 1.4, (len(names), 1)
        )
        parts.append(from_edges(edges, noise, names).data + rng.normal(0, 2, len(names)))
    lost = pd.DataFrame({end: names.take(graph[end][gone]) for end in ("source", "target")})
    return pd.concat(parts, ignore_index=True), np.repeat(["control", "treated"], sizes), lost
