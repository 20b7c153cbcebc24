"""All regulators, as a table and as a picture."""

import streamlit as st

from dagpen.figures.plots import regulators_overview
from dagpen.figures.plots.regulators_overview import FEW_REGULATORS, MOST_REGULATORS
from dagpen.text import count
from dagpen.ui.compare import activity_panel, group_choices
from dagpen.ui.data import organism_offer
from dagpen.ui.frame.addresses import link, step_link
from dagpen.ui.parts.long_runs import is_quick, requested
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import csv_button, notice
from dagpen.ui.regulators import targets_panel
from dagpen.workbench import advice, regulons
from dagpen.workbench.bench import Workbench

_HEADINGS = {"stability": "inclusion", "activity_follows_expression": "activity follows level"}
_COLUMNS = {
    "targets": "How many variables the estimate gives it an edge to.",
    "activated": "Targets that rise with it.",
    "repressed": "Targets that fall as it rises.",
    "known_targets": "Its targets in the known network, among the variables in use.",
    "known_found": "Its known targets that the estimate found.",
    "agreement": "1 if its estimated and its known targets are the same, and 0 if they share none.",
    "inclusion": "How often its edges come back when the data are resampled, on average. The "
    "download calls it stability.",
    "activity follows level": "The correlation of its own level with its activity, as its known "
    "targets show it. Near 0, its level cannot reveal its targets.",
}


def ask_for_an_ordering(bench: Workbench) -> None:
    notice(
        "No regulators can be named yet. Without an ordering, dagpen can tell which variables are "
        "linked, but not which acts on which. List your regulators, or give an ordering."
    )
    organism_offer.show(bench)
    link("Prior knowledge", "Name the regulators, or give an ordering")
    link("Network", "See the links without direction")


def _has_edges(bench: Workbench) -> bool:
    """If not, say why."""
    edges = bench.network.edges
    if (edges.source != edges.target).any():
        return True
    own_past = "No variable acts on another: each follows only its own past."
    notice(advice.why_empty(bench) if edges.empty else own_past)
    group_choices.activity_button(bench)
    return False


def _unsure_directions(bench: Workbench) -> None:
    edges = bench.network.edges
    if bench.learned and (unsure := (~edges.oriented).sum()):
        notice(
            f"The ordering was learned from the data, and {unsure:,} of "
            f"{count(len(edges), 'edge')} could as well point the other way. A regulator here may "
            "then be a target.",
            "warning",
        )


def table_and_targets(bench: Workbench) -> None:
    if not (has_edges := _has_edges(bench)) and bench.known is None:
        step_link("Check", "Check the data, or keep fewer variables")
        return
    _unsure_directions(bench)
    with st.spinner("Counting targets…"):
        table = regulons.table(bench)
    if table.empty:
        return
    names = table.regulator.tolist()

    def picked() -> None:
        for row in st.session_state.regulator_table.selection.rows:
            activity_panel.choose(names[row])

    edge_table(
        table.rename(columns=_HEADINGS),
        _COLUMNS,
        key="regulator_table",
        on_select=picked,
        selection_mode="single-row",
        height=min(28 * len(table) + 38, 206),
        row_height=28,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button("Download regulators", table, "regulators.csv", "This table.")
        if has_edges and not bench.screened:
            quick = is_quick(bench, bench.analysis.questions.resamples)
            label = "Test the edges by resampling"
            requested(bench, bench.inclusion_request(), "Resampling", quick, label)
    targets_panel.show(bench, names)


def overview(bench: Workbench) -> None:
    if not _has_edges(bench):
        return
    _unsure_directions(bench)
    edges = bench.network.edges
    total = edges.source[edges.source != edges.target].nunique()
    text = "Larger means more targets. Each is joined to the two with which it shares most."
    if total <= FEW_REGULATORS:
        text = f"The estimate has {count(total, 'regulator')} with a target."
    elif total > MOST_REGULATORS:
        text += f" These are the largest {MOST_REGULATORS} of {total:,}."
    chart(regulators_overview.overview(edges), text)
