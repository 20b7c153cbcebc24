"""What differs between two groups of samples."""

from functools import partial
from typing import Any

import streamlit as st

from dagpen.figures import journal
from dagpen.figures.graphs.scene import coverage
from dagpen.figures.plots.group_figures import groups_scatter
from dagpen.io.results.exports import FIGURE_FORMATS
from dagpen.model.analysis import Analysis
from dagpen.questions.groups import LEVEL_IS_NO_EDGE
from dagpen.tables.table import label_column
from dagpen.ui.data import check_panel
from dagpen.ui.data.preparation_panel import MOST_VALUES, label_choices
from dagpen.ui.frame import sidebar
from dagpen.ui.network import network_panel
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.widgets import (
    bound,
    button,
    chart,
    csv_button,
    download_button,
    kept,
    notice,
    notices,
    remark,
    show_tabs,
)
from dagpen.ui.visit import state
from dagpen.workbench import cautions, two_groups
from dagpen.workbench.bench import Workbench

RATES = (0.001, 0.01, 0.05, 0.1, 0.2)
EDGES_ON_OFFER = 500
_COLUMNS = {
    "effect_1": "In the baseline: the change in the target per unit of the source.",
    "effect_2": "The same in the group.",
    "difference": "The group's effect less the baseline's.",
    "low": "The lower end of the difference's 95% interval.",
    "high": "The upper end of the difference's 95% interval.",
    "p_value": "Of Welch's test of the difference.",
    "q_value": "The lowest false discovery rate at which this difference passes.",
}


def _compare(**changes: object) -> None:
    state.change(lambda analysis: analysis.comparing(**changes))


def _values(analysis: Analysis, label: str) -> list[str]:
    return sorted(set(label_column(analysis.table, label).astype(str)) - {""})[:MOST_VALUES]


def _choose_label(label: str | None) -> None:
    values = [] if label is None else _values(state.analysis(), label)
    _compare(
        label=label,
        group=values[-1] if values else None,
        baseline=values[0] if len(values) == 2 else None,
    )


def choose(bench: Workbench) -> None:
    analysis, asked = bench.analysis, bench.analysis.comparison
    with st.sidebar:
        bound(
            st.selectbox,
            "Label",
            asked.label,
            _choose_label,
            key="groups_label",
            index=None,
            options=label_choices(analysis.table, asked.label),
            placeholder="Choose",
            help="The column that says which group a sample is in. A sample sheet can add one.",
        )
        if asked.label is None:
            return
        values = _values(analysis, asked.label)
        baseline, group = asked.baseline, asked.group
        if baseline is None and group is None and len(values) == 2:
            baseline, group = values
        bound(
            st.selectbox,
            "Group",
            group,
            lambda name: _compare(group=name, baseline=group if name == baseline else baseline),
            key="groups_group",
            options=values,
            index=None,
            placeholder="All the rest",
            help="Such as the treated samples.",
        )
        bound(
            st.selectbox,
            "Against the baseline",
            baseline,
            lambda name: _compare(baseline=name, group=baseline if name == group else group),
            key="groups_baseline",
            options=values,
            index=None,
            placeholder="All the rest",
            help="Such as the controls. Clear it to compare with all other samples.",
        )
        sidebar.stepped(
            "False discovery rate",
            asked.fdr,
            RATES,
            lambda rate: _compare(fdr=rate),
            key="groups_fdr",
            help="The share of the marked differences that may be false.",
        )


def _both_lines(bench: Workbench, edge: Any) -> None:
    """`edge` is a row of the table of differences."""
    figure = groups_scatter(two_groups.compared(bench), edge.Index, edge.source, edge.target)
    chart(figure, f"This edge: {edge.change}. The slopes on the right are the two effects.")


@st.dialog("The data behind this edge", width="large")
def _edge_dialog(bench: Workbench, picked: live_graph.Picked) -> None:
    table = two_groups.table(bench)
    for edge in table[
        (table.source == picked.source) & (table.target == picked.target)
    ].itertuples():
        _both_lines(bench, edge)


def _graphs(bench: Workbench) -> None:
    scene = journal.comparison_scene(bench)
    if edge := live_graph.draw(scene, 430, pickable=True):
        _edge_dialog(bench, edge)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        remark(f"Trust the right-hand graph, not a comparison by eye. {coverage(scene.view, None)}")
        for kind in FIGURE_FORMATS:
            download_button(
                kind.upper(),
                partial(journal.comparison_figure, bench, kind),
                f"differences.{kind}",
                help="These three graphs, at the width chosen on Export.",
                icon=":material/download:",
            )


def _table(bench: Workbench) -> None:
    table, (baseline, other) = two_groups.table(bench), two_groups.compared(bench).groups.names
    with st.container(horizontal=True, vertical_alignment="center"):
        remark(f"Effect 1 is that in {baseline} and effect 2 that in {other}, in the data's units.")
        csv_button(
            "Download differences", table, "differences.csv", "Every edge that was compared."
        )
    network_panel.edge_table(table.drop(columns="standard_error"), _COLUMNS)


def _scatter(bench: Workbench) -> None:
    table = two_groups.table(bench).head(EDGES_ON_OFFER)
    edges = {f"{edge.source} → {edge.target}": edge for edge in table.itertuples()}
    if not edges:
        remark("There are no edges to show.")
        return
    edge = edges[
        kept(
            st.selectbox,
            "Edge",
            key="groups_edge",
            options=list(edges),
            width=360,
            help="The most different come first.",
        )
    ]
    _both_lines(bench, edge)


def show(bench: Workbench) -> None:
    if bench.analysis.comparison.label is None:
        notice(
            "Choose, in the sidebar, the label that holds your groups, such as treated and control."
        )
        if bench.analysis.example == "sachs":
            button(
                "Try it: a MEK inhibitor against its baseline",
                partial(state.change, two_groups.sachs_example),
                type="primary",
                help="Compares U0126 with CD3/CD28 alone, and takes logarithms.",
            )
        return
    with st.container():
        with st.spinner("Comparing the groups…", show_time=True):
            found = [*cautions.on_problem(bench), *two_groups.warnings_on(bench)]
        check_panel.flaws_line(bench, two_groups.flaws)
        notices(found, "caution")
        notice(two_groups.summary(bench))
    show_tabs(
        {"Networks": _graphs, "Table": _table, "The data behind an edge": _scatter},
        "groups_tab",
        bench,
    )
    remark(LEVEL_IS_NO_EDGE)
