"""Groups of samples with one planted network, from donors or sequenced to unequal depths."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.tables.table import Table

REGULATORS, GENES, EDGES = 10, 100, 40
SLOPE, DONORS_VARY_BY = 0.8, 0.2  # the latter as a share of each slope


class Grouped(NamedTuple):
    table: Table  # with the labels arm and donor
    regulators: list[str]
    vanished: pd.DataFrame  # the edges that the last group lacks


def nested(*sizes: int) -> dict[str, range]:
    """Groups a, b and so on, with so many donors of their own."""
    ends = np.cumsum([0, *sizes])
    return {chr(ord("a") + n): range(ends[n], ends[n + 1]) for n in range(len(sizes))}


def from_donors(
    seed: int,
    donors: Mapping[str, Sequence[int]],
    rows_each: int = 200,
    vanished: int = 0,
    vary_by: float = DONORS_VARY_BY,
) -> Grouped:
    """Each donor has levels and slopes of its own. Of the slopes' variance, half is the donor's
    in every group and half is drawn anew for each."""
    rng, people = np.random.default_rng(seed), max(map(max, donors.values())) + 1
    names = pd.Index(
        [f"TF{n + 1}" for n in range(REGULATORS)] + [f"G{n + 1}" for n in range(GENES)]
    )
    source = rng.integers(REGULATORS, size=EDGES)
    target = REGULATORS + rng.choice(GENES, EDGES, replace=False)
    usual = SLOPE * rng.choice([-1, 1], EDGES)
    own, levels = rng.normal(size=(people, EDGES)), rng.normal(0, 0.5, (people, len(names)))
    parts, labels = [], []
    for arm, members in donors.items():
        for donor in members:
            slope = usual * (1 + vary_by * (own[donor] + rng.normal(size=EDGES)) / np.sqrt(2))
            slope[: vanished * (arm == [*donors][-1])] = 0
            values = rng.normal(size=(rows_each, len(names))) + levels[donor] * (vary_by > 0)
            values[:, target] += slope * values[:, source]
            parts.append(values)
            labels += [(arm, f"d{donor + 1}")] * rows_each
    table = Table(
        pd.DataFrame(np.vstack(parts), columns=names),
        pd.DataFrame(labels, columns=["arm", "donor"]),
    )
    lost = pd.DataFrame({"source": names[source[:vanished]], "target": names[target[:vanished]]})
    return Grouped(table, names[:REGULATORS].tolist(), lost)


def sequenced(
    grouped: Grouped, seed: int, depths: Mapping[str, float], spread: float = 0.3
) -> Grouped:
    """As counts of about 8 a gene at depth 1. `spread` is the SD of the rows' log depth."""
    rng, (data, labels) = (
        np.random.default_rng([seed, 1]),
        (grouped.table.data, grouped.table.labels),
    )
    depth = labels.arm.map(depths).fillna(1).to_numpy(float) * rng.lognormal(0, spread, len(data))
    mean = np.outer(depth, rng.lognormal(2, 0.4, data.shape[1])) * np.exp(0.6 * data.to_numpy())
    counts = pd.DataFrame(rng.poisson(mean).astype(float), columns=data.columns)
    return grouped._replace(table=Table(counts, labels))
