"""An estimated network."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Mask
from dagpen.estimation.directions import equivalence
from dagpen.model.prior import Order, Pair, Pairs, Prior, as_tiers

if TYPE_CHECKING:
    import networkx
    from matplotlib.figure import Figure


# The rows in which just one end of an edge was set from outside, times its refit squared. From
# here up, the search for an ordering had 99% of simulated directions right.
LEAST_INTERVENTION_EVIDENCE = 8.0
RESTS_ON = "rests_on_samples"  # a column of counts, empty unless the edge rests on a few


def strongest_first(edges: pd.DataFrame, by: str = "weight") -> pd.DataFrame:
    """Those that rest on a few samples follow the other estimated edges."""
    keys = [-edges[by].abs().to_numpy(float)]
    if RESTS_ON in edges:
        keys.append((edges[RESTS_ON].notna() + 2 * edges[by].isna()).to_numpy())
    return edges.iloc[np.lexsort(keys)]


def oriented_only(edges: pd.DataFrame, settled: Collection[Pair]) -> pd.DataFrame:
    """With a last column `oriented`, which is True for the `settled` pairs alone."""
    flags = np.zeros(len(edges), bool)
    if settled:
        pairs = zip(edges.source.tolist(), edges.target.tolist(), strict=True)
        flags[:] = [pair in settled for pair in pairs]
    return edges.drop(columns="oriented", errors="ignore").assign(oriented=flags)


def sign_of(edge: Mapping[Any, Any]) -> int:
    """+1 or −1; 0 where the penalised weight and its least-squares refit disagree."""
    weight = edge["weight"]
    return 0 if weight * edge["refit"] < 0 else -1 if weight < 0 else 1


class Look(NamedTuple):
    known: Pairs | None = None
    around: Hashable | None = None
    width_mm: int = 180


class Presenter(Protocol):
    """Figures and files belong to later layers, which lend a network this."""

    def draw(self, network: "Network", look: Look) -> "Figure": ...

    def save(self, network: "Network", path: Path, look: Look) -> None: ...

    def as_html(self, network: "Network") -> str: ...

    def rests_on_samples(self, network: "Network") -> pd.Series: ...


@dataclass(frozen=True, eq=False)
class Network:
    """The result of `estimate`.

    Attributes:
        edges: One row per edge: `source`, `target`, `weight` (penalised, in standard deviations),
            `refit` (least squares on the chosen parents, in standard deviations) and `effect`
            (the refit in the data's own units). `estimate_lagged` adds `lag`, and the
            method "fdr" `p_value` and `q_value`. If no ordering was given, `source` is merely
            the earlier column, and figures and graph files show no direction.
        variables: The names, in the data's column order.
    """

    edges: pd.DataFrame = field(repr=False)
    variables: tuple[Hashable, ...] = field(repr=False)
    _prior: Prior = field(repr=False)
    _violation: float = field(default=0.0, repr=False)
    _lags: int = field(default=0, repr=False)
    _intervened: tuple[tuple[Hashable, Mask], ...] = field(default=(), repr=False)
    _presenter: Presenter | None = field(default=None, repr=False)

    def __repr__(self) -> str:
        return f"<Network: {len(self.variables)} variables, {len(self.edges)} edges>"

    def _repr_html_(self) -> str | None:
        return None if self._presenter is None else self._presenter.as_html(self)

    def _presenting(self) -> Presenter:
        if self._presenter is None:
            raise DagpenError("An earlier dagpen pickled this network. Estimate it again.")
        return self._presenter

    def rests_on_samples(self) -> pd.Series:
        """For each edge that rests on a few samples, how many; missing for every other edge."""
        return self._presenting().rests_on_samples(self)

    def draw(
        self, known: Pairs | None = None, *, around: Hashable | None = None, width_mm: int = 180
    ) -> "Figure":
        """A matplotlib figure, which a notebook shows. A large network shows its main hubs.

        Args:
            known: A network to set beside it: (source, target) pairs, a table or a directed graph.
            around: Show only this variable and its own edges.
            width_mm: The width at which the labels have their true size.
        """
        return self._presenting().draw(self, Look(known, around, width_mm))

    def save(
        self,
        path: str | PathLike[str],
        known: Pairs | None = None,
        *,
        around: Hashable | None = None,
        width_mm: int = 180,
    ) -> None:
        """Write the format that the ending names. The other arguments are those of `draw`.

        The endings are .csv and .tsv for the edges; .graphml, .sif and .dot; .svg, .pdf and .png
        for the figure; .html for the report; and .dagpen for the whole analysis with its data,
        which the dashboard opens.
        """
        self._presenting().save(self, Path(path), Look(known, around, width_mm))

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

    def _settled_by_interventions(self, source: Hashable, target: Hashable, refit: float) -> bool:
        """Setting one end of an edge, and not the other, tells its direction (Hauser and Bühlmann
        2012)."""
        masks = dict(self._intervened)
        telling = np.sum(masks.get(source, False) != masks.get(target, False))
        return bool(telling * refit**2 >= LEAST_INTERVENTION_EVIDENCE)

    def oriented(self, tiers: Order | None = None) -> pd.Series:
        """For each edge, whether its direction holds without trusting the ordering.

        Use it after `learn_order`, with the same `tiers`. False means that the reversed edge fits
        the data equally well, and that no tier, required edge or intervention settles it.
        """
        pairs = list(zip(self.edges.source.tolist(), self.edges.target.tolist(), strict=True))
        level = {
            name: at
            for at, tier in enumerate(as_tiers(() if tiers is None else tiers))
            for name in tier
        }
        required, timed = set(self._prior.required), "lag" in self.edges
        given = [
            timed
            or level.get(a) != level.get(b)
            or (a, b) in required
            or self._settled_by_interventions(a, b, refit)
            for (a, b), refit in zip(pairs, self.edges.refit.tolist(), strict=True)
        ]
        return pd.Series(equivalence.oriented(pairs, given), self.edges.index, bool, "oriented")
