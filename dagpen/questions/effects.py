"""What a network predicts when one variable is changed."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.lasso.estimators import Fit, report_unconverged
from dagpen.estimation.regression import total_effects
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.text import listing_with_near_matches

ASSUMPTIONS = (
    "This assumes that the ordering is right, that effects are linear and that no common cause is "
    "hidden."
)


def _position(problem: Problem, source: Hashable) -> int:
    if source not in problem.prior.position:
        near = listing_with_near_matches([source], problem.prior.variables)
        raise DagpenError(f"There is no variable {near}.")
    return problem.prior.position[source]


def predicted(problem: Problem, found: Fit, source: Hashable) -> pd.DataFrame:
    """The change in each variable downstream when `source` rises by one standard deviation."""
    start, scale = _position(problem, source), problem.standardized.scale
    total = total_effects.total_effects(found, len(scale), start)
    direct = np.bincount(found.target, found.refit * (found.source == start), len(scale))
    reached = np.flatnonzero((total != 0) | (direct != 0))
    reached = reached[reached != start]
    reached = reached[np.argsort(-np.abs(total[reached]), kind="stable")]
    columns = {
        "total": total,
        "direct": direct,
        "indirect": total - direct,
        "change": total * scale,
    }
    names = problem.names.take(problem.columns[reached])
    return pd.DataFrame({"target": names} | {name: v[reached] for name, v in columns.items()})


def with_intervals(
    table: pd.DataFrame,
    problem: Problem,
    source: Hashable,
    settings: Settings,
    plan: Plan,
    workers: Workers,
) -> pd.DataFrame:
    """Add `low` and `high`: the middle 95% of the total effect over bootstrap refits."""
    if table.empty:
        return table.assign(low=table.total, high=table.total)
    start, scale = _position(problem, source), problem.standardized.scale
    reached = [problem.prior.position[name] for name in table.target]
    tasks = [(plan, number, settings, start) for number in range(plan.resamples)]
    draws, violations = [], []
    for total, violation in workers.map(total_effects.resampled_effects, problem.design, tasks):
        draws.append(total[reached])
        violations.append(violation)
    report_unconverged(violations, workers)
    low, high = np.quantile(draws, [0.025, 0.975], axis=0) * scale[start] / scale[reached]
    return table.assign(low=low, high=high)
