"""A regulator's activity: how its known targets stand out from all other variables.

It is the t of a regression of the variables' values on the regulator's signs, the univariate
linear model of decoupleR (Badia-i-Mompel and others 2022). docs/activity.md has the method.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.estimation.arrays import Floats

FEWEST_TARGETS = 5
CELLS_AT_ONCE = 1 << 22


def regulons(known: pd.DataFrame, variables: pd.Index) -> pd.DataFrame:
    """The edges that count, each with a `weight` of 1 or −1. A regulator need not be measured.

    An edge of unknown sign counts as activation, which is the more common.
    """
    # Without its edge to itself, or its own level would pass for its activity.
    edges = known[known.target.isin(variables) & (known.source != known.target)]
    edges = edges[edges.groupby("source").target.transform("size") >= FEWEST_TARGETS]
    edges = edges.assign(weight=np.where(edges.sign < 0, -1, 1))
    # A regulator that activates every variable leaves none to compare with.
    return edges[edges.groupby("source").weight.transform("sum").abs() < len(variables)]


class Signs(NamedTuple):
    regulators: pd.Index
    matrix: sparse.csr_array  # regulators × variables

    @classmethod
    def of(cls, edges: pd.DataFrame, variables: pd.Index) -> "Signs":
        """`edges` are `regulons`."""
        source, names = pd.factorize(edges.source)
        entries = edges.weight.to_numpy(float), (source, variables.get_indexer(edges.target))
        return cls(names, sparse.csr_array(entries, (len(names), len(variables))))

    def scores(self, values: Floats) -> Floats:
        """For each row of `values`, which has a number for every variable."""
        size, centred = values.shape[1], values - values.mean(axis=1, keepdims=True)
        spread = abs(self.matrix).sum(axis=1) - self.matrix.sum(axis=1) ** 2 / size
        lengths = np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-12)
        correlation = (self.matrix @ centred.T).T / lengths / np.sqrt(spread)
        return correlation * np.sqrt((size - 2) / np.maximum(1 - correlation**2, 1e-12))


def ranked(t: pd.Series, edges: pd.DataFrame) -> pd.DataFrame:
    """From each variable's t between two groups. The most risen comes first."""
    signs, pull = Signs.of(edges, t.index), edges.weight * edges.target.map(t)
    table = pd.DataFrame(
        {
            "regulator": signs.regulators,
            "score": signs.scores(t.to_numpy()[None])[0],
            "targets": edges.source.value_counts()[signs.regulators].to_numpy(),
        }
    )
    agreeing = np.sign(pull) == np.sign(edges.source.map(table.set_index("regulator").score))
    table["agreeing"] = agreeing.groupby(edges.source).sum()[signs.regulators].to_numpy()
    return table.sort_values("score", ascending=False, kind="stable", ignore_index=True)


def by_sample(data: pd.DataFrame, edges: pd.DataFrame) -> pd.DataFrame:
    """From each sample's values, in standard deviations from every variable's mean."""
    signs, values = Signs.of(edges, data.columns), data.to_numpy(float)
    mean, spread = values.mean(axis=0), np.maximum(values.std(axis=0), 1e-12)
    step = max(CELLS_AT_ONCE // values.shape[1], 1)
    parts = [
        signs.scores((values[at : at + step] - mean) / spread) for at in range(0, len(data), step)
    ]
    return pd.DataFrame(np.vstack(parts), data.index, signs.regulators)
