import os

import pytest
from driver import CHROMIUM, QUIET, Visit, dashboard


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        give_up = pytest.fail if os.environ.get("DAGPEN_REQUIRE_BROWSER") else pytest.skip
        give_up("Chromium is not on PATH, and DAGPEN_CHROMIUM is not set")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture(scope="session")
def address(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with dashboard(folder) as (address, _):
        yield address
    assert "Traceback" not in (folder / "server.log").read_text()


@pytest.fixture(scope="session")
def spare_browsers():
    """Without cookies each is a new visitor, but one that has Streamlit's scripts cached."""
    return []


@pytest.fixture
def new_visit(browser, address, spare_browsers):
    """Every visit ends with a check for script errors and for requests that leave loopback."""
    visits = []

    def start(path=""):
        context = spare_browsers.pop() if spare_browsers else None
        visits.append(Visit(browser, address, context=context))
        return visits[-1].open(path)

    yield start
    for visit in visits:
        visit.page.close()
        visit.context.clear_cookies()
        spare_browsers.append(visit.context)
    assert [(visit.outside, visit.errors) for visit in visits] == [([], [])] * len(visits)


@pytest.fixture
def visit(new_visit):
    return new_visit()
