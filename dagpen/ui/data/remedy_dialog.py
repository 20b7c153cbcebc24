"""A remedy's button, and the dialog that shows what it does before it is applied."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dagpen.model.analysis import Analysis
from dagpen.questions.checks.finding import Finding
from dagpen.tables.preparation import DEPTH
from dagpen.text import in_words
from dagpen.ui.parts.long_runs import start_job
from dagpen.ui.parts.widgets import button, callback, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import advice, preview

JOB = "remedy"  # the dialog is open for as long as the visit has this job


class _Trial(NamedTuple):
    button: str
    actions: str
    remedied: Analysis


def _in_a_sentence(finding: Finding) -> str:
    """A button cannot hold a label's name, but this can."""
    named = finding.label not in (None, DEPTH)
    return finding.action[:1].lower() + finding.action[1:] + f" ({finding.label})" * named


def _open(key: str, alone: Finding | None) -> None:
    bench = state.bench()
    chosen = [alone] if alone else [found for found in bench.check.findings if found.remedy]
    actions = in_words([_in_a_sentence(found) for found in chosen])
    remedied = advice.remedied(bench, alone)
    start_job(JOB, _Trial(key, actions, remedied), preview.work(bench, remedied))


def _close() -> None:
    if job := state.visit().jobs.pop(JOB, None):
        job.stop()


def _apply() -> None:
    if job := state.visit().jobs.get(JOB):
        _close()
        how, protocol = job.key.remedied.preparation, job.key.remedied.protocol
        state.change(lambda analysis: replace(analysis, preparation=how, protocol=protocol))
        state.say(f"Applied: {job.key.actions}. You can change that under Check on the Data page.")


@st.fragment(run_every=0.4)
def _progress() -> None:
    job = state.visit().jobs.get(JOB)
    if job is None or job.wait():
        st.rerun()
    st.progress(job.share, "Estimating and testing the network both ways…")


def _contents() -> None:
    if (job := state.visit().jobs.get(JOB)) is None:
        st.rerun()
    remark(f"This would {job.key.actions}.")
    with st.container():
        if job.wait(0.6):
            sides = zip(st.columns(2), ("Now", "Afterwards"), job.result(), strict=True)
            for column, title, outcome in sides:
                with column:
                    st.html(f'<p class="question">{title}: {outcome.size}</p>')
                    notice(outcome.sentence, "warning" if outcome.worrying else "note")
        else:
            _progress()
    with st.container(horizontal=True):
        button("Apply", _apply, type="primary", key="apply_remedy", help="Undo takes it back.")
        button("Cancel", _close, key="cancel_remedy", help="Leaves everything as it is.")


def remedy_button(label: str, key: str, alone: Finding | None = None, **options: Any) -> None:
    """For one finding's remedy, or else for all that are recommended."""
    help = "First shows the number of edges and the verdict, before and after."
    button(label, partial(_open, key, alone), key=key, help=help, **options)
    job = state.visit().jobs.get(JOB)
    if job is None or job.key.button != key:
        return
    if job.stopped or job.key.remedied.table is not state.analysis().table:
        _close()
    else:
        dismissed = callback(JOB, _close)
        st.dialog("Before and after", width="medium", on_dismiss=dismissed)(_contents)()
