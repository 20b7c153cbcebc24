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
from dagpen.ui import state
from dagpen.workbench import work_folder
from dagpen.workbench.autosave import Autosave
from dagpen.workbench.work_folder import Record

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
    records, visit = saver.to_return_to(parent), state.visit()
    if not records:
        return
    with st.spinner("Opening your work…", show_time=True):
        found = {r.slot: one for r in reversed(records) if (one := opened(saver, r))}
    visit.analyses |= found
    visit.slot = records[0].slot if records[0].slot in found else visit.slot
    # From here on this tab has its own records, which no other tab changes.
    saver.note({slot: found[slot] for slot in found if slot != visit.slot})
    saver.note({visit.slot: state.analysis()})


def _answered(offer: dict[str, Any], answer: dict[str, Any]) -> None:
    key, tab = answer.get("key"), answer.get("tab")
    st.session_state.pop("autosave", None)
    if _fits(_KEY, key) and _fits(_TAB, tab):
        saver = st.session_state.autosave = Autosave(str(key), str(tab))
        if state.visit().history.past:
            saver.note({state.visit().slot: state.analysis()})
        else:
            restore(saver, answer.get("parent"))
    else:
        state.say("This browser refuses cookies, so a reload will lose your work.", "caution")
    offer["waiting"] = False


def is_ready() -> bool:
    """False while a browser that has been here before has yet to say which tab this is."""
    if os.environ.get("DAGPEN_AUTOSAVE") == "0":
        return True
    if "offer" not in st.session_state:
        held = st.context.cookies.get(COOKIE)
        returning = _fits(_KEY, held)
        key, tab = str(held) if returning else secrets.token_urlsafe(32), secrets.token_hex(8)
        saver = Autosave(key, tab)
        waiting = returning and bool(saver.records())
        st.session_state.offer = {"cookie": COOKIE, "key": key, "tab": tab, "waiting": waiting}
        st.session_state.autosave = saver
        threading.Thread(target=work_folder.prune, daemon=True).start()
    offer = st.session_state.offer
    mount = st.components.v2.component("returning", js=_SCRIPT)
    answer = mount(key="returning", data=offer, on_answer_change=lambda: None).get("answer")
    if isinstance(answer, dict):
        _answered(offer, answer)
    return not offer["waiting"]
