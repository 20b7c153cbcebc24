"""The verdict above the graph. It is computed in the background, once the page has been sent."""

import streamlit as st

from dagpen.figures.bars import bars_html
from dagpen.questions.decoys.run import DecoyTests
from dagpen.ui.data import check_panel
from dagpen.ui.parts.long_runs import when_ready
from dagpen.ui.parts.widgets import notice, remark
from dagpen.workbench import advice, bolder, verdict
from dagpen.workbench.bench import Workbench


def _reasons(found: verdict.Verdict) -> None:
    if found.bars:
        st.html(bars_html(found.bars))
    for reason in found.reasons:
        remark(reason)


def show(bench: Workbench) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="verdict"):
        sentence = st.container().empty()
        with st.popover("Why?", help="The tests behind this verdict."), st.container(width=560):
            reasons = st.empty()
        if advice.flaws(bench):
            check_panel.remedies_button(bench)

    def waiting() -> None:
        known = verdict.while_waiting(bench)
        with sentence:
            notice(f"{known} Testing the edges…".strip(), "caution" if known else "note")
        with reasons:
            remark("The tests are still running.")

    def ready(tests: DecoyTests) -> None:
        found = verdict.given(bench, tests)
        with sentence:
            worrying = found.trust.is_bad or bench.network.edges.empty
            notice(found.sentence, "caution" if worrying else "note")
        with reasons.container():
            _reasons(found)

    when_ready(bench.decoy_request(), ready, waiting)


def more_edges(bench: Workbench) -> None:
    """Why the network is thin, and a bolder setting once its trial has borne it out."""
    place, thin = st.empty(), verdict.why_few_edges(bench)

    def say(more: str = "") -> None:
        with place:
            remark(f"{thin} {more}".strip())

    def try_bolder(tests: DecoyTests) -> None:
        if request := bolder.request(bench, tests):
            when_ready(request, lambda trial: say(bolder.recommendation(bench, trial)))

    say()
    when_ready(bench.decoy_request(), try_bolder)
