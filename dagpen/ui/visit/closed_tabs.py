"""Freeing the memory of tabs that were closed or reloaded. Streamlit does it only "eventually"."""

import gc
import threading
import time
from collections.abc import Callable
from functools import cache
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dagpen.ui.visit.state import Visit

SWEEP_SECONDS = 20
_last_seen: WeakKeyDictionary[Visit, tuple[str, float]] = WeakKeyDictionary()
_tracking = threading.Lock()


def sweep(is_connected: Callable[[str], bool], patience: float) -> None:
    """Empty the visits that have had no connection for `patience` seconds."""
    now, gone = time.monotonic(), []
    with _tracking:
        for visit, (session, seen) in list(_last_seen.items()):
            if is_connected(session):
                _last_seen[visit] = session, now
            elif now - seen > patience:
                del _last_seen[visit]
                gone.append(visit)
    for visit in gone:
        visit.empty()
    if gone:
        gc.collect()


@cache
def _start() -> None:
    # Until then, a tab that has lost its connection can still resume its visit.
    patience = st.get_option("server.disconnectedSessionTTL") + SWEEP_SECONDS
    is_connected = runtime.get_instance().is_active_session

    def forever() -> None:
        while True:
            time.sleep(SWEEP_SECONDS)
            sweep(is_connected, patience)

    threading.Thread(target=forever, daemon=True).start()


def track(visit: Visit) -> None:
    if (context := get_script_run_ctx()) and runtime.exists():
        with _tracking:
            _last_seen[visit] = context.session_id, time.monotonic()
        _start()
