"""All that dagpen needs of Streamlit and that Streamlit does not document.

requirements.txt bounds Streamlit's version for it, and tests/ui/test_server.py shows that each
part still acts. No other module reaches into `streamlit.runtime` or `streamlit.web`.
"""

import logging
import secrets
import sys
import threading
from collections.abc import Iterable
from typing import Any

import streamlit as st
from streamlit import net_util, runtime
from streamlit.runtime import memory_media_file_storage
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web import cli

FETCH_SECONDS = 120


def options_from_environment() -> dict[str, Any]:
    """What the STREAMLIT_* variables set. `streamlit run` reads them, but `App.run` does not."""
    parsed = cli.main_run.make_context("run", []).params
    given = {name.replace("_", "."): value for name, value in parsed.items() if "_" in name}
    return {name: value for name, value in given.items() if value not in (None, ())}


def never_ask_for_own_address() -> None:
    """Streamlit would ask a site on the internet, whenever a foreign page tries to connect."""
    vars(net_util).update(get_internal_ip=lambda: None, get_external_ip=lambda: None)


def tell_all_downloads_apart() -> None:
    """Streamlit samples a large file to name it, and would serve one visitor's for another's."""
    vars(memory_media_file_storage).update(_PARTIAL_HASH_THRESHOLD=sys.maxsize)


def end_run_if_outdated() -> None:
    """Streamlit ends a run that a newer one has replaced as soon as it looks at its state."""
    if get_script_run_ctx(suppress_warning=True):
        st.session_state.get("visit")


def release_uploads(files: Iterable[Any]) -> None:
    """Streamlit would hold every upload until the visit ends."""
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        for file in files:
            remove(context.session_id, file.file_id)


def is_fragment_run() -> bool:
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)


def _store(place: str, content: bytes, mime: str, file_name: str) -> None:
    """Outside a run, so that no tab's next run lets go of it. Streamlit would warn of that."""
    log, this_thread = logging.getLogger(get_script_run_ctx.__module__), threading.get_ident()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != this_thread

    log.addFilter(from_elsewhere)
    try:
        files = runtime.get_instance().media_file_mgr
        files.add(content, mime, place, file_name, is_for_static_download=True)
    finally:
        log.removeFilter(from_elsewhere)


def hold_download(content: bytes, mime: str, file_name: str) -> None:
    """Keep a file that was made on a click until the browser has had time to fetch it.

    Streamlit counts such a file as unused, and deletes it once two runs have ended, in any tab.
    It stores equal files once, so ours is the one that the browser asks for.
    """
    place = secrets.token_hex(8)
    _store(place, content, mime, file_name)
    release = threading.Timer(FETCH_SECONDS, _store, (place, b"", mime, file_name))
    release.daemon = True
    release.start()
