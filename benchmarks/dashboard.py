"""The dashboard in Chromium: start-up, redrawing, and ten visitors at once."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
from playwright.sync_api import Browser, sync_playwright

import dagpen
from dagpen.evaluation.simulation import Scenario, simulate

sys.path.append(str(Path(__file__).parents[1] / "tests/browser"))
from driver import CHROMIUM, QUIET, Visit, dashboard

# Resolves with the milliseconds from the next key press until a new frame has drawn its graphs.
_REDRAW = """() => { window.redraw = new Promise((resolve) => {
    const frame = () => document.querySelector("iframe")?.contentDocument, old = frame();
    addEventListener("keydown", () => {
        const start = performance.now(), poll = setInterval(() => {
            const drawn = frame()?.querySelectorAll(".graph[data-drawn]").length;
            if (frame() === old || drawn !== 2) return;
            clearInterval(poll);
            resolve(performance.now() - start);
        }, 5);
    }, {once: true, capture: true});
}); }"""


def redraw_seconds(visit: Visit) -> list[float]:
    """Every move is to an α that is no longer cached."""
    times = []
    for _ in range(8):
        visit.page.evaluate(_REDRAW)
        visit.slider("alpha").press("ArrowLeft")
        times.append(visit.page.evaluate("window.redraw") / 1000)
        visit.settle()
    return times


def ten_visitors(browser: Browser, address: str, folder: Path, first_seed: int) -> None:
    """Each step is begun in all ten before any is waited for."""
    visits = [Visit(browser, address).open("data") for _ in range(10)]
    tables = [simulate(Scenario(300, 300, 300), first_seed + n).data for n in range(10)]
    for number, (visit, table) in enumerate(zip(visits, tables, strict=True)):
        table.to_csv(folder / f"visitor{number}.csv", index=False)
        visit.page.locator("input[type=file]").set_input_files(folder / f"visitor{number}.csv")
    for visit in visits:
        visit.page.get_by_text("300 samples (rows)").wait_for()
    for visit in visits:
        visit.page.locator(".st-key-menu").get_by_text("Network").click()
    for visit, table in zip(visits, tables, strict=True):
        edges = pd.read_csv(visit.settle().download("Download CSV", folder))
        pd.testing.assert_frame_equal(edges, dagpen.estimate(table).edges)
    for visit in visits:
        visit.context.close()


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        folder, browser = (
            Path(name),
            playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET),
        )
        for start in ("first", "second", "third"):
            began = time.perf_counter()
            with dashboard(folder, NUMBA_CACHE_DIR=str(folder / "kernels")) as (address, _):
                visit = Visit(browser, address)
                visit.page.goto(address)
                visit.graph()
                print(f"First graph on the {start} start: {time.perf_counter() - began:.1f} s")
                visit.context.close()

        # Closed visits are let go at once here; by default that takes two minutes.
        with dashboard(folder, STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="1") as (address, server):
            for example in ("Sachs", "whole genome"):
                visit = Visit(browser, address).open().choose("data_set", example)
                times = redraw_seconds(visit)
                median = statistics.median(times)
                print(f"Redraw, {example}: median {median:.2f} s, slowest {max(times):.2f} s")
                visit.context.close()
            for wave in range(4):
                ten_visitors(browser, address, folder, 10 * wave)
                megabytes = psutil.Process(server.pid).memory_info().rss / 1e6
                print(f"Wave {wave + 1} of ten: all right; server at {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
