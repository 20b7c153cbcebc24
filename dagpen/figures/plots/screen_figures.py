"""Whether each perturbation of a screen worked, and all that each moved."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagpen.figures.palette import ABSENT, DOWN, UP
from dagpen.figures.plots.charts import framed, plain
from dagpen.figures.plots.heatmaps import SIGNED_SCALE, named_axis
from dagpen.text import count

MOST_NAMED, MOST_ROWS, MOST_COLUMNS = 60, 24, 48
_MARKS = {
    "rose directly": (True, True, "triangle-up", 12),
    "fell directly": (True, False, "triangle-down", 12),
    "rose, perhaps indirectly": (False, True, "cross-thin", 6),
    "fell, perhaps indirectly": (False, False, "line-ew", 6),
}


def own_changes(perturbations: pd.DataFrame, noun: str) -> go.Figure:
    table = perturbations.sort_values("own_change", ignore_index=True)
    kinds = {
        "fell": (table.worked & (table.own_change < 0), DOWN, "triangle-down"),
        "rose": (table.worked & (table.own_change > 0), UP, "triangle-up"),
        "no clear change": (~table.worked, ABSENT, "x"),
    }
    figure = go.Figure()
    for name, (chosen, colour, symbol) in kinds.items():
        if chosen.any():
            part = table[chosen]
            figure.add_scatter(
                x=part.index.tolist(),
                y=part.own_change.tolist(),
                mode="markers",
                name=f"{name} ({len(part):,})",
                marker={"color": colour, "symbol": symbol, "size": 9},
                hovertext=[
                    f"{plain(row.variable)}: {row.own_change:+.2f} in {count(row.rows, noun)}"
                    for row in part.itertuples()
                ],
                hoverinfo="text",
            )
    if len(table) <= MOST_NAMED:
        figure.update_xaxes(named_axis(table.variable, None), tickangle=-90 * (len(table) > 12))
    else:
        figure.update_xaxes(title="perturbations, in order", showticklabels=False, zeroline=False)
    figure.update_yaxes(title="change in its own variable (SD)", rangemode="tozero", zeroline=True)
    legend = {"x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
    return framed(figure, 280, legend=legend, showlegend=True, meta="perturbations")


def pages(effects: pd.DataFrame) -> dict[str, list[Hashable]]:
    """The perturbations that fit on screen together, those that move most variables first."""
    sources = effects.source.value_counts().index.tolist()
    if len(sources) <= MOST_ROWS:
        return {"All": sources}
    parts = np.array_split(np.arange(len(sources)), -(-len(sources) // MOST_ROWS))
    return {
        f"{part[0] + 1} to {part[-1] + 1} of {len(sources):,}, by how many variables they move": [
            sources[at] for at in part
        ]
        for part in parts
    }


def _columns(effects: pd.DataFrame, rows: list[Hashable]) -> list[Hashable]:
    """Each row's clearest targets in turn. Each then stands with the row that leads it."""
    effects = effects.sort_values("direct", ascending=False, kind="stable")
    turn = effects.groupby("source", sort=False).cumcount()
    chosen = effects.iloc[np.lexsort([turn, ~effects.direct])].drop_duplicates("target")
    chosen = chosen.head(MOST_COLUMNS)
    return chosen.target.iloc[
        np.argsort(pd.Index(rows).get_indexer(chosen.source), kind="stable")
    ].tolist()


def total_effects(effects: pd.DataFrame, rows: list[Hashable]) -> tuple[go.Figure, str]:
    """`effects` come largest first. Returns the heatmap, and how to read it."""
    effects = effects[effects.source.isin(rows)]
    columns, moved = _columns(effects, rows), effects.target.nunique()
    effects = effects[effects.target.isin(columns)]
    y, x = pd.Index(rows).get_indexer(effects.source), pd.Index(columns).get_indexer(effects.target)
    change, hover = (
        np.zeros((len(rows), len(columns))),
        np.full((len(rows), len(columns)), "", object),
    )
    change[y, x] = effects.change
    hover[y, x] = [
        f"Hitting {plain(row.source)} moves {plain(row.target)} by {row.change:+.2f} SD<br>"
        + ("direct" if row.direct else "indirect, or not clearly direct")
        for row in effects.itertuples()
    ]
    squares = go.Heatmap(
        z=change, hovertext=hover, hoverinfo="text", coloraxis="coloraxis", xgap=2, ygap=2
    )
    figure = go.Figure([squares])
    for name, (direct, rose, symbol, size) in _MARKS.items():
        chosen = ((effects.direct == direct) & ((effects.change > 0) == rose)).to_numpy()
        marker = {"color": "#111", "symbol": symbol, "size": size, "line_color": "#fff"}
        marker |= (
            {"line_width": 1}
            if direct
            else {"color": ABSENT, "line_color": "#707070", "line_width": 1.2}
        )
        figure.add_scatter(
            x=x[chosen], y=y[chosen], mode="markers", marker=marker, name=name, hoverinfo="skip"
        )
    figure.update_xaxes(
        named_axis(columns, "variable that moved"), range=[-0.5, len(columns) - 0.5]
    )
    figure.update_xaxes(tickangle=-90 * (len(columns) > 10))
    figure.update_yaxes(named_axis(rows, "variable that was hit"), range=[len(rows) - 0.5, -0.5])
    full = float(np.quantile(effects.change.abs(), 0.9))
    bar = {"title": "change (SD)", "thickness": 12}
    framed(
        figure,
        max(170 + 19 * len(rows), 260),
        showlegend=True,
        legend={"x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False},
        coloraxis={"colorscale": SIGNED_SCALE, "cmin": -full, "cmax": full, "colorbar": bar},
        meta="total effects",
    )
    part = f" It shows {len(columns)} of the {moved:,} variables that these moved."
    text = "What moved when each variable was hit. A triangle is an edge; grey is within chance."
    return figure, text + part * (len(columns) < moved)
