"""The dashboard in Chromium, beside another commit if one is named: start, redraw, ten visitors."""

import argparse
import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import psutil
from common import checked_out, header, row
from playwright.sync_api import Browser, sync_playwright

import dagpen
from dagpen.evaluation.simulation import Scenario, simulate

sys.path.append(str(Path(__file__).parents[1] / "tests/browser"))
from driver import CHROMIUM, QUIET, ROOT, Visit, dashboard, free_port

LATER_STARTS = 5
# Something that differs for each new pair of graphs, once both are drawn, in a frame or not.
_DRAWN = """() => {
    const frame = document.querySelector("iframe")?.contentDocument;
    const boxes = [...(frame ?? document).querySelectorAll(".graph[data-drawn]")];
    if (boxes.length !== 2 || boxes[0].dataset.version !== boxes[1].dataset.version) return null;
    return frame ?? boxes[0].dataset.version;
}"""
# Resolves with the milliseconds from the next key press until new graphs are drawn.
_REDRAW = f"""() => {{ window.redraw = new Promise((resolve) => {{
    const drawn = {_DRAWN}, old = drawn();
    addEventListener("keydown", () => {{
        const start = performance.now(), poll = setInterval(() => {{
            if (!drawn() || drawn() === old) return;
            clearInterval(poll);
            resolve(performance.now() - start);
        }}, 5);
    }}, {{once: true, capture: true}});
}}); }}"""


def wait_for_warm_up(server: subprocess.Popen[bytes]) -> None:
    while psutil.Process(server.pid).cpu_percent(2.0) > 5:
        pass


def redraw_seconds(visit: Visit) -> float:
    """Of one move, to a lower α and so to one that is not cached."""
    visit.page.evaluate(_REDRAW)
    visit.slider("alpha").press("ArrowLeft")
    seconds = visit.page.evaluate("window.redraw") / 1000
    visit.settle()
    return seconds


def ten_visitors(browser: Browser, address: str, folder: Path, first_seed: int) -> None:
    """Each step is begun in all ten before any is waited for."""
    visits = [Visit(browser, address).open("data") for _ in range(10)]
    tables = [simulate(Scenario(300, 300, 300), first_seed + n).data for n in range(10)]
    for number, (visit, table) in enumerate(zip(visits, tables, strict=True)):
        table.to_csv(folder / f"visitor{number}.csv", index=False)
        visit.page.locator("input[type=file]").set_input_files(folder / f"visitor{number}.csv")
    for visit in visits:
        visit.page.locator(".step-line", has_text="300 samples").wait_for()
    for visit in visits:
        visit.page.locator(".st-key-menu").get_by_text("Network").click()
    for visit, table in zip(visits, tables, strict=True):
        edges = pd.read_csv(visit.settle().download("Download CSV", folder))
        pd.testing.assert_frame_equal(edges.drop(columns="oriented"), dagpen.estimate(table).edges)
    for visit in visits:
        visit.context.close()


def one_round(
    browser: Browser, source: Path, folder: Path, times: dict[str, list[float]]
) -> Iterator[None]:
    """A first start, with nothing compiled or cached. Then the same browser comes back."""
    folder.mkdir()
    port = free_port()
    visit = Visit(browser, f"http://127.0.0.1:{port}")
    where = {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    for start in range(1 + LATER_STARTS):
        began = time.perf_counter()
        with dashboard(folder, port=port, **where) as (address, server):
            visit.page.goto(address, wait_until="commit")
            visit.page.wait_for_function(f"!!({_DRAWN})()", polling=20)
            times[f"First graph, {'later' if start else 'first'} start"] += [
                time.perf_counter() - began
            ]
            visit.settle().slide("alpha", -1 if start % 2 else 1)  # leaves work to return to
            wait_for_warm_up(server)
            if start == LATER_STARTS:
                for example in ("Sachs", "whole genome"):
                    other = Visit(browser, address).open().choose("data_set", example)
                    times[f"Redraw, {example}"] += [redraw_seconds(other) for _ in range(8)]
                    other.context.close()
            visit.page.close()
            visit = Visit(browser, address, context=visit.context)
        yield
    visit.context.close()


def start_and_redraw(browser: Browser, folder: Path, beside: str | None, repeats: int) -> None:
    sources = [checked_out(beside, folder), ROOT] if beside else [ROOT]
    times: dict[Path, dict[str, list[float]]] = {source: defaultdict(list) for source in sources}
    for source in times:
        compileall.compile_dir(source / "dagpen", quiet=1)  # as an installation does
    for number in range(repeats):
        rounds = [
            one_round(browser, source, folder / f"round-{number}-{index}", times[source])
            for index, source in enumerate(times)
        ]
        list(zip(*rounds, strict=True))  # they take turns, as the machine's speed drifts
    now, then = times[ROOT], times[sources[0]]
    header("Seconds", "Median", "Slowest", *([f"Median of {beside}", "Ratio"] if beside else []))
    for name in now:
        ours, theirs = statistics.median(now[name]), statistics.median(then[name])
        figures = ours, max(now[name]), *([theirs, ours / theirs] if beside else [])
        row(name, *(f"{figure:.2f}" for figure in figures))


def crowds(browser: Browser, folder: Path, waves: int) -> None:
    # Closed visits are let go at once here; by default that takes two minutes.
    with dashboard(folder, STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="1") as (address, server):
        for wave in range(waves):
            ten_visitors(browser, address, folder, 10 * wave)
            megabytes = psutil.Process(server.pid).memory_info().rss / 1e6
            print(f"Wave {wave + 1} of ten: all right; server at {megabytes:.0f} MB", flush=True)
        began = time.perf_counter()
    print(f"The server stopped in {time.perf_counter() - began:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="COMMIT", help="to take turns with this checkout")
    parser.add_argument("--rounds", type=int, default=3, help="of a first start and five later")
    parser.add_argument("--waves", type=int, default=4, help="of ten visitors")
    flags = parser.parse_args()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        if flags.rounds:
            start_and_redraw(browser, Path(name), flags.beside, flags.rounds)
        if flags.waves:
            crowds(browser, Path(name), flags.waves)


if __name__ == "__main__":
    main()
