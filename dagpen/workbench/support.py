"""Which estimated edges the data support best. It orders edges, and tests nothing."""

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.regression.least_squares import SPANNED
from dagpen.estimation.running.threads import serial_blas
from dagpen.model.network import RESTS_ON
from dagpen.model.problem import Problem
from dagpen.workbench.bench import Workbench

NEARLY_ALL_TIED, FEWEST_UNTIED = 0.9, 8
ROWS_FOR_TIES, CELLS_PER_BLOCK = 300, 1 << 20
LAST = 1e-6  # times the support of an edge that comes after all sound ones


def _tied_shares(problem: Problem, positions: Ints) -> Floats:
    """The share of samples at each variable's commonest value."""
    values = problem.design.values
    rows = np.sort(np.random.default_rng(0).permutation(len(values))[:ROWS_FOR_TIES])
    ordered = np.sort(values[np.ix_(rows, problem.columns[positions])].T, axis=1)
    place = np.arange(1, len(rows))
    run_start = np.maximum.accumulate(place * (ordered[:, 1:] != ordered[:, :-1]), axis=1)
    longest = (place - run_start).max(axis=1) + 1
    return longest * (longest > 1) / len(rows)


def _partial_correlations(z: Floats, source: Ints, target: Ints) -> Floats:
    """Of each edge, given its target's other sources. The rows of `z` have length 1."""
    order, found = np.argsort(target, kind="stable"), np.zeros(len(source))
    _, first, sizes = np.unique(target[order], return_index=True, return_counts=True)
    for size in np.unique(sizes):
        alike = order[first[sizes == size, None] + np.arange(size)]
        for edges in np.array_split(alike, 1 + alike.size * z.shape[1] // CELLS_PER_BLOCK):
            rows = z[np.c_[target[edges[:, 0]], source[edges]]]
            inverse = np.linalg.inv(rows @ rows.transpose(0, 2, 1) + SPANNED * np.eye(size + 1))
            diagonal = np.abs(inverse.diagonal(axis1=1, axis2=2))
            found[edges] = inverse[:, 0, 1:] / np.sqrt(diagonal[:, :1] * diagonal[:, 1:])
    return np.abs(found)


@serial_blas
def statistics(problem: Problem, edges: pd.DataFrame) -> pd.DataFrame:
    """Fisher's `z` of each edge, on the samples that inform it; and whether it is `tied`."""
    position, (z, _, samples) = problem.prior.position, problem.standardized
    source, target = (
        np.array([position[name] for name in names], np.int64)
        for names in (problem.source_names(edges), edges.target.tolist())
    )
    used, ends = np.unique([source, target], return_inverse=True)
    ends, tied = ends.reshape(2, -1), _tied_shares(problem, used)
    # Normal values give all n samples here, and values with a few large ones far fewer.
    carrying = np.array([3 / ((z[at] * z[at]) @ (z[at] * z[at])) for at in used])
    informing = np.minimum(samples * (1 - tied), carrying)[ends].min(axis=0)
    freedom = np.maximum(informing - np.bincount(target)[target] - 2, 0.5)
    strength = np.arctanh(np.minimum(_partial_correlations(z, source, target), 0.99))
    untied = (1 - tied) * len(problem.design.values)
    barely = (tied >= NEARLY_ALL_TIED) | ((untied < FEWEST_UNTIED) & (tied >= 0.5))
    return pd.DataFrame({"z": strength * np.sqrt(freedom), "tied": barely[ends].any(axis=0)})


def best_supported(bench: Workbench) -> pd.DataFrame:
    """The estimated edges with their `support`, best first: by inclusion, and else by `z`."""
    edges, network = bench.estimated_edges, bench.network
    if bench.screened:
        support, last = (
            -np.log(edges.p_value.to_numpy(float).clip(1e-300)),
            np.zeros(len(edges), bool),
        )
    elif edges.empty or len(bench.rows_behind) != len(edges):  # a pickled network has no samples
        support, last = edges.refit.abs().to_numpy(float), np.zeros(len(edges), bool)
    else:
        found = bench.remembered(
            "support", network, lambda: statistics(bench.problem, network.edges)
        )
        support, last = found.z.to_numpy(), found.tied.to_numpy()
    if "inclusion" in edges:  # many edges are in every resample, and `z` parts those
        support = edges.inclusion.to_numpy(float) + 1e-4 * support / support.max(initial=1)
    if RESTS_ON in edges:
        last = last | edges[RESTS_ON].notna().to_numpy()
    ranked = edges.assign(support=np.where(last, LAST * support, support))
    return ranked.sort_values("support", ascending=False, kind="stable")
