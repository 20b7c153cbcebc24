"""Starting the dashboard. The server comes up first, and the browser loads while dagpen does."""

import gc
import os
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any

from dagpen.resources import ROOT

page_shown, _imported = threading.Event(), threading.Event()
_LONGEST_WAIT_SECONDS, _DRAWING_SECONDS = 15, 1.0


def _hold_pages(*_: Any) -> None:
    """Two threads that import one package at once can each find it half made."""
    sys.setprofile(None)
    if threading.current_thread().name.startswith("ScriptRunner"):
        _imported.wait()


def _wait_for_server() -> None:
    from streamlit.runtime import Runtime, RuntimeState

    while not Runtime.exists() or Runtime.instance().state is RuntimeState.INITIAL:
        time.sleep(0.01)
    time.sleep(0.05)  # it opens the browser next


def _load() -> None:
    try:
        _wait_for_server()
        from dagpen.estimation.running import compiled

        compiled.warming_up.set()
        for module in ("frame.page", "network.edge_panel"):
            import_module(f"dagpen.ui.{module}")
    finally:
        gc.freeze()
        gc.enable()
        threading.setprofile(None)
        _imported.set()
    if page_shown.wait(_LONGEST_WAIT_SECONDS):
        time.sleep(_DRAWING_SECONDS)
    import_module("dagpen.workbench.warm_up").load_kernels()


def _skip_search_for_components() -> None:
    """Streamlit reads every installed package's metadata for components; ours are not packaged."""
    with suppress(ImportError):
        scanner: Any = import_module("streamlit.components.v2.manifest_scanner")
        scanner.scan_component_manifests = lambda *_, **__: []


def serve(port: int | None, open_browser: bool, autosave: bool) -> None:
    gc.disable()  # imports make many objects and no garbage
    from streamlit.web import cli

    _skip_search_for_components()
    if not autosave:
        os.environ["DAGPEN_AUTOSAVE"] = "0"
    threading.setprofile(_hold_pages)
    threading.Thread(target=_load, daemon=True).start()
    options = ["--server.address=127.0.0.1", f"--server.headless={not open_browser}"]
    if port is not None:
        options.append(f"--server.port={port}")
    cli.main(["run", str(ROOT / "app.py"), *options], prog_name="streamlit")
