"""The public functions that ask further questions of the data."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

import pandas as pd

from dagpen.api.adjustments import Adjustments, warn_if_misaligned
from dagpen.api.analyses import Call, Ordering, ordered
from dagpen.api.given_tables import as_label
from dagpen.api.notes import warn
from dagpen.api.pictures_and_files import known_edges_of
from dagpen.errors import DagpenError
from dagpen.estimation.running.workers import Progress, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.analysis import Questions
from dagpen.model.prior import Order, Pairs
from dagpen.model.problem import Intervened
from dagpen.questions import rankings
from dagpen.questions.groups import split_groups
from dagpen.workbench import answers, two_groups


def rank_edges(
    data: Any,
    order: Order | None = None,
    *,
    regulators: Iterable[Hashable] | None = None,
    method: str = "stability",
    seed: int = 0,
    resamples: int = 200,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
    hidden_factors: int | str = 0,
    intervened: Intervened | None = None,
    threads: int | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """Rank every allowed edge with nothing known.

    Returns `source`, `target` and `score` (0 to 1), best first. No α is involved, and a required
    edge scores 1.

    Args:
        method: "stability" (selection with randomised penalties), or "ridge": the size of the ridge
            coefficient, which needs no resampling and does better with a list of regulators.

    The other arguments are those of `edge_inclusion`.
    """
    rankings.check_ranking(method)
    asked = Questions(resamples, seed=seed, ranking=method)
    workers = Workers(threads, client=client)
    call = ordered(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
    )
    return answers.ranking(call.bench(questions=asked, workers=workers))


def predict_edges(
    data: Any,
    order: Order | None = None,
    known: Pairs | None = None,
    seed: int = 0,
    *,
    regulators: Iterable[Hashable] | None = None,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
    hidden_factors: int | str = 0,
    intervened: Intervened | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Learn from the `known` edges which other pairs are likely to be edges.

    Returns `source`, `target`, `probability` and `known` for every allowed pair, likeliest first.
    Each target is predicted without its own known edges. `attrs["recovery"]` holds the average
    precision on hidden known edges of the `prediction`, `counting`, `expression` and `chance`. If
    it is no better than counting, or too little is known, there is a `DataWarning`.

    Args:
        known: (source, target) pairs, a table of them or a directed graph.
        progress: Called now and then with the share of the work that is done.

    The other arguments are those of `estimate`.
    """
    if known is None:
        raise DagpenError("Predicting new edges needs a known network to learn from.")
    call = ordered(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
    )
    call = call._replace(analysis=call.analysis.knowing(known=known_edges_of(known)))
    found = (
        call.bench(questions=Questions(seed=seed))
        .prediction_request()
        .work(Workers(progress=progress))
    )
    warn(*filter(None, [found.recovery.caution]))
    table = found.table()
    table.attrs["recovery"] = found.recovery._asdict()
    return table


def compare_groups(
    data: Any,
    order: Order | None = None,
    *,
    regulators: Iterable[Hashable] | None = None,
    groups: Iterable[Hashable],
    between: Sequence[Hashable | None] | None = None,
    alpha: float = 0.1,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
    hidden_factors: int | str = 0,
    intervened: Intervened | None = None,
) -> pd.DataFrame:
    """Test which edges differ between two groups of samples.

    Returns, for each edge found in either group, the most different first: `source`, `target`;
    `effect_1` (the baseline's) and `effect_2` in the data's units; their `difference` (2 less 1),
    its `standard_error` and 95% interval `low` to `high`; `p_value`, `q_value`; and the `change` in
    words. `attrs["groups"]` names the two.

    Args:
        groups: One label per row, or the name of a column.
        between: The baseline's label and the other's, where None stands for all the rest. By
            default there must be two labels, and the one that sorts first is the baseline.
        alpha: The false discovery rate at which a `change` is named.
        conditions: Batches. They, and the covariates, are adjusted for within each group.

    The other arguments are those of `estimate`.
    """
    analysis, prepared = ordered(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
        [groups] if isinstance(groups, str) else [],
    )
    warn_if_misaligned(prepared, "groups", groups)
    if isinstance(groups, str):
        groups = prepared.labels.get(groups, groups)
    elif not isinstance(groups, pd.DataFrame):
        groups = pd.Series(groups)
    split_groups(groups, between, len(prepared.data))  # refuses what does not make two groups
    prepared, label = as_label(prepared, pd.Series(groups), "group")
    baseline, group = (None, None) if between is None else between
    analysis = replace(analysis, table=prepared.source).comparing(
        of_groups=True, label=label, baseline=baseline, group=group, fdr=alpha
    )
    bench = Call(analysis, prepared).bench()
    warn(*two_groups.warnings_on(bench))
    table = two_groups.table(bench).reset_index(drop=True)
    table.attrs["groups"] = two_groups.compared(bench).groups.names
    return table


def downstream_effects(
    data: Any,
    order: Order | None = None,
    *,
    regulators: Iterable[Hashable] | None = None,
    source: Hashable,
    seed: int = 0,
    resamples: int = 200,
    method: str = "adaptive",
    alpha: float = 0.1,
    gamma: float = 1.0,
    initial_alpha: float | None = None,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
    hidden_factors: int | str = 0,
    intervened: Intervened | None = None,
    threads: int | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """Predict what happens downstream when `source` is raised by one standard deviation.

    Returns `target`; `total`, `direct` and `indirect` in standard deviations; `change`, the total
    in the data's units; and `low` and `high`, a 95% bootstrap interval of `total` in which the
    edges are chosen afresh each time. The other arguments are those of `edge_inclusion`.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    asked = Questions(resamples, seed=seed, source=cast(str, source))
    workers = Workers(threads, client=client)
    call = ordered(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
    )
    return answers.downstream_effects(call.bench(settings, asked, workers))
