"""A setting that finds more edges. It is recommended only if the verdict would bear it."""

import math
from dataclasses import replace
from typing import NamedTuple

from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.questions.checks import power
from dagpen.questions.decoys.run import DecoyTests, run_tests
from dagpen.questions.screen_results import ShuffledLabels
from dagpen.text import count
from dagpen.workbench import advice, verdict
from dagpen.workbench.bench import Workbench
from dagpen.workbench.decoy_words import about
from dagpen.workbench.evidence import Request

USUAL_RATE = Settings.alpha
WORTH_IT = 1.1  # times as many edges


class Trial(NamedTuple):
    settings: Settings
    edges: int
    tests: DecoyTests


def _is_borne(tests: DecoyTests, timed: bool) -> bool:
    tested = not math.isnan(tests.false_share) or (tests.spread is not None and not timed)
    return tested and not verdict.by_tests(tests)[0].is_bad


def request(bench: Workbench, tests: verdict.Tests) -> Request | None:
    """None unless the network is thin, and nothing speaks against the data."""
    if isinstance(tests, ShuffledLabels):
        return None
    current, problem, seed = bench.analysis.settings, bench.problem, bench.analysis.questions.seed
    settings = replace(current, method="fdr", alpha=USUAL_RATE)
    if (
        (current.method == "fdr" and current.alpha >= USUAL_RATE)
        or not (bench.network.edges.empty or advice.why_thin(bench))
        or verdict.while_waiting(bench)
        or verdict.by_tests(tests)[0].is_bad
        or not len(power.needed_correlations(problem, settings))
    ):
        return None

    def work(workers: Workers) -> Trial:
        [found] = problem.fit_each([settings], workers.part(0, 2))
        tests = run_tests(problem, found, settings, seed, workers.part(1, 2))
        return Trial(settings, len(found.source), tests)

    return Request("bolder", (problem.identity, settings, seed), work)


def recommendation(bench: Workbench, trial: Trial) -> str:
    """Empty if the trial did not bear it out."""
    if trial.edges <= WORTH_IT * len(bench.network.edges) or not _is_borne(
        trial.tests, bench.timed
    ):
        return ""
    share = trial.tests.false_share
    setting = (
        f"α = {USUAL_RATE:g}"
        if bench.analysis.settings.method == "fdr"
        else f"The method “false discovery rate” (--method fdr) at α = {USUAL_RATE:g}"
    )
    checked = (
        "" if math.isnan(share) else f", of which a test suggests that {about(share)} are false"
    )
    return f"{setting} would find {count(trial.edges, 'edge')}{checked}."


def advice_on(bench: Workbench) -> str:
    """Runs the trial, unless that has been done."""
    asked = request(bench, bench.awaited(bench.decoy_request()))
    return "" if asked is None else recommendation(bench, bench.awaited(asked))
