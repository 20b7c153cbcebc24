"""Directed networks from ordered measurements, by the lasso and the adaptive lasso.

The names in `__all__` are the public interface. Every other module may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dagpen import datasets
from dagpen.api import (
    check_data,
    compare_groups,
    downstream_effects,
    edge_inclusion,
    estimate,
    estimate_lagged,
    learn_order,
    negative_control,
    order_sensitivity,
    predict_edges,
    rank_edges,
)
from dagpen.errors import ConvergenceWarning, DagpenError, DataWarning
from dagpen.evaluation.scores import Score, score
from dagpen.io.tables.reader import read_table
from dagpen.model.network import Network
from dagpen.tables.steps import prepare
from dagpen.tables.table import Table
from dagpen.version import __version__

if TYPE_CHECKING:
    from dagpen.sklearn_api import PenalizedDAG

__all__ = [
    "ConvergenceWarning",
    "DagpenError",
    "DataWarning",
    "Network",
    "PenalizedDAG",
    "Score",
    "Table",
    "__version__",
    "check_data",
    "compare_groups",
    "datasets",
    "downstream_effects",
    "edge_inclusion",
    "estimate",
    "estimate_lagged",
    "learn_order",
    "negative_control",
    "order_sensitivity",
    "predict_edges",
    "prepare",
    "rank_edges",
    "read_table",
    "score",
]


def __getattr__(name: str) -> Any:
    # Importing scikit-learn takes longer than everything else together.
    if name == "PenalizedDAG":
        return import_module("dagpen.sklearn_api").PenalizedDAG
    raise AttributeError(f"module 'dagpen' has no attribute {name!r}")
