"""The check of the data: its findings, their remedies, and the negative control."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.questions.checks.finding import Finding
from dagpen.text import count
from dagpen.ui.data.remedy_dialog import remedy_button
from dagpen.ui.parts.long_runs import long_run, start_job
from dagpen.ui.parts.widgets import button, kept, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import advice, experiment
from dagpen.workbench.bench import Workbench


def remedies_button(bench: Workbench, **options: Any) -> None:
    if any(finding.remedy for finding in bench.check.findings):
        remedy_button("Apply the recommended remedies", "all_remedies", **options)


def flaws_line(
    bench: Workbench, flaws: Callable[[Workbench], list[Finding]] = advice.flaws
) -> None:
    if line := advice.flaws_line(flaws(bench)):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            notice(line, "caution")
            remedies_button(bench)


def _pictures(findings: list[Finding]) -> list[bytes]:
    from dagpen.figures.plots.thumbnails import thumbnail  # matplotlib is slow to import

    return [thumbnail(finding.picture) for finding in findings]


def _finding(number: int, finding: Finding, picture: bytes) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.image(picture, width=333, alt=f"A picture of the finding “{finding.kind}”")
        with st.container():
            notice(finding.text, "caution" if finding.serious else "note")
            if finding.remedy:
                remedy_button(finding.action, f"remedy_{number}", finding)
            elif finding.offered:
                anyway = f"{finding.action} anyway"
                remedy_button(anyway, f"remedy_{number}", finding, type="tertiary")


def findings(bench: Workbench) -> None:
    """While the experiment is open they are one line, since its answers settle many of them."""
    with st.spinner("Checking the data…", show_time=True):
        try:
            found = advice.findings(bench)
        except DagpenError:  # the prior knowledge may not fit yet; Prepare shows other errors
            found = bench.check.findings
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Check", width="content")
        if not found:
            remark(
                "It found no unequal depth, skew, outliers, strong labels or hidden factors. It "
                "cannot see every flaw: the verdict on the Network page tests the edges themselves."
            )
        elif experiment.is_open(bench):
            remark(f"{count(len(found), 'finding')} so far. Your answers above may settle some.")
            help = "As they stand, with the questions above unanswered."
            if not kept(st.toggle, "Show the findings", key="findings", value=False, help=help):
                return
            remedies_button(bench)
        else:
            remedies_button(bench, type="primary")
    key = bench.prepared, [finding.text for finding in found]
    with st.spinner("Drawing the findings…"):
        pictures = bench.memo.get("thumbnails", key, partial(_pictures, found))
    for number, (finding, picture) in enumerate(zip(found, pictures, strict=True)):
        _finding(number, finding, picture)


def _control_key(bench: Workbench) -> tuple[object, ...]:
    return bench.problem.identity, bench.analysis.settings, bench.analysis.questions.seed


def control_button(bench: Workbench) -> None:
    if not bench.timed:
        button(
            "Negative control",
            lambda: start_job("control", _control_key(bench), advice.control_work(bench)),
            type="tertiary",
            icon=":material/science:",
            help="Counts the edges that these settings give with the same flaws but no real links.",
        )


def control_result(bench: Workbench) -> None:
    job, key = state.visit().jobs.get("control"), _control_key(bench)
    if job is None or job.key != key or job.stopped:
        return
    if found := long_run("control", key, advice.control_work(bench), "Fitting the controls", False):
        text, bad = advice.control_sentences(bench, found)
        notice(text, "caution" if bad else "note")
