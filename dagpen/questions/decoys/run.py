"""Putting an estimate to whichever tests apply."""

import math
from typing import NamedTuple

from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.questions.decoys import competition
from dagpen.questions.decoys.competition import Contest
from dagpen.questions.decoys.shuffled_series import Shuffles, shuffle
from dagpen.questions.decoys.spread import Spread, spread_of
from dagpen.questions.time_course import LaggedProblem


class DecoyTests(NamedTuple):
    """Each is None where it does not apply."""

    contest: Contest | None = None
    shuffles: Shuffles | None = None
    spread: Spread | None = None

    @property
    def false_share(self) -> float:
        counted = self.contest or self.shuffles
        return math.nan if counted is None else counted.false_share


def draws_at_random(problem: Problem) -> bool:
    return isinstance(problem, LaggedProblem) or competition.applies(problem.design.targets)


def run_tests(
    problem: Problem, found: Fit, settings: Settings, seed: int, workers: Workers
) -> DecoyTests:
    if isinstance(problem, LaggedProblem):
        # A shuffle also destroys what a hidden cause within each series does; the spread sees it.
        shuffles = shuffle(problem, found, settings, seed, workers)
        return DecoyTests(shuffles=shuffles, spread=spread_of(problem))
    if competition.applies(problem.design.targets):
        return DecoyTests(competition.compete(problem, found, settings, seed, workers))
    return DecoyTests(spread=spread_of(problem))
