"""Starting the dashboard."""

import os
import threading

from dagpen.estimation.resampling import Plan
from dagpen.evaluation.baselines import Baseline
from dagpen.questions import rankings
from dagpen.resources import ROOT
from dagpen.workbench import reordering
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis


def _warm_up() -> None:
    """Compile or load the kernels while the server and the browser start."""
    bench = Workbench(example_analysis("sachs"))
    bench.fit(bench.analysis.settings)  # first, since the first screen waits for it
    rankings.ranks(bench.problem, "stability", Plan(1))
    bench.fit(Baseline("pc"))
    reordering.order_search(bench)(None)


def serve(port: int | None, open_browser: bool, autosave: bool) -> None:
    from streamlit.web import cli

    if not autosave:
        os.environ["DAGPEN_AUTOSAVE"] = "0"
    threading.Thread(target=_warm_up, daemon=True).start()
    options = ["--server.address=127.0.0.1", f"--server.headless={not open_browser}"]
    if port is not None:
        options.append(f"--server.port={port}")
    cli.main(["run", str(ROOT / "app.py"), *options], prog_name="streamlit")
