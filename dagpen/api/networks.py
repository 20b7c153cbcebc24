"""The public functions that estimate.

Each hands its arguments on by name: an option reaches whichever of `Settings`, `Plan`, `Workers`
and `Problem.of` has a parameter of that name.
"""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from dagpen.errors import DataWarning
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running.workers import Progress, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.network import Network
from dagpen.model.prior import Order, Pairs
from dagpen.model.problem import Intervened, Problem
from dagpen.model.tier_edits import regulators_of
from dagpen.options import call_with
from dagpen.questions import effects, rankings, stability, unknown_order
from dagpen.questions.checks.run import run_checks
from dagpen.questions.control import CONTROLS, fit_controls
from dagpen.questions.groups import (
    coincide,
    confounding_note,
    differences,
    most_different_first,
    split_groups,
)
from dagpen.questions.prediction import learn_from_known
from dagpen.questions.time_course import lagged_problem
from dagpen.tables import steps
from dagpen.tables.frames import as_frame
from dagpen.tables.preparation import Preparation, Prepared
from dagpen.tables.table import Table, as_table


def _noted(problem: Problem) -> Problem:
    for note in problem.notes:
        warnings.warn(note, DataWarning, stacklevel=4)
    return problem


def _warn_if_misaligned(arguments: dict[str, Any]) -> None:
    """A column of a sample sheet often names the same samples in another order."""
    data = arguments["data"]
    rows = getattr(data.data if isinstance(data, Table) else data, "index", None)
    for name in ("conditions", "covariates", "groups"):
        given = getattr(arguments.get(name), "index", None)
        if (
            isinstance(rows, pd.Index)
            and isinstance(given, pd.Index)
            and not given.equals(rows)
            and set(given) == set(rows)
        ):
            warnings.warn(
                f"The {name} name the same rows as the data in another order, and were matched by "
                f"position. To match them by name, pass {name}.loc[data.index].",
                DataWarning,
                stacklevel=4,
            )


def _parts(arguments: dict[str, Any]) -> tuple[Problem, Settings, Plan, Workers]:
    _warn_if_misaligned(arguments)
    settings, plan = call_with(Settings, arguments), call_with(Plan, arguments)
    return _noted(call_with(Problem.of, arguments)), settings, plan, call_with(Workers, arguments)


def estimate(
    data: Any,
    order: Order | None = None,
    *,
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
    client: Any = None,
) -> Network:
    """Estimate a directed acyclic graph whose edges follow an ordering.

    Args:
        data: n samples × p variables: a DataFrame, an array or the result of `read_table`.
        order: Every variable once, causes first. An item is a name or a list of names (a tier,
            with no edges inside it). None means column order.
        method: "lasso", "adaptive", "adaptive-literal", "calibrated" or "fdr".
        alpha: The error rate that sets the penalty, in (0, 1]. For "fdr" it is the false discovery
            rate: the share of the edges that may be false.
        gamma: The power of the adaptive weights, in [0, 10].
        initial_alpha: The first stage's error rate, above 0. None means 5 × alpha.
        forbidden: (source, target) pairs that are never edges.
        required: (source, target) pairs that are always edges, and are not penalised.
        conditions: One label per row. Each variable is centred within each condition, at the
            cost of one sample for each condition after the first.
        covariates: Further columns to adjust for, with one row per sample. Numbers cost one
            sample each; text is read as labels, which cost one for each value after the first.
        hidden_factors: Also adjust for this many leading principal components, or with "auto" for
            those that stand clear of the noise. A regulator of many variables is removed too.
        intervened: For each variable that was set from outside, one True or False per row. The
            True rows are left out of that variable's own regression.
        client: A `distributed.Client` to run on. None uses this computer's cores.

    Raises:
        DagpenError: If the data, the ordering or a setting cannot be used.
    """
    problem, settings, _, workers = _parts(locals())
    return problem.fit(settings, workers)


def edge_inclusion(
    data: Any,
    order: Order | None = None,
    *,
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
    intervened: Intervened | None = None,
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
    problem, settings, plan, workers = _parts(locals())
    return stability.inclusion(problem, [settings], plan, workers)[0]


def rank_edges(
    data: Any,
    order: Order | None = None,
    *,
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
    problem, _, plan, workers = _parts(locals() | {"method": Settings.method})
    return rankings.ranks(problem, method, plan, workers)


def predict_edges(
    data: Any,
    order: Order | None,
    known: Pairs,
    seed: int = 0,
    *,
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
    problem, _, _, workers = _parts(locals())
    found = learn_from_known(problem, known, seed, workers)
    if found.recovery.caution:
        warnings.warn(found.recovery.caution, DataWarning, stacklevel=2)
    table = found.table()
    table.attrs["recovery"] = found.recovery._asdict()
    return table


def compare_groups(
    data: Any,
    order: Order | None = None,
    *,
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
        groups: One label per row.
        between: The baseline's label and the other's, where None stands for all the rest. By
            default there must be two labels, and the one that sorts first is the baseline.
        alpha: The false discovery rate at which a `change` is named.
        conditions: Batches. They, and the covariates, are adjusted for within each group.

    The other arguments are those of `estimate`.
    """
    problem, _, _, workers = _parts(locals())
    two = split_groups(groups, between, len(problem.measured))
    found = differences(problem, two, workers)
    confounded = problem.design.groups is not None and coincide(problem.design.groups, two)
    for note in (*[confounding_note("The condition")] * confounded, *found.notes):
        warnings.warn(note, DataWarning, stacklevel=2)
    table = most_different_first(found.table(alpha)).reset_index(drop=True)
    table.attrs["groups"] = two.names
    return table


def learn_order(
    data: Any,
    tiers: Order | None = None,
    *,
    seed: int = 0,
    conditions: Iterable[Hashable] | None = None,
    covariates: Any = None,
    hidden_factors: int | str = 0,
    intervened: Intervened | None = None,
    progress: Progress | None = None,
) -> list[Hashable]:
    """Suggest an ordering under which a sparse network fits the standardised data best.

    Many orderings fit equally well: `Network.oriented` tells which edges' directions hold. α
    promises nothing under a learned ordering.

    Args:
        tiers: Groups of variables in a known order, covering all. Only their insides are ordered.
        progress: Called now and then with the share of the search that is done.

    The other arguments are those of `estimate`.
    """
    order = [as_frame(data).columns.tolist()] if tiers is None else tiers
    problem = _noted(call_with(Problem.of, locals() | {"order": order}))
    sizes = [len(tier) for tier in problem.prior.tiers]
    return unknown_order.suggest_order(problem, sizes, seed, progress)


def order_sensitivity(
    data: Any,
    order: Order | None = None,
    *,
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
    intervened: Intervened | None = None,
    threads: int | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """Refit under `resamples` orderings in which a share `disturbed` of the variables is shuffled.

    Returns `source`, `target` (as `order` has them) and `persistence`: the share of fits that link
    the two in either direction. The other arguments are those of `edge_inclusion`.
    """
    problem, settings, plan, workers = _parts(locals())
    return stability.persistence(problem, settings, disturbed, plan, workers)


def downstream_effects(
    data: Any,
    order: Order | None = None,
    *,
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
    problem, settings, plan, workers = _parts(locals())
    table = effects.predicted(problem, problem.fit_each([settings], workers)[0], source)
    return effects.with_intervals(table, problem, source, settings, plan, workers)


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
    settings, problem = call_with(Settings, locals()), _noted(call_with(lagged_problem, locals()))
    return problem.fit(settings, Workers(client=client))


def _prepared(table: Any) -> Prepared:
    return table if isinstance(table, Prepared) else steps.apply(as_table(table), Preparation())


def check_data(table: Any) -> pd.DataFrame:
    """Look for flaws that make false edges, in a table or in the result of `prepare`.

    Returns one row for each finding: its `kind`, a sentence as `text`, whether it is `serious`, and
    as `remedy` the arguments of `prepare` that mend it, given the remedies above it. Pass those
    about conditions, covariates and hidden factors to `estimate` too.
    """
    prepared, rows = _prepared(table), []
    how = prepared.how
    for found in run_checks(prepared).findings:
        before, how = asdict(how), found.applied_to(how, prepared.source)
        remedy = {name: value for name, value in asdict(how).items() if value != before[name]}
        rows.append((found.kind, found.text, found.serious, remedy))
    return pd.DataFrame(rows, columns=["kind", "text", "serious", "remedy"])


def negative_control(
    data: Any,
    order: Order | None = None,
    *,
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
    intervened: Intervened | None = None,
    threads: int | None = None,
    client: Any = None,
) -> pd.Series:
    """The number of edges in each of `resamples` data sets with the flaws of `data` and no network.

    Give the result of `prepare` itself, not its `data`, so that depth and labels can be kept.
    Required edges are not counted. The other arguments are those of `edge_inclusion`.
    """
    problem, settings, plan, workers = _parts(locals())
    prepared = _prepared(data)
    check = run_checks(prepared, regulators=regulators_of(problem.scope.tiers))
    found = fit_controls(problem, prepared, check.remedied, settings, plan, workers)
    return pd.Series(found.edges, name="edges")
