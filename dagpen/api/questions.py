"""The public functions that ask further questions of the data."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal, cast

import pandas as pd

from dagpen.api.adjustments import Adjustments, warn_if_misaligned
from dagpen.api.analyses import Call, Ordering, ordered
from dagpen.api.given_tables import as_label
from dagpen.api.notes import warn
from dagpen.api.pictures_and_files import known_edges_of
from dagpen.errors import DagpenError
from dagpen.estimation.running.workers import Progress, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.analysis import Comparison, Questions
from dagpen.model.prior import Order, Pairs
from dagpen.model.problem import Intervened
from dagpen.questions import rankings
from dagpen.questions.groups.split import one_per_row, split_groups
from dagpen.tables.preparation import Prepared
from dagpen.workbench import answers, two_groups
from dagpen.workbench.fair_groups import outcome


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
    intervened: Intervened | str | None = None,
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
    intervened: Intervened | str | None = None,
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


def _with_label(prepared: Prepared, given: Any, argument: str) -> tuple[Prepared, Any]:
    """`given` is the name of a label, or one label per row."""
    warn_if_misaligned(prepared, argument, given)
    column = prepared.labels.get(given, given) if isinstance(given, str) else given
    column = one_per_row(column, argument, len(prepared.data))
    return as_label(prepared, column, argument.removesuffix("s"))


def in_groups(
    data: Any,
    ordering: Ordering,
    adjustments: Adjustments,
    groups: Iterable[Hashable],
    between: Sequence[Hashable | None] | None,
    donor: Iterable[Hashable] | Literal[False] | None,
) -> Call:
    named = [name for name in (groups, donor) if isinstance(name, str)]
    analysis, prepared = ordered(data, ordering, adjustments, named)
    prepared, label = _with_label(prepared, groups, "groups")
    split_groups(prepared.labels[label], between)  # refuses what does not make groups
    if donor is not None:
        name = None
        if donor is not False:
            prepared, name = _with_label(prepared, donor, "donor")
        prepared = replace(prepared, protocol=replace(prepared.protocol, donor=name))
    baseline, *others = [None] if between is None else between
    asked = Comparison(
        of_groups=True, label=label, baseline=cast(Any, baseline), no_donor=donor is False
    )
    return Call(replace(analysis, table=prepared.source, comparison=asked.of(others)), prepared)


def compare_groups(
    data: Any,
    order: Order | None = None,
    *,
    regulators: Iterable[Hashable] | None = None,
    groups: Iterable[Hashable],
    between: Sequence[Hashable | None] | None = None,
    donor: Iterable[Hashable] | Literal[False] | None = None,
    alpha: float = 0.1,
    forbidden: Pairs = (),
    required: Pairs = (),
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
    hidden_factors: int | str = 0,
    intervened: Intervened | str | None = None,
) -> pd.DataFrame:
    """Test which edges differ between groups of samples and a baseline.

    Returns, for each edge found in either group, the most different first: `source`, `target`;
    `effect_1` (the baseline's) and `effect_2` in the data's units; their `difference` (2 less 1),
    its `standard_error` and 95% interval `low` to `high`; `p_value`, `q_value`; and the `change` in
    words. With several groups, `group` says which one a row is about. `attrs["groups"]` names the
    baseline and then the groups. Counts of unequal depth are thinned first, with a warning.

    Args:
        groups: One label per row, or the name of a column.
        between: The baseline's label and then each other's, where None stands for all the rest. By
            default there must be two labels, and the one that sorts first is the baseline.
        donor: The individual that each row comes from, given as `groups` is. Each then counts
            once. By default it is the one that `prepare` was told of, or else, with a warning, a
            label that looks like donors. False says that the rows are independent.
        alpha: The false discovery rate at which a `change` is named, over all comparisons.
        conditions: Batches. They, and the covariates, are adjusted for within each group.

    The other arguments are those of `estimate`.
    """
    analysis, prepared = in_groups(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
        groups,
        between,
        donor,
    )
    bench = Call(analysis.comparing(fdr=alpha), prepared).bench()
    question = two_groups.donor_question(bench)
    answer = f" Say so with donor={outcome(bench).supposed_donor!r}, or else with donor=False."
    notes = [question and question + answer, two_groups.thinning_note(bench)]
    warn(*two_groups.warnings_on(bench), *filter(None, notes))
    table = two_groups.table(bench).reset_index(drop=True)
    table.attrs["groups"] = two_groups.names(bench)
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
    intervened: Intervened | str | None = None,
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
