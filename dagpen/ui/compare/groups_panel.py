"""What differs between groups of samples."""

from typing import Any

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.figures.graphs.scene import coverage
from dagpen.figures.plots import group_figures
from dagpen.figures.plots.group_levels import level_heatmap
from dagpen.questions.groups.differences import FEWEST_IN_A_GROUP, LEVEL_IS_NO_EDGE, differing
from dagpen.ui.compare import activity_panel, group_choices
from dagpen.ui.compare.group_choices import ACTIVITY, EDGES
from dagpen.ui.data import check_panel, organism_offer
from dagpen.ui.frame.addresses import link, step_link
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import csv_button, kept, notice, notices, remark, show_tabs
from dagpen.workbench import activity, cautions, two_groups
from dagpen.workbench.bench import Workbench
from dagpen.workbench.fair_groups import outcome, too_small_for_edges
from dagpen.workbench.row_words import row_noun

EDGES_ON_OFFER = 500
MOST_PAIRS_UNASKED = 100_000_000
FEWEST_FOR_A_GRAPH = 3  # edges
_COLUMNS = {
    "effect_1": "In the baseline: the change in the target per unit of the source.",
    "effect_2": "The same in the group.",
    "difference": "The group's effect less the baseline's.",
    "low": "The lower end of the difference's 95% interval.",
    "high": "The upper end of the difference's 95% interval.",
    "p_value": "For the difference: between donors if there are any, or else between rows.",
    "q_value": "The lowest false discovery rate at which this difference passes.",
}


def _group_on_show(bench: Workbench) -> int:
    """Its place among the comparisons."""
    return group_choices.group_on_show([*two_groups.names(bench)[1:]])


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
    if edge := live_graph.draw(scene, 430 if beside else 520, pickable=True, bench=bench):
        _edge_dialog(bench, group, edge)
    trust = "Trust the right-hand graph, not a comparison by eye. " * beside
    remark(trust + coverage(scene.view, None))
    if alike:
        _closest(bench, group)


def _overview(bench: Workbench) -> None:
    scene = group_figures.comparison_scene(bench)
    live_graph.draw(scene, 430, key="groups_overview", bench=bench)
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
    edge_table(table.drop(columns="standard_error"), _COLUMNS)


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


def _may_start(bench: Workbench) -> bool:
    """A whole genome with no regulators takes minutes, and cannot be stopped."""
    if bench.timed or (pairs := bench.problem.prior.allowed_pairs) <= MOST_PAIRS_UNASKED:
        return True
    question = st.container()
    if kept(
        st.toggle,
        "Compare them all anyway",
        key="groups_anyway",
        value=False,
        help="It can take several minutes, and cannot be stopped.",
    ):
        return True
    with question:
        notice(
            f"Comparing {pairs:,} possible edges can take several minutes. Name your regulators or "
            "keep fewer variables: that is faster, and real differences stand out more.",
            "caution",
        )
        link("Prior knowledge", "Name regulators")
        step_link("Check", "Keep fewer variables")
    group_choices.sizes_table(bench.analysis)
    return False


def _ways_to_activity(bench: Workbench) -> None:
    remark("With a known network, two in a group are enough to see which regulators changed.")
    if not organism_offer.show(bench):
        step_link("Prior knowledge", "Load a known network", "Known network")


def _edges(bench: Workbench) -> None:
    with st.container():
        if not too_small_for_edges(bench) and not _may_start(bench):
            return
    with st.container():
        with st.spinner("Comparing the groups…", show_time=True):
            bench.needs_ordering("Comparing groups")
            found = cautions.on_problem(bench)
            try:
                found += two_groups.warnings_on(bench)
            except DagpenError as error:  # the sizes show what else can be compared
                notice(str(error), "error")
                if not activity.is_readable(bench):
                    _ways_to_activity(bench)
                group_choices.sizes_table(bench.analysis)
                return
        check_panel.flaws_line(bench, two_groups.flaws)
        group_choices.ask_about_donors(bench)
        general = [note for note in found if note == cautions.COLUMN_ORDER_NOTE]
        notices((note for note in found if note not in general), "warning")
        notices(filter(None, [two_groups.summary(bench), two_groups.thinning_note(bench)]))
    tabs = {"Networks": _graphs, "Table": _table, "The data behind an edge": _scatter}
    if len(tables := two_groups.tables(bench)) > 1 and any(len(differing(one)) for one in tables):
        tabs["All groups in one figure"] = _overview
    show_tabs(tabs, "groups_tab", bench)
    remark(" ".join([*general, LEVEL_IS_NO_EDGE]))


def show(bench: Workbench) -> None:
    """Activity is the first answer where the groups' edges cannot be compared."""
    readable = activity.is_readable(bench)
    if bench.analysis.comparison.label is None:
        first, second = st.container(), st.container()
        with second if bench.timed else first:  # a time course needs no groups
            group_choices.offer_labels(bench)
        if readable:
            with first if bench.timed else second:
                st.subheader(ACTIVITY)
                activity_panel.by_sample(bench)
                remark(activity.READS_ONLY)
        return
    try:
        small = too_small_for_edges(bench)
    except DagpenError as error:  # the sizes show what else can be compared
        notice(str(error), "error")
        return group_choices.sizes_table(bench.analysis)
    choices, question = st.container(horizontal=True, gap="medium"), EDGES
    if readable:
        question = kept(
            choices.segmented_control,
            "What differs",
            key="groups_question",
            options=[ACTIVITY, EDGES] if small or bench.timed else [EDGES, ACTIVITY],
            required=True,
            help="Activity is read from the known network, and needs two samples in a group. "
            f"Edges are estimated in each group, and need at least {FEWEST_IN_A_GROUP}.",
        )
    if question == ACTIVITY:
        activity_panel.show(bench, choices)
    else:
        _edges(bench)
