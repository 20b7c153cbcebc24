"""Two groups' networks on one layout, their differences, and the data behind one edge."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dagpen.figures.graphs.scene import (
    BLUE,
    ORANGE,
    Line,
    Panel,
    Scene,
    choose_view,
    head_of,
    line_width,
)
from dagpen.figures.plots.charts import framed, plain, points_with_line
from dagpen.model.prior import Tiers
from dagpen.questions.groups import LOST, UNCHANGED, UNTESTED, Differences

READABLE_IN_A_THIRD = 18


def groups_scene(found: Differences, table: pd.DataFrame, tiers: Tiers) -> Scene:
    """`table` has the most different first, and those are the edges that a large network shows."""
    table = table[table.change != UNTESTED]
    view = choose_view(
        tiers, table.assign(weight=np.arange(len(table), 0, -1)), most=READABLE_IN_A_THIRD
    )
    view = replace(view, description=view.description.replace("strongest", "most different"))
    panels = [Panel(name, []) for name in (*found.groups.names, "What differs")]
    clear = found.clear
    for at, edge in reversed(view.within(table).to_dict("index").items()):
        source, target, effects = (
            edge["source"],
            edge["target"],
            (edge["effect_1"], edge["effect_2"]),
        )
        tooltip = "\n".join(
            [
                f"{source} → {target}: {edge['change']}",
                *(
                    f"{name}: {effect:+.3g}"
                    for name, effect in zip(found.groups.names, effects, strict=True)
                ),
                f"q = {edge['q_value']:.2g}",
            ]
        )
        for panel, effect, there in zip(panels[:2], effects, clear, strict=True):
            style = ("negative" if effect < 0 else "positive") if there[at] else "unclear"
            width = line_width(effect * found.unit[at])
            panel.lines.append(
                Line(source, target, style, head_of(effect * there[at]), width, tooltip)
            )
        width = (
            1.0
            if edge["change"] == UNCHANGED
            else 2 + 3 * min(abs(edge["difference"] * found.unit[at]), 1)
        )
        shown = (
            effects[0]
            if edge["change"] == LOST
            else effects[1]
            if edge["change"] != UNCHANGED
            else sum(effects)
        )
        panels[2].lines.append(Line(source, target, edge["change"], head_of(shown), width, tooltip))
    return Scene(view, panels, by_weight=False)


def groups_scatter(found: Differences, edge: int, source: Hashable, target: Hashable) -> go.Figure:
    figure = make_subplots(
        cols=2, subplot_titles=["As measured", "Centred, with the other parents' share removed"]
    )
    looks = (BLUE, "circle-open", "solid"), (ORANGE, "x", "dash")
    for name, both, (colour, symbol, dash) in zip(
        found.groups.names, found.points(edge), looks, strict=True
    ):
        for column, points in enumerate(both, start=1):
            dots, line = points_with_line(points)
            dots.update(
                marker={"color": colour, "symbol": symbol}, name=plain(name), showlegend=column == 1
            )
            line.update(
                line={"color": colour, "dash": dash, "width": 3},
                name=f"{plain(name)}, fitted",
                showlegend=column == 1,
            )
            figure.add_traces([dots, line], 1, column)
    return framed(figure.update_xaxes(title=plain(source)).update_yaxes(title=plain(target)))
