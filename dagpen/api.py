"""The public functions that estimate."""

from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from dagpen import stability
from dagpen.estimation.resampling import Plan
from dagpen.estimation.settings import Settings
from dagpen.estimation.workers import Workers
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
    client: Any = None,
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
        client: A `distributed.Client` to run on. None uses this computer's cores.

    Raises:
        DagpenError: If the data, the ordering or a setting cannot be used.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    return Problem.of(data, order, forbidden, required, conditions).fit(
        settings, Workers(client=client)
    )


def edge_inclusion(
    data: Any,
    order: Order | None = None,
    *,
    seed: int = 0,
    resamples: int = 200,
    scheme: str = "bootstrap",
    method: str = "adaptive",
    alpha: float = 0.1,
    gamma: float = 1.0,
    initial_alpha: float | None = None,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
    threads: int | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """The share of resampled data sets in which `estimate` finds each edge.

    Returns `source`, `target` and `inclusion` for every edge that appears at all, the most
    frequent first. Inclusion measures stability; it is not the probability that an edge is real.

    Args:
        seed: The same seed gives the same result, with any number of threads.
        resamples: How many data sets to draw.
        scheme: "bootstrap" (n rows with replacement) or "subsample" (half, without).
        conditions: As in `estimate`. Rows are also drawn within each condition.
        threads: None uses every core.

    The other arguments are those of `estimate`.
    """
    settings, plan = Settings(method, alpha, gamma, initial_alpha), Plan(resamples, scheme, seed)
    problem = Problem.of(data, order, forbidden, required, conditions)
    return stability.inclusion(problem, [settings], plan, Workers(threads, client=client))[0]


def rank_edges(
    data: Any,
    order: Order | None = None,
    *,
    seed: int = 0,
    resamples: int = 200,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
    threads: int | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """Rank every allowed edge by stability selection with randomised penalties.

    Returns `source`, `target` and `score` (0 to 1), best first. No α is involved, and a required
    edge scores 1. The arguments are those of `edge_inclusion`.
    """
    problem = Problem.of(data, order, forbidden, required, conditions)
    return stability.ranks(problem, resamples, seed, Workers(threads, client=client))
