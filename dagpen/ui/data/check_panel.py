"""The check of the data: its findings, their remedies, and the negative control."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.questions.checks.finding import Finding
from dagpen.ui.data import preparation_panel, step_lines
from dagpen.ui.data.remedy_dialog import remedy_button
from dagpen.ui.frame.addresses import PAGES
from dagpen.ui.network import screen_panel
from dagpen.ui.parts.long_runs import long_run, start_job
from dagpen.ui.parts.pictures import small_picture
from dagpen.ui.parts.widgets import button, headline, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import advice, screen_words
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun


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


def _pictures(findings: list[Finding], noun: str) -> list[bytes]:
    from dagpen.figures.plots.thumbnails import thumbnail  # matplotlib is slow to import

    return [thumbnail(finding.picture, noun) for finding in findings]


def _finding(number: int, finding: Finding, picture: bytes) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        small_picture(picture, finding.picture, finding.title, f"finding_{number}")
        with st.container():
            bad_news = "caution" if finding.remedy else "warning"
            notice(finding.text, bad_news if finding.serious else "note")
            if finding.remedy:
                remedy_button(finding.action, f"remedy_{number}", finding)
            elif finding.offered:
                anyway = f"{finding.action} anyway"
                remedy_button(anyway, f"remedy_{number}", finding, type="tertiary")


def _findings(bench: Workbench) -> None:
    with st.spinner("Checking the data…", show_time=True):
        found = step_lines.findings(bench)
    if not found and bench.screened:
        remark("The check found no unequal depth, skew or strong batches.")
    elif not found:
        remark(
            "The check found no unequal depth, skew, outliers, strong labels or hidden factors. It "
            "cannot see every flaw: the verdict on the Network page tests the edges themselves."
        )
    elif step_lines.asks_about_experiment(bench):
        remark("Your answers under Experiment may settle some of these.")
    key = bench.prepared, [finding.text for finding in found]
    with st.spinner("Drawing the findings…"):
        pictures = bench.memo.get(
            "thumbnails", key, partial(_pictures, found, row_noun(bench.analysis))
        )
    for number, (finding, picture) in enumerate(zip(found, pictures, strict=True)):
        _finding(number, finding, picture)


def _did_it_work(bench: Workbench) -> None:
    screen_panel.run_tests(bench)
    headline(screen_words.worked(bench))
    screen_panel.perturbations(bench)


def _error(bench: Workbench) -> str:
    try:
        with st.spinner("Preparing…", show_time=True):
            step_lines.preparation_notes(bench)
    except DagpenError as error:
        return str(error)
    return ""


def show(bench: Workbench) -> None:
    """An error takes the place of the findings, right above the controls that mend it."""
    with st.container():
        if error := _error(bench):
            notice(error, "error")
        else:
            if bench.screened:
                _did_it_work(bench)
            _findings(bench)
    preparation_panel.controls(unfold=bool(error))
    if not error:
        preparation_panel.outcome(bench)


def way_on(bench: Workbench) -> None:
    if _error(bench):
        return
    recommended = any(finding.remedy for finding in bench.check.findings)
    remedies_button(bench, type="primary")
    if st.button(
        "See the network",
        key="see_network",
        type="secondary" if recommended else "primary",
        icon=":material/arrow_forward:",
        help="Opens the Network page, with the data as they are now.",
    ):
        st.switch_page(PAGES["Network"])


def _control_key(bench: Workbench) -> tuple[object, ...]:
    return bench.posed.identity, bench.analysis.settings, bench.analysis.questions.seed


def control_button(bench: Workbench) -> None:
    if not bench.self_directed:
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
