"""Starting the dashboard. The server comes up first, and the browser loads while dagpen does."""

import os
import sys
import threading
import time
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


def _load() -> None:
    try:
        from dagpen.estimation import compiled

        compiled.warming_up.set()
        for module in ("page", "edge_panel"):
            import_module(f"dagpen.ui.{module}")
    finally:
        threading.setprofile(None)
        _imported.set()
    if page_shown.wait(_LONGEST_WAIT_SECONDS):
        time.sleep(_DRAWING_SECONDS)
    import_module("dagpen.workbench.warm_up").load_kernels()


def serve(port: int | None, open_browser: bool, autosave: bool) -> None:
    from streamlit.web import cli

    if not autosave:
        os.environ["DAGPEN_AUTOSAVE"] = "0"
    threading.setprofile(_hold_pages)
    threading.Thread(target=_load, daemon=True).start()
    options = ["--server.address=127.0.0.1", f"--server.headless={not open_browser}"]
    if port is not None:
        options.append(f"--server.port={port}")
    cli.main(["run", str(ROOT / "app.py"), *options], prog_name="streamlit")
