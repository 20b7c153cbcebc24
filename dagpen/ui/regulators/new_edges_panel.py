"""Edges that are not known and look like those that are."""

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.figures.plots import regulon_figures
from dagpen.questions.prediction import MEANING
from dagpen.text import count
from dagpen.ui.frame.addresses import link
from dagpen.ui.parts.long_runs import is_quick, requested
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import csv_button, kept, notice, notices, remark
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import EDGE_COLUMNS

NEW_EDGES = 1000
_HEADINGS = {
    "likeness": "resembles known targets",
    "expression": "follows the regulator",
    "most_like": "closest known target",
}
_COLUMNS = EDGE_COLUMNS | {
    _HEADINGS["likeness"]: "Higher if the target rises and falls like this regulator's known "
    "targets. The download calls it likeness.",
    _HEADINGS["expression"]: "How strongly the target follows the regulator's own level. The "
    "download calls it expression.",
    "known_targets": "How many targets the regulator is known to have.",
}


def show(bench: Workbench) -> None:
    try:
        request, quick = bench.prediction_request(), is_quick(bench, 20)
        doing = "Learning from the known edges"
        found = requested(bench, request, doing, quick, "Predict new edges")
    except DagpenError as error:
        notice(str(error))
        if not bench.self_directed:
            link("Prior knowledge", "Add a known network")
        return
    if found is None:
        return
    notices(filter(None, [found.recovery.caution]), "warning")
    chart(
        regulon_figures.recovery_bars(found.recovery),
        "These suggestions are learned from the known network, unlike the estimate. As a test, "
        "known edges were hidden: how well does each way find them again? 1 is perfect (average "
        "precision).",
        tools=False,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        regulator = kept(
            st.selectbox,
            "From",
            key="new_edges_from",
            index=None,
            placeholder="Any regulator",
            width=200,
            options=found.names[: found.allowed.shape[1]].tolist(),
            help="List only this regulator's new edges.",
        )
        table = found.new_edges(NEW_EDGES, regulator)
        table = table.merge(
            bench.network.edges[["source", "target", "weight"]], "left", ["source", "target"]
        )
        csv_button(
            "Download new edges", table, "new-edges.csv", "The likeliest edges that are not known."
        )
        remark(
            f"The likeliest {count(len(table), 'edge')} that the known network lacks. Those with "
            "a weight are in the estimate too."
        )
    height = min(28 * len(table) + 38, 290)
    edge_table(table.rename(columns=_HEADINGS), _COLUMNS, height=height, row_height=28)
    remark(MEANING)
