"""The small pictures of the check's findings and of the verdict, for the page and for paper."""

import io
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from dagpen.figures.matplotlib_lock import matplotlib_settings
from dagpen.figures.palette import ABSENT, DOWN, PLAIN, SERIES, UP
from dagpen.questions.checks.finding import Bars, Components, Curve, Histogram, Picture
from dagpen.tables.covariates import as_quantity
from dagpen.tables.value_kinds import evenly
from dagpen.workbench.decoy_words import Bar

# Readable on a light and on a dark page.
_INK = "#808a96"
_MARK = SERIES[0]  # what the finding points at
_LOW_TO_HIGH = LinearSegmentedColormap.from_list("low to high", [DOWN, ABSENT, UP])
_MARKERS = "os^DvPX<>*"
MOST_BARS, MOST_GROUPS = 300, 10
MOST_STYLES = 30  # further groups share them


def _bars(axes: Axes, picture: Bars, rows: str) -> None:
    order = np.argsort(picture.values)
    order = order[evenly(len(order), MOST_BARS)]
    axes.stairs(
        picture.values[order],
        np.linspace(0, len(picture.values), len(order) + 1),
        fill=True,
        color=PLAIN,
    )
    if picture.marked is not None:
        at = np.flatnonzero(picture.marked[np.argsort(picture.values)])
        axes.plot(at + 0.5, np.sort(picture.values)[at], "x", color=_MARK, clip_on=False)
    axes.set(xlabel=f"{rows}, sorted", ylabel=picture.measure)


def _histogram(axes: Axes, picture: Histogram, rows: str) -> None:
    axes.hist(picture.values, bins=30, color=PLAIN)
    if picture.cut is not None:
        axes.axvline(picture.cut, color=_MARK, linestyle="dashed")
    axes.set(xlabel=picture.measure[:40], ylabel=rows if picture.cut is None else "variables")


def _components(axes: Axes, picture: Components, rows: str) -> None:
    (x, y), label = picture.scores.T, picture.label
    size = 22 if len(x) < 100 else 6
    if label is None:
        axes.scatter(x, y, size, color=PLAIN, alpha=0.7)
    elif (numbers := as_quantity(label)) is not None:
        axes.scatter(
            x, y, size * (0.3 + 1.5 * numbers.rank(pct=True)), numbers.rank(), cmap=_LOW_TO_HIGH
        )
        axes.set_title("larger and more orange: higher", size=8)
    else:
        codes, names = pd.factorize(label, use_na_sentinel=False)
        codes %= MOST_STYLES
        for code, name in enumerate(names[:MOST_STYLES]):
            marker = _MARKERS[code % len(_MARKERS)]
            axes.scatter(
                x[codes == code],
                y[codes == code],
                size,
                marker=marker,
                color=SERIES[code % len(SERIES)],
                alpha=0.7,
                label=f" {name!s:.22}",
            )
        if len(names) <= MOST_GROUPS:
            axes.legend(
                loc="center left",
                bbox_to_anchor=(1, 0.45),
                frameon=False,
                fontsize=7,
                labelspacing=0.1,
                handletextpad=0,
                borderaxespad=0,
            )
    axes.set(xlabel="main pattern (PC1)", ylabel="second (PC2)", xticks=[], yticks=[])


def _curve(axes: Axes, picture: Curve, rows: str) -> None:
    needed = np.minimum(picture.needed, 1)
    axes.plot(picture.samples, needed, color=PLAIN)
    axes.plot(picture.samples[0], needed[0], "o", color=_MARK, clip_on=False)
    axes.annotate("you", (picture.samples[0], needed[0]), (7, 0), textcoords="offset points")
    axes.set(xlabel=rows, ylabel="correlation needed", ylim=(0, 1.05))


def _verdict(axes: Axes, bars: Sequence[Bar], rows: str) -> None:
    for place, bar in enumerate(bars):
        colour, hatch = (PLAIN, None) if bar.own else (ABSENT, "//")
        drawn = axes.barh(-place, bar.value, color=colour, hatch=hatch, edgecolor="white")
        axes.bar_label(drawn, [bar.figure], padding=3)
    axes.set_yticks(-np.arange(len(bars)), [bar.label for bar in bars])


_DRAWN: dict[type, Callable[[Axes, Any, str], None]] = {
    Bars: _bars,
    Histogram: _histogram,
    Components: _components,
    Curve: _curve,
    list: _verdict,
}
_INKED = "text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"


def _file(picture: Picture | list[Bar], noun: str, ink: str, inches: float, **saving: Any) -> bytes:
    file = io.BytesIO()
    with matplotlib_settings(dict.fromkeys(_INKED, ink) | {"font.size": 8.5}):
        figure = Figure(figsize=(3.7, inches), layout="constrained")
        axes = figure.subplots()
        axes.spines[["top", "right"]].set_visible(False)
        _DRAWN[type(picture)](axes, picture, f"{noun}s")
        figure.savefig(file, **saving)
    return file.getvalue()


def thumbnail(picture: Picture, noun: str = "sample") -> bytes:
    """A PNG with a clear background."""
    return _file(picture, noun, _INK, 1.5, format="png", dpi=180, transparent=True)


def on_paper(picture: Picture | list[Bar], kind: str, noun: str = "sample") -> bytes:
    """Black on white, as "svg" or "png"."""
    inches = 1.3 if isinstance(picture, list) else 2.4
    return _file(picture, noun, "black", inches, format=kind, dpi=600, facecolor="white")
