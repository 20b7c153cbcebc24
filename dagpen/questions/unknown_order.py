"""Suggesting an ordering from the data."""

from collections.abc import Hashable

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.directions.order_search import Search
from dagpen.estimation.lasso.products import correlations
from dagpen.estimation.running.workers import Progress
from dagpen.estimation.settings import check_count
from dagpen.model.prior import Pair
from dagpen.model.problem import Problem

MOST_VARIABLES = 1000
MOST_CORRELATIONS = 100_000_000


def suggest_order(
    problem: Problem,
    tier_sizes: list[int],
    seed: int,
    progress: Progress | None = None,
    required: tuple[Pair, ...] = (),
) -> list[Hashable]:
    """Reorder the problem's variables within runs of `tier_sizes`, keeping `required` edges."""
    check_count("seed", seed, 0)
    design, size = problem.design, len(problem.columns)
    if size > MOST_VARIABLES or (1 + len(design.intervened)) * size**2 > MOST_CORRELATIONS:
        raise DagpenError(
            f"The search for an ordering takes up to {MOST_VARIABLES:,} variables, or fewer with "
            f"many interventions, and these data have {size:,}. Keep the most variable ones."
        )
    tables, which = [problem.standardized], np.zeros(size, np.int64)
    for position in design.intervened:
        if own := design.own_data(position):
            which[position] = len(tables)
            tables.append(own)
    matrices = np.stack([correlations(table.z, size) for table in tables])
    matrices[:, np.arange(size), np.arange(size)] = 1.0  # also where a variable turned constant
    samples = np.array([table.samples for table in tables], float)[which]
    found = Search(matrices, which, samples, tier_sizes, seed).run(progress or (lambda share: None))
    order = [problem.prior.variables[position] for position in found]
    if not required:
        return order
    import networkx

    graph = networkx.DiGraph(required)
    graph.add_nodes_from(order)
    place = {name: index for index, name in enumerate(order)}
    return list(networkx.lexicographical_topological_sort(graph, place.get))
