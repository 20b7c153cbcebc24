"""The regulators of an analysis and their targets."""

from collections.abc import Hashable
from functools import partial

import pandas as pd

from dagpen.questions import regulators
from dagpen.workbench.bench import Workbench


def known_in_use(bench: Workbench) -> pd.DataFrame | None:
    if (known := bench.known) is None:
        return None
    used = known.source.isin(bench.variables) & known.target.isin(bench.variables)
    return known[used & (known.source != known.target)]


def activities(bench: Workbench) -> pd.DataFrame:
    """From the data before any adjustment, which would remove the differences between groups."""
    known, data = known_in_use(bench), bench.prepared.data
    if known is None:
        return pd.DataFrame(index=data.index)
    key = bench.analysis.knowledge.known
    return bench.remembered("activities", key, partial(regulators.activities, data, known))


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
    if (activity := activities(bench)).shape[1]:
        following = activity.corrwith(bench.prepared.data[activity.columns])
        found["activity_follows_expression"] = found.regulator.map(following)
    return found


def targets(bench: Workbench, regulator: Hashable) -> pd.DataFrame:
    return regulators.targets_of(
        regulator, bench.estimated_edges, known_in_use(bench), bench.predicted
    )
