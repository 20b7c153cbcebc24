"""The public functions that estimate."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

from dagpen.api.adjustments import Adjustments
from dagpen.api.analyses import Call, Ordering, Timing, ordered, timed
from dagpen.api.pictures_and_files import Origin
from dagpen.estimation.lasso.estimators import report_unconverged
from dagpen.estimation.running.workers import Progress, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.analysis import Questions
from dagpen.model.network import Network
from dagpen.model.prior import Order, Pairs
from dagpen.model.problem import Intervened
from dagpen.questions.settled_directions import settled_pairs
from dagpen.workbench import reordering
from dagpen.workbench.bench import Workbench


def _network(bench: Workbench) -> Network:
    report_unconverged([bench.network._violation], bench.workers)
    network = bench.network
    if not bench.unordered:
        return replace(network, _presenter=Origin(bench.analysis, bench.prepared))
    # `edges` keeps its released columns, so figures and files learn the directions from `Origin`.
    origin = Origin(bench.analysis, bench.prepared, settled_pairs(bench.problem, network))
    return replace(network, edges=network.edges.drop(columns="oriented"), _presenter=origin)


def estimate(
    data: Any,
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
    client: Any = None,
) -> Network:
    """Estimate a directed acyclic graph whose edges follow an ordering.

    Args:
        data: n samples × p variables: a DataFrame, an array, a sparse matrix, an AnnData, or the
            result of `read_table` or `prepare`. That of `prepare` brings its adjustments along.
        order: Every variable once, causes first. An item is a name or a list of names (a tier,
            with no edges inside it). With None the fit goes by column order, but figures and
            graph files show no direction. If the columns are in causal order, pass them as `order`.
        regulators: In place of `order`: edges run only from these variables to all the rest.
        method: "lasso", "adaptive", "adaptive-literal", "calibrated" or "fdr".
        alpha: The error rate that sets the penalty, in (0, 1]. For "fdr" it is the false discovery
            rate: the share of the edges that may be false.
        gamma: The power of the adaptive weights, in [0, 10].
        initial_alpha: The first stage's error rate, above 0. None means 5 × alpha.
        forbidden: (source, target) pairs that are never edges.
        required: (source, target) pairs that are always edges, and are not penalised.
        conditions: One label per row, or a Table's column by name. Each variable is centred within
            each condition, at the cost of one sample for each condition after the first.
        covariates: Further columns to adjust for, with one row per sample, or their names. Numbers
            cost one sample each; text is read as labels, which cost one for each value after the
            first.
        hidden_factors: Also adjust for this many leading principal components, or with "auto" for
            those that stand clear of the noise. A regulator of many variables is removed too.
        intervened: For each variable that was set from outside, one True or False per row. The
            True rows are left out of that variable's own regression. Or the name of a label whose
            values name those variables, as siTP53 does.
        client: A `distributed.Client` to run on. None uses this computer's cores.

    Raises:
        DagpenError: If the data, the ordering or a setting cannot be used.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    call = ordered(
        data,
        Ordering(order, regulators, forbidden, required),
        Adjustments(conditions, covariates, hidden_factors, intervened),
    )
    return _network(call.bench(settings, workers=Workers(client=client)))


def learn_order(
    data: Any,
    tiers: Order | None = None,
    *,
    seed: int = 0,
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
    hidden_factors: int | str = 0,
    intervened: Intervened | str | None = None,
    progress: Progress | None = None,
) -> list[Hashable]:
    """Suggest an ordering under which a sparse network fits the standardised data best.

    Many orderings fit equally well: `Network.oriented` tells which edges' directions hold. The
    ordering was chosen to suit these data, so there may be more false edges than α allows.

    Args:
        tiers: Groups of variables in a known order, covering all. Only their insides are ordered.
        progress: Called now and then with the share of the search that is done.

    The other arguments are those of `estimate`.
    """
    analysis, prepared = ordered(
        data, Ordering(tiers), Adjustments(conditions, covariates, hidden_factors, intervened)
    )
    kept = analysis.knowing(learned_within=analysis.knowledge.tiers)
    bench = Call(kept, prepared).bench(questions=Questions(seed=seed))
    return [name for (name,) in reordering.order_search(bench)(progress).knowledge.tiers or ()]


def estimate_lagged(
    series: Any,
    max_lag: int,
    *,
    time_column: Hashable | None = None,
    series_column: Hashable | None = None,
    condition_column: Hashable | None = None,
    covariate_columns: Iterable[Hashable] = (),
    hidden_factors: int | str = 0,
    regulators: Iterable[Hashable] | None = None,
    method: str = "adaptive",
    alpha: float = 0.1,
    gamma: float = 1.0,
    initial_alpha: float | None = None,
    forbidden: Pairs = (),
    required: Pairs = (),
    client: Any = None,
) -> Network:
    """Regress each variable on all variables 1 to `max_lag` steps earlier.

    The edges gain a `lag`, and may form loops. Sorting, averaging of repeated times, gaps and
    uneven spacing each give a `DataWarning`.

    Args:
        series: One table, or a list of them. Lags never cross from one to the next.
        time_column: The column of times. None means that the rows are in order, evenly spaced.
        series_column: The column that tells replicates or subjects apart within one table.
        condition_column: The column of conditions to centre within. It may be the series column:
            the bias that this gives short series is corrected, or else warned of.
        covariate_columns: Further columns to adjust for. The time column removes a trend.
        regulators: Only these variables act on others. Each may still act on itself.
        forbidden: Pairs that are edges at no lag.
        required: Pairs that are always edges at lag 1.

    The other arguments are those of `estimate`.
    """
    settings = Settings(method, alpha, gamma, initial_alpha)
    call = timed(
        series,
        Ordering(None, regulators, forbidden, required),
        Timing(
            max_lag, time_column, series_column, condition_column, covariate_columns, hidden_factors
        ),
    )
    return _network(call.bench(settings, workers=Workers(client=client)))
