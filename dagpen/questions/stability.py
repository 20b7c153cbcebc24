"""How far each edge can be trusted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.lasso.estimators import report_unconverged
from dagpen.estimation.resampling import Plan, fit_disturbed, fit_resample
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem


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
