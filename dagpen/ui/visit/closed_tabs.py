"""Freeing the memory of tabs that were closed or reloaded. Streamlit does it only "eventually"."""

import gc
import threading
import time
from dataclasses import dataclass
from functools import cache
from weakref import WeakKeyDictionary

import streamlit as st

from dagpen.ui.visit.state import Visit

SWEEP_SECONDS = 20


@dataclass
class _Connection:
    lost_at: float | None = None

    def lose(self) -> None:
        self.lost_at = time.monotonic()


_connections: WeakKeyDictionary[Visit, _Connection] = WeakKeyDictionary()
_tracking = threading.Lock()


@st.cache_resource(scope="session", on_release=_Connection.lose, show_spinner=False)
def _connection() -> _Connection:
    """Streamlit releases it when the tab disconnects. A tab that comes back gets a new one."""
    return _Connection()


def is_connected(visit: Visit) -> bool:
    with _tracking:
        return visit in _connections and _connections[visit].lost_at is None


def sweep(patience: float) -> None:
    """Empty the visits that have had no connection for `patience` seconds."""
    now, gone = time.monotonic(), []
    with _tracking:
        for visit, connection in list(_connections.items()):
            if connection.lost_at is not None and now - connection.lost_at >= patience:
                del _connections[visit]
                gone.append(visit)
    for visit in gone:
        visit.empty()
    if gone:
        gc.collect()


@cache
def _start_sweeping() -> None:
    # Until then, a tab that has lost its connection can still resume its visit.
    patience = st.get_option("server.disconnectedSessionTTL") + SWEEP_SECONDS

    def forever() -> None:
        while True:
            time.sleep(SWEEP_SECONDS)
            sweep(patience)

    threading.Thread(target=forever, daemon=True).start()


def track(visit: Visit) -> None:
    """Call it on every run."""
    connection = _connection()
    with _tracking:
        _connections[visit] = connection
    _start_sweeping()
