"""The small systems behind the Learn page."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dagpen.evaluation import flawed_data
from dagpen.evaluation.simulation import Simulated, from_edges

CASCADE = (("Receptor", "Kinase"), ("Kinase", "Factor"), ("Factor", "Gene"), ("Receptor", "Gene"))
COLLIDER = (("Factor A", "Gene"), ("Factor B", "Gene"))
ROUTES = ("A", "B", "C", "D")
FAN = (*(("Signal", route) for route in ROUTES), *((route, "Gene") for route in ROUTES))
FORK = (("Stress", "Gene A"), ("Stress", "Gene B"))


def system(edges: tuple[tuple[str, str], ...], strength: float, samples: int) -> Simulated:
    """Data from `edges`. The ordering is that in which they first name each variable."""
    sources_first = [*(source for source, _ in edges), *(target for _, target in edges)]
    names = pd.Index(dict.fromkeys(sources_first))
    source, target = (names.get_indexer(ends) for ends in zip(*edges, strict=True))
    graph = pd.DataFrame({"source": source, "target": target, "weight": strength})
    noise = np.random.default_rng(1).standard_normal((len(names), samples))
    return from_edges(graph.sort_values("target"), noise, names)


def hiding(simulated: Simulated, name: str) -> Simulated:
    order = [other for other in simulated.order if other != name]
    return replace(simulated, data=simulated.data[order], order=order)


def pooled(shift: float, samples: int = 200) -> tuple[pd.DataFrame, np.ndarray]:
    """Two unrelated genes that a treatment raises by `shift`, and who was treated."""
    treated = np.arange(samples) % 2
    values = np.random.default_rng(0).standard_normal((samples, 2)) + shift * treated[:, None]
    return pd.DataFrame(values, columns=["Gene A", "Gene B"]), treated


def knocked_down(story: str, samples: int = 40) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """A and B, left alone and with each knocked down; and the true edges.

    Left alone, they correlate equally in every story.
    """
    rng, hit = np.random.default_rng(2), np.repeat(["control", "A-KO", "B-KO"], samples)
    cause, first, second = rng.standard_normal((3, len(hit)))
    source, target = "BA" if story == "backward" else "AB"
    fall = {name: 3.0 * (hit == f"{name}-KO") for name in "AB"}
    if story == "hidden":
        values = {
            "A": 0.9 * cause + 0.45 * first - fall["A"],
            "B": 0.9 * cause + 0.45 * second - fall["B"],
        }
    else:
        values = {source: cause - fall[source]}
        values[target] = 0.8 * values[source] + 0.6 * first - fall[target]
    return pd.DataFrame(values)[["A", "B"]].assign(hit=hit), [(source, target)] * (
        story != "hidden"
    )


def sequenced(depth: float) -> Simulated:
    """Counts of 200 genes, of which the first eight are drawn. They have the only three links."""
    rng = np.random.default_rng(0)
    names = pd.Index([*"ABCDEFGH", *(f"gene {number}" for number in range(192))])
    graph = pd.DataFrame({"source": [0, 0, 1], "target": [2, 5, 6], "weight": [1.0, -1.0, 1.0]})
    truth = from_edges(graph, rng.standard_normal((len(names), 100)), names)
    return flawed_data.sequenced(truth, np.full(len(names), 300.0), 0.25, depth, rng)
