"""Starting and stopping the dashboard. The browser loads Streamlit's scripts while dagpen loads."""

import asyncio
import errno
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

from dagpen.errors import DagpenError
from dagpen.resources import ROOT
from dagpen.ui import streamlit_internals
from dagpen.ui.classroom.opening import Opening
from dagpen.ui.classroom.whereabouts import LOOPBACK, listening_address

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


def _own_url() -> str:
    port, path = st.get_option("server.port"), st.get_option("server.baseUrlPath")
    return f"http://{LOOPBACK}:{port}/{path.strip('/')}"


@asynccontextmanager
async def _lifespan(_: st.App, open_browser: bool, opening: Opening | None) -> AsyncIterator[None]:
    loop = asyncio.get_running_loop()
    for stop in signal.Signals:
        if stop.name in _STOP_SIGNALS:
            signal.signal(stop, lambda *_: loop.call_soon_threadsafe(_quit))
    threading.Thread(target=_import_pages, daemon=True).start()
    url = opening.announce() if opening else _own_url()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield


def serve(
    port: int | None,
    open_browser: bool,
    autosave: bool,
    for_class: bool = False,
    address: str | None = None,
    visitors: int | None = None,
    public_url: str | None = None,
) -> None:
    gc.disable()  # imports make many objects and no garbage
    if not autosave:
        os.environ["DAGPEN_AUTOSAVE"] = "0"
    streamlit_internals.never_ask_for_own_address()
    streamlit_internals.tell_all_downloads_apart()
    address = listening_address(for_class, address)
    options = streamlit_internals.options_from_environment()
    options |= {"server.address": address, "server.headless": True}
    if port is not None:
        options["server.port"] = port
    middleware = [Middleware(_after_imports)]
    if opening := Opening(visitors, public_url) if for_class else None:
        options |= opening.options
        middleware.insert(0, Middleware(opening.door))
    script = ROOT / "app.py"
    sys.argv = [str(script)]  # Streamlit reads .streamlit/ from beside the program that it runs in
    lifespan = partial(_lifespan, open_browser=open_browser, opening=opening)
    try:
        st.App(script, lifespan=lifespan, middleware=middleware).run(config=options)
    except OSError as error:
        if error.errno not in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
            raise
        raise DagpenError(f"{address} is not an address of this computer.") from None
