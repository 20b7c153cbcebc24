"""Which variables a graph shows, and where. All of it belongs to the analysis."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import streamlit as st

from dagpen.figures.graphs import views
from dagpen.figures.graphs.scene import READABLE_NODES, Scene, View, coverage, result_scene
from dagpen.model.appearance import LAYOUTS, Appearance
from dagpen.text import count
from dagpen.ui.frame.draw_order import unhurried
from dagpen.ui.network import edge_data
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.widgets import bound, button, remark
from dagpen.ui.visit import state
from dagpen.workbench.bench import Workbench


def _edit(edit: Callable[[Appearance], Appearance]) -> None:
    state.change(lambda analysis: replace(analysis, appearance=edit(analysis.appearance)))


def option(widget: Callable[..., Any], label: str, name: str, help: str, **options: Any) -> None:
    """A control for one field of the analysis's appearance."""
    value = options.pop("value", getattr(state.analysis().appearance, name))
    bound(
        widget,
        label,
        value,
        lambda new: _edit(lambda look: replace(look, **{name: new})),
        key=name,
        help=help,
        **options,
    )


def current_view(bench: Workbench, most: int = READABLE_NODES) -> View:
    """The analysis keeps a new arrangement, so that nodes stay put while the settings move."""
    arrangement = views.arrangement_of(bench, most)
    if arrangement not in bench.analysis.appearance.arrangements:
        state.amend(lambda now: replace(now, appearance=now.appearance.keeping(arrangement)))
        bench.analysis = state.analysis()
    return views.view_of(bench, arrangement)


def _arrange_again(most: int, **changes: Any) -> None:
    current = views.arrangement_of(state.bench(), most)
    _edit(lambda look: replace(look.only_by_hand().without(current), **changes))


def layout_controls(most: int = READABLE_NODES) -> None:
    bound(
        st.segmented_control,
        "Layout",
        state.analysis().appearance.layout,
        lambda layout: _arrange_again(most, layout=layout),
        key="layout",
        options=LAYOUTS,
        format_func=str.capitalize,
        required=True,
        help="Layers run from causes at the top to effects below. Automatic takes them unless a "
        "ring has fewer crossings.",
    )
    button(
        "Arrange again",
        lambda: _arrange_again(most),
        help="Places the nodes anew for the current estimate, dragged ones too. Undo brings them "
        "back.",
    )


def part_controls(bench: Workbench, most: int = READABLE_NODES, counted: bool = True) -> View:
    """`counted` says that the graph is the current estimate, whose edges can then be counted."""
    view = current_view(bench, most)
    if len(bench.variables) <= most:
        return view
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        option(
            st.selectbox,
            "Neighbourhood of",
            "around",
            value=views.centre_of(bench, most),
            options=bench.variables,
            index=None,
            placeholder="Search for a variable",
            width=230,
            label_visibility="collapsed",
            help="Show one variable with its neighbours instead of the strongest edges.",
        )
        label = "Show all" if len(bench.variables) <= views.ALL_UP_TO else "Show more"
        up_to = count(views.ALL_UP_TO, "variable")
        option(st.toggle, label, "show_all", f"Draw up to {up_to}, however crowded.")
        remark(coverage(view, bench.network.edges if counted else None))
        button(
            "Choose again",
            lambda: _arrange_again(most),
            help="The variables on show stay put while you move a slider. This chooses them again "
            "from the current estimate.",
        )
    return view


def network_graph(bench: Workbench, height: int) -> None:
    """The Network page's picture, with the line that says what it shows. Both fit in `height`."""
    view = current_view(bench)
    unhurried(lambda: part_controls(bench))
    scene = result_scene(bench.edges, bench.known, view, bench.analysis.appearance.missed)
    draw(bench, scene, height - 45 * bool(view.description))


def draw(bench: Workbench, scene: Scene, height: int, most: int = READABLE_NODES) -> None:
    """A graph of the current view. A dragged node is kept, and a clicked edge shows its data."""

    def moved(name: Hashable, x: float, y: float) -> None:
        arrangement = views.arrangement_of(state.bench(), most).moved(name, x, y)
        _edit(lambda look: look.keeping(arrangement))

    if edge := live_graph.draw(scene, height, moved=moved, pickable=True):
        edge_data.dialog(bench, edge)
