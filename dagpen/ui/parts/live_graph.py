"""The graph as a component that stays mounted, and is sent only what it should show."""

import hashlib
import json
from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from dagpen.figures.graphs.dressing import dressed
from dagpen.figures.graphs.on_screen import PAGE_WIDTH, graph_data, graph_script
from dagpen.figures.graphs.scene import Scene
from dagpen.ui.parts import graph_export
from dagpen.ui.parts.widgets import callback
from dagpen.ui.visit import state
from dagpen.workbench.bench import Workbench

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_ANNOUNCE = '\nexport default () => { dispatchEvent(new Event("dagpen-graph-ready")); };'
Moved = Callable[[Hashable, float, float], object]


class Picked(NamedTuple):
    source: Hashable
    target: Hashable
    lag: int | None


def load_library() -> None:
    """At the top of a page, so that the browser reads it while the network is estimated.

    It is a component of its own, which never changes, so a redraw does not send it again.
    """
    st.components.v2.component("graph_library", js=graph_script() + _ANNOUNCE)(key="graph_library")


def draw(
    scene: Scene,
    height: int,
    *,
    key: str = "graph",
    share: float = 1.0,
    zoom: float = 1.0,
    moved: Moved | None = None,
    pickable: bool = False,
    clicked: Callable[[Hashable], object] | None = None,
    bench: Workbench | None = None,
) -> Picked | None:
    """Returns the edge that was just clicked. `share` is of the page's width.

    Without `moved`, a dragged node keeps its place for the visit only. Without `clicked`, a
    click on a node highlights its neighbours. `bench` is for a graph of the user's analysis.
    """
    scene = dressed(scene, bench) if bench else scene
    choices, named = state.visit().choices, {str(name): name for name in scene.view.places}
    dragged = choices.setdefault(f"{key} places", {})
    layout = repr(scene.view.places)
    if dragged.get(None) != layout:
        dragged.clear()
    places = {name: dragged.get(name, place) for name, place in scene.view.places.items()}

    def on_move() -> None:
        move = st.session_state[key].get("moved")
        if move and move["name"] in named:
            name, place = named[move["name"]], (round(move["x"], 4), round(move["y"], 4))
            moved(name, *place) if moved else dragged.update({None: layout, name: place})

    def on_click() -> None:
        node = st.session_state[key].get("clicked")
        if clicked and node and node["name"] in named:
            clicked(named[node["name"]])

    def on_resize() -> None:
        if width := st.session_state[key].get("width"):
            choices["page width"] = min(max(width / share, 300), PAGE_WIDTH)

    shown = replace(scene, view=replace(scene.view, places=places))
    data = graph_data(shown, height, share * choices.get("page width", PAGE_WIDTH), zoom)
    data["version"] = hashlib.sha1(json.dumps(data).encode()).hexdigest()
    mount = st.components.v2.component(
        "graph", html="<div></div>", js=_SCRIPT, isolate_styles=False
    )
    result = mount(
        key=key,
        data=data
        | {"pickable": pickable, "clickable": bool(clicked), "widest": share * PAGE_WIDTH},
        on_moved_change=callback((key, "moved"), on_move),
        on_width_change=callback((key, "width"), on_resize),
        on_clicked_change=callback((key, "clicked"), on_click),
        on_picked_change=lambda: None,
        on_saved_change=lambda: None,
    )
    if result.get("saved"):
        graph_export.dialog(shown)
    edge = result.get("picked")
    if not edge or not {edge["source"], edge["target"]} <= set(named):
        return None
    return Picked(named[edge["source"]], named[edge["target"]], edge["lag"])
