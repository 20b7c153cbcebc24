"""The real server, with tabs that speak Streamlit's protocol in place of a browser."""

import ast
import re
import signal
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import streamlit
from driver import dashboard
from light_tab import Client
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.testing.v1 import AppTest
from streamlit.web.server.server_util import is_url_from_allowed_origins

from dagpen.resources import ROOT
from dagpen.ui import streamlit_internals
from dagpen.workbench.keeping.work_folder import WorkFolder

SCRIPTS = Path(streamlit.__file__).parent / "static/static/js"
KEY = "k" * 43
# `dagpen`, with work that never ends on a pool's thread, and a change whose save is not yet due.
BUSY_DAGPEN = f"""
import sys, threading
from dagpen.commands.main import main
from dagpen.estimation.running.threads import in_threads
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.keeping import autosave

endless = in_threads(threading.Event.wait, [threading.Event()] * 2, threads=2)
threading.Thread(target=list, args=(endless,), daemon=True).start()
autosave.DELAY_SECONDS = 3600
saver = autosave.Autosave("{KEY}", "0" * 16)
saver.note({{"sachs": example_analysis("sachs")}})
main()
"""


def test_a_download_outlasts_runs_in_other_tabs(tmp_path):
    """Both tabs come while dagpen is still being imported."""
    with (
        dashboard(tmp_path, STREAMLIT_THEME_BASE_FONT_SIZE="21") as (address, server),
        Client(address).tab() as tab,
        Client(address).tab() as other,
    ):
        page = tab.run().page
        url = tab.click_download("Download CSV")
        assert {one.laddr.ip for one in psutil.Process(server.pid).net_connections()} == {
            "127.0.0.1"
        }
        for _ in range(3):
            other.run()
        assert len(tab.client.ask(url).body.splitlines()) == 32
    [options] = [one.new_session for one in page if one.HasField("new_session")]
    assert options.custom_theme.base_font_size == 21  # from the environment
    assert options.config.hide_sidebar_nav  # from .streamlit/config.toml
    assert (tmp_path / "server.log").read_text().split()[-1] == address  # and no complaint


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT], ids=["terminate", "ctrl-c"])
def test_a_busy_server_saves_and_stops(stop, tmp_path, monkeypatch):
    monkeypatch.setenv("DAGPEN_DATA_DIR", str(tmp_path))
    largest = max(SCRIPTS.iterdir(), key=lambda path: path.stat().st_size)
    with (
        dashboard(tmp_path, [sys.executable, "-c", BUSY_DAGPEN]) as (address, server),
        Client(address).tab() as tab,
        socket.socket() as stalled,
    ):
        tab.run()
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        stalled.connect(("127.0.0.1", int(address.rpartition(":")[2])))
        stalled.sendall(
            f"GET /static/js/{largest.name} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode()
        )
        assert stalled.recv(12) == b"HTTP/1.1 200"  # and it reads no further
        assert WorkFolder(KEY).records() == []
        server.send_signal(stop)
        try:
            assert server.wait(60) == 0
        finally:
            server.kill()
    assert [record.slot for record in WorkFolder(KEY).records()] == ["sachs"]
    assert "Traceback" not in (tmp_path / "server.log").read_text()


def test_a_held_download_is_let_go_in_the_end(monkeypatch):
    storage, timers = MemoryMediaFileStorage("/media"), []
    files = MediaFileManager(storage)
    instance = SimpleNamespace(media_file_mgr=files)
    monkeypatch.setattr(streamlit_internals.runtime, "get_instance", lambda: instance)
    monkeypatch.setattr("threading.Timer.start", lambda timer: timers.append(timer))

    def stored_after_runs():
        for _ in range(3):
            files.remove_orphaned_files()
        return {file.content for file in storage._files_by_id.values()}

    streamlit_internals.hold_download(b"a,b", "text/csv", "edges.csv")
    assert b"a,b" in stored_after_runs()
    timers[0].function(*timers[0].args)
    assert b"a,b" not in stored_after_runs()


def test_large_downloads_that_differ_in_one_place_are_kept_apart():
    streamlit_internals.tell_all_downloads_apart()
    storage, one = MemoryMediaFileStorage("/media"), bytes(2_000_000)
    other = one[:300_000] + b"1" + one[300_001:]
    names = [storage.load_and_get_id(content, "text/csv", "media") for content in (one, other)]
    assert storage.get_file(names[1]).content == other


def test_a_foreign_page_does_not_make_streamlit_go_online(monkeypatch):
    def go_online(*_, **__):
        pytest.fail("It tried to")

    monkeypatch.setattr(socket, "socket", go_online)
    monkeypatch.setattr("streamlit.net_util._make_blocking_http_get", go_online)
    streamlit_internals.never_ask_for_own_address()
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")


def test_an_upload_is_released():
    def page():
        import streamlit as st
        from streamlit.runtime.scriptrunner import get_script_run_ctx
        from streamlit.runtime.uploaded_file_manager import UploadedFileRec

        from dagpen.ui.streamlit_internals import release_uploads

        context, file = get_script_run_ctx(), UploadedFileRec("id", "a.csv", "text/csv", b"1")
        files = context.uploaded_file_mgr
        files.add_file(context.session_id, file)
        st.text(len(files.get_files(context.session_id, ["id"])))
        release_uploads([file])
        st.text(len(files.get_files(context.session_id, ["id"])))

    assert [text.value for text in AppTest.from_function(page).run(timeout=60).text] == ["1", "0"]


def test_the_style_sheets_name_parts_that_streamlit_has():
    styles = "".join(path.read_text("utf-8") for path in (ROOT / "dagpen").rglob("*.css"))
    names = set(re.findall(r'data-testid="(\w+)"', styles))
    scripts = "".join(path.read_text("utf-8") for path in SCRIPTS.glob("*.js"))
    assert names and names <= set(re.findall(r"[`'\"](st[A-Z]\w+)", scripts))


def test_one_module_reaches_into_streamlit():
    def reaches(path):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    if re.match(r"streamlit\.(runtime|web|config)", prefix + alias.name):
                        return True
        return False

    modules = (ROOT / "dagpen").rglob("*.py")
    assert [path.name for path in modules if reaches(path)] == ["streamlit_internals.py"]
