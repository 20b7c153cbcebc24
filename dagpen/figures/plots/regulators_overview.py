"""All regulators at once: their numbers of targets, and the targets that they share."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from dagpen.estimation.arrays import Floats
from dagpen.figures.palette import ABSENT, PLAIN
from dagpen.figures.plots.charts import framed, plain
from dagpen.figures.plots.heatmaps import faded, short_name
from dagpen.figures.plots.regulon_figures import BY_SIGN, bricks, canvas, label_width, segments
from dagpen.model.network import strongest_first
from dagpen.text import count

FEW_REGULATORS, MOST_REGULATORS, LINKS_EACH = 15, 100, 2


def _few_regulators(edges: pd.DataFrame, sizes: pd.Series, shared: Floats) -> go.Figure:
    """Bars, and beside them the targets in common, if there are any."""
    common = shared * (1 - np.eye(len(sizes)))
    titles = ["Targets", *["Targets in common"] * bool(common.any())]
    figure = make_subplots(
        cols=len(titles), subplot_titles=titles, shared_yaxes=True, horizontal_spacing=0.04
    )
    places, names = np.arange(len(sizes)), [*map(short_name, sizes.index)]
    signs = np.sign(edges.weight).where(edges.weight * edges.refit >= 0, 0)
    for sign, (name, colour, *_) in BY_SIGN.items():
        if len(counts := edges.source[signs == sign].value_counts()):
            figure.add_bar(
                x=counts.reindex(sizes.index),
                y=places,
                name=name,
                orientation="h",
                marker={
                    "color": colour,
                    "pattern": {"shape": ("x", "", "/")[sign], "fillmode": "overlay"},
                },
                hovertemplate=f"%{{x}} {name}<extra></extra>",
            )
    figure.update_xaxes(dtick=1 if sizes.max() < 10 else None, showgrid=True, col=1)
    if common.any():
        figure.add_heatmap(
            z=np.where(np.eye(len(sizes)), np.nan, common),
            colorscale=[faded(PLAIN, 0.08), PLAIN],
            zmin=0,
            zmax=1.4 * common.max(),  # pale enough for the numbers to read on either page
            showscale=False,
            hoverinfo="skip",
            xgap=2,
            ygap=2,
            row=1,
            col=2,
        )
        y, x = np.nonzero(common)
        text = common[y, x].astype(int)
        figure.add_scatter(
            x=x, y=y, text=text, mode="text", hoverinfo="skip", showlegend=False, row=1, col=2
        )
        ends = [-0.5, len(sizes) - 0.5]
        figure.update_xaxes(tickvals=places, ticktext=names, range=ends, col=2)
    figure.update_yaxes(tickvals=places, ticktext=names, range=[len(sizes) - 0.5, -0.5])
    figure.update_yaxes(showgrid=False, zeroline=False).update_annotations(font_size=14)
    legend = {"yref": "container", "y": 0, "yanchor": "bottom", "traceorder": "normal"}
    return framed(figure, 125 + 34 * len(sizes), barmode="stack", showlegend=True, legend=legend)


def overview(edges: pd.DataFrame) -> go.Figure:
    """How many targets the largest regulators have, and which of them share some."""
    edges = strongest_first(edges[edges.source != edges.target])
    edges = edges.drop_duplicates(["source", "target"])
    sizes = edges.source.value_counts().head(MOST_REGULATORS)
    edges = edges[edges.source.isin(sizes.index)]
    members = sparse.csr_array(
        (
            np.ones(len(edges)),
            (sizes.index.get_indexer(edges.source), pd.factorize(edges.target)[0]),
        )
    )
    shared = (members @ members.T).toarray()
    few = len(sizes) <= FEW_REGULATORS
    figure = _few_regulators(edges, sizes, shared) if few else _map(sizes, shared)
    return figure.update_layout(meta="regulators")


def _map(sizes: pd.Series, shared: Floats) -> go.Figure:
    """Each regulator is linked to those with which it shares most."""
    import networkx

    number = sizes.to_numpy()
    overlap = shared / (number + number[:, None] - shared) * (1 - np.eye(len(sizes)))
    graph = networkx.empty_graph(len(sizes))
    for one, others in enumerate(np.argsort(-overlap, axis=1)[:, :LINKS_EACH]):
        graph.add_weighted_edges_from(
            (one, other, overlap[one, other] ** 0.5) for other in others if overlap[one, other]
        )
    free = (
        pd.DataFrame(networkx.spring_layout(graph, seed=0, iterations=200))
        .T.sort_index()
        .rank(pct=True)
        .to_numpy()
        - 0.5
    )
    roomy = max(1.0, (40 / len(sizes)) ** 0.25)
    spots = bricks(int(1.4 * len(sizes)), roomy * max(label_width(sizes.index, 11), 62), roomy * 48)
    distance = (((free * np.ptp(spots, axis=0))[:, None] - spots) ** 2).sum(axis=2)
    places = spots[linear_sum_assignment(distance)[1]]

    figure, ends = go.Figure(), np.array(graph.edges, int).reshape(-1, 2)
    strength = overlap[ends[:, 0], ends[:, 1]]
    for width, low, high in ((1, 0, 0.1), (2.5, 0.1, 0.25), (5, 0.25, 1)):
        links = ends[(strength > low) & (strength <= high)]
        legend = {"showlegend": True, "name": f"share {low:.0%} to {high:.0%} of their targets"}
        figure.add_scatter(
            **segments(*places[links.T]) | legend,
            line={"color": ABSENT, "width": width},
            opacity=0.6,
        )
    hover = [
        f"{plain(name)}: {count(size, 'target')}"
        + "".join(
            f"<br>{shared[one, other]:.0f} shared with {plain(sizes.index[other])}"
            for other in graph[one]
        )
        for one, (name, size) in enumerate(sizes.items())
    ]
    figure.add_scatter(
        x=places[:, 0],
        y=places[:, 1],
        text=[*map(plain, sizes.index)],
        mode="markers+text",
        textposition="bottom center",
        textfont_size=11,
        hovertext=hover,
        hoverinfo="text",
        marker={"color": PLAIN, "size": 5 + 28 * np.sqrt(number / number.max())},
        showlegend=False,
    )
    return canvas(figure, places, top=5)
