"""Showing a job: start, progress, stop. Jobs live in the visit, so they outlast a page switch."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from dagpen.estimation.running.workers import Workers
from dagpen.ui.frame.draw_order import last
from dagpen.ui.parts.widgets import button, notices, remark
from dagpen.ui.visit import closed_tabs, state
from dagpen.ui.visit.jobs import Job
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import Request

Value = TypeVar("Value")
QUICK_WORK = 4e9
SHORT_WAIT_SECONDS = 1.0  # within which a result is shown without running the page again


def is_quick(bench: Workbench, fits: int) -> bool:
    """Whether so many fits take only a second or two, so that they may start unasked."""
    samples = len(bench.problem.design.values)
    return bench.problem.prior.allowed_pairs * max(samples, 100) * fits < QUICK_WORK


@st.fragment(run_every=0.4)
def show_progress(name: str, doing: str) -> None:
    job = state.visit().jobs.get(name)
    if job is None or job.stopped or job.wait():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.share, f"{doing}… {job.share:.0%}. You can visit other pages meanwhile.")
        button("Stop", job.stop, help="Stop this run.", key=f"stop_{name}")


def start_job(name: str, key: Any, work: Callable[[Workers], Any]) -> None:
    jobs = state.visit().jobs
    if name in jobs:
        jobs[name].stop()
    jobs[name] = Job(key, work, partial(closed_tabs.is_connected, state.visit()))


def long_run(
    name: str,
    key: Any,
    work: Callable[[Workers], Value],
    doing: str,
    unasked: bool,
    label: str = "Run",
) -> Value | None:
    """The result for `key` once there is one; until then, the controls that lead to it."""
    jobs = state.visit().jobs
    start = partial(start_job, name, key, work)
    if unasked and (name not in jobs or jobs[name].key != key):
        start()
    job = jobs.get(name)
    with st.container():
        if job is not None and job.key == key and not job.stopped:
            if job.wait(0.6):
                notices(job.cautions, "caution")
                return job.result()
            show_progress(name, doing)
            return None
        with st.container(horizontal=True, vertical_alignment="center"):
            promise = "It shows its progress, can be stopped, and goes on if you leave the page."
            button(label, start, type="primary", key=f"run_{name}", help=promise)
            if job is None:
                remark("This can take a minute or more, so it does not start by itself.")
            elif job.key == key:
                remark("Stopped.")
            else:
                remark("The data or the settings have changed since the last run.")
                if not (job.stopped or job.wait()):
                    button("Stop the earlier run", job.stop, help="It is still going.")
    return None


def requested(
    bench: Workbench, request: Request, doing: str, unasked: bool, label: str = "Run"
) -> Any:
    """As `long_run`. The result also reaches the edge table, by a rerun if it has just come."""
    result = long_run(*request, doing, unasked, label)
    if result is not None and bench.result_of(request) is None:
        st.rerun()
    return result


@st.fragment(run_every=0.5)
def _rerun_when_done(name: str) -> None:
    job = state.visit().jobs.get(name)
    if job is None or job.wait():
        st.rerun()


def when_ready(
    request: Request, show: Callable[[Any], None], meanwhile: Callable[[], None] = lambda: None
) -> None:
    """For work that starts by itself, holds up nothing, and never shows an earlier result."""
    name, key, work = request

    def current() -> Job | None:
        job = state.visit().jobs.get(name)
        if job is not None and job.key != key:
            job.stop()
        return None if job is None or job.stopped else job

    def finish() -> None:
        if current() is None:  # on one thread, so that the next move of α has the others
            start_job(name, key, lambda workers: work(replace(workers, threads=1)))
        job = state.visit().jobs[name]
        if job.wait(SHORT_WAIT_SECONDS):
            show(job.result())
        else:
            _rerun_when_done(name)

    if (job := current()) and job.wait():
        show(job.result())
    else:
        meanwhile()
        last(finish)
