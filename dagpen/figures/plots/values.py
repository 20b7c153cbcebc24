"""One variable's values: by group, over time or along a number, or as a histogram."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagpen.figures.palette import PLAIN, SERIES
from dagpen.figures.plots.charts import MOST_POINTS, framed, plain
from dagpen.text import count
from dagpen.workbench.variable_values import Values

HEIGHT, MOST_GROUPS, MOST_TIMES, FEWEST_FOR_A_BOX, MOST_BINS = 300, 40, 500, 8, 60
LETTERS_ACROSS, MOST_TICKS = 130, 13
_DASHES = "solid", "dash", "dot", "dashdot", "longdash", "longdashdot"
_MARKERS = "circle", "square", "diamond", "triangle-up", "x", "cross"


def _some(rows: pd.DataFrame) -> pd.DataFrame:
    """Every group has the same room, so that a small one is drawn whole."""
    if len(rows) <= MOST_POINTS:
        return rows
    rows = rows.sample(frac=1, random_state=0)
    if "group" in rows:
        turn = rows.groupby("group", observed=True).cumcount().to_numpy()
        rows = rows.iloc[np.argsort(turn, kind="stable")]
    return rows.head(MOST_POINTS)


def _points(rows: pd.DataFrame, x: Any, y: Any, among: int, **marker: Any) -> go.Scatter:
    size, opacity = (8, 0.85) if among <= 80 else (5, 0.5) if among <= 300 else (4, 0.35)
    look = {"color": PLAIN, "size": size, "opacity": opacity}
    hover = [
        plain(f"{names}\n{value:.4g}").replace("\n", "<br>")
        for names, value in zip(rows.names, rows.value, strict=True)
    ]
    return go.Scatter(
        x=x,
        y=y,
        mode="markers",
        marker=look | marker,
        hovertext=hover,
        hoverinfo="text",
        showlegend=False,
    )


def _on_points(drawn: int, rows: int, noun: str) -> str:
    some = f" (a random {drawn:,} of {rows:,} are drawn)" * (drawn < rows)
    return f"Each point is a {noun}{some}."


def _box(place: int, values: pd.Series) -> go.Box | go.Scatter:
    """From its five numbers, so that a million cells need not be sent."""
    low, q1, median, q3, high = values.quantile([0.05, 0.25, 0.5, 0.75, 0.95])
    line = {"color": PLAIN, "width": 2}
    if len(values) < FEWEST_FOR_A_BOX:
        ends = [place - 0.28, place + 0.28]
        return go.Scatter(x=ends, y=[median] * 2, mode="lines", line=line, hoverinfo="skip")
    return go.Box(
        x=[place],
        q1=[q1],
        median=[median],
        q3=[q3],
        lowerfence=[low],
        upperfence=[high],
        width=0.64,
        line=line,
        fillcolor="rgba(0, 0, 0, 0)",
        hoverinfo="skip",
    )


def _ticks(sizes: pd.Series) -> list[str]:
    room = LETTERS_ACROSS // len(sizes)
    longest = max((len(word) for name in sizes.index for word in name.split()), default=0)
    if room < max(9, longest - 2):  # plotly slants them
        return [plain(name if len(name) <= 24 else f"{name[:23]}…") for name in sizes.index]
    wrap = textwrap.TextWrapper(room, max_lines=4, placeholder="…", break_long_words=False).wrap
    return [
        "<br>".join([*map(plain, wrap(str(name))), f"n = {size:,}"]) for name, size in sizes.items()
    ]


def _by_group(rows: pd.DataFrame, noun: str) -> tuple[go.Figure, str]:
    medians, text = rows.groupby("group", observed=True).value.median(), ""
    names = medians.index.tolist()
    if len(names) > MOST_GROUPS:
        half, names = MOST_GROUPS // 2, medians.sort_values(kind="stable").index.tolist()
        text = f" These are the {half} lowest and the {half} highest of {len(names):,} groups."
        names = names[:half] + names[-half:]
    rows = rows.assign(group=rows.group.cat.set_categories(names)).dropna(subset="group")
    groups, some = rows.groupby("group", observed=True).value, _some(rows)
    sizes = groups.size()
    x = some.group.cat.codes + np.random.default_rng(0).uniform(-0.22, 0.22, len(some))
    figure = go.Figure([_points(some, x, some.value, len(rows))])
    figure.add_traces([_box(place, values) for place, (_, values) in enumerate(groups)])
    ticks = _ticks(sizes)
    if "<br>" not in ticks[0]:  # room for slanted names
        figure.update_layout(height=HEIGHT + 3 * max(map(len, ticks)))
    figure.update_xaxes(
        tickvals=[*range(len(names))],
        ticktext=ticks,
        range=[-0.6, len(names) - 0.4],
        zeroline=False,
    )
    boxes = "; a box holds the middle 50%, its whiskers 90%" * bool(sizes.max() >= FEWEST_FOR_A_BOX)
    return figure, f"{_on_points(len(some), len(rows), noun)} A line is the median{boxes}.{text}"


def _lines(rows: pd.DataFrame) -> tuple[list[float], list[float]]:
    """Through each series' mean at each time, with a break between series."""
    means = rows.groupby(["series", "x"]).value.mean().reset_index()
    breaks = np.flatnonzero(np.diff(means.series)) + 1
    x, y = (np.insert(means[name].to_numpy(float), breaks, np.nan) for name in ("x", "value"))
    return x.tolist(), y.tolist()


def _along(rows: pd.DataFrame, noun: str) -> tuple[go.Figure, str]:
    figure, some = go.Figure(), _some(rows)
    joined = "series" in rows and rows.x.nunique() <= MOST_TIMES
    coloured = "colour" in rows
    parts = rows.groupby("colour", observed=True) if coloured else [("", rows)]
    for index, (name, part) in enumerate(parts):
        colour, at = SERIES[index % 6] if coloured else PLAIN, index % 6
        own = some[some.index.isin(part.index)]
        named = {"name": plain(name), "legendgroup": str(index)}
        points = _points(own, own.x, own.value, len(rows), color=colour, symbol=_MARKERS[at])
        figure.add_trace(points.update(showlegend=coloured, **named))
        if joined:
            x, y = _lines(part)
            line = {"color": colour, "dash": _DASHES[at], "width": 1.5}
            figure.add_scatter(
                x=x, y=y, mode="lines", line=line, hoverinfo="skip", showlegend=False, **named
            )
    if "tick" in rows:
        ticks = rows.groupby("x").tick.first()
        ticks = ticks.iloc[:: 1 + len(ticks) // MOST_TICKS]
        figure.update_xaxes(tickvals=ticks.index, ticktext=[*map(plain, ticks)])
    text = _on_points(len(some), len(rows), noun)
    if joined and rows.duplicated(["series", "x", *["colour"] * coloured]).any():
        text += " A line joins the means at each time."
    if joined and rows.series.nunique() > 1:
        text += " Each series has its own line."
    return figure, text


def _histogram(rows: pd.DataFrame, noun: str) -> tuple[go.Figure, str]:
    bins = min(MOST_BINS, int(2 * np.sqrt(len(rows))))
    logged = _spans_decades(rows.value)
    places = np.log10(rows.value) if logged else rows.value
    counts, edges = np.histogram(places, max(bins, 1))
    bars = go.Bar(
        x=(edges[:-1] + edges[1:]) / 2,
        y=counts,
        marker={"color": PLAIN, "opacity": 0.7},
        hovertemplate=f"%{{y}} {noun}s<extra></extra>",
    )
    figure, text = go.Figure([bars], {"bargap": 0.04}), f"All {count(len(rows), noun)}."
    if len(rows) <= 300:
        below = np.full(len(rows), -0.07 * counts.max())
        figure.add_trace(_points(rows, places, below, len(rows)))
        text += " Each is a point below the bars."
    if logged:
        powers = range(int(np.floor(edges[0])), int(np.ceil(edges[-1])) + 1)
        figure.update_xaxes(tickvals=[*powers], ticktext=[f"{10.0**power:g}" for power in powers])
        text += " The axis is logarithmic."
    return figure, text


def _spans_decades(values: pd.Series) -> bool:
    """Whether a plain axis would squeeze most of the points into its floor."""
    return bool(values.min() > 0 and values.max() > max(20 * values.median(), 100 * values.min()))


def plot(values: Values, noun: str) -> tuple[go.Figure, str]:
    """The figure, and how to read it. `noun` is what a row is called."""
    rows, title = values.rows, plain(f"{values.name}\n({values.unit})")
    if values.label is None:
        figure, text = _histogram(rows, noun)
        x, y = title.replace("\n", " "), f"{noun}s"
    else:
        figure, text = (_by_group if "group" in rows else _along)(rows, noun)
        x, y = plain(values.label), title.replace("\n", "<br>")
        if _spans_decades(rows.value):
            figure.update_yaxes(type="log", dtick=1, exponentformat="power")
            text += " The axis is logarithmic."
    legend = {"orientation": "v", "x": 1.01, "y": 1}
    layout = {"showlegend": "colour" in rows, "legend": legend, "margin_t": 10}
    height = figure.layout.height or HEIGHT
    framed(figure, height, xaxis_title=x, yaxis_title=y, hovermode="closest", **layout)
    return figure, " ".join([text, *values.notes])
