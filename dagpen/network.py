"""An estimated network."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dagpen.prior import Prior

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, eq=False)
class Network:
    """The result of `estimate`.

    Attributes:
        edges: One row per edge: `source`, `target`, `weight` (penalised, in standard deviations),
            `refit` (least squares on the chosen parents, in standard deviations) and `effect`
            (the refit in the data's own units).
        variables: The names, in the data's column order.
    """

    edges: pd.DataFrame = field(repr=False)
    variables: tuple[Hashable, ...] = field(repr=False)
    _prior: Prior = field(repr=False)
    _violation: float = field(default=0.0, repr=False)

    def __repr__(self) -> str:
        return f"<Network: {len(self.variables)} variables, {len(self.edges)} edges>"

    @cached_property
    def adjacency(self) -> pd.DataFrame:
        """The weights as a dense labelled p × p table, sources in rows."""
        names = pd.Index(self.variables)
        matrix = np.zeros((len(names), len(names)))
        cells = names.get_indexer(self.edges.source), names.get_indexer(self.edges.target)
        matrix[cells] = self.edges.weight
        return pd.DataFrame(matrix, names.rename("source"), names.rename("target"), copy=False)

    def to_networkx(self) -> "networkx.DiGraph":
        """A directed graph of all variables, with the edge table's columns as attributes."""
        import networkx

        graph = networkx.DiGraph()
        graph.add_nodes_from(self.variables)
        for edge in self.edges.to_dict("records"):
            graph.add_edge(edge.pop("source"), edge.pop("target"), **edge)
        return graph
