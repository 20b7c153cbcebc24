"""Graphs and scores."""

from dataclasses import replace

import streamlit as st

from dagpen.evaluation.scores import Score
from dagpen.model.tier_edits import described
from dagpen.text import count
from dagpen.ui.compare import group_choices
from dagpen.ui.data import check_panel, ordering_editor
from dagpen.ui.network import colour_control, screen_panel, verdict_panel, view_panel
from dagpen.ui.parts.widgets import bound, kept, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import cautions, explain, organism, reordering, screen_words
from dagpen.workbench.bench import Workbench

_IN_WORDS = {
    "FP": "but not known",
    "FN": "though known",
    "Precision": "of edges are known",
    "Recall": "of known are found",
    "SHD": "extra + missed",
    "MCC": "0 none, 1 perfect",
}


def judged_estimate(bench: Workbench) -> None:
    with st.container():
        if bench.screened:
            screen_panel.run_tests(bench)
        with st.spinner("Estimating the network…", show_time=True):
            bench.network  # noqa: B018 (fitted under the spinner)
        verdict_panel.show(bench)
        if bench.screened:
            screen_panel.lead_on(bench)


def _facts(bench: Workbench) -> list[str]:
    """Every page says in its own way that there is no ordering."""
    return [note for note in cautions.facts(bench) if note != cautions.COLUMN_ORDER_NOTE]


def estimate(bench: Workbench) -> None:
    """Fit, and say what must be known before the result is read."""
    judged_estimate(bench)
    with st.container():
        notices(cautions.to_act_on(bench), "caution")
        remark(" ".join(_facts(bench)))


def _notes(bench: Workbench) -> None:
    pressing, notes = cautions.to_act_on(bench), [*_facts(bench), *cautions.on_data(bench)]
    if pressing or notes:
        with st.popover(
            count(len(pressing), "caution") if pressing else count(len(notes), "note"),
            icon=":material/warning:" if pressing else None,
            help="What was guessed, changed or left out.",
            key="notes",
        ):
            notices(pressing, "warning")
            notices(notes)


def _screen_summary(bench: Workbench) -> None:
    screen_panel.run_tests(bench)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        each = kept(
            st.toggle,
            "Show each perturbation",
            key="each_perturbation",
            value=False,
            help="Whether it changed its own variable, and how many others it moved.",
        )
        remark(screen_words.worked(bench))
        _notes(bench)
    if each:
        screen_panel.perturbations(bench)


def summary(bench: Workbench) -> None:
    """A line on the ordering, with the editor and the notes on the data behind it."""
    if bench.screened:
        return _screen_summary(bench)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        editing = kept(
            st.toggle,
            "Edit ordering",
            key="editing",
            value=False,
            help="Edges can only run from earlier to later variables.",
        )
        if bench.timed:
            remark(f"Time gives the order; {explain.time_course_text(bench)}.")
        elif bench.unordered:
            ordering_editor.ways(bench)
        elif reordering.follows_known(bench):
            remark(f"The known network's own, which flatters the scores: {described(bench.tiers)}")
        else:
            remark("Learned from the data: " * bench.learned + described(bench.tiers))
        _notes(bench)
    if editing:
        ordering_editor.show(bench)


def _edges_tile(edges: int) -> None:
    help = "The number of estimated edges."
    st.metric("Edges", f"{edges:,}", width="content", delta_description="estimated", help=help)


def score_tiles(score: Score, edges: int, skeleton: bool) -> None:
    titles = {
        "TP": "Found, either way (TP)" if skeleton else "Found (TP)",
        "FP": "Extra (FP)",
        "FN": "Missed (FN)",
    }
    words = _IN_WORDS | {"TP": f"{explain.chance_figure(score)} by chance"}
    sentences = explain.SCORE_SENTENCES
    helps = sentences | {"TP": f"{sentences['TP']}\n\nBy chance: {sentences['TP by chance']}"}
    _edges_tile(edges)
    for name, figure in explain.score_figures(score).items():
        st.metric(
            titles.get(name, name),
            figure,
            width="content",
            delta_description=words[name],
            help=helps[name],
        )


def _literature_tiles(bench: Workbench, score: Score) -> None:
    figures = explain.figures_with_chance(score, bench)
    _edges_tile(len(bench.network.edges))
    words = {
        explain.REPORTED: f"{explain.chance_figure(score)} by chance",
        explain.UNREPORTED: "new, or false",
    }
    for name, below in words.items():
        help = explain.SCORE_SENTENCES[name]
        st.metric(name, figures[name], width="content", delta_description=below, help=help)
    remark(" ".join(organism.score_remarks(bench)))


def scores(bench: Workbench) -> None:
    edges = len(bench.network.edges)
    with st.container():
        if not edges:
            group_choices.activity_button(bench)
        if bench.score is None and edges:
            remark(f"{count(edges, 'edge')}. For scores, add a known network on the Data page.")
        elif bench.score is not None and bench.analysis.knowledge.from_literature:
            if not edges:
                return
            with st.container(
                horizontal=True, gap="large", vertical_alignment="center", wrap=False, key="scores"
            ):
                _literature_tiles(bench, bench.score)
        elif bench.score is not None:
            with st.container(horizontal=True, horizontal_alignment="distribute", key="scores"):
                score_tiles(bench.score, edges, bench.skeleton)


def graphs(bench: Workbench) -> None:
    # The graphs and the tabs below them should fit a laptop's screen.
    with st.container():
        view_panel.network_graph(bench, 450 + 55 * (bench.score is None))


def _controls(bench: Workbench) -> None:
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
                bench.skeleton,
                lambda ignore: state.change(lambda analysis: replace(analysis, skeleton=ignore)),
                key="skeleton",
                disabled=bench.unordered,
                help="Count an edge as found whichever way it points. Use this when the ordering "
                "is shuffled or uncertain.",
            )
        remarks = (
            organism.score_remarks(bench)
            if bench.score and not bench.analysis.knowledge.from_literature
            else []
        )
        remark(" ".join(remarks) or "Click a variable or an edge to see its data.")
        with st.popover(
            "Layout", type="tertiary", help="Which variables are drawn, where, and in what colour."
        ):
            view_panel.layout_controls()
            if not bench.screened:
                colour_control.show(bench)
        check_panel.control_button(bench)


def options(bench: Workbench) -> None:
    with st.container():
        if not bench.edges.empty:
            _controls(bench)
    with st.container(key="under_graph"):
        check_panel.control_result(bench)
        verdict_panel.more_edges(bench)
