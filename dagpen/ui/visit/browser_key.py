"""Which browser and which tab a visit is. The script beside this file says how the key is held."""

import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from dagpen.ui.visit import state
from dagpen.workbench.keeping import disk
from dagpen.workbench.keeping.work_folder import WorkFolder

KEY_COOKIE = "dagpen_browser"
RETURNING_COOKIE = "dagpen_returning"  # it holds no secret, and only says that there is a key
EXPOSED_COOKIE = (
    "dagpen_key"  # of earlier releases, which every server on this computer may have seen
)
_KEY, _TAB = re.compile(r"[\w-]{43}", re.ASCII), re.compile("[0-9a-f]{16}")
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


class Identity(NamedTuple):
    key: str | None  # None if the browser cannot hold one
    tab: str
    parent: str | None = None  # the tab that this one was copied from


@dataclass
class _Introduction:
    cookie_path: str
    exposed_key: str | None
    returning: bool
    key: str = field(default_factory=lambda: secrets.token_urlsafe(32))  # offered, as is the tab
    tab: str = field(default_factory=lambda: secrets.token_hex(8))
    answer: Identity | None = None
    expire: str | None = None  # the name of a cookie


def _valid(pattern: re.Pattern[str], text: Any) -> str | None:
    return text if isinstance(text, str) and pattern.fullmatch(text) else None


def _move_exposed_work(introduction: _Introduction, exposed_key: str, key: str) -> str:
    """Returns the key under which the work is now. The exposed one then opens nothing."""
    try:
        WorkFolder(key).take_over(WorkFolder(exposed_key))
    except OSError:  # the next visit tries again
        return exposed_key
    introduction.expire = EXPOSED_COOKIE
    return key


def _take_answer() -> None:
    introduction, answer = st.session_state.introduction, st.session_state.returning.get("answer")
    if not isinstance(answer, dict):
        return
    key = _valid(_KEY, answer.get("key"))
    if key is None:
        state.say("This browser refuses cookies, so a reload will lose your work.", "caution")
    elif introduction.exposed_key:
        key = _move_exposed_work(introduction, introduction.exposed_key, key)
    tab = _valid(_TAB, answer.get("tab")) or introduction.tab
    introduction.answer = Identity(key, tab, _valid(_TAB, answer.get("parent")))


def identity() -> Identity | None:
    """Call it on every run. None until a browser that was here before has answered.

    Any other is taken for new unless it says otherwise, so that its first page does not wait.
    """
    if "introduction" not in st.session_state:
        cookies = st.context.cookies
        exposed_key = _valid(_KEY, cookies.get(EXPOSED_COOKIE))
        returning = bool(exposed_key) or cookies.get(RETURNING_COOKIE) == "yes"
        cookie_path = disk.cookie_path(disk.root())
        st.session_state.introduction = _Introduction(cookie_path, exposed_key, returning)
    introduction = st.session_state.introduction
    st.components.v2.component("returning", js=_SCRIPT)(
        key="returning",
        data={
            "cookie": KEY_COOKIE,
            "path": introduction.cookie_path,
            "returning": RETURNING_COOKIE,
            "key": introduction.key,
            "tab": introduction.tab,
            "awaited": introduction.returning,
            "expire": introduction.expire,
        },
        on_answer_change=_take_answer,
    )
    guess = None if introduction.returning else Identity(introduction.key, introduction.tab)
    return introduction.answer or guess
