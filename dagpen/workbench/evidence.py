"""The longer computations on edges, and their results joined to the one edge table."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Ints
from dagpen.estimation.regression.influence import NO_ROW
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.model.network import RESTS_ON
from dagpen.model.problem import Problem
from dagpen.questions import stability
from dagpen.text import count

EDGE_COLUMNS = {
    "weight": "How strong the edge is: the standard deviations by which the target moves when the "
    "source moves by one. The method shrinks it towards 0 on purpose.",
    "refit": "The weight without that shrinking, from ordinary regression on the target's chosen "
    "sources. If its sign differs from the weight's, the edge's sign is not certain.",
    "effect": "How much the target changes when the source rises by 1, in the units of the "
    "prepared data (log units after a logarithm).",
    "p_value": "How often chance alone would give an edge this strong, once the target's other "
    "sources are allowed for (a t test).",
    "q_value": "The share of false edges to expect among those at least as clear as this one.",
    "oriented": "Whether the direction is known. If not, the two are only linked, and source and "
    "target could be swapped.",
    "inclusion": "How often the edge is found again when the rows are drawn afresh at random. A "
    "low share means a shaky edge.",
    "probability": "How likely the pair is to be a known edge, judged from what the known edges "
    "of other targets look like in these data.",
    "opposite_sign": "The edge is known and counts as found, but it activates where it is known to "
    "inhibit, or the reverse.",
    RESTS_ON: "Leave out this many unusual rows, and the edge loses more than half its strength. "
    "Empty for an edge that does not depend on so few.",
}


class Request(NamedTuple):
    """`key` says what `work` computes, so that a stale result is known."""

    name: str
    key: Any
    work: Callable[[Workers], Any]


def inclusion(problem: Problem, current: Settings, plan: Plan) -> Request:
    """Its result is a table by method: the lasso, and the current method or else the adaptive."""
    methods = "lasso", "adaptive" if current.method == "lasso" else current.method
    settings = [replace(current, method=method) for method in methods]

    def work(workers: Workers) -> dict[str, pd.DataFrame]:
        return dict(
            zip(methods, stability.inclusion(problem, settings, plan, workers), strict=True)
        )

    return Request("inclusion", (problem.identity, settings, plan), work)


def with_few_samples(edges: pd.DataFrame, rows_behind: Ints) -> pd.DataFrame:
    """`rows_behind` are of the estimated edges, which come first."""
    counts = np.pad((rows_behind != NO_ROW).sum(axis=1), (0, len(edges) - len(rows_behind)))
    if not counts.any():
        return edges
    return edges.assign(**{RESTS_ON: pd.arrays.IntegerArray(counts, counts == 0)})


def few_samples_note(edges: pd.DataFrame, noun: str = "sample") -> str | None:
    if RESTS_ON not in edges:
        return None
    marked = edges[RESTS_ON].dropna()
    return (
        f"{len(marked):,} of {count(len(edges), 'edge')} {'rests' if len(marked) == 1 else 'rest'} "
        f"on no more than {count(marked.max(), f'unusual {noun}')}: see the column {RESTS_ON}."
    )


def with_inclusion(edges: pd.DataFrame, shares: pd.DataFrame) -> pd.DataFrame:
    ends = shares.columns.drop("inclusion").tolist()
    found = (
        edges[ends]
        .astype(object)
        .merge(shares.astype(dict.fromkeys(ends, object)), "left", ends)
        .inclusion
    )
    # A missed edge of a time course has no lag to look up.
    return edges.assign(
        inclusion=found.fillna(0).where(edges[ends].notna().all(axis=1).to_numpy()).to_numpy()
    )
