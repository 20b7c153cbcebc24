"""A visit that is left alone gives its memory back."""

import gc
import time

import streamlit as st

from dagpen.tables.sparse_frames import stored_cells
from dagpen.ui.parts.widgets import notice
from dagpen.ui.visit import closed_tabs, kept_work, state

TICK_SECONDS, IDLE_SECONDS, MOST_IDLE_BYTES = 30, 15 * 60, 50_000_000


def _held_bytes(visit: state.Visit) -> int:
    works = [*visit.history.past, *visit.history.future, visit.work]
    tables = {table for work in works for table in state.own_tables(work)}
    uploads = filter(None, [visit.failed and visit.failed.upload, *(work.upload for work in works)])
    files = {id(source): len(source.content) for one in uploads for source in one.files}
    return sum(files.values()) + sum(8 * stored_cells(table.data) for table in tables)


def _let_go(visit: state.Visit) -> None:
    """Results can be computed again. Large tables go too, once they are safe on disk."""
    visit.memo.clear()
    for bench in list(visit.benches):
        bench.release()
    saver = state.autosave()
    if saver and _held_bytes(visit) > MOST_IDLE_BYTES:
        saver.flush()
        if not saver.failure:
            visit.empty()
            st.rerun()


@st.fragment(run_every=TICK_SECONDS)
def _let_go_if_idle() -> None:
    visit, session = state.visit(), st.session_state
    if session.used_at is not None and not all(job.wait() for job in visit.jobs.values()):
        session.used_at = time.monotonic()
    if session.used_at is not None and time.monotonic() - session.used_at > IDLE_SECONDS:
        session.used_at, session.uncollected = None, True
        _let_go(visit)
    elif session.pop("uncollected", False):
        gc.collect()


def is_awake() -> bool:
    """Call it on every run. While it is false, it shows the way back."""
    session, visit = st.session_state, state.visit()
    closed_tabs.track(visit)
    if visit.emptied:
        if session.pop("uncollected", False):
            gc.collect()
        place = st.empty()
        with place.container():
            notice("Your work is saved. dagpen closed it during the break, to free memory.")
            if not st.button("Continue", type="primary", help="Opens it again."):
                return False
        place.empty()
        if saver := state.autosave():
            kept_work.restore(saver)
        visit.emptied = False
    session.used_at = time.monotonic()
    _let_go_if_idle()
    return True
