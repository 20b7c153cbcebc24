"""The regulators: a table, one regulator's targets, an overview, and new edges to test."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.errors import DagpenError
from dagpen.figures.graphs.scene import READABLE_NODES
from dagpen.figures.plots import regulon_figures
from dagpen.questions.prediction import MEANING, Prediction
from dagpen.questions.regulators import FEWEST_FOR_ACTIVITY, LIKELY, TARGET_KINDS
from dagpen.text import count
from dagpen.ui.frame.page import PAGES, link
from dagpen.ui.network.network_panel import edge_table
from dagpen.ui.parts.long_runs import is_quick, requested
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import bound, csv_button, kept, notice, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import advice, regulons
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import EDGE_COLUMNS

NEW_EDGES = 1000
_REGULATOR_COLUMNS = {
    "targets": "The variables that the estimate gives this regulator an edge to.",
    "activated": "Targets with a positive weight.",
    "repressed": "Targets with a negative weight.",
    "known_targets": "Its targets in the known network, among the variables in use.",
    "known_found": "Estimated targets that are known.",
    "agreement": "From 0 to 1: twice the known found, over the estimated plus the known (F1).",
    "stability": "How often its estimated edges come back in resampled data, on average.",
    "activity_follows_expression": "The correlation of its activity, as its known targets "
    "show it, with its own expression. Near 0, expression cannot reveal its targets.",
}
_NEW_EDGE_COLUMNS = EDGE_COLUMNS | {
    "likeness": "How much the target's profile resembles those of the regulator's known targets.",
    "expression": "The ridge coefficient on the regulator's own expression.",
    "known_targets": "How many targets the regulator is known to have.",
}


def _choose(name: Hashable) -> None:
    state.change(lambda analysis: analysis.asking(regulator=name))


def _prediction(bench: Workbench) -> Prediction | None:
    quick = is_quick(bench, 20)
    return requested(
        bench,
        bench.prediction_request(),
        "Learning from the known edges",
        quick,
        "Predict new edges",
    )


def _graph(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    text = "+ is activated and − repressed, as estimated or else as known."
    if bench.known is not None and not bench.timed:
        ready = bench.predicted is not None
        text += (
            f" Predicted: a probability of at least {LIKELY}."
            if ready
            else " Predicted targets appear once you have opened New edges to test."
        )
    chart(regulon_figures.regulon(regulator, targets, bench.known is not None), text)
    if len(bench.variables) > READABLE_NODES and st.button(
        "Make a figure of it", help="Shows its neighbourhood on the Network and Export pages."
    ):
        state.change(lambda analysis: analysis.showing(around=regulator, show_all=True))
        st.switch_page(PAGES["Export"])


def _table(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    edge_table(
        targets.drop(columns="source"),
        EDGE_COLUMNS | {"sign": "As estimated, or else as known. 0 is not known."},
    )


def _heatmap(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    figure = regulon_figures.expression_heatmap(bench.prepared.data, regulator, targets)
    chart(figure, "Each row is a variable, before any adjustment.")


def _activity(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    activities, prepared = regulons.activities(bench), bench.prepared
    if regulator not in activities:
        remark(f"Activity is read from known targets, and needs at least {FEWEST_FOR_ACTIVITY}.")
        return
    labels = [name for name, column in prepared.labels.items() if 1 < column.nunique() <= 40]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = kept(
            st.selectbox,
            "Show by",
            key="activity_by",
            options=[*labels, None],
            width=240,
            format_func=lambda name: "each sample" if name is None else str(name),
            help="A label, or each sample by itself.",
        )
        table = activities.set_axis(prepared.samples).rename_axis("(sample)").reset_index()
        csv_button(
            "Download all activities", table, "activities.csv", "Every regulator in every sample."
        )
    groups = None if label is None else prepared.labels[label]
    chart(
        regulon_figures.activity(
            regulator, activities[regulator], prepared.data[regulator], groups
        ),
        "Activity is what its known targets have in common. Where no signs are known, high means "
        "that most targets are high.",
    )


def _gene_list(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    present = [kind for kind in TARGET_KINDS if (targets.kind == kind).any()]
    for column, kind in zip(st.columns(len(present) + 1), ["all", *present], strict=True):
        names = targets.target if kind == "all" else targets.target[targets.kind == kind]
        column.markdown(f"**{kind.capitalize()}** ({len(names):,})")
        column.code(
            "\n".join(map(str, names)), language=None, height=min(60 + 21 * len(names), 300)
        )


_VIEWS = {
    "Graph": _graph,
    "Table": _table,
    "Heatmap": _heatmap,
    "Activity": _activity,
    "Lists to copy": _gene_list,
}


def _one_regulator(bench: Workbench, names: list[Any]) -> None:
    chosen = bench.analysis.questions.regulator
    regulator = chosen if chosen in names else names[0]
    targets = regulons.targets(bench, regulator)
    views = [name for name in _VIEWS if name != "Activity" or bench.known is not None]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bound(
            st.selectbox,
            "Targets of",
            regulator,
            _choose,
            key="regulator",
            options=names,
            width=200,
            help="Type to search, or tick a row of the table.",
        )
        view = kept(
            st.segmented_control,
            "Show as",
            key="regulon_view",
            options=views,
            required=True,
            help="Each covers all of its targets.",
        )
        csv_button("Download targets", targets, "targets.csv", "This regulator's targets.")
    if targets.empty:
        remark(f"{regulator} has no targets in the estimate.")
    else:
        _VIEWS[view](bench, regulator, targets)


def table_and_targets(bench: Workbench) -> None:
    with st.spinner("Counting targets…"):
        table = regulons.table(bench)
    if table.empty:
        notice(
            advice.why_empty(bench)
            if bench.network.edges.empty
            else "No variable acts on another.",
            "caution",
        )
        return
    names = table.regulator.tolist()

    def picked() -> None:
        for row in st.session_state.regulator_table.selection.rows:
            _choose(names[row])

    edge_table(
        table,
        _REGULATOR_COLUMNS,
        key="regulator_table",
        on_select=picked,
        selection_mode="single-row",
        height=min(28 * len(table) + 38, 206),
        row_height=28,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button("Download regulators", table, "regulators.csv", "This table.")
        quick = is_quick(bench, bench.analysis.questions.resamples)
        requested(bench, bench.inclusion_request(), "Resampling", quick, "Add stability")
    _one_regulator(bench, names)


def overview(bench: Workbench) -> None:
    edges = bench.network.edges
    if not (total := edges.source[edges.source != edges.target].nunique()):
        remark("There are no edges to show.")
        return
    text = "Larger means more targets. Each is linked to the two with which it shares most."
    if total > regulon_figures.MOST_REGULATORS:
        text += f" These are the largest {regulon_figures.MOST_REGULATORS} of {total:,}."
    chart(regulon_figures.overview(edges), text)


def new_edges(bench: Workbench) -> None:
    try:
        found = _prediction(bench)
    except DagpenError as error:
        notice(str(error))
        link("Prior knowledge", "Say what you already know")
        return
    if found is None:
        return
    notices(filter(None, [found.recovery.caution]), "caution")
    chart(
        regulon_figures.recovery_bars(found.recovery),
        "This step learns from the known edges, which the estimate never does. How well does it "
        "find known edges that were hidden from it? Average precision, where 1 is perfect:",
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
            f"The likeliest {count(len(table), 'edge')} that are not known. A weight means that "
            "the estimate has it too."
        )
    edge_table(
        table.rename(columns={"most_like": "most like the known target"}),
        _NEW_EDGE_COLUMNS,
        height=290,
        row_height=28,
    )
    notice(MEANING)
