"""Line charts. Each series has its own colour, dash and marker."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dagpen.evaluation.comparison import Curves
from dagpen.figures.palette import ABSENT, AGREES, PLAIN, SERIES
from dagpen.figures.plots.charts import framed, plain

_COLOURS = (*SERIES, PLAIN)
_DASHES = ("dash", "solid", "dot", "dashdot", "longdash", "longdashdot")
_MARKERS = ("square", "circle", "diamond", "triangle-up", "x", "star", "cross")
_FAINT = "rgba(136, 136, 136, 0.27)"
_MEASURES = {"SHD": "Extra + missed (SHD)", "MCC": "Agreement (MCC)"}
MOST_NAMED_PATHS = 7


def look(index: int) -> dict[str, Any]:
    return {
        "line": {"color": _COLOURS[index % 7], "dash": _DASHES[index % 6]},
        "marker": {"symbol": _MARKERS[index % 7], "size": 7},
    }


def log_axis(values: Any) -> dict[str, Any]:
    ticks = sorted(set(values))
    if len(ticks) > 8:
        return {"type": "log", "dtick": 1, "exponentformat": "power"}
    return {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}


def sweeps(tables: Mapping[str, tuple[pd.DataFrame, float | None]], parameter: str) -> go.Figure:
    """For each label, a sweep and the current value of its parameter."""
    first = next(iter(tables.values()))[0]
    figure = make_subplots(cols=first.shape[1], subplot_titles=[_MEASURES.get(c, c) for c in first])
    for index, (label, (table, current)) in enumerate(tables.items()):
        for column, measure in enumerate(table, start=1):
            figure.add_scatter(
                x=table.index,
                y=table[measure],
                name=label,
                showlegend=column == 1,
                legendgroup=label,
                mode="lines+markers",
                row=1,
                col=column,
                **look(index),
            )
            if current is not None:
                ring = {"symbol": "circle-open", "size": 18, "color": ABSENT, "line_width": 3}
                figure.add_scatter(
                    x=[current],
                    y=[table[measure][current]],
                    name="current setting",
                    marker=ring,
                    mode="markers",
                    legendgroup="current",
                    legendrank=2000,
                    showlegend=(column, index) == (1, len(tables) - 1),
                    row=1,
                    col=column,
                )
    axis = log_axis(first.index) if parameter == "alpha" else {}
    figure.update_xaxes(title={"alpha": "α", "gamma": "γ"}[parameter], **axis)
    return framed(figure, meta=f"methods by {parameter}")


def paths(tables: Mapping[str, pd.DataFrame], known: set[Hashable]) -> go.Figure:
    """For each label, a target's weights by strictness. `known` are its known sources."""
    at_current = pd.concat(
        [table.loc[1.0].abs() + 1e-3 * table.abs().max() for table in tables.values()]
    )
    named = at_current.sort_values(ascending=False).index.unique()[:MOST_NAMED_PATHS].tolist()
    figure, listed = (
        make_subplots(cols=len(tables), shared_yaxes=True, subplot_titles=[*tables]),
        set(),
    )
    for column, table in enumerate(tables.values(), start=1):
        others = [name for name in table.columns if name not in named][:40]
        for source in [*others, *(name for name in named if name in table.columns)]:
            line = look(named.index(source))["line"] if source in named else {"color": _FAINT}
            figure.add_scatter(
                x=table.index,
                y=table[source],
                mode="lines",
                line=line,
                legendgroup=plain(source),
                name=plain(source) + (" (known edge)" if source in known else ""),
                showlegend=source in named and source not in listed,
                row=1,
                col=column,
            )
            listed.add(source)
        figure.add_vline(
            1, line={"color": ABSENT, "width": 2}, row=1, col=column, exclude_empty_subplots=False
        )
    figure.update_xaxes(title="strictness (1 is the current setting)", type="log", dtick=1)
    return framed(figure, yaxis_title="weight", meta="weights by strictness")


def precision_and_roc(curves: Curves) -> go.Figure:
    titles = [
        f"Precision–recall: average {curves.average_precision:.2f}, by chance {curves.chance:.2g}",
        f"ROC: area {curves.roc_area:.2f}, by chance 0.5",
    ]
    figure = make_subplots(cols=2, subplot_titles=titles)
    # The top of the list matters most, so points are thinned on a logarithmic scale.
    at = np.unique(np.geomspace(1, len(curves.recall), 1500).round().astype(int)) - 1
    precision, recall, fpr = curves.precision[at], curves.recall[at], curves.fpr[at]
    drawn = [
        (np.r_[0, recall], np.r_[precision[0], precision], [curves.chance] * 2, "vh"),
        (np.r_[0, fpr], np.r_[0, recall], [0, 1], "linear"),
    ]
    for column, (x, y, chance, shape) in enumerate(drawn, start=1):
        common = {"mode": "lines", "showlegend": column == 1, "row": 1, "col": column}
        figure.add_scatter(
            x=x, y=y, name="ranking", line={"color": AGREES, "shape": shape}, **common
        )
        figure.add_scatter(
            x=[0, 1], y=chance, name="chance", line={"color": ABSENT, "dash": "dash"}, **common
        )
    return framed(
        figure.update_yaxes(range=[0, 1.02], tickformat=".0%").update_xaxes(tickformat=".0%"),
        xaxis_title="share of known edges found",
        yaxis_title="share of the list that is known",
        xaxis2_title="share of other pairs on the list",
        meta="ranking against known edges",
        yaxis2_title="share of known edges found",
    )
