"""An estimated network."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dagpen.estimation.directions import equivalence
from dagpen.model.prior import Order, Prior, as_tiers

if TYPE_CHECKING:
    import networkx


def sign_of(edge: Mapping[Any, Any]) -> int:
    """+1 or −1; 0 where the penalised weight and its least-squares refit disagree."""
    weight = edge["weight"]
    return 0 if weight * edge["refit"] < 0 else -1 if weight < 0 else 1


@dataclass(frozen=True, eq=False)
class Network:
    """The result of `estimate`.

    Attributes:
        edges: One row per edge: `source`, `target`, `weight` (penalised, in standard deviations),
            `refit` (least squares on the chosen parents, in standard deviations) and `effect`
            (the refit in the data's own units). `estimate_lagged` adds `lag`, and the
            method "fdr" `p_value` and `q_value`.
        variables: The names, in the data's column order.
    """

    edges: pd.DataFrame = field(repr=False)
    variables: tuple[Hashable, ...] = field(repr=False)
    _prior: Prior = field(repr=False)
    _violation: float = field(default=0.0, repr=False)
    _lags: int = field(default=0, repr=False)

    def __repr__(self) -> str:
        return f"<Network: {len(self.variables)} variables, {len(self.edges)} edges>"

    @cached_property
    def adjacency(self) -> pd.DataFrame:
        """The weights as a dense labelled p × p table, sources in rows.

        Where a pair has edges at several lags, this is their sum.
        """
        names = pd.Index(self.variables)
        matrix = np.zeros((len(names), len(names)))
        cells = names.get_indexer(self.edges.source), names.get_indexer(self.edges.target)
        np.add.at(matrix, cells, self.edges.weight.to_numpy())
        return pd.DataFrame(matrix, names.rename("source"), names.rename("target"), copy=False)

    def to_networkx(self) -> "networkx.DiGraph":
        """A directed graph of all variables, with the edge table's columns as attributes.

        A time course gives a `MultiDiGraph`, since a pair can have an edge at each lag.
        """
        import networkx

        graph = networkx.MultiDiGraph() if "lag" in self.edges else networkx.DiGraph()
        graph.add_nodes_from(self.variables)
        for edge in self.edges.to_dict("records"):
            graph.add_edge(edge.pop("source"), edge.pop("target"), **edge)
        return graph

    def oriented(self, tiers: Order | None = None) -> pd.Series:
        """For each edge, whether its direction holds without trusting the ordering.

        Use it after `learn_order`, with the same `tiers`. False means that the reversed edge fits
        the data equally well and that neither the tiers nor a required edge settle it.
        """
        pairs = list(zip(self.edges.source.tolist(), self.edges.target.tolist(), strict=True))
        level = {
            name: at
            for at, tier in enumerate(as_tiers(() if tiers is None else tiers))
            for name in tier
        }
        required, timed = set(self._prior.required), "lag" in self.edges
        given = [timed or level.get(a) != level.get(b) or (a, b) in required for a, b in pairs]
        return pd.Series(equivalence.oriented(pairs, given), self.edges.index, bool, "oriented")
