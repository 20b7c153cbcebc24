"""Regulator activity: which regulators changed between groups, and each one's in every sample."""

from collections.abc import Hashable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dagpen.figures.activity_scene import MOST_REGULATORS, activity_scene
from dagpen.figures.graphs.scene import coverage
from dagpen.figures.plots import sample_figures
from dagpen.figures.plots import values as value_figures
from dagpen.figures.plots.activity_bars import activity_bars
from dagpen.io.genes.symbols import description
from dagpen.text import count
from dagpen.ui.compare import group_choices
from dagpen.ui.network import edge_data, variable_panel
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import bound, csv_button, notice, notices, remark, show_tabs
from dagpen.ui.visit import state
from dagpen.workbench import activity, organism, variable_values
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun


def _ranking(bench: Workbench, group: int) -> None:
    ranked, found = activity.ranking(bench, group), activity.compared(bench)[group]
    footnote = "Read from a known network. The score only ranks regulators, and is no p-value."
    if activity.noise_warning(bench, group):
        footnote = "Hardly any variable differs between these groups, so this may be noise."
    chart(
        activity_bars(ranked, found.groups.names, footnote),
        f"The most changed of {count(len(ranked), 'regulator')}, each with how many of its known "
        "targets moved that way. This reads a known network, and estimates none.",
    )


@st.dialog("This known edge")
def _edge_dialog(bench: Workbench, edge: live_graph.Picked) -> None:
    remark(f"{edge.source} → {edge.target}")
    edge_data.references(bench, edge.source, edge.target)


def _targets(bench: Workbench, group: int) -> None:
    bound(
        st.multiselect,
        "Regulators",
        activity.regulators_on_show(bench, group)[:MOST_REGULATORS],
        lambda names: state.change(
            lambda analysis: analysis.comparing(drawn_regulators=tuple(names))
        ),
        key="activity_regulators",
        options=activity.ranking(bench, group).regulator.tolist(),
        max_selections=MOST_REGULATORS,
        select_all=False,
        help="They are listed from the most risen to the most fallen. Type to search.",
    )
    scene, cited = activity_scene(bench, group), bench.analysis.knowledge.from_literature
    if edge := live_graph.draw(scene, 480, key="activity_graph", pickable=cited, bench=bench):
        _edge_dialog(bench, edge)
    remark(coverage(scene.view, None) + " Click an edge for its papers." * cited)


def _table(bench: Workbench, group: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        remark(f"Own change is the {activity.changes(bench, group).words}.")
        csv_button("Download activity", activity.table(bench), "activity.csv", "For every group.")
    ranked, table = activity.ranking(bench, group), bench.analysis.table
    if table.organism:
        ranked = ranked.assign(name=[description(table, name) for name in ranked.regulator])
    edge_table(ranked, activity.COLUMNS)


def choose(name: Hashable) -> None:
    state.change(lambda analysis: analysis.asking(regulator=name))


def by_sample(bench: Workbench, group: int | None = None) -> None:
    with st.spinner("Reading each regulator's targets…"):
        activities, noun = activity.by_sample(bench), row_noun(bench.analysis)
    names = activities.std().sort_values(ascending=False).index.tolist()
    if group is not None:
        names = [*dict.fromkeys([*activity.ranking(bench, group).regulator, *names])]
    asked = bench.analysis.questions.regulator
    name = asked if asked in names else names[0]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Type to search."
        bound(
            st.selectbox,
            "Activity of",
            name,
            choose,
            key="active",
            options=names,
            width=220,
            help=help,
        )
        variable_panel.label_control(bench)
        table = activities.set_axis(bench.prepared.samples).rename_axis("(sample)").reset_index()
        every = f"Every regulator in every {noun}."
        csv_button("Download all activities", table, "activities.csv", every)
    remark(description(bench.analysis.table, name))
    shown = variable_values.of_numbers(bench, f"activity of {name}", activities[name], "score")
    chart(*value_figures.plot(shown, noun))
    if name in bench.prepared.data:
        chart(
            sample_figures.against_own_level(name, bench.prepared.data[name], activities[name]),
            "If its activity does not follow its own level, that level cannot reveal its targets.",
        )


def open_on(name: Hashable) -> None:
    """For another page's link to one regulator's activity."""
    choose(name)
    group_choices.open_activity(f"In each {row_noun(state.analysis())}")


def show(bench: Workbench, choices: DeltaGenerator) -> None:
    with choices:
        group = group_choices.group_on_show(activity.group_names(bench))
    with st.container():
        with st.spinner("Reading each regulator's targets…", show_time=True):
            activity.ranking(bench, group)
        notices(filter(None, [activity.noise_warning(bench, group)]), "warning")
        notice(" ".join([activity.summary(bench, group), *activity.notes(bench, group)]))
    tabs = {
        "Ranking": _ranking,
        "Their targets": _targets,
        f"In each {row_noun(bench.analysis)}": by_sample,
        "Table": _table,
    }
    show_tabs(tabs, "activity_tab", bench, group)
    knowledge, mouse = bench.analysis.knowledge, bench.analysis.table.organism == "mouse"
    remark(f"{activity.READS_ONLY} {organism.BY_HOMOLOGY * (knowledge.from_literature and mouse)}")
