"""What the plotly figures share, and the scatter plot behind an edge."""

import html
import textwrap
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dagpen.figures.palette import DOWN, PLAIN, SERIES, UP

MOST_POINTS = 2000


def plain(text: object) -> str:
    """Plotly reads tags and entities in every label."""
    return html.escape(str(text), quote=False)


def framed(figure: go.Figure, height: int = 380, **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "yanchor": "top", "y": -0.22, "x": 0}
    margin = {"l": 10, "r": 10, "t": 36, "b": 10}
    return figure.update_layout(height=height, margin=margin, legend=legend).update_layout(**layout)


def points_with_line(points: np.ndarray, picked: Sequence[int] = ()) -> list[go.Scatter]:
    """Some of the rows of two columns, the least-squares line through all, and rings on some."""
    (x, y), chosen = points.T, np.random.default_rng(0).permutation(len(points))[:MOST_POINTS]
    chosen = np.append(chosen, np.setdiff1d(np.array(picked, int), chosen))
    ring = {"color": SERIES[0], "symbol": "circle-open", "size": 14, "line_width": 2}
    rings = go.Scatter(x=x[[*picked]], y=y[[*picked]], mode="markers", marker=ring, name="")
    marker = {"color": PLAIN, "opacity": 0.35 if len(x) > 300 else 0.8, "size": 5}
    ends = np.array([x[chosen].min(), x[chosen].max()] if (spread := np.var(x)) > 0 else [])
    slope = np.cov(x, y, bias=True)[0, 1] / (spread or 1)
    fitted = y.mean() + slope * (ends - x.mean())
    return [
        go.Scatter(x=x[chosen], y=y[chosen], mode="markers", marker=marker, name=""),
        go.Scatter(x=ends, y=fitted, mode="lines", line_color=DOWN if slope < 0 else UP, name=""),
        *[rings] * bool(picked),
    ]


def edge_scatter(
    source: Hashable,
    target: Hashable,
    measured: np.ndarray,
    adjusted: np.ndarray,
    picked: Sequence[int] = (),
) -> go.Figure:
    """Each array has the source and the target as its two columns."""
    figure = make_subplots(cols=2, subplot_titles=["As measured", "With other influences removed"])
    for column, points in enumerate((measured, adjusted), start=1):
        figure.add_traces(points_with_line(points, picked), 1, column)
    figure.update_xaxes(title=plain(source)).update_yaxes(title=plain(target))
    return framed(figure, showlegend=False, margin_t=55)


def scatter(data: pd.DataFrame) -> go.Figure:
    """Of the two columns."""
    figure, (x, y) = go.Figure(points_with_line(data.to_numpy())), map(plain, data.columns)
    return framed(figure, showlegend=False, xaxis_title=x, yaxis_title=y)


def grouped_scatter(data: pd.DataFrame, groups: np.ndarray) -> go.Figure:
    """The two columns of `data`, with a marker for each of up to three groups."""
    figure, (x, y) = go.Figure(), data.columns
    for number, (name, part) in enumerate(data.groupby(groups)):
        marker = {"color": SERIES[number], "symbol": ("circle-open", "x", "square-open")[number]}
        figure.add_scatter(x=part[x], y=part[y], mode="markers", name=plain(name), marker=marker)
    return framed(figure, 320, xaxis_title=plain(x), yaxis_title=plain(y))


def effect_bars(effects: pd.DataFrame, cause: str) -> go.Figure:
    """Direct and indirect effects stacked, with the total and, if there is one, its interval."""
    figure, names = go.Figure(), [*map(plain, effects.target)]
    for part, pattern in (("direct", ""), ("indirect", "/")):
        if not effects[part].any():
            continue
        bar = {"name": part, "legendgroup": part, "orientation": "h"}
        colours = np.where(effects[part] < 0, DOWN, UP).tolist()
        marker = {"color": colours, "pattern_shape": pattern, "opacity": 0.8}
        figure.add_bar(x=effects[part], y=names, marker=marker, showlegend=False, **bar)
        # The legend's own entry, since the first bar's colour would pass for that of its part.
        figure.add_bar(x=[None], y=names[:1], marker=marker | {"color": PLAIN}, **bar)
    # The interval is drawn apart from the total, which need not lie inside it.
    if "low" in effects:
        ends = np.c_[effects.low, effects.high, np.full(len(names), np.nan)].ravel()
        figure.add_scatter(
            x=ends,
            y=np.repeat(names, 3),
            name="95% interval",
            mode="lines",
            line={"color": PLAIN, "width": 3},
        )
    marker = {"symbol": "diamond", "size": 10, "color": "white", "line_width": 2}
    marker["line_color"] = "black"
    figure.add_scatter(x=effects.total, y=names, name="total", mode="markers", marker=marker)
    figure.update_yaxes(type="category", autorange="reversed", dtick=1)
    title = textwrap.wrap(f"predicted change (SD) on {cause}", 64, max_lines=3, placeholder=" …")
    figure.update_xaxes(title="<br>".join(map(plain, title)), title_font_size=12, zeroline=True)
    legend = {"yanchor": "bottom", "y": 1.0}
    return framed(figure, max(150 + 24 * len(names), 230), barmode="relative", legend=legend)
