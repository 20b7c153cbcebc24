"""The analyses that were kept for this browser."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.ui.data import open_step
from dagpen.ui.parts.widgets import button, remark
from dagpen.ui.visit import kept_work, state
from dagpen.workbench.keeping.autosave import Autosave
from dagpen.workbench.keeping.pruning import MOST_DAYS
from dagpen.workbench.keeping.records import Record


def _open(saver: Autosave, record: Record) -> None:
    if found := kept_work.opened(saver, record):
        if record.slot == state.OWN:
            state.adopt_own(found.analysis, found.upload)
        else:
            state.adopt(found.analysis, record.slot)
        open_step.choose(None)


def _forget(saver: Autosave, copies: list[Record] | None) -> None:
    """What is open is closed too, or its next change would keep it again."""
    visit = state.visit()
    closing = {
        slot
        for slot, one in visit.analyses.items()
        if copies is None
        or any(
            r.tab == saver.tab and r.table_name in (slot, saver.folder.table_name(one.table))
            for r in copies
        )
    }
    saver.forget(copies)
    state.close(closing)
    state.say(
        "Everything was forgotten." if copies is None else f"{copies[0].title} was forgotten."
    )


def _close_list_and(action: Callable[..., None], *arguments: object) -> None:
    state.visit().submissions += 1
    action(*arguments)


def _row(saver: Autosave, copies: list[Record]) -> None:
    record = copies[0]
    key = record.path.stem
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        remark(f"{record.title}: {record.summary}. {kept_work.time_of(record)}")
        button(
            "Open",
            partial(_close_list_and, _open, saver, record),
            key=f"open_{key}",
            help="Undo brings back what is open now.",
        )
        button(
            "Forget",
            partial(_close_list_and, _forget, saver, copies),
            key=f"forget_{key}",
            help="Deletes the kept copy, for good. Your own files stay.",
        )


def show() -> None:
    if not (saver := state.autosave()):
        return
    key = f"recent_{state.visit().submissions}"  # a new key closes it
    popover = st.popover("Recent", key=key, help="Open or forget an earlier analysis.")
    with popover, st.container(width=520, gap="xsmall"):
        try:
            recent = saver.recent()
        except DagpenError as error:
            remark(str(error))
            return
        remark(
            f"dagpen keeps your work on this computer for {MOST_DAYS} days, for this browser only."
            + " Nothing is kept yet." * (not recent)
        )
        for copies in recent:
            _row(saver, copies)
        if recent:
            button(
                "Forget all",
                partial(_close_list_and, _forget, saver, None),
                help="Deletes all kept copies, for good, and closes what is open.",
            )
