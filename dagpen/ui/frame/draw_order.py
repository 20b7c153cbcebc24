"""While a setting is moved, the result is sent first. The rest is on the screen already."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

_DRAWING_SECONDS, _FIRST_DRAWING_SECONDS = 0.08, 0.4
Part = Callable[[], object]
_postponed: ContextVar[list[Part] | None] = ContextVar("postponed", default=None)


def unhurried(show: Part, place: DeltaGenerator | None = None) -> None:
    """Keeps its place on the page, and may be filled last."""
    container = st.container() if place is None else place

    def fill() -> None:
        with container:
            show()

    waiting = _postponed.get()
    fill() if waiting is None else waiting.append(fill)


def let_browser_draw() -> None:
    """What followed at once would be drawn together with the result, and hold it up."""
    if not st.session_state.get("has_drawn"):
        st.session_state.has_drawn = True
        time.sleep(_FIRST_DRAWING_SECONDS)
    elif _postponed.get() is not None:
        time.sleep(_DRAWING_SECONDS)


@contextmanager
def postponing(wanted: bool) -> Iterator[list[Part]]:
    """Collects what is unhurried, for the caller to show afterwards."""
    parts: list[Part] = []
    token = _postponed.set(parts if wanted else None)
    try:
        yield parts
    finally:
        _postponed.reset(token)
