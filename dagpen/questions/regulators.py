"""The network seen from its regulators: each with its targets."""

from collections.abc import Hashable, Sequence

import pandas as pd

from dagpen.model.network import sign_of, strongest_first
from dagpen.model.prior import as_pairs
from dagpen.questions.prediction import Prediction

BOTH, ESTIMATED, UNREPORTED, KNOWN, PREDICTED = TARGET_KINDS = (
    "known and estimated",
    "estimated",
    "not previously reported",  # in place of the last, beside the literature
    "known",
    "predicted",
)
LIKELY = 0.5
_SIZES = ["targets", "known_targets"]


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
        table.sort_values([*table.columns.intersection(_SIZES)], ascending=False, kind="stable")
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
