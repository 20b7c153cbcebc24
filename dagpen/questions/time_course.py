"""A time course as an ordered problem: the past is the first tier and the present the second."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.adjusting import short_series
from dagpen.estimation.adjusting.adjustment import adjusted
from dagpen.estimation.arrays import Entries, Floats, Ints, Mask
from dagpen.estimation.design import FEWEST_SAMPLES, Design
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.ordering import Targets
from dagpen.estimation.settings import check_count
from dagpen.model.analysis import Protocol
from dagpen.model.network import Network
from dagpen.model.prior import Pairs, Prior, Unordered
from dagpen.model.problem import Problem, condition_numbers, found_factors
from dagpen.tables import time_points
from dagpen.tables.covariates import covariate_matrix
from dagpen.tables.frames import as_values
from dagpen.tables.preparation import Prepared
from dagpen.tables.table import Table
from dagpen.tables.time_points import Timeline
from dagpen.text import Step, count, listing, were

MOST_EXCLUDED_PAIRS = 16_000_000
TABLE = "(table)"  # the label of rows that came in separate tables, which no lag crosses


def lagged_name(name: Hashable, lag: int) -> str:
    return f"{name} (t−{lag})"


@dataclass(frozen=True, eq=False, kw_only=True)
class LaggedProblem(Problem):
    """Positions run through all variables at each lag, from the longest to the present."""

    unordered: Unordered
    nodes: tuple[Hashable, ...]
    series: Ints  # of each row
    times: Floats

    @property
    def scope(self) -> Prior:
        return self.unordered

    @property
    def variables(self) -> tuple[Hashable, ...]:
        return self.nodes

    def pairs_table(self, source: Ints, target: Ints, **columns: np.ndarray) -> pd.DataFrame:
        names = pd.Index(self.variables)
        size = len(names)
        ends = {"source": names.take(source % size), "target": names.take(target % size)}
        return pd.DataFrame(ends | columns | {"lag": target // size - source // size})

    def network(self, found: Fit) -> Network:
        return replace(super().network(found), _lags=len(self.columns) // len(self.variables) - 1)

    def source_names(self, edges: pd.DataFrame) -> list[Hashable]:
        return [*map(lagged_name, edges.source, edges.lag)]


def _telling_apart(table: Table, point: Ints, roles: Sequence[Hashable]) -> str:
    """Advice on a column that tells rows of the same time apart, as replicates' names do."""
    most = np.bincount(point).max()
    if most == 1:
        return ""
    codes = table.data.loc[:, (table.data % 1 == 0).all() & (table.data.nunique() == most)]
    for name, column in pd.concat([codes, table.labels], axis=1).items():
        apart = not pd.MultiIndex.from_arrays([point, column]).has_duplicates
        if apart and name not in roles and column.nunique() == most:
            advice = f"{name} tells them apart: name it as the series column."
            if name in codes:  # it would be taken for a variable
                raise DagpenError(f"Several rows have the same time, and {advice}")
            return advice
    return "If they are separate replicates, name a series column."


def _arranged(
    table: Table,
    times: Floats,
    series: Ints,
    max_lag: int,
    roles: Sequence[Hashable],
    notes: list[str],
) -> tuple[Ints, Timeline]:
    """Each row's series, and the timeline. `roles` are the time column and the series column."""
    own_notes: list[str] = []
    timeline = time_points.arrange(times, series, max_lag, own_notes)
    if advice := _telling_apart(table, timeline.point, roles):
        if roles[1] is None and (runs := time_points.restarts(times)) is not None:
            notes.append(
                f"Time starts again {count(runs[-1], 'time')}, so the rows were read as "
                f"{runs[-1] + 1:,} series."
            )
            series = series * len(runs) + runs
            return series, time_points.arrange(times, series, max_lag, notes)
        repeats = count(len(times) - timeline.point.max() - 1, "repeat")
        own_notes.append(
            f"Rows with the same time in one series were averaged ({repeats}). {advice}"
        )
    notes += own_notes
    return series, timeline


def too_many_for_regulators(variables: int, regulators: int, max_lag: int) -> str:
    """Why a list of regulators cannot be used; empty if it can."""
    return (
        f"{variables:,} variables are too many for a time course with a list of regulators. Keep "
        f"at most {int((MOST_EXCLUDED_PAIRS / max_lag) ** 0.5):,}, such as the most variable."
    ) * ((variables - regulators) * max_lag * variables > MOST_EXCLUDED_PAIRS)


def _from_regulators_only(targets: Targets, regulates: Mask, max_lag: int) -> Targets:
    """Forbid the past of all other variables, except each one's own."""
    size = len(regulates)
    if obstacle := too_many_for_regulators(size, int(regulates.sum()), max_lag):
        raise DagpenError(obstacle)
    target, source = np.nonzero(np.tile(~regulates & ~np.eye(size, dtype=bool), max_lag))
    excluded = Entries(target + max_lag * size, source.copy(), np.full(len(source), np.inf))
    return replace(targets, fixed=Entries.merged([targets.fixed, excluded.without(targets.fixed)]))


def _without_centring_bias(design: Design, usable: Ints, notes: list[str]) -> Design:
    if design.groups is None:
        return design
    runs = np.cumsum(np.diff(usable, prepend=usable[0]) > 1, dtype=np.int64)
    overlap, samples = short_series.overlaps(design.groups, runs), len(usable)
    if not short_series.matters(overlap, samples):
        return design
    past, present = np.hsplit(design.values, [-design.targets.variables])
    length = f"about {samples / (design.groups.max() + 1):.0f} usable points each"
    found = short_series.correction(past, present, design.groups, design.covariates, overlap)
    if found is None:
        notes.append(
            Step(
                f"The series are too short to be adjusted for ({length}). Adjusting makes "
                "negative feedback appear where there is none (Nickell's bias), and there are too "
                "many variables to correct that. Distrust inhibitions of a variable by itself or "
                "by its targets, or keep fewer variables.",
                "The bias toward negative feedback from centring short series (Nickell's bias) "
                "could not be corrected.",
                "adjusting for such short series",
            )
        )
        return design
    notes.append(
        Step(
            f"Adjusting for short series ({length}) makes negative feedback appear where there is "
            "none (Nickell's bias). This was corrected, which is like losing "
            f"{1 - found.information:.0%} of the samples. α is then only a rough guide, above all "
            "to a variable's effect on itself.",
            "The bias from centring short series (Nickell's bias) was corrected by the method of "
            "moments, so the error rate holds only approximately.",
        )
    )
    values = np.hstack([past, present + found.shift])
    return replace(design, values=values, information=found.information)


def _factors_by_point(
    values: Floats, conditions: Any, covariates: pd.DataFrame, asked: int | str, notes: list[str]
) -> Floats:
    """Each time point's scores. A factor acts at every lag, and must be removed at each."""
    if not asked:
        return np.empty((len(values), 0))
    groups = None if conditions is None else condition_numbers(conditions, len(values))
    columns = np.arange(values.shape[1])
    scores, more = found_factors(
        adjusted(values, columns, groups, covariate_matrix(covariates, groups)), asked
    )
    notes += more
    return scores


def _without(problem: Problem, scores: Floats) -> Problem:
    before = problem.design.covariates
    design = replace(
        problem.design, covariates=scores if before is None else np.hstack([before, scores])
    )
    if (data := design.standardized(threads=None)).samples < FEWEST_SAMPLES:
        raise DagpenError(
            f"Too few samples: removing the hidden factors at every lag costs {scores.shape[1]} of "
            f"{problem.standardized.samples}. Remove fewer, or use a shorter lag."
        )
    return replace(problem, design=design, standardized=data)


def lagged_problem(
    prepared: Prepared,
    protocol: Protocol,
    regulators: Iterable[Hashable] | None = None,
    forbidden: Pairs = (),
    required: Pairs = (),
) -> LaggedProblem:
    max_lag, time_column = protocol.max_lag, protocol.time_column
    check_count("max_lag", max_lag, 1)
    data, labels = prepared.data.reset_index(drop=True), prepared.labels.reset_index(drop=True)
    notes: list[str] = []
    if (untimed := labels[time_column].astype(str) == "").any() and not untimed.all():
        number, share = untimed.sum(), f"{untimed.sum():,} of {len(data):,}"
        samples = listing(compress(prepared.samples, untimed), 4)
        notes.append(
            Step(
                f"Left out {share} rows, which have no {time_column}: {samples}.",
                f"{were(number, 'sample')} excluded for lack of a time.",
            )
        )
        data, labels = (frame[~untimed].reset_index(drop=True) for frame in (data, labels))
    series = np.zeros(len(data), np.int64)
    for name in (TABLE, protocol.series_column):
        if name is not None and name in labels:
            series = series * len(series) + pd.factorize(labels[name], use_na_sentinel=False)[0]
    times = time_points.as_times(labels[time_column], notes)
    roles = time_column, protocol.series_column
    series, (point, usable) = _arranged(Table(data, labels), times, series, max_lag, roles, notes)
    if len(usable) < FEWEST_SAMPLES:
        raise DagpenError(
            f"Too few samples: only {count(len(usable), 'time point')} have {max_lag} earlier ones "
            f"in their series, and {FEWEST_SAMPLES} are needed. Use a shorter lag. "
            + " ".join(notes)
        )
    if (gaps := ~np.isfinite(as_values(data))).any():
        raise DagpenError(
            f"These columns have missing or infinite values: {listing(data.columns[gaps.any(0)])}."
            " Drop or fill them first; dagpen.prepare does either."
        )
    values, names = data.groupby(point).mean().to_numpy(float), data.columns.tolist()
    lags = range(max_lag, 0, -1)
    past = [lagged_name(name, lag) for lag in lags for name in names]
    unrolled = np.hstack([values[usable - lag] for lag in (*lags, 0)])

    how, factor_notes = prepared.how, list[str]()
    conditions = None
    if how.condition is not None:
        conditions = labels[how.condition].groupby(point).first().to_numpy()
    given = {name: times if name == time_column else labels[name] for name in how.covariates}
    covariates = pd.DataFrame(given, labels.index).groupby(point).first()
    scores = _factors_by_point(values, conditions, covariates, how.hidden_factors, factor_notes)
    scope = Unordered.among(data.columns, regulators, forbidden, required)
    problem = Problem.of(
        pd.DataFrame(unrolled, columns=[*past, *names]),
        [past, names],
        [(lagged_name(a, lag), b) for a, b in scope.forbidden for lag in lags],
        [(lagged_name(a, 1), b) for a, b in scope.required],
        None if conditions is None else conditions[usable],
        covariates=covariates.iloc[usable],
    )
    if factors := scores.shape[1]:
        problem = _without(problem, np.hstack([scores[usable - lag] for lag in (*lags, 0)]))
    # The union bound behind λ runs over the regressions, and only the present is regressed.
    targets = replace(problem.design.targets, variables=len(names))
    if len(scope.tiers) > 1:
        targets = _from_regulators_only(targets, data.columns.isin(scope.tiers[0]), max_lag)
    centred = replace(problem.design, targets=targets)
    design = _without_centring_bias(centred, usable, notes)
    return LaggedProblem(
        problem.names,
        problem.prior,
        design,
        problem.standardized if design is centred else design.standardized(threads=None),
        problem.measured,
        unordered=scope,
        nodes=tuple(names),
        series=pd.factorize(pd.Series(series).groupby(point).first().to_numpy()[usable])[0],
        times=pd.Series(times).groupby(point).first().to_numpy()[usable],
        notes=(*notes, *factor_notes),
        factors=factors,
    )
