"""Graphs and scores."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.evaluation.scores import Score
from dagpen.figures.graph import graph_html
from dagpen.figures.scene import READABLE_NODES, Scene, View, choose_view, coverage, result_scene
from dagpen.model.tier_edits import described
from dagpen.ui import check_panel, ordering_editor, state
from dagpen.ui.widgets import bound, button, kept, notice, notices, remark
from dagpen.workbench import advice, cautions, explain
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import EDGE_COLUMNS

ALL_UP_TO = 150


def estimate(bench: Workbench) -> None:
    """Fit, and say what must be known before the result is read."""
    with st.container():
        with st.spinner("Estimating the network…", show_time=True):
            found = cautions.on_result(bench)
        check_panel.flaws_line(bench)
        notices(found, "caution")


def summary(bench: Workbench) -> None:
    """A line on the ordering, with the editor and the notes on the data behind it."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        editing = kept(
            st.toggle, "Edit ordering", key="editing", value=False,
            help="Edges can only run from earlier to later variables.",
        )  # fmt: skip
        lags = f"Time gives the order; {explain.time_course_text(bench)}."
        remark(lags if bench.timed else described(bench.tiers))
        if notes := cautions.on_data(bench):
            with st.popover(
                f"Notes on the data ({len(notes)})", help="What was guessed or changed."
            ):
                notices(notes)
    with st.container():
        if editing:
            ordering_editor.show(bench)


def score_tiles(score: Score, edges: int, skeleton: bool) -> None:
    st.metric("Edges", f"{edges:,}", help="The number of estimated edges.", width="content")
    words = {
        "TP": "Found, either way (TP)" if skeleton else "Found (TP)",
        "FP": "Extra (FP)",
        "FN": "Missed (FN)",
    }
    for name, figure in explain.score_figures(score).items():
        st.metric(
            words.get(name, name), figure, help=explain.SCORE_SENTENCES[name], width="content"
        )


def scores(bench: Workbench) -> None:
    edges = len(bench.network.edges)
    with st.container():
        if bench.score is None:
            remark(f"{edges:,} edges. Add a known network under Prior knowledge to score them.")
        else:
            with st.container(horizontal=True, horizontal_alignment="distribute", key="scores"):
                score_tiles(bench.score, edges, bench.analysis.skeleton)
        if edges == 0:
            notice(advice.why_empty(bench), "caution")


def current_view(bench: Workbench, around: str | None, most: int = READABLE_NODES) -> View:
    """The variables on show are chosen once, so that nodes stay put while the settings move."""
    if state.visit().choices.get("show_all") and len(bench.variables) <= ALL_UP_TO:
        most = ALL_UP_TO
    key = around, most, bench.network.edges.empty and len(bench.variables) > most
    return bench.remembered(
        "view", key, lambda: choose_view(bench.tiers, bench.edges, around, most), keep=4
    )


def view_controls(bench: Workbench, most: int = READABLE_NODES, counted: bool = True) -> View:
    """`counted` says that the graph is the current estimate, whose edges can then be counted."""
    if len(bench.variables) <= most:
        return current_view(bench, None, most)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        around = kept(
            st.selectbox, "Neighbourhood of", key="around", options=bench.variables, index=None,
            placeholder="Search for a variable", width=230, label_visibility="collapsed",
            help="Show one variable with its neighbours instead of the strongest edges.",
        )  # fmt: skip
        if len(bench.variables) <= ALL_UP_TO:
            kept(st.toggle, "Show all", key="show_all", value=False,
                 help="Draw every variable, however crowded. Zoom in to read it.")  # fmt: skip
        view = current_view(bench, around, most)
        remark(coverage(view, bench.network.edges if counted else None))
        button(
            "Choose again", lambda: bench.memo.forget("view"),
            help="The variables on show stay put while you move a slider. This chooses them again "
            "from the current estimate.",
        )  # fmt: skip
    return view


def draw(scene: Scene, height: int = 500) -> None:
    st.iframe(graph_html(scene), height=height, alt="Interactive network graphs")


def graphs(bench: Workbench) -> None:
    with st.container():
        view = view_controls(bench)
    missed = state.visit().choices.get("missed", True)
    # Both graphs should fit a laptop's screen under whatever stands above them.
    height = (
        520
        - 45 * bool(view.description)
        - 40 * bool(cautions.on_result(bench))
        - 48 * bool(advice.flaws(bench))
    )
    draw(result_scene(bench.edges, bench.known, view, missed), height)
    with st.container(horizontal=True, vertical_alignment="center"):
        if bench.score is not None:
            kept(
                st.toggle, "Show missed edges", key="missed", value=True,
                help="Draw the known edges that the estimate lacks as faint dotted lines.",
            )  # fmt: skip
            bound(
                st.toggle, "Ignore direction", bench.analysis.skeleton,
                lambda ignore: state.change(lambda analysis: replace(analysis, skeleton=ignore)),
                key="skeleton",
                help="Count an edge as found whichever way it points. Use this when the ordering "
                "is shuffled or uncertain.",
            )  # fmt: skip
        remarks = explain.score_remarks(bench.score) if bench.score else []
        remark(
            " ".join(remarks) or "Drag a node, click it to see its neighbours, hover on an edge."
        )
        check_panel.control_button(bench)
    with st.container():
        check_panel.control_result(bench)
        remark(advice.why_thin(bench))


def edge_table(
    edges: pd.DataFrame, meanings: Mapping[str, str] = EDGE_COLUMNS, **options: Any
) -> Any:
    """`meanings` are the help texts of the columns of numbers."""
    columns = {
        name: st.column_config.NumberColumn(
            str(name).replace("_", " "),
            help=meanings.get(str(name)),
            format="%.3g" if dtype.kind == "f" else "%d",
        )
        for name, dtype in edges.dtypes.items()
        if dtype.kind in "fi"
    }
    return st.dataframe(edges, hide_index=True, column_config=columns, placeholder="", **options)
