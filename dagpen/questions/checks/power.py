"""How strong a correlation must be to become an edge."""

from itertools import count as count_from

import numpy as np

from dagpen.estimation.arrays import Floats
from dagpen.estimation.lasso import tuning
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.questions.checks.finding import Curve, Finding
from dagpen.text import count

HIGH_BAR = 0.7
# Where chance alone reaches the first correlation among so many pairs, no method can find a
# network. Where it stays under the second, strong edges show.
HOPELESS_BAR, WORKABLE_BAR, USUAL_RATE = 0.85, 0.6, 0.1


def needed_correlations(problem: Problem, settings: Settings, samples: int | None = None) -> Floats:
    """For each target that has candidates, the correlation that a lone parent needs."""
    targets, samples = problem.design.targets, samples or problem.standardized.samples
    candidates = targets.candidates[targets.candidates > 0]
    if settings.method == "fdr":
        tail = np.full(len(candidates), settings.alpha / (2 * max(candidates.sum(), 1)))
        return tuning.critical_correlation(tail, samples)
    alpha = settings.alpha if settings.method == "lasso" else settings.first_alpha
    tail = tuning.tail_probability(alpha, targets.variables, candidates)
    level = tuning.normal_level(tail, samples)
    if settings.method == "calibrated":
        return np.minimum(level, tuning.critical_correlation(tail, samples))
    return level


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


def too_few_samples(problem: Problem, settings: Settings) -> Finding | None:
    if not len(needed := needed_correlations(problem, settings)) or np.median(needed) < HIGH_BAR:
        return None
    samples, usual = problem.standardized.samples, float(np.median(needed))
    more = np.unique(np.geomspace(samples, max(8 * samples, 100), 12).round().astype(np.int64))
    curve = np.array([np.median(needed_correlations(problem, settings, int(n))) for n in more])
    bar = f"of about {usual:.2f}" if usual < 0.995 else "that data can hardly reach"
    return Finding(
        "few samples",
        "few samples",
        f"With {count(samples, 'sample')} for "
        f"{count(problem.design.targets.variables, 'variable')}, an edge needs a correlation "
        f"{bar}, so most real edges will be missed.",
        Curve(more, curve),
        serious=False,
    )
