"""The tables that the commands and the Python functions give for an analysis's questions."""

import math

import pandas as pd

from dagpen.questions import effects, rankings, stability
from dagpen.workbench.bench import Workbench


def inclusion(bench: Workbench) -> pd.DataFrame:
    bench.needs_regressions("Resampling")
    analysis = bench.analysis
    settings, plan = analysis.settings, analysis.questions.plan
    return stability.inclusion(bench.problem, [settings], plan, bench.workers)[0]


def ranking(bench: Workbench) -> pd.DataFrame:
    if bench.screened:
        return bench.screen_results.ranking()
    asked = bench.analysis.questions
    return rankings.ranks(bench.problem, asked.ranking or "stability", asked.plan, bench.workers)


def persistence(bench: Workbench) -> pd.DataFrame:
    bench.needs_ordering("Disturbing the ordering")
    settings, asked = bench.analysis.settings, bench.analysis.questions
    return stability.persistence(
        bench.problem, settings, asked.disturbed, asked.plan, bench.workers
    )


def downstream_effects(bench: Workbench) -> pd.DataFrame:
    bench.needs_ordering("Predicting downstream effects")
    problem, settings = bench.problem, bench.analysis.settings
    source, changes = bench.analysis.questions.source, bench.analysis.questions.changes
    table = effects.predicted(problem, bench.solution(settings), source, changes)
    plan = bench.analysis.questions.plan
    return effects.with_intervals(table, problem, source, settings, plan, bench.workers, changes)


def decoy_figures(bench: Workbench) -> pd.Series:
    tests = bench.awaited(bench.decoy_request())
    spread = tests.spread.value if not bench.screened and tests.spread else math.nan
    return pd.Series({"false_share": tests.false_share, "spread": spread}, dtype=float)
