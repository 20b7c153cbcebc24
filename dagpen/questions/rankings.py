"""Every allowed edge in order, with no α and nothing known."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.lasso import ranking
from dagpen.estimation.lasso.products import correlations
from dagpen.estimation.regression.ridge import ridge_coefficients
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.model.problem import Problem

RANKINGS = ("stability", "ridge")
MOST_RANKED_PAIRS = 20_000_000
TIE_BREAK = 1e-6


def check_ranking(method: object) -> None:
    if method not in RANKINGS:
        raise DagpenError(f"There is no ranking {method!r}. Use {' or '.join(RANKINGS)}.")


def check_listable(problem: Problem, most: int) -> None:
    targets = problem.design.targets
    if (pairs := int(targets.candidates.sum())) > most:
        raise DagpenError(
            f"This lists every allowed edge, and {pairs:,} is more than the limit of {most:,}. "
            "Name regulators, or keep fewer variables."
        )


def best_first(allowed: Mask, score: np.ndarray) -> tuple[Ints, Ints]:
    """The targets and sources of the allowed pairs."""
    cells = np.flatnonzero(allowed)
    target, source = np.divmod(
        cells[np.argsort(-score[allowed], kind="stable")], max(score.shape[1], 1)
    )
    return target, source


def _stability(problem: Problem, plan: Plan, workers: Workers) -> Floats:
    targets = problem.design.targets
    credit = np.zeros((len(targets), targets.sources))
    tasks = [(replace(plan, scheme="subsample"), number) for number in range(plan.resamples)]
    for sources, earned in workers.map(ranking.credit_resample, problem.design, tasks):
        row, step = np.nonzero(sources >= 0)
        credit[row, sources[row, step]] += earned[row, step]
    # Edges that are never picked are put in order by their plain correlation.
    plain = np.abs(correlations(problem.standardized.z, targets.sources)).round(6)
    return (1 - TIE_BREAK) * credit / plan.resamples + TIE_BREAK * plain


def ranks(
    problem: Problem, method: str, plan: Plan, workers: Workers = ALL_THREADS
) -> pd.DataFrame:
    """Every allowed edge with a score from 0 to 1, best first."""
    check_ranking(method)
    check_listable(problem, MOST_RANKED_PAIRS)
    targets = problem.design.targets
    if method == "ridge":
        score = np.abs(ridge_coefficients(problem.design, problem.standardized))
    else:
        score = _stability(problem, plan, workers)
    score[targets.required.row, targets.required.source] = 1.0
    target, source = best_first(targets.allowed, score)
    return problem.pairs_table(source, target, score=score[target, source])
