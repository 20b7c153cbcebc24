"""A scene as one self-contained, interactive HTML page."""

import hashlib
from collections.abc import Hashable
from functools import cache
from importlib.resources import files
from pathlib import Path

import jinja2
from pyvis.network import Network

from dagpen.figures.scene import HEADS, STYLES, Scene

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True
)
LONGEST_LABEL = 24


@cache
def _vis_script() -> str:
    return (files("pyvis") / "lib/vis-9.1.2/vis-network.min.js").read_text(encoding="utf-8")


def node_label(scene: Scene, name: Hashable) -> str:
    text = str(name)
    text = text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"
    return f"{text}\n{scene.captions[name]}" if name in scene.captions else text


def graph_html(scene: Scene) -> str:
    graph = Network(directed=True)
    number = {name: index for index, name in enumerate(scene.view.places)}
    regulators = scene.regulators
    for name, (x, y) in scene.view.places.items():
        graph.add_node(
            number[name], node_label(scene, name), "box", title=str(name),
            across=float(x), down=float(y), regulator=name in regulators,
        )  # fmt: skip
    for index, panel in enumerate(scene.panels):
        for line, bend in scene.routed(panel):
            style = STYLES[line.style]
            # Round line ends eat into the gaps, so thick lines need wider ones.
            dashes = [dash + (at % 2) * float(line.width) for at, dash in enumerate(style.dashes)]
            graph.add_edge(
                number[line.source], number[line.target], panel=index, title=line.tooltip,
                width=float(line.width), dashes=dashes or False,
                tint=style.colour, strength=style.opacity, head=line.head,
                bend=float(bend), label=line.label,
            )  # fmt: skip
    # pyvis's own template loads Bootstrap from the internet and puts tooltips in innerHTML.
    graph.templateEnv, graph.path = TEMPLATES, "graph.html"
    # generate_html passes a fixed set of values to the template; `heading` carries ours.
    graph.heading = {
        "script": _vis_script(),
        "titles": [panel.title for panel in scene.panels],
        "styles": scene.styles,
        "heads": {head: HEADS[head] for head in scene.heads},
        "regulators": bool(regulators),
        "lags": any(line.label for line in scene.lines),
        "layout": hashlib.sha256(repr(scene.view.places).encode()).hexdigest()[:16],
    }
    return graph.generate_html()
