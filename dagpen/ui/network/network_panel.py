"""Graphs and scores."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.evaluation.scores import Score
from dagpen.model.tier_edits import described
from dagpen.text import count
from dagpen.ui.data import check_panel, ordering_editor
from dagpen.ui.frame.addresses import link
from dagpen.ui.network import verdict_panel, view_panel
from dagpen.ui.parts.widgets import bound, kept, notice, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import cautions, experiment_words, explain
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import EDGE_COLUMNS

_IN_WORDS = {
    "Edges": "estimated",
    "FP": "but not known",
    "FN": "though known",
    "Precision": "of edges are known",
    "Recall": "of known are found",
    "SHD": "extra + missed",
    "MCC": "0 none, 1 perfect",
}


def estimate(bench: Workbench) -> None:
    """Fit, and say what must be known before the result is read."""
    with st.container():
        with st.spinner("Estimating the network…", show_time=True):
            bench.network  # noqa: B018 (fitted under the spinner)
        verdict_panel.show(bench)
        if doubt := experiment_words.doubt(bench):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                notice(doubt, "caution")
                link("Data", "Say what the experiment was")
        notices(cautions.beside_verdict(bench), "caution")


def summary(bench: Workbench) -> None:
    """A line on the ordering, with the editor and the notes on the data behind it."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        editing = kept(
            st.toggle,
            "Edit ordering",
            key="editing",
            value=False,
            help="Edges can only run from earlier to later variables.",
        )
        lags = f"Time gives the order; {explain.time_course_text(bench)}."
        remark(lags if bench.timed else described(bench.tiers))
        if notes := cautions.on_data(bench):
            with st.popover(
                f"Notes on the data ({len(notes)})", help="What was guessed or changed."
            ):
                notices(notes)
    if editing:
        ordering_editor.show(bench)


def score_tiles(score: Score, edges: int, skeleton: bool) -> None:
    titles = {
        "TP": "Found, either way (TP)" if skeleton else "Found (TP)",
        "FP": "Extra (FP)",
        "FN": "Missed (FN)",
    }
    words = _IN_WORDS | {"TP": f"{explain.chance_figure(score)} by chance"}
    sentences = explain.SCORE_SENTENCES
    helps = sentences | {"TP": f"{sentences['TP']}\n\nBy chance: {sentences['TP by chance']}"}
    for name, figure in ({"Edges": f"{edges:,}"} | explain.score_figures(score)).items():
        st.metric(
            titles.get(name, name),
            figure,
            width="content",
            delta_description=words[name],
            help=helps.get(name, "The number of estimated edges."),
        )


def scores(bench: Workbench) -> None:
    edges = len(bench.network.edges)
    with st.container():
        if bench.score is None:
            remark(
                f"{count(edges, 'edge')}. For scores, add a known network under Prior knowledge."
            )
        else:
            with st.container(horizontal=True, horizontal_alignment="distribute", key="scores"):
                score_tiles(bench.score, edges, bench.analysis.skeleton)


def graphs(bench: Workbench) -> None:
    view_panel.network_graph(bench, 462)
    with st.container(horizontal=True, vertical_alignment="center"):
        if bench.score is not None:
            view_panel.option(
                st.toggle,
                "Show missed edges",
                "missed",
                "Draw the known edges that the estimate lacks as faint dotted lines.",
            )
            bound(
                st.toggle,
                "Ignore direction",
                bench.analysis.skeleton,
                lambda ignore: state.change(lambda analysis: replace(analysis, skeleton=ignore)),
                key="skeleton",
                help="Count an edge as found whichever way it points. Use this when the ordering "
                "is shuffled or uncertain.",
            )
        remarks = explain.score_remarks(bench.score) if bench.score else []
        remark(" ".join(remarks) or "Drag a node, or click an edge to see its data.")
        with st.popover("Layout", type="tertiary", help="Layers or a ring."):
            view_panel.layout_controls()
        check_panel.control_button(bench)
    with st.container():
        check_panel.control_result(bench)
        verdict_panel.more_edges(bench)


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
    columns["opposite_sign"] = st.column_config.CheckboxColumn(
        "opposite sign", help=EDGE_COLUMNS["opposite_sign"]
    )
    return st.dataframe(edges, hide_index=True, column_config=columns, placeholder="", **options)
