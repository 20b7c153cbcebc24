"""The estimate in detail: table, heatmap and the data behind one edge."""

import pandas as pd
import streamlit as st

from dagpen.figures.graphs.views import centre_of
from dagpen.figures.plots import heatmaps
from dagpen.figures.plots.heatmaps import Window
from dagpen.model.network import strongest_first
from dagpen.text import count
from dagpen.ui.network import edge_data
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import csv_button, kept, remark
from dagpen.workbench import explain, screen_words
from dagpen.workbench.bench import Workbench
from dagpen.workbench.organism import annotated
from dagpen.workbench.support import best_supported


def table(bench: Workbench) -> None:
    literature = bench.analysis.knowledge.from_literature and centre_of(bench) is None
    if bench.network.edges.empty and (literature or bench.edges.empty):
        return remark("There are no edges to show.")
    with st.container(horizontal=True, vertical_alignment="center"):
        remark(
            screen_words.ON_WEIGHTS
            if bench.screened
            else "Weights are in standard deviations. The method shrinks them to be cautious; the "
            "full weight is not shrunk. The effect is in the data's own units."
        )
        csv_button("Download CSV", bench.estimated_edges, "edges.csv", "The estimated edges.")
    edges, around = bench.edges, centre_of(bench)
    if around is not None:
        edges = edges[(edges.source == around) | (edges.target == around)]
        remark(f"Only the {count(len(edges), 'edge')} of {around}. The download has all.")
    if literature:
        edges = bench.estimated_edges  # and not the thousands that are only in the literature
    edges = edges.drop(columns="refit") if bench.screened else strongest_first(edges)
    edge_table(annotated(edges, bench.analysis), explain.edge_columns(bench))


def choose_window(pairs: pd.DataFrame, value: str, bench: Workbench, key: str) -> Window:
    """The part of a large matrix to show; a small one is shown whole."""
    directed = not bench.unordered
    pages = heatmaps.pages(pairs, value, bench.variables, directed)
    label = next(iter(pages))
    if len(pages) > 1:
        label = kept(
            st.selectbox,
            "Part of the matrix",
            key=key,
            options=list(pages),
            width=420,
            help="Type a name to see its edges, 30 at a time.",
        )
    return heatmaps.window(
        pairs, value, bench.variables, pages[label], bench.known, bench.tiers, directed
    )


def heatmap(bench: Workbench) -> None:
    edges = best_supported(bench)
    window = choose_window(edges, "weight", bench, "heatmap_page")
    text = f"Each square is the weight of an edge. {window.description}"
    chart(heatmaps.adjacency(edges, window), text)


def scatter(bench: Workbench) -> None:
    edges = strongest_first(bench.estimated_edges)
    left, right = st.columns(2)
    target = kept(
        left.selectbox,
        "Target",
        key="scatter_target",
        options=edges.target.unique().tolist(),
        help="The variable that the edge leads to. The strongest edges come first.",
    )
    source = kept(
        right.selectbox,
        "Source",
        key="scatter_source",
        options=bench.posed.source_names(edges[edges.target == target]),
        help="A variable with an edge to that target.",
    )
    edge_data.references(bench, source, target)
    edge_data.scatter(bench, source, target, "chosen_edge")
