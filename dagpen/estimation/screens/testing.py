"""From a screen's effects to a p-value, a q-value and a rank for every pair."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, stdtr

from dagpen.estimation.arrays import Floats, Mask
from dagpen.estimation.lasso.discoveries import q_values
from dagpen.estimation.running.threads import serial_blas
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.screens.effects import MANY, Effects, unskewed
from dagpen.estimation.screens.mediators import Direct, direct_effects
from dagpen.estimation.screens.outliers import usual

WORKED_FROM = 3  # standard errors
VARIABLES_FOR_A_SHIFT, FEWEST_PAIRS, WIDE = 30, 10, 1.15
SCALE_ERROR = 0.62  # the variance of the logarithm of `usual`'s spread, times the values
REAL_Z, RANKING_ROUNDS = 3.5, 30  # the scale of real effects, which have a t distribution on 3


class Tests(NamedTuple):
    """Perturbations are rows, and variables columns."""

    worked: Mask
    tested: Mask
    direct: Direct
    total_q: Floats
    p: Floats
    priority: Floats  # what `p` is divided by
    q: Floats
    log_odds: Floats
    too_wide: bool  # see `_is_too_wide`


def two_sided(z: Floats, freedom: float) -> Floats:
    return 2 * stdtr(freedom, -np.abs(z))


def _q(p: Floats, tested: Mask) -> Floats:
    q = np.ones(p.shape)
    q[tested] = q_values(p[tested], int(tested.sum()))
    return q


def _recalibrated(effects: Effects, z: Floats) -> tuple[Floats, Floats, float]:
    """The direct z, how much wider than was assumed chance is for each variable, and the freedom.

    Direct effects are few, so the rest show what chance is. A shift of all variables at once is
    what normalising does when an abundant one falls.
    """
    ignored, scale = effects.own | ~np.isfinite(effects.variance), np.ones(z.shape[1])
    live, doubt = np.isfinite(effects.variance), 1 / effects.freedom
    if live.sum() >= VARIABLES_FOR_A_SHIFT:
        z = z - usual(z.T, ignored.T, least_spread=1.0)[0][:, None] * live
    if len(z) >= MANY and effects.repeated:
        centre, spread, _ = usual(z[:, live], ignored[:, live], least_spread=0.5)
        logs, error = np.log(np.hypot(spread, centre).clip(0.1)), SCALE_ERROR / len(z)
        real = max(logs.var() - error, 0)
        shrunk = logs.mean() + (logs - logs.mean()) * real / (real + error)
        scale[live] = np.maximum(np.exp(shrunk), 1 / effects.widened)
        # Twice what normal logarithms would give, since a few variables' scales lie far above.
        doubt += 4 * real * error / (real + error)
    return z / scale, scale, 1 / doubt


def _is_too_wide(z: Floats) -> bool:
    """Whether the typical direct effect is beyond chance: all are real, or the wells differ."""
    if len(z) < FEWEST_PAIRS:
        return False
    centre, spread, _ = usual(z[:, None], np.zeros((len(z), 1), bool), least_spread=1.0)
    return bool(np.hypot(centre, spread)[0] > WIDE + 3 * np.sqrt(SCALE_ERROR / len(z)))


def _priority(linked: Mask, tested: Mask) -> Floats:
    """The linked pairs get half of the error rate, however few they are."""
    pairs, few = tested.sum(), (linked & tested).sum()
    if not 0 < few < pairs / 2:
        return np.ones(linked.shape)
    return np.where(linked, pairs / (2 * few), pairs / (2 * (pairs - few)))


def _log_odds(z: Floats, linked: Mask, tested: Mask) -> Floats:
    """Edges are likelier among linked pairs, and from sources that have many."""
    real = np.log(2 / (np.pi * np.sqrt(3) * REAL_Z)) - 2 * np.log1p((z / REAL_Z) ** 2 / 3)
    evidence = real + z**2 / 2 + np.log(2 * np.pi) / 2
    share, favour = np.full(z.shape, 0.02), np.ones((len(z), 1))
    for _ in range(RANKING_ROUNDS):
        log_odds = evidence + np.log(favour * share / (1 - share))
        chance = expit(log_odds) * tested
        for kind in (linked & tested, ~linked & tested):
            share[kind] = (chance[kind].sum() + 0.1) / (kind.sum() + 2)
        favour = ((chance.sum(axis=1) + 0.5) / ((share * tested).sum(axis=1) + 0.5))[:, None]
    return log_odds


@serial_blas
def run_tests(effects: Effects, allowed: Mask, required: Mask, workers: Workers) -> Tests:
    """An edge must move its target both in total and beyond what its mediators explain."""
    total, others = effects.z, ~effects.own
    worked, tested = np.abs(total[effects.own]) > WORKED_FROM, allowed & others
    direct = direct_effects(effects, tested & worked[:, None], required, workers)
    z, scale, freedom = _recalibrated(effects, direct.z)
    z, total = z / effects.unrest, unskewed(total / scale, effects.lean) / effects.unrest
    agreed = np.minimum(np.abs(z), np.abs(total)) * ((z * total > 0) & (z * direct.z > 0))
    p, priority = two_sided(agreed, freedom), _priority(effects.linked, tested)
    return Tests(
        worked,
        tested,
        direct,
        _q(two_sided(total, freedom), others),
        p,
        priority,
        _q(p / priority, tested),
        _log_odds(agreed, effects.linked, tested),
        _is_too_wide(z[tested & np.isfinite(effects.variance)]),
    )
