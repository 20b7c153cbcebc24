"""What differs between groups of samples."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.figures.graphs.scene import coverage
from dagpen.figures.plots import group_figures
from dagpen.figures.plots.group_levels import level_heatmap
from dagpen.model.analysis import Analysis
from dagpen.questions.groups.differences import LEVEL_IS_NO_EDGE, differing
from dagpen.tables.table import label_column
from dagpen.ui.data import check_panel
from dagpen.ui.data.preparation_panel import MOST_VALUES, label_choices
from dagpen.ui.frame import sidebar
from dagpen.ui.frame.addresses import link
from dagpen.ui.network import network_panel
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import (
    bound,
    button,
    csv_button,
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
from dagpen.workbench.row_words import row_noun

RATES = (0.001, 0.01, 0.05, 0.1, 0.2)
EDGES_ON_OFFER, MOST_GROUPS_AT_FIRST, MOST_GROUPS_LISTED = 500, 6, 12
FEWEST_FOR_A_GRAPH = 3  # edges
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
    "p_value": "For the difference: between donors if there are any, or else between rows.",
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
    noun = row_noun(analysis)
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
            help=f"The column that says which group a {noun} is in. A sample sheet can add one.",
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
            help=f"Such as the treated {noun}s. Each is compared with the baseline.",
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
            help=f"Such as the controls. Clear it to compare with all other {noun}s.",
        )
        if asked.no_donor and analysis.protocol.donor is None:
            bound(
                st.checkbox,
                f"The {noun}s are independent",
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
        slopes = "The lines pool the donors; the table averages each donor's own slope."
    if compared.kept is not None:
        slopes += " The points are counts that were sampled down to equal depth."
    figure = group_figures.groups_scatter(found, edge.Index, edge.source, edge.target)
    chart(figure, f"This edge: {edge.change}. {slopes}")


@st.dialog("The data behind this edge", width="large")
def _edge_dialog(bench: Workbench, group: int, picked: live_graph.Picked) -> None:
    table = two_groups.tables(bench)[group]
    for edge in table[
        (table.source == picked.source) & (table.target == picked.target)
    ].itertuples():
        _both_lines(bench, group, edge)


def _closest(bench: Workbench, group: int) -> None:
    chart(
        group_figures.closest_calls(
            two_groups.compared(bench)[group], group_figures.directed_tables(bench)[group]
        ),
        "The edges that come nearest to differing. Each bar covers the likely change (95%). Among "
        "many edges, a few bars miss zero by chance.",
    )


def _levels(bench: Workbench, group: int) -> None:
    chart(
        level_heatmap(
            bench.prepared.data, two_groups.compared(bench)[group].groups, row_noun(bench.analysis)
        ),
        "No edge differs, so here are the variables whose levels differ most between the groups "
        "(orange is high, purple low). They were picked for that, so it is no test.",
    )


def _graphs(bench: Workbench) -> None:
    group = _group_on_show(bench)
    scene = group_figures.comparison_scene(bench, group)
    table = two_groups.tables(bench)[group]
    alike = differing(table).empty
    if alike and len(scene.panels[-1].lines) < FEWEST_FOR_A_GRAPH:
        _levels(bench, group)
        if scene.lines:
            _closest(bench, group)
        return
    beside = len(scene.panels) > 1
    if edge := live_graph.draw(scene, 430 if beside else 620, pickable=True):
        _edge_dialog(bench, group, edge)
    trust = "Trust the right-hand graph, not a comparison by eye. " * beside
    remark(trust + coverage(scene.view, None))
    if alike:
        _closest(bench, group)


def _overview(bench: Workbench) -> None:
    scene = group_figures.comparison_scene(bench)
    live_graph.draw(scene, 430, key="groups_overview")
    remark(coverage(scene.view, None))


def _table(bench: Workbench) -> None:
    if (table := two_groups.table(bench)).empty:
        _levels(bench, _group_on_show(bench))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        remark(f"Here {two_groups.effects_note(bench)}".replace("effect_", "effect ", 2))
        csv_button(
            "Download differences", table, "differences.csv", "Every edge that was compared."
        )
    network_panel.edge_table(table.drop(columns="standard_error"), _COLUMNS)


def _scatter(bench: Workbench) -> None:
    group = _group_on_show(bench)
    table = group_figures.directed_tables(bench)[group].head(EDGES_ON_OFFER)
    edges = {
        group_figures.edge_name(edge.source, edge.target, getattr(edge, "oriented", True)): edge
        for edge in table.itertuples()
    }
    if not edges:
        _levels(bench, group)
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
    noun = row_noun(bench.analysis)
    declare = partial(experiment.with_role, column=outcome(bench).supposed_donor, role="donor")
    with st.container(horizontal=True):
        button(
            "Yes, they are donors",
            partial(state.change, declare),
            type="primary",
            help="Declares this label as the donor, on every page. Each donor then counts once.",
        )
        button(
            f"No, the {noun}s are independent",
            partial(_compare, no_donor=True),
            help=f"Every {noun} then counts. If they do share donors, many differences are false.",
        )


def _offer_labels(bench: Workbench) -> None:
    analysis, noun = bench.analysis, row_noun(bench.analysis)
    labels = [one for one in label_choices(analysis.table, None) if one not in analysis.table.data]
    if not labels:
        notice(
            f"To compare groups, dagpen must know which group each {noun} is in. Load a sample "
            f"sheet with your table: a row for each {noun}, with its name and its group, as here."
        )
        names = analysis.table.data.index[:4].astype(str)
        groups = ["control", "treated"] * 2
        example = pd.DataFrame({noun: names, "group (an example)": groups[: len(names)]})
        st.dataframe(example, hide_index=True, width="content")
        link("Data", "Load a sample sheet")
        return
    notice("Choose, in the sidebar, the label that holds your groups, such as treated and control.")
    if analysis.example == "sachs":
        button(
            "Try it: a MEK inhibitor against its baseline",
            partial(state.change, two_groups.sachs_example),
            type="primary",
            help="Compares U0126 with CD3/CD28 alone, and takes logarithms.",
        )
    rows = []
    for label in labels:
        column = label_column(analysis.table, label).astype(str)
        sizes = column[column != ""].value_counts()
        if len(sizes) > MOST_GROUPS_LISTED:
            rows.append((str(label), f"{len(sizes):,} groups, the largest with", sizes.max()))
        else:
            rows += [(str(label), name, size) for name, size in sizes.items()]
    listed = pd.DataFrame(rows, columns=["Label", "Group", f"{noun.capitalize()}s"])
    st.dataframe(listed, hide_index=True, height="content", row_height=30)


def show(bench: Workbench) -> None:
    if bench.analysis.comparison.label is None:
        _offer_labels(bench)
        return
    with st.container():
        with st.spinner("Comparing the groups…", show_time=True):
            found = [*cautions.on_problem(bench), *two_groups.warnings_on(bench)]
        check_panel.flaws_line(bench, two_groups.flaws)
        _ask_about_donors(bench)
        general = [note for note in found if note == cautions.COLUMN_ORDER_NOTE]
        notices((note for note in found if note not in general), "warning")
        notices(filter(None, [two_groups.summary(bench), two_groups.thinning_note(bench)]))
    tabs = {"Networks": _graphs, "Table": _table, "The data behind an edge": _scatter}
    if len(tables := two_groups.tables(bench)) > 1 and any(len(differing(one)) for one in tables):
        tabs["All groups in one figure"] = _overview
    show_tabs(tabs, "groups_tab", bench)
    remark(" ".join([*general, LEVEL_IS_NO_EDGE]))
