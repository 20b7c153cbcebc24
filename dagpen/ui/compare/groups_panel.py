"""What differs between groups of samples."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dagpen.figures import journal
from dagpen.figures.graphs.scene import coverage
from dagpen.figures.plots.group_figures import groups_scatter
from dagpen.io.results.exports import FIGURE_FORMATS
from dagpen.model.analysis import Analysis
from dagpen.questions.groups.differences import LEVEL_IS_NO_EDGE
from dagpen.tables.table import label_column
from dagpen.ui.data import check_panel
from dagpen.ui.data.preparation_panel import MOST_VALUES, label_choices
from dagpen.ui.frame import sidebar
from dagpen.ui.network import network_panel
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import (
    bound,
    button,
    csv_button,
    download_button,
    kept,
    notice,
    notices,
    remark,
    show_tabs,
)
from dagpen.ui.visit import state
from dagpen.workbench import cautions, experiment, two_groups
from dagpen.workbench.bench import Workbench
from dagpen.workbench.fair_groups import outcome

RATES = (0.001, 0.01, 0.05, 0.1, 0.2)
EDGES_ON_OFFER, MOST_GROUPS_AT_FIRST = 500, 6
_CONTROL = re.compile(
    r"control|ctr?l|untreated|unstim(ulated)?|vehicle|dmso|mock|wt|wild.?type|healthy|baseline",
    re.IGNORECASE,
)
_COLUMNS = {
    "effect_1": "In the baseline: the change in the target per unit of the source.",
    "effect_2": "The same in the group.",
    "difference": "The group's effect less the baseline's.",
    "low": "The lower end of the difference's 95% interval.",
    "high": "The upper end of the difference's 95% interval.",
    "p_value": "Of the test of the difference: between donors if there are any, or else samples.",
    "q_value": "The lowest false discovery rate at which this difference passes.",
}


def _compare(**changes: object) -> None:
    state.change(lambda analysis: analysis.comparing(**changes))


def _values(analysis: Analysis, label: str) -> list[str]:
    return sorted(set(label_column(analysis.table, label).astype(str)) - {""})[:MOST_VALUES]


def _set_groups(baseline: str | None, groups: list[str], **changes: Any) -> None:
    asked = replace(state.analysis().comparison, baseline=baseline, **changes).of(groups)
    state.change(partial(replace, comparison=asked))


def _choose_label(label: str | None) -> None:
    values = [] if label is None else _values(state.analysis(), label)
    baseline = next(filter(_CONTROL.fullmatch, values), values[0] if len(values) == 2 else None)
    others = [value for value in values if value != baseline]
    each = baseline is not None and len(others) <= MOST_GROUPS_AT_FIRST
    _set_groups(baseline, others if each else others[-1:], label=label)


def _choose_baseline(name: str | None, before: str | None, groups: list[str]) -> None:
    """A group that becomes the baseline changes places with it."""
    swapped = (before if group == name else group for group in groups)
    _set_groups(name, [group for group in swapped if group is not None])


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
        baseline, *named = asked.between or (values if len(values) == 2 else [None])
        groups = [name for name in named if name is not None]
        bound(
            st.multiselect,
            "Groups",
            groups,
            partial(_set_groups, baseline),
            key="groups_group",
            options=[value for value in dict.fromkeys([*values, *groups]) if value != baseline],
            placeholder="All the rest, as one",
            help="Such as the treated samples. Each is compared with the baseline.",
        )
        bound(
            st.selectbox,
            "Against the baseline",
            baseline,
            partial(_choose_baseline, before=baseline, groups=groups),
            key="groups_baseline",
            options=values,
            index=None,
            placeholder="All the rest",
            help="Such as the controls. Clear it to compare with all other samples.",
        )
        if asked.no_donor and analysis.protocol.donor is None:
            bound(
                st.checkbox,
                "The samples are independent",
                True,
                lambda independent: _compare(no_donor=independent),
                key="groups_no_donor",
                help="You said that no label holds donors. Clear this to be asked again.",
            )
        sidebar.stepped(
            "False discovery rate",
            asked.fdr,
            RATES,
            lambda rate: _compare(fdr=rate),
            key="groups_fdr",
            help="The share of the marked differences that may be false, over all the groups.",
        )


def _group_on_show(bench: Workbench) -> int:
    """Its place among the comparisons."""
    _, *groups = two_groups.names(bench)
    if len(groups) == 1:
        return 0
    return groups.index(
        kept(
            st.selectbox,
            "Group on show",
            key="groups_shown",
            options=groups,
            width=360,
            help="Each group is compared with the baseline by itself.",
        )
    )


def _both_lines(bench: Workbench, group: int, edge: Any) -> None:
    """`edge` is a row of that group's table of differences."""
    compared = outcome(bench).comparisons[group]
    found, slopes = compared.found, "The slopes on the right are the two effects."
    if found.donors and found.donors.fitted_alone:
        slopes = "The lines pool the donors, while the effects are the means of their own slopes."
    if compared.kept is not None:
        slopes += " The points are from one thinning of the counts."
    figure = groups_scatter(found, edge.Index, edge.source, edge.target)
    chart(figure, f"This edge: {edge.change}. {slopes}")


@st.dialog("The data behind this edge", width="large")
def _edge_dialog(bench: Workbench, group: int, picked: live_graph.Picked) -> None:
    table = two_groups.tables(bench)[group]
    for edge in table[
        (table.source == picked.source) & (table.target == picked.target)
    ].itertuples():
        _both_lines(bench, group, edge)


def _downloads(bench: Workbench, group: int | None, words: str, what: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        remark(words)
        for kind in FIGURE_FORMATS:
            download_button(
                kind.upper(),
                partial(journal.comparison_figure, bench, kind, group),
                f"differences.{kind}",
                help=f"{what}, at the width chosen on Export.",
                icon=":material/download:",
            )


def _graphs(bench: Workbench) -> None:
    group = _group_on_show(bench)
    scene = journal.comparison_scene(bench, group)
    beside = len(scene.panels) > 1
    if edge := live_graph.draw(scene, 430 if beside else 620, pickable=True):
        _edge_dialog(bench, group, edge)
    trust = "Trust the right-hand graph, not a comparison by eye. " * beside
    _downloads(bench, group, trust + coverage(scene.view, None), "This picture")
    if len(two_groups.compared(bench)) > 1:
        _downloads(bench, None, "All the groups in one figure:", "A panel for each group")


def _table(bench: Workbench) -> None:
    table = two_groups.table(bench)
    with st.container(horizontal=True, vertical_alignment="center"):
        remark(f"Here {two_groups.effects_note(bench)}".replace("effect_", "effect ", 2))
        csv_button(
            "Download differences", table, "differences.csv", "Every edge that was compared."
        )
    network_panel.edge_table(table.drop(columns="standard_error"), _COLUMNS)


def _scatter(bench: Workbench) -> None:
    group = _group_on_show(bench)
    table = two_groups.tables(bench)[group].head(EDGES_ON_OFFER)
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
    _both_lines(bench, group, edge)


def _ask_about_donors(bench: Workbench) -> None:
    if not (question := two_groups.donor_question(bench)):
        return
    notice(question, "caution")
    declare = partial(experiment.with_role, column=outcome(bench).supposed_donor, role="donor")
    with st.container(horizontal=True):
        button(
            "Yes, they are donors",
            partial(state.change, declare),
            type="primary",
            help="Declares this label as the donor, on every page. Each donor then counts once.",
        )
        button(
            "No, the samples are independent",
            partial(_compare, no_donor=True),
            help="Every sample then counts. If they do share donors, many differences are false.",
        )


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
        _ask_about_donors(bench)
        notices(filter(None, [two_groups.summary(bench), two_groups.thinning_note(bench)]))
    show_tabs(
        {"Networks": _graphs, "Table": _table, "The data behind an edge": _scatter},
        "groups_tab",
        bench,
    )
    remark(LEVEL_IS_NO_EDGE)
