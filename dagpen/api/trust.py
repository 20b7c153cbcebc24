"""The public functions that say how far a network can be trusted."""

from collections.abc import Hashable, Iterable
from dataclasses import asdict
from typing import Any

import pandas as pd

from dagpen.api.adjustments import Adjustments, adjusted_as
from dagpen.api.analyses import Ordering, ordered, ordered_or_timed
from dagpen.api.given_tables import table_of
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.model.analysis import Questions
from dagpen.model.prior import Order, Pairs
from dagpen.model.problem import Intervened
from dagpen.questions.checks.finding import Finding, Setup
from dagpen.questions.checks.run import check_screen
from dagpen.questions.control import CONTROLS
from dagpen.tables import steps
from dagpen.tables.preparation import Preparation, Prepared
from dagpen.tables.protocol import Protocol
from dagpen.workbench import advice, answers, verdict
from dagpen.workbench.bench import Workbench


def edge_inclusion(
    data: Any,
    order: Order | None = None,
    *,
    regulators: Iterable[Hashable] | None = None,
    seed: int = 0,
    resamples: int = 200,
    scheme: str = "bootstrap",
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
    """The share of resampled data sets in which `estimate` finds each edge.

    Returns `source`, `target` and `inclusion` for every edge that appears at all, the most
    frequent first. Inclusion measures stability; it is not the probability that an edge is real.

    Args:
        seed: The same seed gives the same result, with any number of threads.
        resamples: How many data sets to draw.
        scheme: "bootstrap" (n rows with replacement) or "subsample" (half, without).
        conditions: As in `estimate`. Rows are also drawn within each condition, except that
            small ones, such as pairs, are drawn whole.
        threads: None uses every core.

    The other arguments are those of `estimate`.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    workers = Workers(threads, client=client)
    call = ordered(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
    )
    return answers.inclusion(call.bench(settings, Questions(resamples, scheme, seed), workers))


def order_sensitivity(
    data: Any,
    order: Order | None = None,
    *,
    regulators: Iterable[Hashable] | None = None,
    disturbed: float = 0.3,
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
    """Refit under `resamples` orderings in which a share `disturbed` of the variables is shuffled.

    Returns `source`, `target` (as `order` has them) and `persistence`: the share of fits that link
    the two in either direction. The other arguments are those of `edge_inclusion`.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    asked = Questions(resamples, seed=seed, disturbed=disturbed)
    workers = Workers(threads, client=client)
    call = ordered(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
    )
    return answers.persistence(call.bench(settings, asked, workers))


def negative_control(
    data: Any,
    order: Order | None = None,
    *,
    regulators: Iterable[Hashable] | None = None,
    seed: int = 0,
    resamples: int = CONTROLS,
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
) -> pd.Series:
    """The number of edges in each of `resamples` data sets with the flaws of `data` and no network.

    Give the result of `prepare` itself, not its `data`, so that depth and labels can be kept.
    Required edges are not counted. The other arguments are those of `edge_inclusion`.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    workers = Workers(threads, client=client)
    call = ordered(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
    )
    bench = call.bench(settings, Questions(seed=seed))
    return pd.Series(advice.control_work(bench, resamples)(workers).edges, name="edges")


def _as_arguments(setup: Setup) -> dict[str, Any]:
    """Those of `prepare`."""
    told = asdict(setup.protocol)
    return asdict(setup.how) | told | {"treatment": told["treatments"], "treatments": None}


def _findings_table(prepared: Prepared, findings: Iterable[Finding]) -> pd.DataFrame:
    setup, rows = Setup(prepared.how, prepared.protocol), []
    for found in findings:
        before, setup = _as_arguments(setup), found.applied_to(setup, prepared.source)
        remedy = {name: now for name, now in _as_arguments(setup).items() if now != before[name]}
        rows.append((found.kind, found.text, found.serious, remedy))
    return pd.DataFrame(rows, columns=["kind", "text", "serious", "remedy"])


def check_data(
    table: Any,
    order: Order | None = None,
    *,
    regulators: Iterable[Hashable] | None = None,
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
    time_column: Hashable | None = None,
    series_column: Hashable | None = None,
    max_lag: int | None = None,
) -> pd.DataFrame:
    """Look for flaws that make false edges, in a table or in the result of `prepare`.

    Returns one row for each finding: its `kind`, a sentence as `text`, whether it is `serious`, and
    as `remedy` the arguments of `prepare` that mend it, given the remedies above it.

    The other arguments are those of `estimate` or, for a time course, of `estimate_lagged`. With
    them, a regulator is not taken for a hidden factor, nor time or an intervention for a batch.
    Given an ordering or a time column, it also says if the samples are too few for that fit.
    A table that was prepared as a screen is checked as one.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    given = Adjustments(conditions, covariates, hidden_factors, intervened)
    if not isinstance(table, Prepared):
        columns = time_column, series_column, *given.named_columns
        roles = tuple(name for name in columns if name is not None)
        table = steps.apply(table_of(table), Preparation(), Protocol(labels=roles))
    if table.protocol.screened and order is None and regulators is None:
        prepared = adjusted_as(table, given)
        return _findings_table(prepared, check_screen(prepared, table.protocol).findings)
    call = ordered_or_timed(
        table,
        Ordering(order, regulators, forbidden, required),
        given,
        max_lag,
        time_column,
        series_column,
    )
    if order is None and regulators is None and call.analysis.protocol.time_column is None:
        findings = Workbench(call.analysis, prepared=call.prepared).check.findings
    else:
        findings = advice.findings(call.bench(settings))
    return _findings_table(call.prepared, findings)


def decoy_control(
    data: Any,
    order: Order | None = None,
    *,
    seed: int = 0,
    regulators: Iterable[Hashable] | None = None,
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
    time_column: Hashable | None = None,
    series_column: Hashable | None = None,
    max_lag: int | None = None,
    threads: int | None = None,
    client: Any = None,
) -> pd.Series:
    """Test how many edges of the estimate are false, whatever the cause.

    Returns `false_share` and `spread`, each NaN where it does not apply. The share comes from
    decoys if there is a last tier of ten variables or more, and from shuffled series in a time
    course. The spread serves every other ordering, and time courses too: it is near 1 on sound
    data, and 2 or more with repeats, batches or hidden causes. `attrs["verdict"]` is the
    dashboard's sentence, less what `check_data` finds.

    The other arguments are those of `edge_inclusion` or, for a time course, of `estimate_lagged`.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    call = ordered_or_timed(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
        max_lag,
        time_column,
        series_column,
    )
    bench = call.bench(settings, Questions(seed=seed), Workers(threads, client=client))
    figures = answers.decoy_figures(bench)
    figures.attrs["verdict"] = verdict.sentence_on(bench, bench.awaited(bench.decoy_request()))[1]
    return figures
