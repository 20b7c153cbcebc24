"""One regulator among its targets, and how well new targets are predicted."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagpen.estimation.arrays import Floats
from dagpen.figures.palette import ABSENT, AGREES, DOWN, PLAIN, SERIES, SUPPORT, UNEXPECTED, UP
from dagpen.figures.plots.charts import framed, plain
from dagpen.figures.plots.heatmaps import short_name
from dagpen.figures.plots.sample_figures import heading
from dagpen.model.network import RESTS_ON
from dagpen.questions.prediction import Recovery
from dagpen.questions.regulators import BOTH, ESTIMATED, KNOWN, PREDICTED, UNREPORTED
from dagpen.text import count
from dagpen.workbench.regulons import KIND_WORDS

_BY_KIND = {
    BOTH: (KIND_WORDS[BOTH], AGREES, "circle", "solid"),
    ESTIMATED: (KIND_WORDS[ESTIMATED], UNEXPECTED, "diamond", "dash"),
    UNREPORTED: (KIND_WORDS[UNREPORTED], UNEXPECTED, "diamond", "dash"),
    KNOWN: (KIND_WORDS[KNOWN], ABSENT, "x", "dot"),
    PREDICTED: (KIND_WORDS[PREDICTED], SERIES[1], "star", "dashdot"),
}
BY_SIGN = {
    1: ("activated", UP, "triangle-up", "solid"),
    -1: ("repressed", DOWN, "triangle-down", "solid"),
    0: ("sign not certain", PLAIN, "circle", "dash"),
}
WIDTH = 980  # of a chart on a laptop, in pixels
FEW_TARGETS = 20
SHAKY_BELOW = 0.5


def bricks(number: int, width: float, height: float) -> Floats:
    """So many places in pixels, staggered so that labels clear each other, from the middle out."""
    across = max(int(WIDTH / width / 2 - 0.5), 1)
    column, row = np.mgrid[-across : across + 1, -number - 1 : number + 2].reshape(2, -1)
    places = np.c_[(column + row % 2 / 2) * width, row * height]
    places = places[np.abs(places[:, 0]) <= across * width]
    return places[np.argsort(np.hypot(places[:, 0] / 2, places[:, 1]), kind="stable")[:number]]


def label_width(names: Iterable[Hashable], size: int) -> float:
    return 0.62 * size * min(float(np.quantile([len(str(name)) for name in names], 0.9)), 18) + 14


def _ring(number: int) -> Floats:
    """For a chart of half the width."""
    angles = 2 * np.pi * (np.arange(number) + 0.5) / number
    return np.c_[195 * np.sin(angles), min(40 + 7 * number, 160) * np.cos(angles)]


def canvas(figure: go.Figure, places: Floats, width: float = WIDTH, top: int = 36) -> go.Figure:
    reach = float(np.abs(places[:, 1]).max()) + 35
    figure.update_xaxes(visible=False, range=[-width / 2, width / 2])
    figure.update_yaxes(visible=False, range=[-reach, reach])
    return framed(figure, int(2 * reach) + top + 40, legend_y=0, margin_t=top, dragmode="pan")


def segments(starts: Floats, ends: Floats) -> dict[str, Any]:
    x, y = np.stack([starts, ends, np.full(ends.shape, np.nan)], axis=1).reshape(-1, 2).T
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "showlegend": False}


def _hover(regulator: Hashable, edge: dict[Any, Any], kind: str, noun: str) -> str:
    written = {
        "weight": "Weight {:+.3f}",
        "q_value": "q = {:.2g}",
        "inclusion": "Found in {:.0%} of resamples",
        "probability": "Predicted probability {:.2f}",
    }
    lines = [text.format(edge[name]) for name, text in written.items() if pd.notna(edge.get(name))]
    if pd.notna(edge.get(RESTS_ON)):
        lines.append(f"Rests on only {count(edge[RESTS_ON], noun)}")
    return "<br>".join([f"{plain(regulator)} → {plain(edge['target'])}: {kind}", *lines])


def regulon(
    regulator: Hashable, targets: pd.DataFrame, has_known: bool, title: str, noun: str
) -> go.Figure:
    """The regulator in the middle, and each kind of target in a sector of its own."""
    looks: dict[Any, tuple[str, ...]] = {**_BY_KIND} if has_known else {**BY_SIGN}
    by = "kind" if has_known else "sign"
    targets = targets.sort_values(by, key=lambda key: key.map([*looks].index), kind="stable")
    evidence = targets.reindex(columns=[RESTS_ON, "inclusion"]).astype(float)
    few, shaky = evidence[RESTS_ON].notna(), (evidence.inclusion < SHAKY_BELOW).to_numpy()
    marks = targets.sign.map({1: " +", -1: " −", 0: ""}) + few.map({True: " !", False: ""})
    names = [short_name(name) + mark for name, mark in zip(targets.target, marks, strict=True)]
    size, roomy = 13 if len(targets) < 100 else 10, max(1.0, (70 / len(targets)) ** 0.4)
    if len(targets) <= FEW_TARGETS:
        places, width = _ring(len(targets)), WIDTH / 2
    else:
        cell = roomy * label_width(names, size), roomy * 2.3 * size
        places, width = bricks(len(targets) + 7, *cell)[7:], WIDTH
        places = places[np.argsort(np.arctan2(places[:, 0], 2 * places[:, 1]) % (2 * np.pi))]
    figure, records = go.Figure(), targets.to_dict("records")
    for key, (kind, colour, symbol, dash) in looks.items():
        if not len(rows := np.flatnonzero(targets[by] == key)):
            continue
        # A hollow marker in the key would say that all are shaky.
        rows = rows[np.argsort(shaky[rows], kind="stable")]
        for part, strength in ((rows[~shaky[rows]], 1), (rows[shaky[rows]], 0.4)):
            figure.add_scatter(
                **segments(0 * places[part], places[part]),
                legendgroup=kind,
                opacity=strength * min(0.8, 2.5 / len(targets) ** 0.5),
                line={"color": colour, "width": 2 if width < WIDTH else 1, "dash": dash},
                zorder=-1,
            )
        figure.add_scatter(
            x=places[rows, 0],
            y=places[rows, 1],
            text=[names[row] for row in rows],
            mode="markers+text",
            textposition=np.where(
                (places[rows, 1] > 1) & (width < WIDTH), "top center", "bottom center"
            ),
            textfont_size=size,
            name=f"{kind} ({len(rows):,})",
            legendgroup=kind,
            hovertext=[_hover(regulator, records[row], kind, noun) for row in rows],
            hoverinfo="text",
            marker={
                "color": colour,
                "symbol": np.where(shaky[rows], f"{symbol}-open", symbol),
                "size": size - 2,
            },
        )
    figure.add_annotation(
        x=0,
        y=0,
        text=f"<b>{plain(regulator)}</b>",
        showarrow=False,
        bgcolor=PLAIN,
        font={"color": "white", "size": 16},
        borderpad=5,
    )
    key_lines = [
        "+ activated, − repressed" + f", ! rests on a few {noun}s" * bool(few.any()),
        *["Hollow: found in under half of the resamples"] * bool(shaky.any()),
    ]
    subtitle = {"subtitle": {"text": "<br>".join(key_lines), "font_size": 12}}
    return canvas(figure, places, width, 44 + 16 * len(key_lines)).update_layout(
        showlegend=True, title=heading(title) | subtitle, meta=f"{regulator} targets"
    )


def recovery_bars(recovery: Recovery) -> go.Figure:
    names = [
        "This prediction",
        "Counting each regulator's targets",
        "The regulator's level alone",
        "Chance",
    ]
    bars = go.Bar(
        x=recovery[:4],
        y=names,
        orientation="h",
        marker_color=[SUPPORT, ABSENT, ABSENT, ABSENT],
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
    return framed(figure, 110, margin={"t": 0, "b": 0}, meta="hidden known edges found")
