"""Starting and stopping the dashboard. The browser loads Streamlit's scripts while dagpen loads."""

import asyncio
import gc
import os
import signal
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from importlib import import_module

import streamlit as st
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dagpen.resources import ROOT
from dagpen.ui.streamlit_internals import options_from_environment

ADDRESS = "127.0.0.1"
_STOP_SIGNALS = {"SIGINT", "SIGTERM", "SIGQUIT", "SIGBREAK"}  # each system has some of them
_imported = threading.Event()


def _import_pages() -> None:
    try:
        import_module("dagpen.estimation.running.compiled").warming_up.set()
        import_module("dagpen.ui.frame.page")
        import_module("dagpen.ui.network.details")
    finally:
        gc.freeze()
        gc.enable()
        _imported.set()


def _after_imports(app: ASGIApp) -> ASGIApp:
    """Pages wait, because two threads that import one package at once can find it half made."""

    async def waiting(scope: Scope, receive: Receive, send: Send) -> None:
        async def receive_later() -> Message:
            message = await receive()
            # The connection itself is accepted at once, or the browser would give up on it.
            if message["type"] == "websocket.receive" and not _imported.is_set():
                await asyncio.to_thread(_imported.wait)
            return message

        await app(scope, receive_later, send)

    return waiting


def _quit() -> None:
    """Save, and end at once.

    An orderly exit waits without limit for every open request and for every thread that is busy
    with a fit or a download, although nobody is left to receive their results.
    """
    try:
        if _imported.is_set():
            import_module("dagpen.workbench.keeping.autosave").flush_all()
    finally:
        os._exit(0)


@asynccontextmanager
async def _lifespan(_: st.App, open_browser: bool) -> AsyncIterator[None]:
    loop = asyncio.get_running_loop()
    for stop in signal.Signals:
        if stop.name in _STOP_SIGNALS:
            signal.signal(stop, lambda *_: loop.call_soon_threadsafe(_quit))
    threading.Thread(target=_import_pages, daemon=True).start()
    if open_browser:
        port, path = st.get_option("server.port"), st.get_option("server.baseUrlPath")
        url = f"http://{ADDRESS}:{port}/{path.strip('/')}"
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield


def serve(port: int | None, open_browser: bool, autosave: bool) -> None:
    gc.disable()  # imports make many objects and no garbage
    if not autosave:
        os.environ["DAGPEN_AUTOSAVE"] = "0"
    options = options_from_environment() | {"server.address": ADDRESS, "server.headless": True}
    if port is not None:
        options["server.port"] = port
    script = ROOT / "app.py"
    sys.argv = [str(script)]  # Streamlit reads .streamlit/ from beside the program that it runs in
    lifespan = partial(_lifespan, open_browser=open_browser)
    st.App(script, lifespan=lifespan, middleware=[Middleware(_after_imports)]).run(config=options)
