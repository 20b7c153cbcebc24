"""The data behind one edge."""

import html
from collections.abc import Hashable
from urllib.parse import quote

import streamlit as st

from dagpen.estimation.regression.influence import NO_ROW
from dagpen.figures.graphs.dressing import worded
from dagpen.figures.graphs.scene import estimate_line
from dagpen.figures.plots import charts, values
from dagpen.io.genes import literature
from dagpen.questions.time_course import lagged_name
from dagpen.text import count
from dagpen.ui.parts.live_graph import Picked
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import notice, remark
from dagpen.workbench import variable_values
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun

PUBMED, MOST_LINKS = "https://pubmed.ncbi.nlm.nih.gov/", 6


def _rows_behind(bench: Workbench, source: Hashable, target: Hashable) -> list[int]:
    edges = bench.network.edges
    into = (edges.target == target).to_numpy()
    sources = bench.problem.source_names(edges[into])
    rows = dict(zip(sources, bench.rows_behind[into].tolist(), strict=True))
    return [row for row in rows.get(source, ()) if row != NO_ROW]


def _perturbed_and_control(bench: Workbench, source: Hashable, target: Hashable, key: str) -> None:
    if source not in bench.screen.sources:
        return remark(f"{source} was not perturbed, so this screen cannot test the edge.")
    asked = f"Did the perturbation change {source}?", f"Did {target} follow?"
    for column, name, question in zip(st.columns(2), (source, target), asked, strict=True):
        shown = variable_values.beside_controls(bench, source, name)
        figure, text = values.plot(shown, row_noun(bench.analysis))
        with column:
            chart(figure, question, f"{key}_{asked.index(question)}")
    remark(text)


def scatter(bench: Workbench, source: Hashable, target: Hashable, key: str) -> None:
    """In a time course, `source` names its lag."""
    if bench.screened:
        return _perturbed_and_control(bench, source, target, key)
    measured, adjusted = bench.problem.evidence(bench.network, source, target)
    noun = "time point" if bench.timed else row_noun(bench.analysis)
    others = "other links" if bench.unordered else "other regulators"
    adjusting = bench.analysis.preparation.adjusted_for or bench.problem.factors
    text = (
        f"Each point is a {noun}. On the right, whatever {target}'s {others}"
        f"{' and the adjustments' * bool(adjusting)} account for is removed from both variables. "
        "The slope that is left is this edge."
    )
    if len(measured) > charts.MOST_POINTS:
        text += f" A random {count(charts.MOST_POINTS, noun)} are drawn; the lines use all."
    if few := _rows_behind(bench, source, target):
        text = (
            f"This edge rests on {count(len(few), f'ringed {noun}')} of {len(measured):,}: in the "
            f"others, it is less than half as strong. {text}"
        )
    chart(charts.edge_scatter(source, target, measured, adjusted, few), text, key)


def references(bench: Workbench, source: Hashable, target: Hashable) -> None:
    table, cited = bench.analysis.table, bench.analysis.knowledge.from_literature
    if not cited or (pair := literature.human_pair(table, source, target)) is None:
        return
    papers = literature.references(table, source, target)
    links = {paper: f"{paper}/" for paper in papers[:MOST_LINKS]}
    if len(papers) > MOST_LINKS:
        links[f"all {len(papers)}"] = f"?term={','.join(papers)}"
    links["search for more" if papers else "search"] = f"?term={quote(' AND '.join(pair))}"
    human = html.escape(f" for the human homologues {pair[0]} → {pair[1]}")
    anchors = ", ".join(
        f'<a href="{PUBMED}{to}" target="_blank" style="color: inherit">{text}</a>'
        for text, to in links.items()
    )
    st.html(f"<p>Previously reported{human * (table.organism == 'mouse')}. PubMed: {anchors}</p>")


@st.dialog("The data behind this edge", width="large")
def dialog(bench: Workbench, edge: Picked) -> None:
    edges, (source, target, lag) = bench.estimated_edges, edge
    edges = edges[(edges.source == source) & (edges.target == target)]
    if lag is not None:
        edges = edges[edges.lag == lag]
    if found := edges.to_dict("records"):
        line = worded(estimate_line(found[0]), bench.analysis)
        notice(". ".join(line.tooltip.split("\n")) + ".")
        lag = found[0].get("lag")
    else:
        joint = "–" if bench.unordered else "→"
        notice(f"{source} {joint} {target} was not found with the current settings.")
    references(bench, source, target)
    regressor = lagged_name(source, lag or 1) if bench.timed else source
    if bench.screened or regressor in bench.problem.prior.position:
        scatter(bench, regressor, target, "clicked_edge")
