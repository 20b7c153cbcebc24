"""While a setting is moved, the result is sent first. The rest is on the screen already."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

import streamlit as st

Part = Callable[[], object]
_postponed: ContextVar[list[Part] | None] = ContextVar("postponed", default=None)


def unhurried(show: Part, place: AbstractContextManager[object] | None = None) -> None:
    """Keeps its place on the page, and may be filled last."""
    container = st.container() if place is None else place

    def fill() -> None:
        with container:
            show()

    waiting = _postponed.get()
    fill() if waiting is None else waiting.append(fill)


@contextmanager
def postponing(wanted: bool) -> Iterator[list[Part]]:
    """Collects what is unhurried, for the caller to show afterwards."""
    parts: list[Part] = []
    token = _postponed.set(parts if wanted else None)
    try:
        yield parts
    finally:
        _postponed.reset(token)
