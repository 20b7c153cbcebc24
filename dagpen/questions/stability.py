"""How far each edge can be trusted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation import ranking
from dagpen.estimation.estimators import report_unconverged
from dagpen.estimation.products import correlations
from dagpen.estimation.resampling import Plan, fit_disturbed, fit_resample
from dagpen.estimation.settings import Settings
from dagpen.estimation.workers import ALL_THREADS, Workers
from dagpen.model.problem import Problem

MOST_RANKED_PAIRS = 20_000_000
TIE_BREAK = 1e-6


class Tally:
    """Counts pairs of positions without a p × p matrix."""

    def __init__(self) -> None:
        self._pairs: np.ndarray = np.empty(0, np.int64)
        self._counts: np.ndarray = np.empty(0)
        self._waiting: list[np.ndarray] = []

    def add(self, source: np.ndarray, target: np.ndarray) -> None:
        self._waiting.append((target << 32) | source)
        if len(self._waiting) >= 32:
            self._merge()

    def _merge(self) -> None:
        every = np.concatenate([self._pairs, *self._waiting])
        counts = np.concatenate([self._counts, np.ones(len(every) - len(self._pairs))])
        self._pairs, which = np.unique(every, return_inverse=True)
        self._counts, self._waiting = np.bincount(which, counts), []

    def table(self, problem: Problem, column: str, total: int) -> pd.DataFrame:
        """Each pair's share of `total`, the most frequent first."""
        self._merge()
        order = np.argsort(-self._counts, kind="stable")
        pairs, shares = self._pairs[order], self._counts[order] / total
        return problem.pairs_table(pairs & 0xFFFFFFFF, pairs >> 32, **{column: shares})


def inclusion(
    problem: Problem, settings: Sequence[Settings], plan: Plan, workers: Workers = ALL_THREADS
) -> list[pd.DataFrame]:
    """For each of the settings, the share of the same resamples in which each edge appears."""
    tallies, violations = [Tally() for _ in settings], []
    tasks = [(plan, number, settings) for number in range(plan.resamples)]
    for fits in workers.map(fit_resample, problem.design, tasks):
        for tally, found in zip(tallies, fits, strict=True):
            tally.add(found.source, found.target)
            violations.append(found.violation)
    report_unconverged(violations, workers)
    return [tally.table(problem, "inclusion", plan.resamples) for tally in tallies]


def ranks(
    problem: Problem, resamples: int, seed: int, workers: Workers = ALL_THREADS
) -> pd.DataFrame:
    """Every allowed edge with a score from 0 to 1, best first."""
    targets, plan = problem.design.targets, Plan(resamples, "subsample", seed)
    if problem.prior.allowed_pairs > MOST_RANKED_PAIRS:
        raise DagpenError(
            f"Ranking lists every allowed edge, and {problem.prior.allowed_pairs:,} is more than "
            f"its limit of {MOST_RANKED_PAIRS:,}. Name regulators, or keep fewer variables."
        )
    credit = np.zeros((len(targets), targets.sources))
    tasks = [(plan, number) for number in range(resamples)]
    for sources, earned in workers.map(ranking.credit_resample, problem.design, tasks):
        row, step = np.nonzero(sources >= 0)
        credit[row, sources[row, step]] += earned[row, step]
    # Edges that are never picked are put in order by their plain correlation.
    plain = np.abs(correlations(problem.standardized.z, targets.sources)).round(6)
    score = (1 - TIE_BREAK) * credit / resamples + TIE_BREAK * plain
    allowed = np.arange(targets.sources) < targets.reach[:, None]
    fixed = targets.fixed.row, targets.fixed.source
    allowed[fixed], score[fixed] = targets.fixed.value == 0, 1.0
    target, source = np.nonzero(allowed)
    order = np.argsort(-score[allowed], kind="stable")
    return problem.pairs_table(source[order], target[order], score=score[allowed][order])


def persistence(
    problem: Problem, settings: Settings, share: float, plan: Plan, workers: Workers = ALL_THREADS
) -> pd.DataFrame:
    """The share of disturbed orderings under which each pair is linked, either way round."""
    if not 0 <= share <= 1:
        raise DagpenError(f"The share of variables to move must be from 0 to 1, not {share}.")
    tally, violations = Tally(), []
    tasks = [(plan, number, settings, share) for number in range(plan.resamples)]
    for earlier, later, violation in workers.map(fit_disturbed, problem.design, tasks):
        tally.add(earlier, later)
        violations.append(violation)
    report_unconverged(violations, workers)
    return tally.table(problem, "persistence", plan.resamples)
