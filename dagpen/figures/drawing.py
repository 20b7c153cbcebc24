"""A scene as a figure for a paper."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from dagpen.figures.graph import node_label
from dagpen.figures.scene import HEADS, STYLES, Panel, Scene, Style

_HEAD_STYLES = {
    "activation": "-|>",
    "inhibition": "-[, widthB=0.4, lengthB=0",
    "unsigned": "->",
}
_HEAD_MARKERS = {"activation": ">", "inhibition": "|", "unsigned": "4"}
_SETTINGS = {"svg.fonttype": "none", "text.parse_math": False, "lines.scale_dashes": False}
# Matplotlib's settings are global, and dashboard visits are threads.
_LOCK = threading.Lock()


@contextmanager
def matplotlib_settings(more: dict[str, Any]) -> Iterator[None]:
    with _LOCK, matplotlib.rc_context(_SETTINGS | more), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _dashes(style: Style) -> Any:
    return (0, tuple(0.7 * dash for dash in style.dashes)) if style.dashes else "solid"


def _draw_panel(axes: Axes, scene: Scene, panel: Panel) -> None:
    places, regulators = scene.view.places, scene.regulators
    axes.set(xlim=(-1.25, 1.25), ylim=(1.12, -1.12), title=panel.title)
    axes.set_axis_off()
    boxes, font_size = {}, min(8, 260 / len(places)) if len(places) > 15 else 10
    for name, (x, y) in places.items():
        large = name in regulators
        box = {"boxstyle": "round,pad=0.35", "fc": "#dbe7f6" if large else "#f6f7f9"}
        boxes[name] = axes.text(
            x, y, node_label(scene, name), ha="center", va="center", zorder=3,
            size=font_size + 1.5 * large, bbox=box | {"ec": "#7d8896"},
        ).get_bbox_patch()  # fmt: skip
    for line, bend in scene.routed(panel):
        style = STYLES[line.style]
        start, end = np.array(places[line.source]), np.array(places[line.target])
        route: dict[str, Any] = {"patchA": boxes[line.source], "patchB": boxes[line.target]}
        if line.source == line.target:
            start, end, bend = start + (-0.04, -0.05), end + (0.04, -0.05), 12 * bend  # noqa: RUF005
            route = {"shrinkA": 0}
        arrow = FancyArrowPatch(
            tuple(start), tuple(end), arrowstyle=_HEAD_STYLES.get(line.head, "-"), **route,
            connectionstyle=f"arc3,rad={-bend}", mutation_scale=12, color=style.colour,
            alpha=style.opacity, linewidth=0.6 * line.width, linestyle=_dashes(style), zorder=4,
            shrinkB=6 if line.head == "inhibition" else 2,
        )  # fmt: skip
        axes.add_patch(arrow)
        if line.label:
            x, y = (start + end + bend * (end - start)[::-1] * (1, -1)) / 2
            backing = {"fc": "white", "ec": "none", "pad": 0.6}
            axes.text(x, y, line.label, ha="center", va="center", size=8, bbox=backing, zorder=5)


def draw(scene: Scene, kind: str, caption: str = "") -> bytes:
    """The scene as "svg" or "png"."""
    file = io.BytesIO()
    with matplotlib_settings({}):
        figure = Figure(figsize=(max(5.5 * len(scene.panels), 8), 6))
        figure.subplots_adjust(0.01, 0.12, 0.99, 0.94, wspace=0.02)
        row = figure.subplots(1, len(scene.panels), squeeze=False)[0]
        for axes, panel in zip(row, scene.panels, strict=True):
            _draw_panel(axes, scene, panel)
        legend = [
            Line2D([], [], color=style.colour, linestyle=_dashes(style), label=style.legend)
            for style in scene.styles
        ] + [
            Line2D([], [], color="#333", marker=_HEAD_MARKERS.get(head, ""), label=HEADS[head])
            for head in scene.heads
        ]
        if legend:
            figure.legend(
                handles=legend, loc="center", bbox_to_anchor=(0.5, 0.075), ncols=4, frameon=False
            )
        figure.text(0.5, 0.008, caption, ha="center", size=8)
        figure.savefig(file, format=kind, dpi=300)
    return file.getvalue()
