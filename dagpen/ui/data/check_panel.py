"""The check of the data: its findings, their remedies, and the negative control."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.questions.checks.finding import Finding
from dagpen.ui.parts.long_runs import long_run, start_job
from dagpen.ui.parts.widgets import button, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import advice
from dagpen.workbench.bench import Workbench

ALL_REMEDIES = "Apply the recommended remedies"


def _apply(finding: Finding) -> None:
    state.adopt(advice.remedied(state.bench(), finding))


def _apply_all() -> None:
    bench = state.bench()
    done = [
        found.action[0].lower() + found.action[1:] for found in bench.check.findings if found.remedy
    ]
    state.adopt(advice.remedied(bench))
    state.say(f"Applied: {'; '.join(done)}. You can change each under Prepare on the Data page.")


def remedies_button(bench: Workbench, **options: Any) -> None:
    if any(finding.remedy for finding in bench.check.findings):
        button(
            ALL_REMEDIES,
            _apply_all,
            **options,
            help="Changes the preparation. The Data page shows each finding and its remedy.",
        )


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


def findings(bench: Workbench) -> None:
    with st.spinner("Checking the data…", show_time=True):
        try:
            found = advice.findings(bench)
        except DagpenError:  # the prior knowledge may not fit yet; Prepare shows other errors
            found = bench.check.findings
        key = bench.prepared, [finding.text for finding in found]
        pictures = bench.memo.get("thumbnails", key, partial(_pictures, found))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Check", width="content")
        remedies_button(bench, type="primary")
        if not found:
            remark(
                "It found no unequal depth, skew, outliers, strong labels or hidden factors. It "
                "cannot see every flaw: the verdict on the Network page tests the edges themselves."
            )
    for number, (finding, picture) in enumerate(zip(found, pictures, strict=True)):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.image(picture, width=333, alt=f"A picture of the finding “{finding.kind}”")
            with st.container():
                notice(finding.text, "caution" if finding.serious else "note")
                if finding.remedy:
                    button(
                        finding.action,
                        partial(_apply, finding),
                        key=f"remedy_{number}",
                        help="Applies this remedy alone.",
                    )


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
