"""The regulators of an analysis and their targets."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.model.problem import Problem
from dagpen.questions import activity, regulators
from dagpen.tables.sparse_frames import dense_frame
from dagpen.text import count
from dagpen.workbench import variable_values
from dagpen.workbench.bench import Workbench
from dagpen.workbench.support import best_supported

KIND_WORDS = {
    regulators.BOTH: "known, and found",
    regulators.ESTIMATED: "found, not known",
    regulators.UNREPORTED: regulators.UNREPORTED,
    regulators.KNOWN: "known, but missed",
    regulators.PREDICTED: "predicted",
}


def known_in_use(bench: Workbench) -> pd.DataFrame | None:
    if (known := bench.known) is None:
        return None
    used = known.source.isin(bench.variables) & known.target.isin(bench.variables)
    return known[used & (known.source != known.target)]


def _adjusted_data(bench: Workbench) -> pd.DataFrame:
    problem, prepared = bench.problem, bench.prepared
    if bench.timed:  # its problem holds lagged copies, and activity belongs to each sample
        problem = Problem.of(
            prepared.data,
            conditions=prepared.conditions,
            covariates=prepared.covariates,
            hidden_factors=prepared.how.hidden_factors,
        )
    names = problem.names.take(problem.columns)
    return pd.DataFrame(problem.standardized.z.T, columns=names, copy=False)


def _following(bench: Workbench, known: pd.DataFrame) -> pd.Series:
    """After the adjustments, since a batch moves a regulator and its targets together."""
    data = _adjusted_data(bench)
    active = activity.by_sample(data, activity.regulons(known, data.columns))
    return active.corrwith(data[active.columns])


def table(bench: Workbench) -> pd.DataFrame:
    """The named regulators, or with none named every source of an estimated or known edge."""
    edges, known = bench.estimated_edges, known_in_use(bench)
    sources = {
        *edges.source[edges.source != edges.target],
        *(bench.regulators or (() if known is None else known.source)),
    }
    found = regulators.regulator_table(
        edges, known, [name for name in bench.variables if name in sources]
    )
    if known is not None and not bench.screened:
        key, compute = bench.analysis.knowledge.known, partial(_following, bench, known)
        if len(following := bench.remembered("following", key, compute)):
            found["activity_follows_expression"] = found.regulator.map(following)
    return found


def targets(bench: Workbench, regulator: Hashable) -> pd.DataFrame:
    found = regulators.targets_of(
        regulator, bench.estimated_edges, known_in_use(bench), bench.predicted
    )
    if bench.analysis.knowledge.from_literature:
        found["kind"] = found.kind.replace(regulators.ESTIMATED, regulators.UNREPORTED)
    return found


def top_targets(
    bench: Workbench, regulator: Hashable, targets: pd.DataFrame, top: int | None
) -> tuple[pd.DataFrame, str]:
    """So many of its `targets`, the best supported first, and the title of their figure.

    Those that the estimate lacks come last: the likeliest first, or else the most correlated.
    """
    edges = best_supported(bench)
    best = edges.target[(edges.source == regulator) & (edges.target != regulator)].unique()
    found = targets.iloc[pd.Index(targets.target).get_indexer(best)]
    others = targets[~targets.target.isin(best)]
    data = dense_frame(bench.prepared.data[[regulator, *others.target]])
    following = data[others.target.tolist()].corrwith(data[regulator]).abs().to_numpy(float)
    others = others.iloc[np.argsort(-others.get("probability", following), kind="stable")]
    shown = pd.concat([found, others]).iloc[: max(top or len(targets), 1)]
    title = f"top {len(shown):,} of " * (len(shown) < len(found)) + count(len(found), "target")
    if (more := len(shown) - len(found)) > 0:
        part = f"top {more:,} of " * (more < len(others))
        why = " or ".join(dict.fromkeys(others.kind))
        title += f" found, and {part}{len(others):,} only {why}"
    return shown, f"{regulator}: {title}"


def levels(bench: Workbench, regulator: Hashable) -> variable_values.Values:
    if bench.screened and regulator in bench.screen.sources:
        return variable_values.beside_controls(bench, regulator, regulator)
    if (values := variable_values.of(bench, regulator)) is None:
        raise DagpenError(f"{regulator} is not among the variables in use.")
    return values
