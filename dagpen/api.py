"""The public functions that estimate."""

from collections.abc import Hashable, Iterable
from typing import Any

from dagpen.estimation.settings import Settings
from dagpen.network import Network
from dagpen.prior import Order, Pairs
from dagpen.problem import Problem


def estimate(
    data: Any,
    order: Order | None = None,
    *,
    method: str = "adaptive",
    alpha: float = 0.1,
    gamma: float = 1.0,
    initial_alpha: float | None = None,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
) -> Network:
    """Estimate a directed acyclic graph whose edges follow an ordering.

    Args:
        data: n samples × p variables: a DataFrame, an array or the result of `read_table`.
        order: Every variable once, causes first. An item is a name or a list of names (a tier,
            with no edges inside it). None means column order.
        method: "lasso", "adaptive", "adaptive-literal" or "calibrated".
        alpha: The error rate that sets the penalty, in (0, 1].
        gamma: The power of the adaptive weights, in [0, 10].
        initial_alpha: The first stage's error rate, above 0. None means 5 × alpha.
        forbidden: (source, target) pairs that are never edges.
        required: (source, target) pairs that are always edges, and are not penalised.
        conditions: One label per row. Each variable is centred within each condition, at the
            cost of one sample for each condition after the first.

    Raises:
        DagpenError: If the data, the ordering or a setting cannot be used.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    return Problem.of(data, order, forbidden, required, conditions).fit(settings)
