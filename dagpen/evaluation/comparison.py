"""Scores across settings, and of a ranking."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.lasso.estimators import report_unconverged
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import TWO_STAGE_METHODS, Settings
from dagpen.evaluation.baselines import Choice, fit_choices
from dagpen.evaluation.scores import can_be_scored, score, scored_pairs
from dagpen.model.prior import Prior
from dagpen.model.problem import Problem

SWEEPS = {
    "alpha": (1e-6, 1e-5, 1e-4, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5),
    "gamma": (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0),
}
_FITS_PER_REPORT = 5


def uses_gamma(choice: Choice) -> bool:
    return choice.method in TWO_STAGE_METHODS


def sweep(
    problem: Problem,
    choice: Choice,
    parameter: str,
    known: pd.DataFrame | None,
    skeleton: bool,
    workers: Workers = ALL_THREADS,
) -> pd.DataFrame:
    """The edge count and scores (columns) at each value of `parameter` (rows)."""
    if parameter == "gamma" and not uses_gamma(choice):
        values, choices = SWEEPS[parameter], [choice]
    else:
        values = tuple(sorted({*SWEEPS[parameter], getattr(choice, parameter)}))
        choices = [replace(choice, **{parameter: value}) for value in values]  # type: ignore[arg-type]
    if known is not None and not can_be_scored(known, problem.scope.position):
        known = None
    violations = []
    rows, batch = [], _FITS_PER_REPORT if isinstance(choice, Settings) else 1
    for start in range(0, len(choices), batch):
        for found in fit_choices(problem, choices[start : start + batch]):
            violations.append(found.violation)
            rows.append({"Edges": float(len(found.source))})
            if known is not None:
                scored = score(problem.network(found), known, skeleton=skeleton)
                rows[-1] |= {"SHD": scored.shd, "MCC": scored.mcc}
        workers.report(len(rows) / len(choices))
    report_unconverged(violations, workers)
    return pd.DataFrame(rows * (len(values) // len(rows)), index=values)


class Curves(NamedTuple):
    precision: np.ndarray
    recall: np.ndarray
    fpr: np.ndarray
    chance: float

    @property
    def average_precision(self) -> float:
        return float(np.diff(self.recall, prepend=0) @ self.precision)

    @property
    def roc_area(self) -> float:
        return float(np.trapezoid(np.r_[0, self.recall], np.r_[0, self.fpr]))


def ranking_curves(
    ranked: pd.DataFrame, prior: Prior, known: pd.DataFrame, skeleton: bool = False
) -> Curves | None:
    """Precision–recall and ROC over the allowed edges; None if all or none of them are known."""
    ranked = ranked.sort_values("score", ascending=False, kind="stable")
    if skeleton:
        source, target = (ranked[end].map(prior.position) for end in ("source", "target"))
        forward = source < target
        ranked = ranked.assign(
            source=ranked.source.where(forward, ranked.target),
            target=ranked.target.where(forward, ranked.source),
        )
    ranked = ranked[ranked.source != ranked.target].drop_duplicates(["source", "target"])
    pairs = pd.MultiIndex.from_frame(ranked[["source", "target"]])
    true = pairs.isin(scored_pairs(prior, known, skeleton)[0])
    if true.all() or not true.any():
        return None
    cuts = np.flatnonzero(np.diff(ranked.score, append=-np.inf))  # ties stand or fall together
    hits, called = np.cumsum(true)[cuts], cuts + 1
    return Curves(hits / called, hits / true.sum(), (called - hits) / (~true).sum(), true.mean())
