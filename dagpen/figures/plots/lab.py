"""Figures of a simulation experiment."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dagpen.evaluation.experiments import Outcome
from dagpen.figures.palette import ABSENT
from dagpen.figures.plots.charts import framed
from dagpen.figures.plots.curves import log_axis, look
from dagpen.figures.plots.heatmaps import SHARE_SCALE
from dagpen.workbench.explain import METHOD_NAMES


def _series(runs: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each method's runs, split by γ if there are several, with how to draw them."""
    gammas = sorted(runs.gamma.dropna().unique())
    for (method, gamma), part in runs.groupby(["method", "gamma"], dropna=False, sort=False):
        name, style = METHOD_NAMES[method], look(list(METHOD_NAMES).index(method))
        if len(gammas) > 1 and not np.isnan(gamma):
            name += f", γ = {gamma:g}"
            style["marker"] = look(gammas.index(gamma) + 1)["marker"]
        yield {"name": name, "legendgroup": name, "mode": "lines+markers", **style}, part


def inclusion(outcome: Outcome, size: int) -> go.Figure:
    panels = {"True network": outcome.truth[size].astype(float)} | {
        METHOD_NAMES[method]: outcome.inclusion[size, method]
        for method in outcome.experiment.methods
    }
    columns = len(panels) if len(panels) <= 5 else 4
    rows = -(-len(panels) // columns)
    figure = make_subplots(rows, columns, subplot_titles=[*panels], horizontal_spacing=0.015)
    for index, shares in enumerate(panels.values()):
        figure.add_heatmap(
            z=shares.astype(np.float32),
            x0=1,
            y0=1,
            coloraxis="coloraxis",
            hovertemplate="X%{y} → X%{x}: %{z:.0%}<extra></extra>",
            row=index // columns + 1,
            col=index % columns + 1,
        )
    frame = {"showticklabels": False, "showgrid": False, "showline": True, "mirror": True}
    figure.update_xaxes(**frame).update_yaxes(**frame, autorange="reversed")
    colours = {"colorscale": SHARE_SCALE, "cmin": 0, "cmax": 1, "colorbar_tickformat": ".0%"}
    figure.update_annotations(font_size=13)
    return framed(
        figure,
        rows * (min(900 // columns, 380) + 50),
        coloraxis=colours,
        margin_pad=0,
        meta=f"inclusion with {size} variables",
    )


def against_alpha(outcome: Outcome, measure: str, title: str) -> go.Figure:
    sizes = sorted(outcome.experiment.sizes)
    figure = make_subplots(cols=len(sizes), subplot_titles=[f"{size} variables" for size in sizes])
    for column, size in enumerate(sizes, start=1):
        for style, runs in _series(outcome.runs[outcome.runs.variables == size]):
            means = runs.groupby("alpha")[measure].mean()
            figure.add_scatter(
                x=means.index, y=means, showlegend=column == 1, row=1, col=column, **style
            )
    figure.update_xaxes(title="α", **log_axis(outcome.experiment.alphas))
    return framed(
        figure.update_yaxes(rangemode="tozero"), yaxis_title=title, meta=f"{title} against alpha"
    )


def promise(outcome: Outcome, measure: str, title: str) -> go.Figure:
    figure = against_alpha(outcome, measure, title)
    alphas = np.geomspace(min(outcome.experiment.alphas), max(outcome.experiment.alphas), 30)
    for column in range(1, len(outcome.experiment.sizes) + 1):
        figure.add_scatter(
            x=alphas,
            y=alphas,
            name="α itself",
            mode="lines",
            line={"color": ABSENT, "width": 5},
            opacity=0.5,
            showlegend=column == 1,
            row=1,
            col=column,
        )
    return figure


def against_size(outcome: Outcome, measures: dict[str, str]) -> go.Figure:
    """Medians at the usual α and γ, with bars from the 10th to the 90th percentile."""
    figure = make_subplots(cols=len(measures), subplot_titles=[*measures.values()])
    for column, measure in enumerate(measures, start=1):
        for style, runs in _series(outcome.runs[outcome.runs.usual]):
            low, middle, high = (
                runs.groupby("variables")[measure].quantile(q) for q in (0.1, 0.5, 0.9)
            )
            bars = {"array": high - middle, "arrayminus": middle - low, "thickness": 1}
            figure.add_scatter(
                x=middle.index,
                y=middle,
                error_y=bars,
                showlegend=column == 1,
                row=1,
                col=column,
                **style,
            )
    figure.update_xaxes(title="variables", **log_axis(outcome.experiment.sizes))
    return framed(figure.update_yaxes(rangemode="tozero"))
