"""The methods that the paper compares with: PC and the graphical lasso."""

import warnings
from dataclasses import dataclass

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Entries, Floats, Mask
from dagpen.estimation.lasso import tuning
from dagpen.estimation.lasso.estimators import EDGE_THRESHOLD, Fit
from dagpen.estimation.lasso.solver import Solver
from dagpen.estimation.running.threads import serial_blas
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import Settings
from dagpen.evaluation.pc import pc_skeleton
from dagpen.model.problem import Problem

MOST_VARIABLES = {"pc": 500, "glasso": 200}
BASELINES = tuple(MOST_VARIABLES)


@dataclass(frozen=True)
class Baseline:
    method: str
    alpha: float = 0.1


Choice = Settings | Baseline


def choice(method: str, alpha: float = 0.1, gamma: float = 1.0) -> Choice:
    return Baseline(method, alpha) if method in BASELINES else Settings(method, alpha, gamma)


def glasso_skeleton(correlation: Floats, samples: int, alpha: float) -> tuple[Mask, bool]:
    """The graph at the penalty of Banerjee and others (2008), and whether the fit converged."""
    from sklearn.covariance import graphical_lasso
    from sklearn.exceptions import ConvergenceWarning

    penalty = float(tuning.critical_correlation(alpha / (2 * len(correlation) ** 2), samples))
    passes = 200
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            _, precision, used = graphical_lasso(
                correlation, penalty, enet_tol=1e-8, max_iter=passes, return_n_iter=True
            )
    except FloatingPointError:
        raise DagpenError(
            "The graphical lasso broke down, because some variables are nearly identical. "
            "Try a smaller α."
        ) from None
    return np.abs(precision) > EDGE_THRESHOLD, used < passes


def fit_baseline(problem: Problem, baseline: Baseline) -> Fit:
    """The skeleton, oriented by the ordering and weighted by least squares.

    Pairs that the ordering or prior knowledge excludes are dropped, and required ones are added.
    """
    z, _, samples = problem.standardized
    targets, most = problem.design.targets, MOST_VARIABLES[baseline.method]
    if len(z) > most:
        name = "PC" if baseline.method == "pc" else "The graphical lasso"
        raise DagpenError(
            f"{name} is too slow for more than {most} variables, and these data have {len(z):,}. "
            "Keep fewer, or choose another method."
        )
    with serial_blas:
        if baseline.method == "pc":
            adjacent, converged = pc_skeleton(z @ z.T, samples, baseline.alpha), True
        else:
            adjacent, converged = glasso_skeleton(z @ z.T, samples, baseline.alpha)
    adjacent &= np.arange(len(z)) < targets.reach[:, None]
    adjacent[targets.fixed.row, targets.fixed.source] = targets.fixed.value == 0
    target, source = (index.copy() for index in np.nonzero(adjacent))
    weight = Solver(problem.products, targets).refit(Entries(target, source, np.empty(0)))[0]
    return Fit(source, target, weight, weight, 0.0 if converged else np.inf)


def fit_choices(
    problem: Problem, choices: list[Choice], workers: Workers = ALL_THREADS
) -> list[Fit]:
    """Our methods share one pass, in which each fit starts from the one before.

    The caller reports any that did not converge.
    """
    settings = [one for one in choices if isinstance(one, Settings)]
    ours = iter(problem.design.fit(problem.standardized, problem.products, settings, workers))
    return [next(ours) if isinstance(c, Settings) else fit_baseline(problem, c) for c in choices]
