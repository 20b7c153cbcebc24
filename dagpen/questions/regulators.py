"""The network seen from its regulators: their targets, and their activity."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.estimation.adjusting.adjustment import leading_components
from dagpen.estimation.adjusting.standardize import standardize
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.running.threads import serial_blas
from dagpen.model.network import sign_of, strongest_first
from dagpen.model.prior import as_pairs
from dagpen.questions.prediction import Prediction

FEWEST_FOR_ACTIVITY = 3
ACTIVITY_ROUNDS = 3
BOTH, ESTIMATED, KNOWN, PREDICTED = TARGET_KINDS = (
    "known and estimated",
    "estimated",
    "known",
    "predicted",
)
LIKELY = 0.5


def _between(edges: pd.DataFrame) -> pd.DataFrame:
    """One row for each pair of different variables: in a time course, the strongest lag."""
    edges = edges[edges.source != edges.target]
    return strongest_first(edges).drop_duplicates(["source", "target"])


def regulator_table(
    edges: pd.DataFrame, known: pd.DataFrame | None, regulators: Sequence[Hashable]
) -> pd.DataFrame:
    """One row for each regulator, those with most targets first. `known` joins variables in use."""
    edges = _between(edges)
    sure = edges.weight * edges.refit >= 0
    flags = {
        "targets": True,
        "activated": sure & (edges.weight > 0),
        "repressed": sure & (edges.weight < 0),
    }
    if known is not None:
        flags["known_found"] = pd.MultiIndex.from_frame(edges[["source", "target"]]).isin(
            as_pairs(known, "known edges")
        )
    table = (
        edges[["source"]]
        .assign(**flags)
        .groupby("source")
        .sum()
        .reindex(regulators, fill_value=0)
        .astype(int)
    )
    if known is not None:
        table.insert(
            3, "known_targets", known.source.value_counts().reindex(regulators, fill_value=0)
        )
        either = table.targets + table.known_targets
        table["agreement"] = (2 * table.known_found / either).where(table.known_targets > 0)
    if "inclusion" in edges:
        table["stability"] = edges.groupby("source").inclusion.mean()
    return (
        table.sort_values("targets", ascending=False, kind="stable")
        .rename_axis("regulator")
        .reset_index()
    )


def targets_of(
    regulator: Hashable,
    edges: pd.DataFrame,
    known: pd.DataFrame | None,
    prediction: Prediction | None,
) -> pd.DataFrame:
    """Its estimated, known and likely targets, with the `kind` of each and a `sign`."""
    found = _between(edges[edges.source == regulator]).drop(
        columns=["status", "probability"], errors="ignore"
    )
    signs = (
        {} if known is None else known[known.source == regulator].set_index("target").sign.to_dict()
    )
    kinds = {name: BOTH if name in signs else ESTIMATED for name in found.target}
    kinds |= {name: KNOWN for name in signs if name not in kinds}
    if prediction is not None:
        new = prediction.new_edges(len(prediction.names), regulator, LIKELY)
        kinds |= {name: PREDICTED for name in new.target if name not in kinds}
    signs |= {edge["target"]: sign_of(edge) for edge in found.to_dict("records")}
    table = pd.DataFrame(
        {
            "source": regulator,
            "target": pd.Series([*kinds], dtype=found.target.dtype),
            "kind": [*kinds.values()],
        }
    )
    table["sign"] = [signs.get(name, 0) for name in kinds]
    table = table.merge(found.drop(columns="source"), "left", "target")
    if prediction is not None:
        table["probability"] = prediction.of_pairs(table)
    return table.sort_values(
        "kind", key=lambda kind: kind.map(TARGET_KINDS.index), kind="stable", ignore_index=True
    )


def _loadings(z: Floats, activity: Floats, source: Ints, target: Ints) -> sparse.csr_array:
    """Each target's ridge regression on its own regulators. `target` is sorted."""
    gram, sizes, value = activity @ activity.T, np.bincount(target)[target], np.empty(len(source))
    for size in np.unique(sizes):
        entries = np.flatnonzero(sizes == size).reshape(-1, size)
        own = source[entries]
        shared = np.stack(
            [(activity[column] * z[target[entries[:, 0]]]).sum(axis=1) for column in own.T], axis=1
        )
        systems = gram[own[:, :, None], own[:, None, :]] + 0.1 * np.eye(size)
        value[entries] = np.linalg.solve(systems, shared[..., None])[..., 0]
    return sparse.csr_array((value, (target, source)), (len(z), len(activity)))


def _unit_rows(matrix: Floats) -> Floats:
    return matrix / np.maximum(np.linalg.norm(matrix, axis=1, keepdims=True), 1e-12)


@serial_blas
def activities(data: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """By sample, the standardised activity of each regulator that has a few known targets.

    Activities and loadings on the known edges are fitted in turn (network component analysis, Liao
    and others 2003), from each regulon's first component. High means that activated targets are
    high and repressed ones low; with no signs known, that most targets are high.
    """
    known = known[known.source != known.target]  # or its own level would pass for its activity
    known = known[known.groupby("source").target.transform("size") >= FEWEST_FOR_ACTIVITY]
    if known.empty:
        return pd.DataFrame(index=data.index)
    (target, genes), (source, names) = pd.factorize(known.target), pd.factorize(known.source)
    order = np.argsort(target, kind="stable")
    source, target, sign = source[order], target[order], known.sign.to_numpy()[order]
    z = standardize(data.to_numpy(), data.columns.get_indexer(genes)).z
    activity = np.array(
        [leading_components(z[target[source == at]], 1)[1][:, 0] for at in range(len(names))]
    )
    for _ in range(ACTIVITY_ROUNDS):
        loadings = _loadings(z, activity, source, target)
        activity = _unit_rows(
            np.linalg.solve((loadings.T @ loadings).toarray() + np.eye(len(names)), loadings.T @ z)
        )
    agreement = np.bincount(source, loadings[target, source] * np.where(sign == 0, 1e-6, sign))
    activity *= np.where(agreement < 0, -1, 1)[:, None] * np.sqrt(len(data))
    return pd.DataFrame(activity.T, data.index, names)
