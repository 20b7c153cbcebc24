"""The data behind one edge."""

from collections.abc import Hashable

import streamlit as st

from dagpen.estimation.regression.influence import NO_ROW
from dagpen.figures.graphs.scene import estimate_line
from dagpen.figures.plots import charts
from dagpen.questions.time_course import lagged_name
from dagpen.text import count
from dagpen.ui.parts.live_graph import Picked
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import notice
from dagpen.workbench.bench import Workbench


def _rows_behind(bench: Workbench, source: Hashable, target: Hashable) -> list[int]:
    edges = bench.network.edges
    into = (edges.target == target).to_numpy()
    sources = bench.problem.source_names(edges[into])
    rows = dict(zip(sources, bench.rows_behind[into].tolist(), strict=True))
    return [row for row in rows.get(source, ()) if row != NO_ROW]


def scatter(bench: Workbench, source: Hashable, target: Hashable, key: str) -> None:
    """In a time course, `source` names its lag."""
    measured, adjusted = bench.problem.evidence(bench.network, source, target)
    text = (
        "Each point is a sample. On the right, what the target's other parents (and any conditions)"
        " explain is taken out of both variables; the slope that is left is the edge's effect."
    )
    if len(measured) > charts.MOST_POINTS:
        text += f" {charts.MOST_POINTS:,} random samples are drawn; the lines use all."
    if few := _rows_behind(bench, source, target):
        text = (
            f"This edge rests on the {count(len(few), 'ringed sample')} of {len(measured):,}: in "
            f"the others, less than half of it is left. {text}"
        )
    chart(charts.edge_scatter(source, target, measured, adjusted, few), text, key)


@st.dialog("The data behind this edge", width="large")
def dialog(bench: Workbench, edge: Picked) -> None:
    edges, (source, target, lag) = bench.estimated_edges, edge
    edges = edges[(edges.source == source) & (edges.target == target)]
    if lag is not None:
        edges = edges[edges.lag == lag]
    if found := edges.to_dict("records"):
        notice(". ".join(estimate_line(found[0]).tooltip.split("\n")) + ".")
        lag = found[0].get("lag")
    else:
        notice(f"{source} → {target} is not in the current estimate.")
    regressor = lagged_name(source, lag or 1) if bench.timed else source
    if regressor in bench.problem.prior.position:
        scatter(bench, regressor, target, "clicked_edge")
