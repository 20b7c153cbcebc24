"""Directed networks from ordered measurements, by the lasso and the adaptive lasso.

The names in `__all__` are the public interface. Every other module may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dagpen.version import __version__

if TYPE_CHECKING:
    from dagpen import datasets
    from dagpen.api import (
        check_data,
        compare_groups,
        decoy_control,
        downstream_effects,
        edge_inclusion,
        estimate,
        estimate_lagged,
        estimate_screen,
        learn_order,
        negative_control,
        order_sensitivity,
        predict_edges,
        prepare,
        rank_edges,
        read_table,
        regulator_activity,
        with_organism,
    )
    from dagpen.errors import ConvergenceWarning, DagpenError, DataWarning
    from dagpen.evaluation.scores import Score, score
    from dagpen.model.network import Network
    from dagpen.sklearn_api import PenalizedDAG
    from dagpen.tables.table import Table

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
    "decoy_control",
    "downstream_effects",
    "edge_inclusion",
    "estimate",
    "estimate_lagged",
    "estimate_screen",
    "learn_order",
    "negative_control",
    "order_sensitivity",
    "predict_edges",
    "prepare",
    "rank_edges",
    "read_table",
    "regulator_activity",
    "score",
    "with_organism",
]


# Each name is imported when it is first used, so that the dashboard's server starts at once.
_HOMES = {
    "ConvergenceWarning": "errors",
    "DagpenError": "errors",
    "DataWarning": "errors",
    "Network": "model.network",
    "PenalizedDAG": "sklearn_api",
    "Score": "evaluation.scores",
    "Table": "tables.table",
    "score": "evaluation.scores",
}


def __getattr__(name: str) -> Any:
    if name in ("datasets", "errors", "api"):
        return import_module(f"dagpen.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'dagpen' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"dagpen.{_HOMES.get(name, 'api')}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
