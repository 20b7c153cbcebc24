"""The public function for perturbation screens."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dagpen.api import adjustments
from dagpen.api.adjustments import Adjustments
from dagpen.api.analyses import Call
from dagpen.api.given_tables import table_of, taken_as_given, with_label
from dagpen.api.notes import warn
from dagpen.api.pictures_and_files import Origin
from dagpen.errors import DagpenError
from dagpen.estimation.running.workers import Progress, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.analysis import Knowledge, Questions
from dagpen.model.network import Network
from dagpen.model.prior import Order, Pairs, Unordered
from dagpen.questions.screen import with_guides
from dagpen.tables.protocol import Protocol
from dagpen.tables.table import label_column, values_of_label
from dagpen.text import listing, listing_with_near_matches
from dagpen.workbench import screen_words, screens, verdict


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScreenNetwork(Network):
    """The result of `estimate_screen`: a `Network` whose edges have q-values and may form loops.

    Attributes:
        perturbations: For each variable that was hit, whether that `worked`, and what else moved.
        total_effects: Every clear effect, as a `change` in standard deviations, `direct` or not.
        ranking: Every tested pair with a `score`, best first.
        verdict: How far the edges can be trusted, as the dashboard says it.
    """

    perturbations: pd.DataFrame = field(repr=False)
    total_effects: pd.DataFrame = field(repr=False)
    ranking: pd.DataFrame = field(repr=False)
    verdict: str

    def oriented(self, tiers: Order | None = None) -> pd.Series:
        """A perturbation settles the direction of every edge from it."""
        return pd.Series(True, self.edges.index, name="oriented")


def estimate_screen(
    data: Any,
    screen: Hashable,
    control: str | Iterable[str] | None = None,
    *,
    matches: Mapping[str, Hashable | None] | None = None,
    alpha: float = 0.1,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> ScreenNetwork:
    """Estimate a network from knock-outs, knock-downs or Perturb-seq, with no ordering.

    An edge says that hitting its source moves its target, beyond what the other variables that
    were hit explain. The values are used as they are: `prepare` counts first.

    Args:
        data: A DataFrame, an AnnData, or the result of `read_table` or `prepare`.
        screen: The label of what each row's perturbation hit, as in STAT1_g2, sgSTAT1 or STAT1-KO.
            A gene's guides are pooled. Rows that hit two genes, or none that is in use, are left
            out with a `DataWarning`.
        control: The label of the rows that were left alone, or several. Its numbered guides count
            too. None looks for the usual names, such as non-targeting.
        matches: The variable of each label that does not name it. None leaves a label's rows out.
        alpha: The false discovery rate.
        conditions: The batches, within which rows are compared.
        seed: Of the shuffled labels behind the verdict. The edges do not depend on it.
        progress: Called now and then with the share of the work that is done.

    The other arguments are those of `estimate`.
    """
    settings, asked = Settings(alpha=alpha), Questions(seed=seed)
    table, given = table_of(data), Adjustments(conditions, covariates)
    adjustments.warn_if_left_behind(data, given)
    column: Any = screens.column_named(table, screen)
    prepared = taken_as_given(table, dict.fromkeys([column, *given.named_columns]), sparse=True)
    if column not in prepared.labels:
        prepared = with_label(prepared, column, label_column(table, column))
    prepared = adjustments.adjusted_as(prepared, given)
    names = prepared.source.data.columns.union(prepared.data.columns, sort=False)
    values, matches = values_of_label(prepared.source, column), matches or {}
    if unknown := [label for label in matches if label not in values]:
        raise DagpenError(f"No row has {column} = {listing(unknown)}, which matches names.")
    if absent := [name for name in matches.values() if name is not None and name not in names]:
        raise DagpenError(f"There is no variable {listing_with_near_matches(absent, names)}.")
    several = isinstance(control, Iterable) and not isinstance(control, str)
    named: Any = control if several else [control] * (control is not None)
    controls = [*map(str, named)]
    protocol = with_guides(
        Protocol(intervention_column=column), values, names, controls, [*matches.items()]
    )
    scope = Unordered.among(names, None, forbidden, required)
    knowledge = Knowledge(forbidden=scope.forbidden, required=scope.required)
    call = Call.of(prepared, knowledge, protocol)
    bench = call.bench(settings, asked, Workers(progress=progress))
    results, network = bench.screen_results, bench.network
    warn(*filter(None, [screen_words.lead_on(bench, screen_words.IN_PYTHON)]))
    bench.workers = Workers()
    return ScreenNetwork(
        network.edges,
        network.variables,
        network._prior,
        _presenter=Origin(bench.analysis, bench.prepared),
        perturbations=results.perturbations(alpha),
        total_effects=results.total_effects(alpha),
        ranking=results.ranking(),
        verdict=verdict.of(bench).sentence,
    )
