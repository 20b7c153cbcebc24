"""The penalised methods. docs/method.md gives the mathematics."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dagpen.estimation.arrays import Entries, Floats, Ints
from dagpen.estimation.lasso import tuning
from dagpen.estimation.lasso.kernels import TOLERANCE
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.lasso.solver import Solver
from dagpen.estimation.ordering import Targets
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings

EDGE_THRESHOLD = 1e-4
WEIGHT_FLOOR = 1e-4
SMALLEST_SIGMA = 1e-6
CALIBRATION_PASSES = 20
TARGETS_PER_BLOCK = 512


class Fit(NamedTuple):
    """The edges, sorted by target and then source."""

    source: Ints
    target: Ints
    weight: Floats
    refit: Floats
    violation: float  # of the optimality conditions
    p_value: Floats | None = None  # these two only where the edges were tested
    q_value: Floats | None = None


class Penalty(NamedTuple):
    """A method's last weighted lasso, in the form that `Solver.lasso` takes."""

    level: Floats
    special: Entries
    start: Entries


def _tail(solver: Solver, alpha: float) -> Floats:
    return tuning.tail_probability(alpha, solver.targets.variables, solver.targets.candidates)


def _level(solver: Solver, alpha: float) -> Floats:
    return tuning.normal_level(_tail(solver, alpha), solver.products.samples)


def _first_stage(solver: Solver, settings: Settings) -> tuple[Entries, Entries]:
    """The lasso at α₀: all its coefficients, and those that are not required."""
    fixed = solver.targets.fixed
    first = solver.warm = solver.lasso(_level(solver, settings.first_alpha), fixed, solver.warm)
    return first, first.without(fixed)


def _lasso(solver: Solver, settings: Settings) -> Penalty:
    return Penalty(_level(solver, settings.alpha), solver.targets.fixed, solver.warm)


def _adaptive(solver: Solver, settings: Settings) -> Penalty:
    targets = solver.targets
    first, free = _first_stage(solver, settings)
    # Weights are relative to that of a parent which the first stage left out.
    weight = (np.clip(np.abs(free.value), WEIGHT_FLOOR, 1) / WEIGHT_FLOOR) ** -settings.gamma
    candidates = np.maximum(targets.candidates, 1)
    left_out = candidates - free.sizes(len(targets))
    mean = (np.bincount(free.row, weight, len(targets)) + left_out) / candidates
    level = _level(solver, settings.alpha) / mean
    return Penalty(level, targets.penalties(free, level[free.row] * weight), first)


def _adaptive_literal(solver: Solver, settings: Settings) -> Penalty:
    first, free = _first_stage(solver, settings)
    free = free.where(free.value != 0)
    weight = np.minimum(np.abs(free.value), 1) ** -settings.gamma
    special = solver.targets.penalties(free, _level(solver, settings.alpha)[free.row] * weight)
    return Penalty(np.full(len(solver.targets), np.inf), special, first)


def _calibrated(solver: Solver, settings: Settings) -> Penalty:
    targets, samples = solver.targets, solver.products.samples
    rows = len(targets)

    def noise_level(support: Entries, tail: Floats, wanted: np.ndarray) -> tuple[Floats, Floats]:
        """Least squares on the support, and t(q, d)·σ/√n for the wanted targets."""
        coefficients, unexplained = solver.refit(support.where(wanted[support.row]))
        freedom = np.maximum(samples - support.sizes(rows)[wanted] - 1, 1)
        sigma = np.sqrt(np.maximum(unexplained[wanted] * samples / freedom, SMALLEST_SIGMA**2))
        level = np.full(rows, np.inf)
        level[wanted] = tuning.student_quantile(tail[wanted], freedom) * sigma / np.sqrt(samples)
        return coefficients, level

    first_tail = _tail(solver, settings.first_alpha)
    level = np.minimum(
        tuning.normal_level(first_tail, samples), tuning.critical_correlation(first_tail, samples)
    )
    support = solver.warm = solver.lasso(level, targets.fixed, solver.warm)
    falling = support.sizes(rows) > 0
    for _ in range(CALIBRATION_PASSES - 1):
        lower = noise_level(support, first_tail, falling)[1]
        falling &= lower < 0.999 * level
        if not falling.any():
            break
        level = np.minimum(level, lower)
        wider = solver.lasso(np.where(falling, level, np.nan), targets.fixed, support)
        sizes = wider.sizes(rows)
        falling &= (sizes > 0) & (sizes <= samples / 3)
        support = Entries.merged(
            [wider.where(falling[wider.row]), support.where(~falling[support.row])]
        )

    refit, tau = noise_level(support, _tail(solver, settings.alpha), support.sizes(rows) > 0)
    free = support.with_values(refit).without(targets.fixed)
    free = free.where(free.value != 0)
    final = tau[free.row] * (tau[free.row] / np.abs(free.value)) ** settings.gamma
    return Penalty(np.full(rows, np.inf), targets.penalties(free, final), support)


def _start_of_fdr(solver: Solver, settings: Settings) -> Penalty:
    return _calibrated(solver, Settings("calibrated", settings.alpha))


PENALTIES: dict[str, Callable[[Solver, Settings], Penalty]] = {
    "lasso": _lasso,
    "adaptive": _adaptive,
    "adaptive-literal": _adaptive_literal,
    "calibrated": _calibrated,
    "fdr": _start_of_fdr,
}


def _fit(solver: Solver, settings: Settings) -> Fit:
    targets, solver.violation = solver.targets, 0.0
    theta = solver.lasso(*PENALTIES[settings.method](solver, settings))
    if settings.method == "lasso":
        solver.warm = theta
    present = np.abs(theta.value) > EDGE_THRESHOLD
    if len(targets.fixed.row):
        present |= np.isin(theta.pairs(), targets.required.pairs())
    kept = np.flatnonzero(present)
    kept = kept[np.argsort(theta.pairs()[kept])]
    edges = Entries(theta.row[kept], theta.source[kept], theta.value[kept])
    refit = solver.refit(edges)[0]
    return Fit(edges.source, targets.position[edges.row], edges.value, refit, solver.violation)


def blocks_of(targets: Targets) -> list[Targets]:
    if len(targets) <= TARGETS_PER_BLOCK:
        return [targets]
    count = -(-len(targets) // TARGETS_PER_BLOCK)
    return [targets.subset(rows) for rows in np.array_split(np.arange(len(targets)), count)]


def convergence_note(violation: float) -> str | None:
    if violation <= TOLERANCE:
        return None
    if violation == np.inf:
        return "The fit did not converge, so some of its edges may be wrong."
    return (
        f"The solver stopped {violation:.1e} short of the optimality conditions, so some weights "
        "may be inexact. Nearly identical variables or a very large α can cause this."
    )


def report_unconverged(violations: Sequence[float], workers: Workers) -> None:
    """Called where the work was asked for: a warning on a worker would reach nobody."""
    if note := convergence_note(max(violations, default=0.0)):
        failed = sum(violation > TOLERANCE for violation in violations)
        many = f"{failed:,} of {len(violations):,} fits did not converge. "
        workers.warn(many * (len(violations) > 1) + note)


def joined(fits: Sequence[Fit]) -> Fit:
    """One fit from those of separate targets."""
    order = np.argsort(np.concatenate([found.target for found in fits]), kind="stable")
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(found, name) for found in fits])[order]
        for name, first in fits[0]._asdict().items()
        if isinstance(first, np.ndarray)
    }
    return Fit(**columns, violation=max(found.violation for found in fits))


def fit_block(products: Products, task: tuple[Targets, Sequence[Settings]]) -> list[Fit]:
    solver = Solver(products, task[0])
    return [_fit(solver, settings) for settings in task[1]]


def fit_each(
    products: Products, targets: Targets, settings: Sequence[Settings], workers: Workers
) -> list[Fit]:
    """One fit for each of the settings, each started from the one before."""
    blocks = workers.map(fit_block, products, [(block, settings) for block in blocks_of(targets)])
    return [joined(fits) for fits in zip(*blocks, strict=True)]


def coefficient_path(
    products: Products, target: Targets, settings: Settings
) -> tuple[Floats, Ints, Floats]:
    """One target's weights as its penalties are multiplied by a falling factor.

    Returns the factors, the sources that ever enter, and a factors × sources array of weights.
    """
    solver = Solver(products, target)
    level, special, _ = PENALTIES[settings.method](solver, settings)
    theta = Entries.empty()

    def scaled(factor: float) -> Entries:
        return solver.lasso(level * factor, special.with_values(special.value * factor), theta)

    top = 4.0
    while top < 1e9 and len(scaled(top).without(target.fixed).row):
        top *= 2
    factors = np.union1d(np.geomspace(0.1, top, 80), [1.0])[::-1]
    weights = np.zeros((len(factors), target.sources))
    for step, factor in enumerate(factors):
        theta = scaled(factor)
        weights[step, theta.source] = theta.value
    sources = np.flatnonzero(weights.any(axis=0))
    return factors, sources, weights[:, sources]
