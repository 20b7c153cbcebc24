import hashlib
import shutil
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from data_steps import step
from driver import Visit, dashboard
from support import correlated


def alpha(visit):
    return visit.page.locator('.st-key-alpha [data-testid="stSliderThumbValue"]').inner_text()


@pytest.mark.slow
def test_work_outlasts_a_reload_and_a_killed_server_for_its_own_browser_only(browser, tmp_path):
    correlated(0, 80, 5).to_csv(tmp_path / "mine.csv", index=False)
    with dashboard(tmp_path) as (address, server):
        visit = Visit(browser, address).open("data").upload("table", tmp_path / "mine.csv")
        visit.go("Network").click("Use table's order").toggle("Edit ordering")
        visit.click("Reverse").slide("alpha", -1).reload()
        assert "g4 → g3 → g2 → g1 → g0" in visit.text() and alpha(visit) == "0.05"

        stranger = Visit(browser, address).open("data").click("Recent")
        stranger.page.get_by_text("Nothing is kept yet").wait_for()
        assert "mine.csv" not in stranger.page.content()
        stranger.context.close()
        sent_elsewhere = visit.context.cookies("http://127.0.0.1:1/")
        assert {one["value"] for one in sent_elsewhere if "dagpen" in one["name"]} == {"yes"}

        tab = Visit(browser, address, context=visit.context).open()
        assert "g4 → g3" in tab.text() and alpha(tab.slide("alpha", -1)) == "0.02"
        tab.page.close()
        assert alpha(visit.reload()) == "0.05"
        places = visit.drag("g2", 60, 0).graph("graph.panels[0].network.getPositions()")
        time.sleep(1)  # a save follows a change by 0.3 s
        server.kill()

    with dashboard(tmp_path, port=urlsplit(address).port):
        # The open page connects again by itself, to a server that knows nothing of it.
        visit.page.locator(".st-key-undo button[disabled]").first.wait_for(state="attached")
        assert "g4 → g3" in visit.settle().text() and alpha(visit) == "0.05"
        assert visit.reload().graph("graph.panels[0].network.getPositions()") == places
        assert "Each row is" in step(visit, "Table").text()
        visit.click("Recent").click("Forget all")
        assert [path for path in (tmp_path / "work").rglob("*") if path.is_file()] == []
        assert "mine.csv" not in visit.reload().text() and visit.errors == []
        visit.context.close()


@contextmanager
def another_server():
    """Yields its address, and a list of the headers of the requests that it gets."""
    heard = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(str(self.headers))
            self.send_response(200)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", heard
        server.shutdown()


@pytest.mark.slow
def test_the_key_reaches_no_other_server_and_holds_on_another_port(browser, tmp_path):
    exposed = "k" * 43
    folder = tmp_path / "work" / hashlib.sha256(exposed.encode()).hexdigest()[:32]
    shutil.copytree(Path(__file__).parents[1] / "fixtures/kept-work-1", folder)
    with dashboard(tmp_path) as (address, _):
        visit = Visit(browser, address)
        visit.context.add_cookies([{"name": "dagpen_key", "value": exposed, "url": address}])
        assert "20 samples × " in visit.open("data").text() and not folder.exists()
        visit.page.close()

    cookies = {cookie["name"]: cookie["value"] for cookie in visit.context.cookies()}
    assert "dagpen_key" not in cookies and cookies["dagpen_browser"] != exposed
    with another_server() as (elsewhere, heard):
        page = visit.context.new_page()
        for path in ("", "data", "_stcore/health"):
            page.goto(f"{elsewhere}/{path}")
            heard.append(page.evaluate("document.cookie"))
    assert "dagpen_returning=yes" in heard[0] and cookies["dagpen_browser"] not in "".join(heard)

    with dashboard(tmp_path) as (moved, _):
        later = Visit(browser, moved, context=visit.context).open("data")
        assert moved != address and "20 samples × " in later.text()
        assert "The original file is not at hand" in step(later, "Table").text()
        visit.context.close()


@pytest.mark.slow
def test_undo_restores_an_ordering_and_replaced_data(new_visit, tmp_path):
    correlated(0, 80, 4).to_csv(tmp_path / "first.csv", index=False)
    correlated(1, 50, 3).add_prefix("other ").to_csv(tmp_path / "second.csv", index=False)
    visit = new_visit("data").upload("table", tmp_path / "first.csv")
    visit.go("Network").click("Use table's order").toggle("Edit ordering")
    visit.click("Reverse").click("Reset")
    assert "No ordering yet" in visit.text()
    assert "g3 → g2 → g1 → g0" in visit.click("Undo").text()

    visit.go("Data").upload("table", tmp_path / "second.csv")
    assert "80 samples × 4 variables" in visit.click("Undo").text()
    assert "g3 → g2 → g1 → g0" in visit.go("Network").text()
    assert "3 variables in 50 samples" in visit.click("Redo").text()

    step(visit, "Table").click("Recent")
    visit.page.locator('[class*="st-key-open_"] button:visible').nth(1).click()
    assert "g3 → g2 → g1 → g0" in visit.settle().go("Network").text()
