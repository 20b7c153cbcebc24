"""Timing and memory for the benchmarks."""

import io
import multiprocessing
import statistics
import subprocess
import tarfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def median_seconds(work: Callable[[], Any], budget: float = 3.0) -> float:
    """Warm runs for about `budget` seconds. Work that takes far longer is run once."""
    first = timed(work)[0]
    if first > 2 * budget:
        return first
    runs = min(max(int(budget / first), 3), 41)
    return statistics.median(timed(work)[0] for _ in range(runs))


def peak_megabytes() -> float:
    """The most memory that this process has held (Linux)."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024 / 1e6


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def checked_out(commit: str, folder: Path) -> Path:
    """A copy of that commit's files, inside `folder`."""
    packed = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder / "beside", filter="data")
    return folder / "beside"


def header(*cells: str) -> None:
    row(*cells)
    print("|" + "---|" * len(cells))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
