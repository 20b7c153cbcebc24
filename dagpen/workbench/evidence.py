"""The longer computations on edges, and their results joined to the one edge table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.running.workers import Workers
from dagpen.questions import stability
from dagpen.questions.prediction import Prediction, learn_from_known

if TYPE_CHECKING:
    from dagpen.workbench.bench import Workbench

EDGE_COLUMNS = {
    "weight": "The penalised coefficient, in standard deviations. The penalty shrinks it.",
    "refit": "The least-squares coefficient given the chosen parents, in standard deviations. "
    "Where its sign differs from the weight's, the edge's sign is not certain.",
    "effect": "The change in the target per unit of the source, in the prepared data's units.",
    "p_value": "Of the t test of this edge, given the target's other parents.",
    "q_value": "The lowest false discovery rate at which this edge passes.",
    "inclusion": "The share of resampled data sets in which this edge is found.",
    "probability": "That this is a known edge, as predicted from the other targets' known edges.",
}


class Request(NamedTuple):
    """`key` says what `work` computes, so that a stale result is known."""

    name: str
    key: Any
    work: Callable[[Workers], Any]


def inclusion(bench: "Workbench") -> Request:
    """Its result is a table by method: the lasso, and the current method or else the adaptive."""
    current, problem, plan = bench.analysis.settings, bench.problem, bench.analysis.questions.plan
    methods = "lasso", "adaptive" if current.method == "lasso" else current.method
    settings = [replace(current, method=method) for method in methods]

    def work(workers: Workers) -> dict[str, pd.DataFrame]:
        return dict(
            zip(methods, stability.inclusion(problem, settings, plan, workers), strict=True)
        )

    return Request("inclusion", (problem.identity, settings, plan), work)


def prediction(bench: "Workbench") -> Request:
    bench.needs_ordering("Predicting new edges")
    if bench.known is None:
        raise DagpenError("Predicting new edges needs a known network to learn from.")
    seed = bench.analysis.questions.seed
    key = bench.problem.identity, bench.analysis.knowledge.known, seed
    return Request("prediction", key, partial(learn_from_known, bench.problem, bench.known, seed))


def result_of(bench: "Workbench", request: Request) -> Any:
    """None if it has not been computed for the analysis as it is now."""
    key, result = bench.computed.get(request.name, (None, None))
    return result if key == request.key else None


def predicted(bench: "Workbench") -> Prediction | None:
    return None if bench.timed or bench.known is None else result_of(bench, prediction(bench))


def joined_to(edges: pd.DataFrame, bench: "Workbench") -> pd.DataFrame:
    """The current estimate's `edges`, with whatever has been computed for each."""
    if tables := result_of(bench, inclusion(bench)):
        shares = tables[bench.analysis.settings.method]
        ends = shares.columns.drop("inclusion").tolist()
        found = (
            edges[ends]
            .astype(object)
            .merge(shares.astype(dict.fromkeys(ends, object)), "left", ends)
            .inclusion
        )
        # A missed edge of a time course has no lag to look up.
        edges = edges.assign(
            inclusion=found.fillna(0).where(edges[ends].notna().all(axis=1).to_numpy()).to_numpy()
        )
    if found_by_prediction := predicted(bench):
        edges = edges.assign(probability=found_by_prediction.of_pairs(edges))
    return edges
