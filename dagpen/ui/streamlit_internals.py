"""All that dagpen needs of Streamlit and that Streamlit does not document.

requirements.txt bounds Streamlit's version for it, and tests/ui/test_server.py shows that each
part still acts. No other module reaches into `streamlit.runtime` or `streamlit.web`.
"""

import secrets
import threading
from collections.abc import Iterable
from typing import Any

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web import cli

FETCH_SECONDS = 120


def options_from_environment() -> dict[str, Any]:
    """What the STREAMLIT_* variables set. `streamlit run` reads them, but `App.run` does not."""
    parsed = cli.main_run.make_context("run", []).params
    given = {name.replace("_", "."): value for name, value in parsed.items() if "_" in name}
    return {name: value for name, value in given.items() if value not in (None, ())}


def release_uploads(files: Iterable[Any]) -> None:
    """Streamlit would hold every upload until the visit ends."""
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        for file in files:
            remove(context.session_id, file.file_id)


def hold_download(content: bytes, mime: str, file_name: str) -> None:
    """Keep a file that was made on a click until the browser has had time to fetch it.

    Streamlit counts such a file as unused, and deletes it once two runs have ended, in any tab.
    It stores equal files once, so ours is the one that the browser asks for.
    """
    files, place = runtime.get_instance().media_file_mgr, secrets.token_hex(8)
    files.add(content, mime, place, file_name, is_for_static_download=True)
    release = threading.Timer(FETCH_SECONDS, files.add, (b"", mime, place))
    release.daemon = True
    release.start()
