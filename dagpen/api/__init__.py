"""The public functions."""

from dagpen.api.networks import (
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
from dagpen.api.tables import prepare, read_table

__all__ = [
    "check_data",
    "compare_groups",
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
]
