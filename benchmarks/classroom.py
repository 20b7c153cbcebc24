"""A class moves α on Sachs, each visitor to their own values: their wait, and the server's memory.

Thirty browsers would measure the browsers, so the visitors only speak Streamlit's protocol. One
real browser takes part beside them. Every answer is compared with that of the Python core.
"""

import argparse
import io
import random
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import psutil
from common import header, row
from dashboard import redraw_seconds, wait_for_warm_up
from playwright.sync_api import sync_playwright

import dagpen
from dagpen.ui.frame.sidebar import ALPHAS, step_text

sys.path.append(str(Path(__file__).parents[1] / "tests/browser"))
from driver import CHROMIUM, QUIET, Visit
from light_tab import Client, Tab, served_class

MOVES, PAUSE_SECONDS = 4, 10
SACHS = dagpen.datasets.load("sachs")


class Student:
    """No two have the same γ, and no α comes again while the server remembers it."""

    def __init__(self, number: int, tab: Tab) -> None:
        self.tab, self.gamma, self.step = tab, 1 + number / 100, number
        self.random = random.Random(number)
        self.answers: list[tuple[float, bytes]] = []
        tab.run(f"example=sachs&gamma={self.gamma}&alpha=0.07")

    def move(self) -> float:
        """The seconds until the new graph has come."""
        self.step += 1
        began = time.perf_counter()
        self.tab.slide("alpha", step_text(ALPHAS[self.step % len(ALPHAS)]))
        return self.tab.graph_at - began

    def download(self) -> None:
        edges = self.tab.client.ask(self.tab.click_download("Download CSV")).body
        self.answers.append((ALPHAS[self.step % len(ALPHAS)], edges))

    def check(self) -> None:
        for alpha, edges in self.answers:
            expected = dagpen.estimate(SACHS.data, SACHS.order, alpha=alpha, gamma=self.gamma).edges
            found = pd.read_csv(io.BytesIO(edges))[expected.columns]
            pd.testing.assert_frame_equal(found, expected, rtol=1e-6)


def play(students: list[Student], wait: Callable[[Student], object]) -> list[float]:
    def moves(student: Student) -> list[float]:
        waits = []
        for _ in range(MOVES):
            wait(student)
            waits.append(student.move())
            student.download()
        return waits

    with ThreadPoolExecutor(len(students)) as pool:
        return [seconds for waits in pool.map(moves, students) for seconds in waits]


def report(what: str, waits: list[float], server: psutil.Process) -> None:
    figures = (f"{seconds:.2f}" for seconds in (statistics.median(waits), max(waits)))
    row(what, *figures, f"{server.memory_info().rss / 1e6:.0f}")


def at_own_pace(student: Student) -> None:
    time.sleep(student.random.uniform(0, 2 * PAUSE_SECONDS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    visitors = parser.parse_args().visitors
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        address, secret, process = stack.enter_context(
            served_class(folder, f"--visitors={visitors + 1}")
        )
        server = psutil.Process(process.pid)

        def arrive(number: int) -> Student:
            client = Client(address)
            client.ask(f"/?key={secret}")
            return Student(number, stack.enter_context(client.tab()))

        students = [arrive(0)]
        wait_for_warm_up(process)
        header("Moving α", "Median wait, s", "Worst wait, s", "Server's memory, MB")
        report("One visitor alone", play(students, lambda _: time.sleep(1)), server)

        with ThreadPoolExecutor(visitors) as pool:
            students += pool.map(arrive, range(1, visitors))
        together = threading.Barrier(visitors, lambda: wait_for_warm_up(process), timeout=900)
        report(
            f"{visitors}, in the same instant", play(students, lambda _: together.wait()), server
        )

        playwright = stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        visit, drawn = Visit(browser, address).open(f"?key={secret}"), []
        with ThreadPoolExecutor(1) as pool:
            played = pool.submit(play, students, at_own_pace)
            for _ in range(7):
                time.sleep(PAUSE_SECONDS / 2)
                drawn.append(redraw_seconds(visit))
        report(f"{visitors}, each about every {PAUSE_SECONDS} s", played.result(), server)
        report("Chromium beside those, until it has drawn", drawn, server)
    for student in students:
        student.check()
    print(f"All {sum(len(student.answers) for student in students)} answers were right.")


if __name__ == "__main__":
    main()
