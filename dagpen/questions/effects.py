"""What a network predicts when some variables are changed."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.lasso.estimators import Fit, report_unconverged
from dagpen.estimation.regression import total_effects
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.text import in_words, listing_with_near_matches

# Each a variable and its change in standard deviations. A change of 0 holds it where it is.
Changes = tuple[tuple[Hashable, float], ...]

ASSUMPTIONS = (
    "This assumes that the ordering is right, that effects are linear and that no common cause is "
    "hidden."
)


def described(changes: Changes) -> str:
    """As in "raising Raf by 1 SD and holding Mek fixed"."""

    def one(name: Hashable, change: float) -> str:
        verb = "raising" if change > 0 else "inhibiting"
        return f"{verb} {name} by {abs(change):g} SD" if change else f"holding {name} fixed"

    return in_words([one(*pair) for pair in changes])


def _moves(problem: Problem, source: Hashable, changes: Changes) -> tuple[Ints, Floats]:
    asked, position = dict(changes) or {source: 1.0}, problem.prior.position
    if absent := [name for name in asked if name not in position]:
        near = listing_with_near_matches(absent, problem.prior.variables)
        raise DagpenError(f"There is no variable {near}.")
    amounts = np.array([*asked.values()], float)
    if len(asked) < len(changes) or not np.isfinite(amounts).all():
        raise DagpenError("Each variable can be changed once, and by a finite amount.")
    return np.array([position[name] for name in asked], np.int64), amounts


def predicted(
    problem: Problem, found: Fit, source: Hashable, changes: Changes = ()
) -> pd.DataFrame:
    """The change in each other variable when `changes` are made together.

    Without any, `source` rises by one standard deviation.
    """
    (moved, amounts), scale = _moves(problem, source, changes), problem.standardized.scale
    direct, total = total_effects.direct_and_total(found, len(scale), moved, amounts)
    reached = np.setdiff1d(np.flatnonzero((total != 0) | (direct != 0)), moved)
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
    changes: Changes = (),
) -> pd.DataFrame:
    """Add `low` and `high`: the middle 95% of the total effect over bootstrap refits."""
    if table.empty:
        return table.assign(low=table.total, high=table.total)
    (moved, amounts), scale = _moves(problem, source, changes), problem.standardized.scale
    reached = [problem.prior.position[name] for name in table.target]
    in_units = amounts * scale[moved]
    tasks = [(plan, number, settings, moved, in_units) for number in range(plan.resamples)]
    draws, violations = [], []
    for total, violation in workers.map(total_effects.resampled_effects, problem.design, tasks):
        draws.append(total[reached])
        violations.append(violation)
    report_unconverged(violations, workers)
    low, high = np.quantile(draws, [0.025, 0.975], axis=0) / scale[reached]
    return table.assign(low=low, high=high)
