"""Bringing back a tab's work after a reload, a break or a restart."""

import os
import re
import secrets
import threading
from pathlib import Path
from typing import Any

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.ui.parts.widgets import guarded
from dagpen.ui.visit import state
from dagpen.workbench.keeping import work_folder
from dagpen.workbench.keeping.autosave import Autosave
from dagpen.workbench.keeping.work_folder import Record

COOKIE = "dagpen_key"
_KEY, _TAB = re.compile(r"[\w-]{43}", re.ASCII), re.compile("[0-9a-f]{16}")
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def _fits(pattern: re.Pattern[str], text: Any) -> bool:
    return isinstance(text, str) and pattern.fullmatch(text) is not None


def opened(saver: Autosave, record: Record) -> Analysis | None:
    """Says what is wrong with a damaged one."""
    try:
        analysis, whole = saver.folder.open(record)
    except DagpenError as error:
        state.say(
            f"{record.title} could not be brought back: {error} Recent, on the Data page, can "
            "forget it.",
            "error",
        )
        return None
    if not whole:
        state.say(
            f"The kept settings of {analysis.title} were damaged, so it opens as it was first "
            "loaded.",
            "caution",
        )
    return analysis


def restore(saver: Autosave, parent: str | None = None) -> None:
    records = saver.to_return_to(parent)
    if not records:
        return
    with st.spinner("Opening your work…", show_time=True):
        found = {r.slot: one for r in reversed(records) if (one := opened(saver, r))}
    state.start_from(found, records[0].slot)
    visit = state.visit()
    # From here on this tab has its own records, which no other tab changes.
    saver.note({slot: found[slot] for slot in found if slot != visit.slot})
    saver.note({visit.slot: state.analysis()})


def _take_answer(answer: dict[str, Any]) -> None:
    """This is no new tab after all, so what was kept for a new one goes."""
    session = st.session_state
    session.identity, guessed = answer, session.pop("autosave", None)
    if guessed:
        guessed.forget([record for record in guessed.records() if record.tab == guessed.tab])
    if answer.get("key") is None:
        state.say("This browser refuses cookies, so a reload will lose your work.", "caution")


def recognise() -> None:
    """A tab is taken for a new one until it says otherwise, so that no page waits for it."""
    session = st.session_state
    if os.environ.get("DAGPEN_AUTOSAVE") == "0":
        return
    if "offer" not in session:
        held = st.context.cookies.get(COOKIE)
        key = held if _fits(_KEY, held) else secrets.token_urlsafe(32)
        session.identity = {"key": key, "tab": secrets.token_hex(8)}
        session.offer = session.identity | {"cookie": COOKIE}
        threading.Thread(target=work_folder.prune, daemon=True).start()

    def on_answer() -> None:
        if isinstance(answer := session.returning.get("answer"), dict):
            _take_answer(answer)

    mount = st.components.v2.component("returning", js=_SCRIPT)
    mount(key="returning", data=session.offer, on_answer_change=guarded(on_answer))
    key, tab = session.identity.get("key"), session.identity.get("tab")
    if "autosave" not in session and _fits(_KEY, key) and _fits(_TAB, tab):
        saver = Autosave(key, tab)
        restore(saver, session.identity.get("parent"))
        session.autosave = saver
