"""How a `Network` draws and saves itself: by the code behind the dashboard's Export page."""

import base64
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from dagpen.api.notes import warn
from dagpen.errors import DagpenError
from dagpen.io.results import destinations, saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis, KnownEdge
from dagpen.model.network import RESTS_ON, Look, Network, oriented_only, strongest_first
from dagpen.model.prior import Pair, Pairs, as_pairs
from dagpen.tables.preparation import DEPTH, Preparation, Prepared
from dagpen.tables.table import Table, provenance
from dagpen.text import count, listing_with_near_matches
from dagpen.workbench import cautions
from dagpen.workbench.bench import Workbench

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHOWN_EDGES = 10
PASS_THE_COLUMNS = "If causes come first in your table, pass its columns as the order."


def known_edges_of(known: Pairs) -> tuple[KnownEdge, ...]:
    signs: dict[Any, int] = {}
    if isinstance(known, pd.DataFrame) and {"source", "target", "sign"} <= set(known.columns):
        given = pd.to_numeric(known.sign, errors="coerce")
        ends = zip(known.source, known.target, strict=True)
        signs = dict(zip(ends, (given.gt(0) * 1 - given.lt(0)).tolist(), strict=True))
    pairs: Any = as_pairs(known, "known edges")
    return tuple((a, b, signs.get((a, b), 0)) for a, b in pairs)


def _as_prepared(analysis: Analysis, prepared: Prepared) -> Analysis:
    """With the prepared numbers as its table, and only their adjustments left to do."""
    how, renamed = prepared.how, {DEPTH: "log depth"}
    table = Table(
        prepared.data,
        prepared.labels.rename(columns=renamed),
        prepared.notes,
        **provenance(prepared),
    )
    covariates = tuple("log depth" if name == DEPTH else name for name in how.covariates)
    adjustments = Preparation(
        condition=how.condition, covariates=covariates, hidden_factors=how.hidden_factors
    )
    protocol = replace(analysis.protocol, specimen=None, values=None)
    return replace(analysis, table=table, preparation=adjustments, protocol=protocol)


def _same_edges(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    ends = [name for name in ("source", "target", "lag") if name in second]
    return first[ends].to_numpy().tolist() == second[ends].to_numpy().tolist() and bool(
        (abs(first.weight.to_numpy() - second.weight.to_numpy()) < 1e-6).all()
    )


@dataclass(frozen=True)
class Origin:
    """The analysis behind a network. A pickled network leaves the samples behind."""

    analysis: Analysis
    prepared: Prepared
    settled: frozenset[Pair] = frozenset()  # the edges that have a direction without an ordering

    def __reduce__(self) -> tuple[Any, ...]:
        source, prepared = self.analysis.table, self.prepared
        table = Table(
            source.data.iloc[:0].copy(), source.labels.iloc[:0].copy(), **provenance(source)
        )
        data, labels = prepared.data.iloc[:0].copy(), prepared.labels.iloc[:0].copy()
        empty = replace(
            prepared, data=data, labels=labels, source=table, rows=prepared.rows[:0], sizes=None
        )
        return Origin, (replace(self.analysis, table=table), empty, self.settled)

    def _bench(self, network: Network, look: Look, marked: bool = True) -> Workbench:
        """Unless `marked`, a network with no ordering keeps just its own columns."""
        analysis = self.analysis.showing(around=look.around, width_mm=look.width_mm)
        if look.known is not None:
            ours = bool(analysis.table.organism) and "pubmed" in getattr(look.known, "columns", ())
            analysis = analysis.knowing(known=known_edges_of(look.known), from_literature=ours)
        if marked and Workbench(analysis).unordered and "oriented" not in network.edges:
            network = replace(network, edges=oriented_only(network.edges, self.settled))
        bench = Workbench(analysis, prepared=self.prepared, network=network)
        if look.around is not None and look.around not in bench.variables:
            near = listing_with_near_matches([look.around], bench.variables)
            raise DagpenError(f"There is no variable {near}.")
        if look.known is not None and bench.known is None:
            raise DagpenError("No known edge joins two of the network's variables.")
        return bench

    def _reopenings(self, analysis: Analysis) -> Iterator[Workbench]:
        """From the measurements if the steps can be repeated, and else from the prepared table."""
        for one in (analysis, _as_prepared(analysis, self.prepared)):
            content = saved.save_analysis(one)
            yield Workbench(saved.open_analysis(Source.unpacked("a.dagpen", content)))

    def _reopened(self, bench: Workbench) -> Workbench:
        """A report or a saved analysis must give this very network when it is run again."""
        if self.prepared.data.empty:
            raise DagpenError("A pickled network has no data to save. Estimate it again.")
        names = [*self.prepared.source.data.columns, *self.prepared.source.labels.columns]
        if not all(isinstance(name, str) for name in names):
            raise DagpenError("Name the columns by text first, as with data.rename(columns=str).")
        for reopened in self._reopenings(bench.analysis):
            with suppress(DagpenError):
                if _same_edges(reopened.network.edges, bench.network.edges):
                    return reopened
        raise DagpenError(
            "The data or the edges have been changed since the estimate, so a saved analysis "
            "would show another network. Estimate it again."
        )

    def draw(self, network: Network, look: Look) -> "Figure":
        from dagpen.figures import journal  # the figure libraries are slow to import

        bench = self._bench(network, look)
        drawing = journal.drawn(journal.network_scene(bench), bench, "svg")
        warn(*drawing.cautions)
        return drawing.figure

    def save(self, network: Network, path: Path, look: Look) -> None:
        from dagpen.figures import outputs

        destinations.check_destination(path, destinations.NETWORK_FORMATS)
        ending = destinations.format_of(path)
        bench = self._bench(network, look, marked=ending not in destinations.TABLE_FORMATS)
        if ending in ("html", "dagpen"):
            bench = self._reopened(bench)
        content, notes = outputs.file_of(bench, ending)
        destinations.write(path, content)
        warn(*notes)

    def rests_on_samples(self, network: Network) -> pd.Series:
        if self.prepared.data.empty:
            raise DagpenError("A pickled network has no samples. Estimate it again.")
        edges = self._bench(network, Look()).estimated_edges
        return edges.reindex(columns=[RESTS_ON])[RESTS_ON].astype("Int64")

    def as_html(self, network: Network) -> str:
        from dagpen.figures import journal

        bench, edges = self._bench(network, Look()), network.edges
        picture = base64.b64encode(journal.network_figure(bench, "svg")).decode()
        size = f"{count(len(edges), 'edge')} among {count(len(network.variables), 'variable')}"
        strongest = strongest_first(bench.estimated_edges).head(SHOWN_EDGES)
        if RESTS_ON in strongest:  # to_html would write <NA> in the gaps
            strongest = strongest.astype({RESTS_ON: "string"}).fillna({RESTS_ON: ""})
        part = f" The {SHOWN_EDGES} strongest:" * (len(edges) > SHOWN_EDGES)
        undirected = f"<p>{cautions.COLUMN_ORDER_NOTE} {PASS_THE_COLUMNS}</p>" * bench.unordered
        return (
            f'<img alt="A network of {size}" src="data:image/svg+xml;base64,{picture}">'
            f"{undirected}<p>{size}.{part}</p>"
            + strongest.to_html(index=False, float_format="{:.3g}".format)
            * (not edges.empty)
        )
