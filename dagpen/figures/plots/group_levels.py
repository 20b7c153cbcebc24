"""The variables whose levels differ most between two groups, row by row."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dagpen.figures.palette import DOWN, UP
from dagpen.figures.plots.charts import framed, plain
from dagpen.questions.groups.split import Groups
from dagpen.text import count

MOST_VARIABLES, MOST_IN_A_GROUP, LONGEST_NAME = 18, 30, 22
_LOW_TO_HIGH = [(0, DOWN), (0.5, "rgba(128,128,128,0.08)"), (1, UP)]


def level_heatmap(data: pd.DataFrame, groups: Groups, noun: str) -> go.Figure:
    """Of a large group, evenly spaced rows are shown."""
    rows = [own[:: -(-len(own) // MOST_IN_A_GROUP)] for own in groups.rows]
    values = data.iloc[np.concatenate(rows)].to_numpy(float)
    values = (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), 1e-12)
    parts = np.split(values, [len(rows[0])])
    change = parts[1].mean(axis=0) - parts[0].mean(axis=0)
    top = np.argsort(-np.abs(change), kind="stable")[:MOST_VARIABLES]
    top = top[np.argsort(change[top], kind="stable")]
    titles = [
        f"{plain(name)} ({f'{len(shown)} of ' * (len(shown) < len(own))}{count(len(own), noun)})"
        for name, shown, own in zip(groups.names, rows, groups.rows, strict=True)
    ]
    figure = make_subplots(
        cols=2, shared_yaxes=True, subplot_titles=titles, horizontal_spacing=0.02
    )
    for column, (own, part) in enumerate(zip(rows, parts, strict=True), start=1):
        names = [str(name) for name in data.index[own]]
        figure.add_heatmap(
            z=part[:, top].T,
            y=[*map(plain, data.columns[top])],
            text=[[*map(plain, names)]] * len(top),
            hovertemplate="%{text}<br>%{y}: %{z:+.1f} SD<extra></extra>",
            coloraxis="coloraxis",
            row=1,
            col=column,
        )
        ticks = [plain(name[:LONGEST_NAME] + "…" * (len(name) > LONGEST_NAME)) for name in names]
        figure.update_xaxes(tickvals=[*range(len(own))], ticktext=ticks, row=1, col=column)
    figure.update_xaxes(showgrid=False, zeroline=False)
    figure.update_yaxes(type="category", dtick=1, showgrid=False)
    colours = {"colorscale": _LOW_TO_HIGH, "cmin": -2, "cmax": 2, "colorbar_title": "SD"}
    return framed(figure, 420, coloraxis=colours, meta="levels by group")
