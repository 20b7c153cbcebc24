"""The public functions."""

from dagpen.api.genes import regulator_activity, with_organism
from dagpen.api.networks import estimate, estimate_lagged, learn_order
from dagpen.api.questions import compare_groups, downstream_effects, predict_edges, rank_edges
from dagpen.api.screens import estimate_screen
from dagpen.api.tables import prepare, read_table
from dagpen.api.trust import (
    check_data,
    decoy_control,
    edge_inclusion,
    negative_control,
    order_sensitivity,
)

__all__ = [
    "check_data",
    "compare_groups",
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
    "with_organism",
]
