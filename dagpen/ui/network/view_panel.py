"""Which variables a graph shows, and where. All of it belongs to the analysis."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import streamlit as st

from dagpen.figures.graphs import parts, views
from dagpen.figures.graphs.scene import READABLE_NODES, Scene, View, coverage, result_scene
from dagpen.model.appearance import LAYERS, LAYOUTS, Appearance
from dagpen.text import count, for_dashboard
from dagpen.ui.data import organism_offer
from dagpen.ui.frame.addresses import link, step_link
from dagpen.ui.frame.draw_order import unhurried
from dagpen.ui.network import edge_data, list_panel, variable_search
from dagpen.ui.network.focus import focus
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.widgets import bound, button, headline, remark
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
    """For a popover. A small network has its search and its list here."""
    bench = state.bench()
    layout, directed = bench.analysis.appearance.layout, parts.has_directions(bench)
    bound(
        st.segmented_control,
        "Layout",
        layout,
        lambda layout: _arrange_again(most, layout=layout),
        key="layout",
        options=[one for one in LAYOUTS if directed or one != LAYERS or one == layout],
        format_func=str.capitalize,
        required=True,
        help="Layers run from causes at the top to effects below, so they need an ordering. "
        "Automatic takes the clearest layout.",
    )
    button(
        "Arrange again",
        lambda: _arrange_again(most),
        help="Places the variables anew, dragged ones too. Undo brings them back.",
    )
    if len(bench.variables) <= most:
        variable_search.show(bench, views.centre_of(bench, most), "around")
        list_panel.controls(bench)


def _way_back(bench: Workbench, most: int) -> None:
    listed = views.listed_of(bench, most)
    if views.centre_of(bench, most) is not None:
        label, back = "Back to your list" if listed else "Whole network", lambda: focus(None)
    elif listed:
        label, back = "Whole network", lambda: _edit(lambda look: replace(look, listed=()))
    else:
        return
    button(
        label,
        back,
        key="whole_network",
        type="primary",
        icon=":material/arrow_back:",
        help="Leave this part of the network.",
    )


def _more(bench: Workbench, view: View, most: int) -> None:
    """Offered where the view leaves out something that it could show."""
    if view.around is not None:
        is_cut = len(parts.neighbours_of(bench, view.around)) >= most
    else:
        is_cut = not views.listed_of(bench, most) and not (view.why_empty and bench.known is None)
    if is_cut:
        label = "Show all" if len(bench.variables) <= views.ALL_UP_TO else "Show more"
        up_to = count(views.ALL_UP_TO, "variable")
        option(st.toggle, label, "show_all", f"Draw up to {up_to}, however crowded.")


def part_controls(bench: Workbench, most: int = READABLE_NODES, counted: bool = True) -> View:
    """`counted` says that the graph is the current estimate, whose edges can then be counted."""
    view, large = current_view(bench, most), len(bench.variables) > most
    chosen = counted and bench.analysis.preparation.variables is not None
    if large or view.description or chosen:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            _way_back(bench, most)
            if large:
                variable_search.show(bench, views.centre_of(bench, most), "around", labelled=False)
                list_panel.popover(bench)
                _more(bench, view, most)
            if not (counted and view.why_empty and bench.known is None):
                remark(coverage(view, bench.network.edges if counted else None))
            if views.is_pinned(bench, most):
                button(
                    "Unpin",
                    lambda: _arrange_again(most),
                    icon=":material/keep_off:",
                    help="You have dragged variables, so these stay on show whatever the settings. "
                    "This lets the view follow the estimate again.",
                )
            if chosen:
                list_panel.analysed_note(bench)
    return view


def _no_edges(bench: Workbench, why: str) -> None:
    with st.container(border=True, key="no_edges"):
        headline("There is no network to draw")
        remark(why)
        organism_offer.show(bench)
        with st.container(horizontal=True, vertical_alignment="center"):
            if not bench.self_directed:
                link("Prior knowledge", "Name regulators, or change the ordering")
            step_link("Check", "Check the data, or keep fewer variables")


def network_graph(bench: Workbench, height: int) -> None:
    """The Network page's picture, with the line that says what it shows. Both fit in `height`."""
    view = current_view(bench)
    unhurried(lambda: part_controls(bench))
    scene = result_scene(bench.edges, bench.known, view, bench.analysis.appearance.missed)
    if not scene.view.places:
        if view.description or not views.arrangement_of(bench).edges:
            _no_edges(bench, scene.note)
            return
        # A setting has just emptied it. The variables stay where they were, and so does the page.
        scene = replace(scene, view=view)
    scene = replace(scene, note=for_dashboard(scene.note))
    draw(bench, scene, height - 45 * bool(view.description), clicked=focus)


def draw(
    bench: Workbench,
    scene: Scene,
    height: int,
    most: int = READABLE_NODES,
    clicked: Callable[[Hashable], object] | None = None,
) -> None:
    """A graph of the current view. A dragged node is kept, and a clicked edge shows its data."""

    def moved(name: Hashable, x: float, y: float) -> None:
        arrangement = views.arrangement_of(state.bench(), most).moved(name, x, y)
        _edit(lambda look: look.keeping(arrangement))

    if edge := live_graph.draw(
        scene, height, moved=moved, pickable=True, clicked=clicked, bench=bench
    ):
        edge_data.dialog(bench, edge)
