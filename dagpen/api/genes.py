"""The public functions that bring in, and read, a known network."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import fields
from typing import Any, Literal

import pandas as pd

from dagpen.api.adjustments import Adjustments
from dagpen.api.analyses import Ordering, ordered
from dagpen.api.given_tables import table_of
from dagpen.api.notes import warn
from dagpen.api.pictures_and_files import known_edges_of
from dagpen.api.questions import in_groups
from dagpen.datasets import Dataset
from dagpen.errors import DagpenError
from dagpen.io.genes.literature import references
from dagpen.model.analysis import Analysis
from dagpen.model.prior import Pairs
from dagpen.tables.preparation import Prepared
from dagpen.tables.table import Table
from dagpen.workbench import activity
from dagpen.workbench import organism as knowledge
from dagpen.workbench.bench import Workbench


def with_organism(table: Any, organism: str) -> Dataset:
    """Name human or mouse genes by symbol, and add what is known of them.

    The result is a table like the examples. Its `order` is two tiers, the transcription factors and
    the rest, or empty if there are not both. Its `known` edges are the literature's: `source`,
    `target`, `sign` and `pubmed`. Its `identifiers` are the names that the symbols replaced.
    Ambiguous and unmatched names stay as they are, and are listed in a `DataWarning`.

    Args:
        table: The result of `read_table`, a DataFrame or an AnnData, before `prepare`. Its
            variables are symbols, or Ensembl, Entrez or UniProt ids.
        organism: "human" or "mouse". What is known of mouse genes comes by homology.
    """
    if isinstance(table, Prepared):
        raise DagpenError("Call with_organism before prepare, which would else be forgotten.")
    analysis = knowledge.with_organism(Analysis("", table_of(table)), organism)
    named, notes = analysis.table, knowledge.notes(Workbench(analysis))
    warn(*notes)
    edges = analysis.knowledge.known
    known = pd.DataFrame(edges, columns=["source", "target", "sign"])
    known["pubmed"] = ["; ".join(references(named, a, b)) for a, b, _ in edges]
    return Dataset(
        **{part.name: getattr(named, part.name) for part in fields(Table)},
        order=[[*tier] for tier in analysis.knowledge.tiers or ()],
        known=known,
        description=" ".join(notes),
    )


def regulator_activity(
    data: Any,
    known: Pairs,
    *,
    groups: Iterable[Hashable] | None = None,
    between: Sequence[Hashable | None] | None = None,
    donor: Iterable[Hashable] | Literal[False] | None = None,
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
) -> pd.DataFrame:
    """Rank regulators by how their known targets moved between groups of two or more samples.

    Returns, the most risen first: `regulator`; `score`, positive where it is more active than in
    the baseline; its number of `targets`, and how many are `agreeing` with the score; and its
    `own_change`, in the unit `attrs["unit"]`. With several groups, `group` says which one a row is
    about. It reads `known` and estimates no network, and the score is no p-value.

    Args:
        known: (source, target) pairs, a table of them with perhaps a `sign`, or a directed graph.
            A regulator needs five targets among the variables, and need not be one itself.
        groups: One label per row, or the name of a column. Without it, the result is every
            regulator's activity in every sample, with samples in rows.

    The other arguments are those of `compare_groups`.
    """
    if groups is None and any(one is not None for one in (between, donor, conditions, covariates)):
        raise DagpenError("between, donor, conditions and covariates need groups.")
    adjustments = Adjustments(conditions, covariates, 0, None)
    if groups is None:
        analysis, prepared = ordered(data, Ordering(), adjustments)
    else:
        analysis, prepared = in_groups(data, Ordering(), adjustments, groups, between, donor)
    bench = Workbench(analysis.knowing(known=known_edges_of(known)), prepared=prepared)
    activity.check_readable(bench)
    if groups is None:
        warn(*analysis.table.doubts, *filter(None, [activity.preparation_note(bench)]))
        return activity.by_sample(bench)
    table = activity.table(bench)
    warn(*analysis.table.doubts, *activity.all_notes(bench))
    table.attrs["unit"] = activity.changes(bench, 0).unit
    return table
