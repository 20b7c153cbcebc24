"""A class, served on loopback alone: who is let in, and what each may take."""

import gzip
import io
import time
from contextlib import ExitStack
from types import SimpleNamespace

import h5py
import pandas as pd
import pytest
from light_tab import Client, served_class
from support import correlated
from websockets.exceptions import InvalidStatus

import dagpen
from dagpen.io.source import Source

# Small bounds, and a record of each file opened for writing and of each connection made.
WATCHED = """
import os, re, sys, traceback
from dagpen.ui.classroom import room

room.FILE_MB, room.UPLOADS_MB, room.UNPACKED_MB, room.TABLE_VALUES = 3, 4, 5, 200_000

def watch(event, details):
    writes = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
    if writes or event == "socket.connect":
        callers = " ".join(frame.f_code.co_filename for frame, _ in traceback.walk_stack(None))
        if not re.search("numba|importlib", callers):  # these cache code, and no data
            print("SEEN", event, details, flush=True)

sys.addaudithook(watch)
"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    loose = {"DAGPEN_AUTOSAVE": "1", "STREAMLIT_SERVER_ENABLE_XSRF_PROTECTION": "false"}
    with served_class(folder, "--visitors=2", first=WATCHED, **loose) as (address, secret, _):
        yield SimpleNamespace(address=address, secret=secret, log=folder / "server.log")
    assert "Traceback" not in (folder / "server.log").read_text()
    assert [path.name for path in folder.iterdir()] == ["server.log"]


@pytest.fixture
def join(served):
    """A new browser that has followed the link."""

    def client():
        made = Client(served.address)
        assert made.ask(f"/?key={served.secret}").status == 303
        return made

    return client


def eventually(happened):
    for _ in range(600):
        if happened():
            return True
        time.sleep(0.05)
    return False


def is_refused(client, **headers):
    try:
        with client.tab(**headers):
            return False
    except InvalidStatus:
        return True


@pytest.fixture
def seat(join):
    """A new visitor's tab, once the server has seen those of the last test close."""
    with ExitStack() as stack:

        def tab():
            client = join()
            assert eventually(lambda: client.ask("/").status == 200)
            return stack.enter_context(client.tab())

        yield tab


def test_the_teacher_is_given_the_link_and_warned(served):
    printed = served.log.read_text()
    assert f"{served.address}/?key={served.secret}" in printed and "not encrypted" in printed


def test_without_the_secret_nothing_is_seen_or_uploaded(served, seat):
    tab = seat().run()
    download, stranger = tab.click_download("Download CSV"), Client(served.address)
    paths = "/index.html", "/favicon.png", "/_stcore/host-config", "/_stcore/metrics", download
    assert [tab.client.ask(path).status for path in paths] == [200] * len(paths)
    [name] = tab.client.cookies
    for cookies in ({}, {name: served.secret}, {name: "0" + tab.client.cookies[name]}):
        stranger.cookies = cookies
        wrong = "/?key=", "/?key=%C3%A9", f"/?key={served.secret[:-1]}", "/data/_stcore/health"
        for path in ("/", "/data", *paths, *wrong):
            status, headers, body = stranger.ask(path)
            assert (status, headers["Set-Cookie"]) == (403, None) and b"Ask your teacher" in body
        assert is_refused(stranger) and stranger.upload(tab.session, b"a,b").status == 403
    assert stranger.ask("/_stcore/health").body == b"ok"


def test_the_secret_becomes_a_cookie_and_the_rest_of_the_link_stays(served):
    answer = Client(served.address).ask(f"/compare?example=ecoli&key={served.secret}&alpha=0.01")
    assert answer.headers["Location"] == "./compare?example=ecoli&alpha=0.01"
    cookie = answer.headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie and served.secret not in cookie


def test_another_site_cannot_use_a_students_cookie(served, seat):
    tab = seat().run()
    client = tab.client
    assert not is_refused(client, Origin=served.address)
    assert is_refused(client, Origin="http://127.0.0.1:1")
    assert client.ask("/", Host="elsewhere.invalid").status == 403
    assert b"XSRF" in client.ask(f"/_stcore/upload_file/{tab.session}/a", "PUT", b"a").body


def test_a_full_class_says_so_until_a_tab_is_closed(join, seat):
    first, second, late = seat(), seat(), join()
    answer = late.ask("/")
    assert answer.status == 503 and b"The class is full" in answer.body and is_refused(late)
    with ExitStack() as more:
        assert first.client.ask("/data").status == 200  # a reload keeps its place
        for _ in range(3):
            more.enter_context(first.client.tab())
        assert b"Too many tabs" in first.client.ask("/").body and is_refused(first.client)
    second.connection.close()
    assert eventually(lambda: not is_refused(late))


@pytest.mark.slow
def test_visitors_are_apart_and_nothing_reaches_the_disk(served, seat, sachs):
    table = correlated(0, 15_000, 5).set_axis(["Raf", "Mek", "Erk", "Akt", "Unpublished7"], axis=1)
    content = table.to_csv(index=False).encode()
    assert len(content) > 2**20  # from which size Starlette would use a temporary file
    own, other = seat().run(), seat().run("example=ecoli-kao")
    assert "a class cannot fetch them" in other.text() and not other.elements("file_uploader")
    before = served.log.read_text()
    own.give(content, "Unpublished7.csv").run()
    other.slide("alpha", "0.001")
    expected = dagpen.estimate(table), dagpen.estimate(sachs.data, sachs.order, alpha=0.001)
    for tab, network in zip((own, other), expected, strict=True):
        found = pd.read_csv(io.BytesIO(tab.client.ask(tab.click_download("Download CSV")).body))
        pd.testing.assert_frame_equal(found[network.edges.columns], network.edges)
    assert "Unpublished7" in str(own.page) and "Unpublished7" not in str(
        other.run(page="data").page
    )
    assert "Recent" not in [one.delta.add_block.popover.label for one in other.page]
    assert served.log.read_text().removeprefix(before) == ""


def test_uploads_are_bounded(seat):
    tab = seat()
    packed = gzip.compress(b"a,b\n" + b"1,2\n" * 2_000_000)
    assert "unpacks to more than the limit of 5 MB" in tab.give(packed, "a.csv.gz").text()
    packed = gzip.compress(b"a,b\n" + b"1,2\n" * 200_000)
    assert "more than the limit of 200,000" in tab.give(packed, "a.csv.gz").text()
    assert tab.client.upload(tab.session, bytes(3_300_000)).body == b"File too large"
    assert tab.client.upload(tab.session, bytes(600_000)).status == 204
    assert tab.client.upload(tab.session, bytes(600_000)).status == 413
    assert "A file was refused. In a class you may upload 4 MB" in tab.run().text()
    other = seat().run()
    assert other.client.upload(other.session, bytes(600_000)).status == 204


@pytest.mark.filterwarnings("ignore::dagpen.errors.DataWarning")
def test_an_upload_cannot_link_to_a_file_of_the_server(tmp_path):
    anndata = pytest.importorskip("anndata")

    anndata.AnnData(correlated(0, 20, 3).rename(index=str)).write_h5ad(own := tmp_path / "a.h5ad")
    with h5py.File(given := tmp_path / "b.h5ad", "w") as file:
        for part in ("X", "obs", "var"):
            file[part] = h5py.ExternalLink(str(own), part)
    assert dagpen.read_table(Source("a.h5ad", own.read_bytes())).data.shape == (20, 3)
    with pytest.raises(dagpen.DagpenError):
        dagpen.read_table(Source("b.h5ad", given.read_bytes()))
