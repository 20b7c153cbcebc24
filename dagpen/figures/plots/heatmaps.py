"""Source × target heatmaps of weights, and of how often each edge is found."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb
from plotly.subplots import make_subplots

from dagpen.estimation.arrays import Floats, Mask
from dagpen.figures.palette import ABSENT, AGREES, DOWN, SUPPORT, UP
from dagpen.figures.plots.charts import framed, plain
from dagpen.figures.plots.heatmap_windows import Window, both_ways, pages, window

__all__ = ["SHARE_SCALE", "Window", "adjacency", "faded", "pages", "shares", "window"]


def faded(colour: str, opacity: float) -> str:
    """Weak values are see-through, so that they fade into a light page and a dark one alike."""
    return "rgba({},{},{},{})".format(*hex_to_rgb(colour), opacity)


_NOTHING = faded(ABSENT, 0.12)
SHARE_SCALE = [(0, _NOTHING), (0.002, faded(SUPPORT, 0.1)), (1, faded(SUPPORT, 1))]
# However weak, an edge must differ from none, and show its sign.
SIGNED_SCALE = [
    (0, faded(DOWN, 1)),
    (0.5 - 1e-6, faded(DOWN, 0.25)),
    (0.5 - 1e-6, _NOTHING),
    (0.5 + 1e-6, _NOTHING),
    (0.5 + 1e-6, faded(UP, 0.25)),
    (1, faded(UP, 1)),
]
# In pixels: the room for squares on a laptop, and for all that is around them.
_ROOM, _BESIDE, _WIDEST_SQUARE, _PANEL_TITLE, _LETTER = 840, 190, 80, 30, 6.5
_LEAST_ROOM = 250  # for the key
_LONGEST_NAME = 24


class _Measure(NamedTuple):
    column: str
    written: Callable[[float], str]  # in its square
    narrowest: int  # the square that has room for that, in pixels
    told: Callable[[float], str]  # on hover
    found_from: float
    known_keys: tuple[str, str]  # for a known edge that counts as found, and one that does not


_WEIGHT = _Measure(
    "weight",
    lambda weight: re.sub(r"\b0\.", ".", f"{weight:.{2 + (abs(weight) < 0.005)}f}").replace(
        "-", "−"
    ),
    26,
    lambda weight: f"weight {weight:+.3f}" if weight else "no edge",
    1e-300,
    ("known, and found", "known, but missed"),
)
_SHARE = _Measure(
    "inclusion",
    lambda share: "<1" if share < 0.01 else str(int(100 * share + 1e-6)),
    22,
    lambda share: f"found in {100 * share:.3g}% of resamples",
    0.5,
    ("known, and found in at least half", "known, but found less often"),
)


def _matrix(pairs: pd.DataFrame, values: Any, shown: Window) -> Floats:
    """Where a pair appears at several lags, it has its largest value."""
    row = pd.Index(shown.rows).get_indexer(pairs.source)
    column = pd.Index(shown.columns).get_indexer(pairs.target)
    values, matrix = np.asarray(values, float), np.zeros((len(shown.rows), len(shown.columns)))
    inside = np.flatnonzero((row >= 0) & (column >= 0))
    inside = inside[np.argsort(np.abs(values[inside]))]
    matrix[row[inside], column[inside]] = values[inside]
    return matrix


def _squares(matrix: Floats, known: Mask, measure: _Measure, shown: Window, gap: int) -> go.Heatmap:
    blank = np.zeros_like(known) if shown.ruled_out is None else shown.ruled_out & (matrix == 0)
    joint = "→" if shown.directed else "–"
    hover = [
        [
            f"{plain(source)} {joint} {plain(target)}<br>{measure.told(matrix[row, column])}"
            + "<br>a known edge" * bool(known[row, column])
            for column, target in enumerate(shown.columns)
        ]
        for row, source in enumerate(shown.rows)
    ]
    return go.Heatmap(
        z=np.where(blank, np.nan, matrix),
        hovertext=hover,
        hoverinfo="text",
        hoverongaps=False,
        coloraxis="coloraxis",
        xgap=gap,
        ygap=gap,
    )


def _numbers(matrix: Floats, full: float, measure: _Measure, size: int) -> list[go.Scatter]:
    """On a weak colour they take the page's ink, since the page shows through."""
    strong = np.abs(matrix) > 0.7 * full
    return [
        go.Scatter(
            x=np.nonzero(chosen)[1],
            y=np.nonzero(chosen)[0],
            text=[plain(measure.written(value)) for value in matrix[chosen]],
            mode="text",
            textfont={"size": size, "color": ink},
            hoverinfo="skip",
            showlegend=False,
        )
        for chosen, ink in ((strong, "#111"), (~strong & (matrix != 0), None))
    ]


def _frames(
    chosen: Mask, half: Floats, name: str, line: dict[str, Any], listed: bool
) -> go.Scatter:
    corners = half[:, None] * np.array([[-1, 1, 1, -1, -1, np.nan], [-1, -1, 1, 1, -1, np.nan]])
    y, x = (np.argwhere(chosen).T[:, :, None] + corners[:, None]).reshape(2, -1)
    return go.Scatter(
        x=x, y=y, mode="lines", line=line, name=name, hoverinfo="skip", showlegend=listed
    )


def short_name(name: object) -> str:
    text = str(name)
    return plain(text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…")


def named_axis(names: Any, title: str | None) -> dict[str, Any]:
    return {
        "tickvals": [*range(len(names))],
        "ticktext": [*map(short_name, names)],
        "tickfont_size": 12,
        "title": {"text": title, "standoff": 8},
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }


def _heatmaps(tables: dict[str, pd.DataFrame], measure: _Measure, shown: Window) -> go.Figure:
    """Side by side, or one above the other if they are wide."""
    rows, columns = len(shown.rows), len(shown.columns)
    down = len(tables) if columns > 16 and rows <= 16 else 1
    across = len(tables) // down
    room = int(np.clip(across * columns * _WIDEST_SQUARE, _LEAST_ROOM, _ROOM))
    wide = room / across / columns
    tall = float(np.clip(400 / down / rows, 20, min(max(wide, 22), 40)))
    longest = _LETTER * max(len(short_name(name)) for name in shown.columns)
    upright = longest > wide
    figure = make_subplots(
        down,
        across,
        shared_xaxes=True,
        shared_yaxes=True,
        subplot_titles=[*tables],
        horizontal_spacing=0.03,
        vertical_spacing=_PANEL_TITLE / (down * (rows * tall + _PANEL_TITLE)),
    )
    # Without directions a triangle has each pair once, and a part of a large matrix has no order.
    either_way = not shown.directed and shown.ruled_out is None
    drawn = [both_ways(pairs) if either_way else pairs for pairs in tables.values()]
    matrices = [_matrix(pairs, pairs[measure.column], shown) for pairs in drawn]
    full = float(np.abs(matrices).max() or 1) if measure is _WEIGHT else 1.0
    known = np.zeros((rows, columns), bool)
    if shown.known is not None:
        known = _matrix(shown.known, shown.known.source != shown.known.target, shown) > 0
    lines = {"color": AGREES, "width": 2.5}, {"color": ABSENT, "width": 2, "dash": "2px,2px"}
    # A frame reads best against the page, so it gets a gap to stand in.
    listed, gap = set(), int(min(wide, tall) / 5) if known.any() else 2
    half = 0.5 - gap / 4 / np.array([tall, wide])
    for panel, matrix in enumerate(matrices):
        traces = [_squares(matrix, known, measure, shown, gap)]
        found = np.abs(matrix) >= measure.found_from
        if wide >= measure.narrowest:
            traces += _numbers(matrix, full, measure, 12 if wide > 36 else 10)
        for marked, name, line in zip((found, ~found), measure.known_keys, lines, strict=True):
            if (known & marked).any():
                traces.append(_frames(known & marked, half, name, line, name not in listed))
                listed.add(name)
        figure.add_traces(traces, panel // across + 1, panel % across + 1)
    figure.update_xaxes(named_axis(shown.columns, None), tickangle=-90 * upright)
    figure.update_xaxes(range=[-0.55, columns - 0.45])
    figure.update_yaxes(named_axis(shown.rows, None), range=[rows - 0.45, -0.55])
    if shown.directed:
        figure.update_xaxes(title_text="to (target)", row=down)
        figure.update_yaxes(title_text="from (source)", col=1)
    names = (longest if upright else 15) + 10 + 25 * shown.directed
    above = names * (down == 1)  # where a triangle is widest
    figure.update_xaxes(side="top" if above else "bottom").update_annotations(yshift=above)
    top = above + _PANEL_TITLE * any(tables) + 28 * bool(listed) + 6
    squares = down * rows * tall + (down - 1) * _PANEL_TITLE
    bar = {"lenmode": "pixels", "len": min(max(squares, 110), 220), "y": 1, "yanchor": "top"}
    return framed(
        figure.update_annotations(font_size=14),
        int(top + max(squares + names - above + 10, 115)),
        width=None if room == _ROOM else room + _BESIDE,
        margin={"t": top, "pad": 2},
        showlegend=bool(listed),
        legend={"yref": "container", "y": 1, "itemclick": False, "itemdoubleclick": False},
        coloraxis={"cmax": full, "colorbar": bar | {"xpad": 10, "thickness": 12}},
    )


def adjacency(edges: pd.DataFrame, shown: Window) -> go.Figure:
    figure = _heatmaps({"": edges}, _WEIGHT, shown)
    colours = {"colorscale": SIGNED_SCALE, "cmin": -figure.layout.coloraxis.cmax}
    return figure.update_layout(coloraxis=colours | {"colorbar_title": "weight"}, meta="weights")


def shares(tables: dict[str, pd.DataFrame], value: str, shown: Window) -> go.Figure:
    """One heatmap for each table: grey is never and full colour is always."""
    figure = _heatmaps(tables, _SHARE._replace(column=value), shown)
    bar = {"title": "found in", "tickformat": ".0%", "dtick": 0.5}
    colours = {"colorscale": SHARE_SCALE, "cmin": 0, "colorbar": bar}
    return figure.update_layout(coloraxis=colours, meta=f"{value} heatmap")
