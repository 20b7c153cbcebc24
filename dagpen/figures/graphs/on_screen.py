"""A scene for vis-network: as data for the dashboard, or as one self-contained HTML page."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from dagpen.figures.graphs.canvas import LINE_HEIGHT, Room, canvas_for
from dagpen.figures.graphs.routing import LABEL_FONT, remembered_routes
from dagpen.figures.graphs.scene import Scene
from dagpen.figures.graphs.styles import NODE_FILLS, STYLES, Style

_FOLDER = Path(__file__).parents[1] / "templates"
TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True)
PAGE_WIDTH, TALLEST = 1000, 950  # pixels, on a laptop
_TITLE_AND_KEY = 52


@cache
def graph_script() -> str:
    """vis-network as pyvis ships it, and ours. pyvis's own template loads from the internet."""
    pyvis = find_spec("pyvis")  # importing it would import IPython and networkx too
    assert pyvis and pyvis.origin
    parts = Path(pyvis.origin).parent / "lib/vis-9.1.2/vis-network.min.js", _FOLDER / "graph.js"
    return "\n".join(part.read_text(encoding="utf-8") for part in parts)


@cache
def graph_style() -> str:
    return (_FOLDER / "graph.css").read_text(encoding="utf-8")


def _xy(points: Any) -> Any:
    return np.round(np.stack([np.real(points), np.imag(points)], axis=-1), 2).tolist()


def _for_key(style: Style) -> dict[str, Any]:
    """The key is to fit on one line. An edge's tooltip has the words in full."""
    return style._asdict() | {
        "legend": style.legend.removesuffix(" (true positive)").removesuffix(" (false positive)")
    }


def graph_data(
    scene: Scene, height: int, width: float = PAGE_WIDTH, zoom: float = 1.0
) -> dict[str, Any]:
    """What graph.js draws. `height` and `width` are of the whole, and `zoom` enlarges it all."""
    panel_width, panel_height = width / len(scene.panels) - 8, height - _TITLE_AND_KEY
    canvas = canvas_for(scene, Room(panel_width / zoom, panel_height / zoom, TALLEST / zoom))
    regulators, edges = scene.regulators, []
    nodes = [
        {
            "id": number,
            "label": label,
            "title": str(name),
            "about": scene.about.get(name, ""),
            "regulator": name in regulators and not scene.changes,
            "fills": scene.fills(name),
            "central": name == scene.view.around,
            "x": x,
            "y": y,
            "half": half,
            "fontSize": font,
        }
        for number, (name, label, (x, y), half, font) in enumerate(
            zip(
                scene.view.places,
                canvas.labels,
                canvas.centres.round(2).tolist(),
                canvas.halves.round(2).tolist(),
                canvas.fonts.tolist(),
                strict=True,
            )
        )
    ]
    for index, panel in enumerate(scene.panels):
        ends = scene.ends(panel)
        for line, (source, target), route in zip(
            panel.lines, ends.tolist(), remembered_routes(panel.lines, ends, canvas), strict=True
        ):
            style = STYLES[line.style]
            edges.append(
                {
                    "panel": index,
                    "from": source,
                    "to": target,
                    "lag": line.lag,
                    "title": line.tooltip,
                    "width": float(line.width),
                    "tint": style.colour,
                    "strength": line.opacity,
                    "pattern": style.dashes,
                    "head": line.head,
                    "curve": _xy(route.curve),
                    "heading": _xy(route.heading),
                    "headSize": (route.head_length, route.head_half_width),
                    "mark": scene.label(line),
                    "ringed": line.rests_on_few or line.opposed,
                    "labelAt": _xy(route.label_at) if scene.label(line) else None,
                }
            )
    widths = f"bolder = in more {scene.shares_of}" if scene.shares_of else "thicker = stronger"
    estimated = not scene.note and any(line.style != "known" for line in scene.lines)
    return {
        "titles": [panel.title for panel in scene.panels],
        "nodes": nodes,
        "edges": edges,
        "size": canvas.size.tolist(),
        "reach": canvas.reach.tolist(),
        "middle": canvas.middle.tolist(),
        "laidOutFor": width,
        "zoom": zoom,
        "panelHeight": float(canvas.size[1] * panel_width / canvas.size[0]),
        "lineHeight": LINE_HEIGHT,
        "labelFont": LABEL_FONT,
        "styles": [_for_key(style) for style in scene.styles],
        "heads": scene.heads,
        "notes": [*scene.marks, *[widths] * estimated, *filter(None, [scene.change_key])],
        "fills": NODE_FILLS,
        "note": scene.note,
    }


def graph_html(scene: Scene, height: int = 530) -> str:
    return TEMPLATES.get_template("graph.html").render(
        script=graph_script(), style=graph_style(), data=graph_data(scene, height)
    )
