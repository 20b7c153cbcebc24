"""Figures of one regulator's targets, and of all regulators at once."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from dagpen.estimation.arrays import Floats
from dagpen.figures.graphs.scene import FEW_LEGEND, FEW_MARK, evidence_lines
from dagpen.figures.palette import BLUE, GREY, PURPLE, RED
from dagpen.figures.plots.charts import MOST_POINTS, framed, plain
from dagpen.model.network import RESTS_ON
from dagpen.questions.prediction import Recovery
from dagpen.questions.regulators import BOTH, ESTIMATED, KNOWN, PREDICTED, TARGET_KINDS
from dagpen.tables.value_kinds import evenly
from dagpen.text import count

_LOOKS = {
    BOTH: (BLUE, "circle", "solid"),
    ESTIMATED: (RED, "diamond", "dash"),
    KNOWN: (GREY, "circle-open", "dot"),
    PREDICTED: (PURPLE, "star", "dashdot"),
}
_DIVERGING = [(0, "#0b4a96"), (0.5, "rgba(160, 160, 160, 0.15)"), (1, "#c85a00")]
WIDTH = 980  # of a chart on a laptop, in pixels
MOST_REGULATORS, LINKS_EACH, MOST_COLUMNS = 100, 2, 200


def _bricks(number: int, width: float, height: float) -> Floats:
    """So many places in pixels, staggered so that labels clear each other, from the middle out."""
    across = max(int(WIDTH / width / 2 - 0.5), 1)
    column, row = np.mgrid[-across : across + 1, -number - 1 : number + 2].reshape(2, -1)
    places = np.c_[(column + row % 2 / 2) * width, row * height]
    places = places[np.abs(places[:, 0]) <= across * width]
    return places[np.argsort(np.hypot(places[:, 0] / 2, places[:, 1]), kind="stable")[:number]]


def _label_width(names: Iterable[Hashable], size: int) -> float:
    return 0.62 * size * min(float(np.quantile([len(str(name)) for name in names], 0.9)), 18) + 14


def _canvas(figure: go.Figure, places: Floats) -> go.Figure:
    reach = max(float(np.abs(places[:, 1]).max()) + 35, 130)
    figure.update_xaxes(visible=False, range=[-WIDTH / 2, WIDTH / 2]).update_yaxes(
        visible=False, range=[-reach, reach]
    )
    return framed(figure, int(2 * reach) + 40, legend={"y": 1, "yanchor": "bottom"}, dragmode="pan")


def _segments(starts: Floats, ends: Floats) -> dict[str, Any]:
    x, y = np.stack([starts, ends, np.full(ends.shape, np.nan)], axis=1).reshape(-1, 2).T
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "showlegend": False}


def regulon(regulator: Hashable, targets: pd.DataFrame, has_known: bool) -> go.Figure:
    """The regulator in the middle, and each kind of target in a sector of its own."""
    size, roomy = 13 if len(targets) < 100 else 10, max(1.0, (70 / len(targets)) ** 0.4)
    signs = targets.sign.map({1: " +", -1: " −", 0: ""})
    if marked := RESTS_ON in targets and targets[RESTS_ON].notna().any():
        signs = signs.where(targets[RESTS_ON].isna(), signs + f" {FEW_MARK}")
    names = [plain(name) + sign for name, sign in zip(targets.target, signs, strict=True)]
    free = 1 if len(targets) < 20 else 7
    places = _bricks(
        len(targets) + free,
        roomy * _label_width(targets.target.astype(str) + signs, size),
        roomy * 2.3 * size,
    )[free:]
    places = places[np.argsort(np.arctan2(places[:, 0], 2 * places[:, 1]) % (2 * np.pi))]
    looks = _LOOKS if has_known else {ESTIMATED: _LOOKS[BOTH]}  # red would say "not known"
    figure, records = go.Figure(), targets.to_dict("records")
    for kind, (colour, symbol, dash) in looks.items():
        if not len(rows := np.flatnonzero(targets.kind == kind)):
            continue
        hover = [
            "<br>".join(
                [
                    f"{plain(regulator)} → {plain(edge['target'])}: {kind}",
                    *([f"Weight {edge['weight']:+.3f}"] if pd.notna(edge["weight"]) else []),
                    *evidence_lines(edge),
                ]
            )
            for edge in (records[row] for row in rows)
        ]
        figure.add_scatter(
            **_segments(0 * places[rows], places[rows]),
            legendgroup=kind,
            opacity=min(0.6, 2 / len(targets) ** 0.5),
            line={"color": colour, "width": 1, "dash": dash},
            zorder=-1,
        )
        figure.add_scatter(
            x=places[rows, 0],
            y=places[rows, 1],
            text=[names[row] for row in rows],
            mode="markers+text",
            textposition="bottom center",
            textfont_size=size,
            name=f"{kind} ({len(rows):,})",
            legendgroup=kind,
            hovertext=hover,
            hoverinfo="text",
            marker={"color": colour, "symbol": symbol, "size": size - 2},
        )
    figure.add_annotation(
        x=0,
        y=0,
        text=f"<b>{plain(regulator)}</b>",
        showarrow=False,
        bgcolor=BLUE,
        font={"color": "white", "size": 16},
        borderpad=5,
    )
    title = FEW_LEGEND if marked else None
    return _canvas(figure, places).update_layout(showlegend=True, legend_title_text=title)


def expression_heatmap(data: pd.DataFrame, regulator: Hashable, targets: pd.DataFrame) -> go.Figure:
    """Samples run from the regulator's lowest expression to its highest; many are averaged."""
    shown = data[[regulator, *targets.target]].sort_values(regulator)
    shown = (shown - shown.mean()) / shown.std()
    by_kind = pd.DataFrame(
        {
            "kind": targets.kind.map(TARGET_KINDS.index).to_numpy(),
            "with": -shown.corrwith(shown[regulator]).to_numpy()[1:],
        }
    )
    order = np.r_[0, by_kind.sort_values(["kind", "with"]).index + 1]
    names = [
        f"<b>{plain(regulator)}</b>",
        *(
            f"{kind} · <b>{plain(name)}</b>"
            for name, kind in zip(targets.target, targets.kind, strict=True)
        ),
    ]
    binned = shown.groupby(
        np.arange(len(shown)) * MOST_COLUMNS // max(len(shown), MOST_COLUMNS)
    ).mean()
    figure = go.Figure(
        go.Heatmap(
            z=binned.to_numpy(np.float32).T[order],
            y=[names[row] for row in order],
            zmin=-2.5,
            zmax=2.5,
            colorscale=_DIVERGING,
            hovertemplate="%{y}: %{z:.1f} SD<extra></extra>",
            colorbar={"title": "SD", "lenmode": "pixels", "len": 160, "y": 1, "yanchor": "top"},
        )
    )
    title = f"samples, from the lowest {plain(regulator)} to the highest"
    figure.update_xaxes(title=title, side="top", showticklabels=False, showgrid=False)
    figure.update_yaxes(
        type="category", autorange="reversed", dtick=1, tickfont_size=10, showgrid=False
    )
    return framed(figure, 90 + len(names) * (22 if len(names) < 20 else 12))


def activity(
    regulator: Hashable, level: pd.Series, expression: pd.Series, groups: pd.Series | None
) -> go.Figure:
    """Activity by group, or else by sample, and against the regulator's own expression."""
    titles = [
        "By sample" if groups is None else f"By {plain(groups.name)}",
        "Against its own expression",
    ]
    figure, few = (
        make_subplots(cols=2, subplot_titles=titles, shared_yaxes=True, column_widths=[0.6, 0.4]),
        evenly(len(level), MOST_POINTS),
    )
    samples = [*map(plain, level.index[few])]
    if groups is None:
        figure.add_bar(x=samples, y=level.iloc[few], marker_color=BLUE, row=1, col=1)
    else:
        figure.add_box(
            x=[*map(plain, groups.iloc[few])], y=level.iloc[few], marker_color=BLUE, row=1, col=1
        )
    figure.update_xaxes(type="category", row=1, col=1)
    marker = {"color": BLUE, "opacity": 0.6, "size": 5}
    figure.add_scatter(
        x=expression.iloc[few],
        y=level.iloc[few],
        text=samples,
        mode="markers",
        marker=marker,
        row=1,
        col=2,
    )
    figure.update_traces(name="")
    return framed(
        figure, showlegend=False, yaxis_title="activity, in SD", xaxis2_title=plain(regulator)
    )


def overview(edges: pd.DataFrame) -> go.Figure:
    """The regulators with most targets, each linked to those with which it shares most."""
    import networkx

    edges = edges.loc[edges.source != edges.target, ["source", "target"]].drop_duplicates()
    sizes = edges.source.value_counts().head(MOST_REGULATORS)
    edges = edges[edges.source.isin(sizes.index)]
    members = sparse.csr_array(
        (
            np.ones(len(edges)),
            (sizes.index.get_indexer(edges.source), pd.factorize(edges.target)[0]),
        )
    )
    shared, number = (members @ members.T).toarray(), sizes.to_numpy()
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
    spots = _bricks(
        int(1.4 * len(sizes)), roomy * max(_label_width(sizes.index, 11), 62), roomy * 48
    )
    distance = (((free * np.ptp(spots, axis=0))[:, None] - spots) ** 2).sum(axis=2)
    places = spots[linear_sum_assignment(distance)[1]]

    figure, ends = go.Figure(), np.array(graph.edges, int).reshape(-1, 2)
    strength = overlap[ends[:, 0], ends[:, 1]]
    for width, low, high in ((1, 0, 0.1), (2.5, 0.1, 0.25), (5, 0.25, 1)):
        links = ends[(strength > low) & (strength <= high)]
        legend = {"showlegend": True, "name": f"share {low:.0%} to {high:.0%} of their targets"}
        figure.add_scatter(
            **_segments(*places[links.T]) | legend,
            line={"color": GREY, "width": width},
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
        marker={"color": BLUE, "size": 5 + 28 * np.sqrt(number / number.max())},
        showlegend=False,
    )
    return _canvas(figure, places)


def recovery_bars(recovery: Recovery) -> go.Figure:
    names = ["This prediction", "Counting each regulator's targets", "Expression alone", "Chance"]
    bars = go.Bar(
        x=recovery[:4],
        y=names,
        orientation="h",
        marker_color=[BLUE, GREY, GREY, GREY],
        texttemplate="%{x:.2f}",
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    figure = (
        go.Figure(bars)
        .update_xaxes(range=[0, 1.05], visible=False)
        .update_yaxes(autorange="reversed")
    )
    return framed(figure, 110, margin={"t": 0, "b": 0})
