"""Why the default method loses in a simulation, where it does. The truth is known there."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtrc, stdtr

from dagpen.estimation.settings import Settings
from dagpen.evaluation.baselines import BASELINES
from dagpen.evaluation.experiments import Outcome
from dagpen.text import count
from dagpen.workbench.why_behind import BY_CHANCE, DEFAULT, FINDS_MORE, in_a_sentence

MOST_RIVALS = 2
_MISTAKES = ["shd", "fp", "unrelated"]


class _Loss(NamedTuple):
    is_clear: bool
    is_usual: bool
    gap: float  # in wrong edges
    rival: str
    where: str
    ours: pd.Series  # the means of `_MISTAKES`
    theirs: pd.Series


def _at_usual_gamma(outcome: Outcome) -> pd.DataFrame:
    runs = outcome.runs
    return runs[runs.gamma.isna() | (runs.gamma == outcome.experiment.usual_gamma)]


def _is_clear(gaps: np.ndarray) -> bool:
    """By a paired t test: every method meets the same data sets."""
    if len(gaps) < 2:
        return False
    error = max(gaps.std(ddof=1) / np.sqrt(len(gaps)), 1 / len(gaps))  # counts can tie exactly
    return bool(2 * stdtr(len(gaps) - 1, -gaps.mean() / error) < BY_CHANCE)


def _losses(outcome: Outcome, every_alpha: bool) -> list[_Loss]:
    """The most telling first."""
    runs, losses = _at_usual_gamma(outcome), []
    shown = (
        runs.groupby(["variables", "alpha"])
        if every_alpha
        else runs[runs.usual].groupby("variables")
    )
    for _, cell in shown:
        if (ours := cell[cell.method == DEFAULT]).empty:
            continue
        where = f"{ours.variables.iloc[0]} variables and α = {ours.alpha.iloc[0]:g}"
        for rival, theirs in cell.groupby("method"):
            if (gaps := ours.shd.to_numpy() - theirs.shd.to_numpy()).mean() > 0:
                means = ours[_MISTAKES].mean(), theirs[_MISTAKES].mean()
                rank = _is_clear(gaps), bool(ours.usual.all()), float(gaps.mean())
                losses.append(_Loss(*rank, str(rival), where, *means))
    return sorted(losses, key=lambda loss: loss[:3], reverse=True)


def _figures(ours: float, theirs: float) -> str:
    digits = 0 if abs(ours - theirs) >= 3 else 1 if abs(ours - theirs) >= 0.3 else 2
    return f"{ours:.{digits}f} against {theirs:.{digits}f}"


def _cause(loss: _Loss, shuffled: bool) -> str:
    ours, theirs, more = loss.ours, loss.theirs, loss.ours - loss.theirs
    if more.fp < more.shd / 2:
        missed = _figures(ours.shd - ours.fp, theirs.shd - theirs.fp)
        cause = f": {FINDS_MORE[loss.rival]}" if loss.rival in FINDS_MORE else ""
        return f"It misses more true edges ({missed}){cause}."
    facts = f"It draws more false edges ({_figures(ours.fp, theirs.fp)})"
    if shuffled and loss.rival in BASELINES:
        return f"{facts}: it relies on the ordering, which is shuffled, and the other does not."
    if loss.rival == "lasso" or more.unrelated >= more.fp / 2:
        return f"{facts}: its first pass is lenient, and what gets through tends to stay."
    if shuffled:
        return f"{facts}, mostly between variables that are linked only indirectly."
    return (
        f"{facts}, mostly between variables that are linked only indirectly: it shrinks the true "
        "edges, and these take up the rest."
    )


def _remedy(rival: str) -> str:
    name = in_a_sentence(rival)
    if rival == "calibrated":
        return f"For data like these, use {name}; on the real examples it has no such lead."
    return f"At that setting, {name} is the better choice."


def why_it_loses(outcome: Outcome, every_alpha: bool = True) -> list[str]:
    """A line for each method that makes clearly fewer mistakes: at any α, or at the usual one."""
    losses, shuffled = _losses(outcome, every_alpha), outcome.experiment.scenario.shuffled_share > 0
    worst: dict[str, _Loss] = {}
    for loss in losses:
        worst.setdefault(loss.rival, loss)
    if clear := [loss for loss in worst.values() if loss.is_clear]:
        return [
            f"With {loss.where}, the adaptive lasso loses to {in_a_sentence(loss.rival)}. "
            f"{_cause(loss, shuffled)} {_remedy(loss.rival)}"
            for loss in clear[:MOST_RIVALS]
        ]
    return [
        f"With {loss.where}, the adaptive lasso makes more mistakes than "
        f"{in_a_sentence(loss.rival)} ({_figures(loss.ours.shd, loss.theirs.shd)}), but with "
        f"{count(outcome.experiment.replicates, 'data set')} that could be chance. More "
        "replicates would tell."
        for loss in losses[:1]
    ]


def _exceeds(runs: pd.DataFrame, rate: float) -> bool:
    times = int(runs.joins_unrelated.sum())
    return rate < 1 and times > 0 and bool(bdtrc(times - 1, len(runs), rate) < BY_CHANCE)


def why_above_alpha(outcome: Outcome) -> str:
    """Empty unless the default method joins unrelated variables clearly more often than α."""
    runs, experiment = _at_usual_gamma(outcome), outcome.experiment
    cells = [cell for _, cell in runs[runs.method == DEFAULT].groupby(["variables", "alpha"])]
    if not (above := [cell for cell in cells if _exceeds(cell, cell.alpha.iloc[0])]):
        return ""
    ours = max(above, key=lambda cell: (cell.usual.all(), cell.joins_unrelated.mean()))
    size, alpha = ours.variables.iloc[0], ours.alpha.iloc[0]
    lasso = runs[(runs.method == "lasso") & (runs.variables == size) & (runs.alpha == alpha)]
    first = Settings(alpha=alpha).first_alpha
    facts = (
        f"With {size} variables and α = {alpha:g}, the adaptive lasso joins unrelated variables in "
        f"{ours.joins_unrelated.mean():.0%} of the data sets, which is more than α."
    )
    broken = experiment.scenario.noise != "normal" or experiment.scenario.shuffled_share > 0
    if broken and (_exceeds(lasso, alpha) or _exceeds(ours, first)):
        return (
            f"{facts} The limit needs normal noise and the right ordering, which this experiment "
            "does not give."
        )
    return (
        f"{facts} Its first pass runs at {first:g}, and what gets through tends to stay. For fewer "
        "such edges, use the lasso or the calibrated adaptive lasso."
    )
