"""The directions that hold with no ordering at all."""

import numpy as np

from dagpen.estimation.arrays import Floats, Mask
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.model.network import Network
from dagpen.model.prior import Pair
from dagpen.model.problem import Problem

LEAST_LOG_ODDS = 4.0
_LEAST_VARIANCE = 1e-12


def _log_odds_of_following(pushed: Floats, free: Floats, untouched: Mask, rows: Mask) -> float:
    """That in `rows`, where `pushed` was set, `free` depends on it as it does when left alone."""
    x, y = (values - values[untouched].mean() for values in (pushed, free))
    slope = x[untouched] @ y[untouched] / max(float(x[untouched] @ x[untouched]), _LEAST_VARIANCE)

    def log_likelihood(errors: Floats) -> float:
        variance = max(float(np.mean(errors[untouched] ** 2)), _LEAST_VARIANCE)
        return -0.5 * float(np.sum(errors[rows] ** 2 / variance + np.log(variance)))

    return log_likelihood(y - slope * x) - log_likelihood(y)


def _interventions_agree(problem: Problem, pair: Pair) -> bool:
    """A target follows its source when that is set, and a source does not follow its target."""
    ends = [problem.prior.position[name] for name in pair]
    source, target = problem.standardized.z[ends]
    never = np.zeros(len(source), bool)
    source_set, target_set = (problem.design.intervened.get(end, never) for end in ends)
    untouched = ~(source_set | target_set)
    if untouched.sum() < FEWEST_SAMPLES:
        return False
    forward = _log_odds_of_following(source, target, untouched, source_set & ~target_set)
    backward = _log_odds_of_following(target, source, untouched, target_set & ~source_set)
    return forward - backward >= LEAST_LOG_ODDS


def settled_pairs(problem: Problem, network: Network) -> frozenset[Pair]:
    """Required edges, and those that an intervention shows to run the way they are written.

    The table's order wrote them so, and not a search that weighed the other way. It is therefore
    not enough that an intervention could tell, and two edges that meet prove nothing.
    """
    settled, edges = set(problem.prior.required), network.edges
    if names := [name for name, _ in network._intervened]:
        near = edges[edges.source.isin(names) | edges.target.isin(names)]
        settled.update(
            (a, b)
            for a, b, refit in zip(near.source, near.target, near.refit, strict=True)
            if network._settled_by_interventions(a, b, refit)
            and _interventions_agree(problem, (a, b))
        )
    return frozenset(settled)
