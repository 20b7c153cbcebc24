"""The regulators whose activity changed most."""

import pandas as pd
import plotly.graph_objects as go

from dagpen.figures.palette import DOWN, UP
from dagpen.figures.plots.charts import framed, plain

MOST_EACH_WAY = 10


def activity_bars(ranked: pd.DataFrame, names: tuple[str, str], footnote: str) -> go.Figure:
    """`ranked` has the most risen first. `names` are the baseline's and the group's."""
    baseline, group = map(plain, names)
    sides = {
        f"more active in {group}": (ranked[ranked.score >= 0].head(MOST_EACH_WAY), UP),
        f"less active in {group}": (ranked[ranked.score < 0].tail(MOST_EACH_WAY), DOWN),
    }
    figure = go.Figure()
    for name, (part, colour) in sides.items():
        figure.add_bar(
            x=part.score.tolist(),
            y=[*map(plain, part.regulator)],
            orientation="h",
            name=name,
            marker_color=colour,
            text=[f"{row.agreeing} of {row.targets} targets" for row in part.itertuples()],
            textposition="outside",
            textfont_size=11,
            constraintext="none",
            cliponaxis=False,
            hovertemplate="%{y}: score %{x:.1f}<br>%{text} moved that way<extra></extra>",
        )
    reach = 1.3 * max(ranked.score.abs().max(), 1)
    figure.update_yaxes(type="category", autorange="reversed", dtick=1)
    title = f"activity score<br><sub>{plain(footnote)}</sub>"
    figure.update_xaxes(title=title, range=[-reach, reach], zeroline=True)
    return framed(
        figure,
        140 + 16 * sum(len(part) for part, _ in sides.values()),
        title={"text": f"Regulator activity in {group} against {baseline}", "font_size": 15},
        legend={"x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
        barmode="overlay",
    )
