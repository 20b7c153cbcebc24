"""How strong a correlation must be to become an edge."""

from itertools import count as count_from

import numpy as np

from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.lasso import tuning
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.questions.checks.finding import Curve, Finding
from dagpen.text import count

HIGH_BAR = 0.7
# Where chance alone reaches the first correlation among so many pairs, no method can find a
# network. Where it stays under the second, strong edges show.
HOPELESS_BAR, WORKABLE_BAR, USUAL_RATE = 0.85, 0.6, 0.1
SHORTLISTS = 2000, 1000, 500, 200, 100, 50, 30, 20, 10, 5


def _needed(candidates: Ints, variables: int, samples: int, settings: Settings) -> Floats:
    if settings.method == "fdr":
        tail = np.full(len(candidates), settings.alpha / (2 * max(candidates.sum(), 1)))
        return tuning.critical_correlation(tail, samples)
    alpha = settings.alpha if settings.method == "lasso" else settings.first_alpha
    tail = tuning.tail_probability(alpha, variables, candidates)
    level = tuning.normal_level(tail, samples)
    if settings.method == "calibrated":
        return np.minimum(level, tuning.critical_correlation(tail, samples))
    return level


def needed_correlations(problem: Problem, settings: Settings, samples: int | None = None) -> Floats:
    """For each target that has candidates, the correlation that a lone parent needs."""
    targets, samples = problem.design.targets, samples or problem.standardized.samples
    return _needed(targets.candidates[targets.candidates > 0], targets.variables, samples, settings)


def shortlist_size(problem: Problem, settings: Settings) -> int | None:
    """A round number of variables among which these samples would show a strong edge."""
    samples, variables = problem.standardized.samples, problem.design.targets.variables
    for size in SHORTLISTS:
        usual = np.median(_needed(np.arange(1, size), size, samples, settings))
        if size < variables and usual < HIGH_BAR:
            return size
    return None


def samples_needed(problem: Problem) -> int | None:
    """About how many samples would support a network; None if these do. No setting changes it."""
    tail = USUAL_RATE / (2 * max(int(problem.design.targets.candidates.sum()), 1))
    usable = problem.standardized.samples
    if tuning.critical_correlation(tail, usable) < HOPELESS_BAR:
        return None
    enough = next(
        n for n in count_from(10, 5) if tuning.critical_correlation(tail, n) <= WORKABLE_BAR
    )
    return -(-(enough + len(problem.design.values) - usable) // 5) * 5


def too_few_samples(problem: Problem, settings: Settings, noun: str) -> Finding | None:
    if not len(needed := needed_correlations(problem, settings)) or np.median(needed) < HIGH_BAR:
        return None
    samples, usual = problem.standardized.samples, float(np.median(needed))
    more = np.unique(np.geomspace(samples, max(8 * samples, 100), 12).round().astype(np.int64))
    curve = np.array([np.median(needed_correlations(problem, settings, int(n))) for n in more])
    bar = f"of about {usual:.2f}" if usual < 0.995 else "of almost 1"
    return Finding(
        "few samples",
        f"few {noun}s",
        f"With {count(samples, noun)} for "
        f"{count(problem.design.targets.variables, 'variable')}, an edge needs a correlation "
        f"{bar} to stand out from chance, so most real edges will be missed.",
        Curve(more, curve),
        serious=False,
    )
