"""While a setting is moved, the result is sent first. The rest is on the screen already."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

import streamlit as st

Part = Callable[[], object]
_postponed: ContextVar[list[Part] | None] = ContextVar("postponed", default=None)
_last: ContextVar[list[Part] | None] = ContextVar("last", default=None)


def unhurried(show: Part, place: AbstractContextManager[object] | None = None) -> None:
    """Keeps its place on the page, and may be filled last."""
    container = st.container() if place is None else place

    def fill() -> None:
        with container:
            show()

    waiting = _postponed.get()
    fill() if waiting is None else waiting.append(fill)


def last(part: Part) -> None:
    """Runs once all else is sent. For work that no other part should wait for."""
    waiting = _last.get()
    part() if waiting is None else waiting.append(part)


@contextmanager
def postponing(wanted: bool) -> Iterator[list[Part]]:
    """Collects what is unhurried and what comes last, for the caller to run afterwards."""
    parts: list[Part] = []
    final: list[Part] = []
    tokens = _postponed.set(parts if wanted else None), _last.set(final)
    try:
        yield parts
    finally:
        _postponed.reset(tokens[0])
        _last.reset(tokens[1])
        parts += final
