"""The verdict above the graph. It is computed in the background, once the page has been sent."""

import streamlit as st

from dagpen.ui.data import check_panel
from dagpen.ui.frame.addresses import step_link
from dagpen.ui.frame.draw_order import unhurried
from dagpen.ui.parts.long_runs import when_ready
from dagpen.ui.parts.pictures import bar_picture
from dagpen.ui.parts.widgets import notice, remark
from dagpen.workbench import advice, bolder, experiment_words, verdict
from dagpen.workbench.bench import Workbench


def _reasons(found: verdict.Verdict) -> None:
    bar_picture(found.bars, "verdict")
    for reason in found.reasons:
        remark(reason)


def _action(bench: Workbench, open_question: str) -> None:
    """An answer comes first, since it may settle what a remedy would mend."""
    if open_question:
        step_link("Experiment", "Describe the experiment")
    elif advice.flaws(bench):
        check_panel.remedies_button(bench)


def show(bench: Workbench) -> None:
    """One notice, with what can be done about it. It is sent ahead of the graph that it judges."""
    open_question = experiment_words.doubt(bench)
    mendable = open_question or any(flaw.remedy for flaw in advice.flaws(bench))
    row = st.container(horizontal=True, vertical_alignment="center", wrap=False, key="verdict")
    line, decoys = row.container().empty(), bench.decoy_request()

    def say(text: str, bad: bool) -> None:
        kind = "caution" if mendable else "warning" if bad else "note"
        with line:
            notice(f"{text}\n{open_question}".strip(), kind)

    def waiting() -> None:
        known = verdict.while_waiting(bench)
        say(f"{known} Testing the edges…".strip(), bool(known))

    def ready(tests: verdict.Tests) -> None:
        found = verdict.given(bench, tests)
        say(found.sentence, found.trust.is_bad or bench.network.edges.empty)

    def buttons() -> None:
        with st.popover("Why?", help="The tests behind this verdict."), st.container(width=560):
            reasons = st.empty()

        def explain(tests: verdict.Tests) -> None:
            with reasons.container():
                _reasons(verdict.given(bench, tests))

        with reasons:
            remark("The tests are still running.")
        _action(bench, open_question)
        when_ready(decoys, explain)

    when_ready(decoys, ready, waiting)
    unhurried(buttons, row)


def more_edges(bench: Workbench) -> None:
    """Why the network is thin, and a bolder setting once its trial has borne it out."""
    place, thin = st.empty(), "" if bench.network.edges.empty else verdict.why_few_edges(bench)

    def say(more: str = "") -> None:
        with place:
            remark(f"{thin} {more}".strip())

    def try_bolder(tests: verdict.Tests) -> None:
        if request := bolder.request(bench, tests):
            when_ready(request, lambda trial: say(bolder.recommendation(bench, trial)))

    say()
    when_ready(bench.decoy_request(), try_bolder)
