"""Compiling or loading the kernels before they are asked for."""

import threading
from functools import cache

from dagpen.estimation.resampling import Plan
from dagpen.estimation.running import compiled
from dagpen.evaluation.baselines import Baseline
from dagpen.questions import rankings
from dagpen.workbench import reordering
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis


def _load_kernels() -> None:
    bench = Workbench(example_analysis("sachs"))
    compiled.warm_up(lambda: bench.network)
    rankings.ranks(bench.problem, "stability", Plan(1))
    bench.fit(Baseline("pc"))
    reordering.order_search(bench)(None)


@cache
def start() -> None:
    """In the background, and only where small fits have been running as plain Python."""
    if compiled.warming_up.is_set():
        threading.Thread(target=_load_kernels, daemon=True).start()
