"""A time course as an ordered problem: the past is the first tier and the present the second."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.adjusting import short_series
from dagpen.estimation.arrays import Entries, Floats, Ints, Mask
from dagpen.estimation.design import FEWEST_SAMPLES, Design
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.ordering import Targets
from dagpen.estimation.settings import check_count
from dagpen.model.network import Network
from dagpen.model.prior import Pairs, Prior, Unordered
from dagpen.model.problem import Problem
from dagpen.tables import time_points
from dagpen.tables.frames import as_frame, as_values
from dagpen.tables.table import Table, as_table, label_column
from dagpen.tables.time_points import Timeline
from dagpen.text import Step, count, listing

MOST_EXCLUDED_PAIRS = 16_000_000


def lagged_name(name: Hashable, lag: int) -> str:
    return f"{name} (t−{lag})"


@dataclass(frozen=True, eq=False, kw_only=True)
class LaggedProblem(Problem):
    """Positions run through all variables at each lag, from the longest to the present."""

    unordered: Unordered
    nodes: tuple[Hashable, ...]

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


def _stacked(series: Any) -> tuple[Table, np.ndarray]:
    """One table, and for each row the number of the list's item that it came from."""
    listed = isinstance(series, list | tuple) and all(np.ndim(item) != 1 for item in series)
    tables = [as_table(item) for item in (series if listed else [series])]
    if not tables:
        raise DagpenError("The list of series is empty.")
    for number, table in enumerate(tables, start=1):
        if odd := set(table.data.columns) ^ set(tables[0].data.columns):
            raise DagpenError(f"Series {number} and the first do not share {listing(odd)}.")
    data = pd.concat([table.data for table in tables], ignore_index=True)
    labels = pd.concat([table.labels for table in tables], ignore_index=True)
    return Table(data, labels), np.repeat(range(len(tables)), [len(table.data) for table in tables])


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
) -> Timeline:
    """`roles` are the time column and the series column."""
    own_notes: list[str] = []
    timeline = time_points.arrange(times, series, max_lag, own_notes)
    if advice := _telling_apart(table, timeline.point, roles):
        if roles[1] is None and (runs := time_points.restarts(times)) is not None:
            notes.append(
                f"Time starts again {count(runs[-1], 'time')}, so the rows were read as "
                f"{runs[-1] + 1:,} series."
            )
            return time_points.arrange(times, series * len(runs) + runs, max_lag, notes)
        repeats = count(len(times) - timeline.point.max() - 1, "repeat")
        own_notes.append(
            f"Rows with the same time in one series were averaged ({repeats}). {advice}"
        )
    notes += own_notes
    return timeline


def _from_regulators_only(targets: Targets, regulates: Mask, max_lag: int) -> Targets:
    """Forbid the past of all other variables, except each one's own."""
    size = len(regulates)
    if (~regulates).sum() * max_lag * size > MOST_EXCLUDED_PAIRS:
        raise DagpenError(
            f"{size:,} variables are too many for a time course with a list of regulators. Keep "
            f"at most {int((MOST_EXCLUDED_PAIRS / max_lag) ** 0.5):,}, such as the most variable."
        )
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
                f"The series are too short to be adjusted for ({length}). Centring them invents "
                "negative feedback (Nickell's bias), and there are too many variables to correct "
                "that. Distrust inhibitions of a variable by itself or by its targets, or keep "
                "fewer variables.",
                "The bias toward negative feedback from centring short series (Nickell's bias) "
                "could not be corrected.",
            )
        )
        return design
    notes.append(
        Step(
            f"Centring short series ({length}) invents negative feedback (Nickell's bias). This "
            f"was corrected, at the cost of {1 - found.information:.0%} of the samples' worth. α "
            "holds only roughly, least of all for a variable's effect on itself.",
            "The bias from centring short series (Nickell's bias) was corrected by the method of "
            "moments, so the error rate holds only approximately.",
        )
    )
    values = np.hstack([past, present + found.shift])
    return replace(design, values=values, information=found.information)


def lagged_problem(
    series: Any,
    max_lag: int,
    time_column: Hashable | None = None,
    series_column: Hashable | None = None,
    condition_column: Hashable | None = None,
    forbidden: Pairs = (),
    required: Pairs = (),
    regulators: Iterable[Hashable] | None = None,
    covariate_columns: Iterable[Hashable] = (),
    hidden_factors: int | str = 0,
) -> LaggedProblem:
    check_count("max_lag", max_lag, 1)
    adjusted_for = (
        [covariate_columns] if isinstance(covariate_columns, str) else [*covariate_columns]
    )
    columns = time_column, series_column, condition_column, *adjusted_for
    table, item = _stacked(series)
    own_labels = isinstance(series[0] if isinstance(series, list | tuple) else series, Table)
    time, subject, condition = (None if c is None else label_column(table, c) for c in columns[:3])
    data = as_frame(table.data.drop(columns=[c for c in columns if c in table.data.columns]))
    if subject is not None:
        item = item * len(item) + pd.factorize(subject, use_na_sentinel=False)[0]
    notes: list[str] = []
    times = np.arange(len(data), dtype=float) if time is None else time_points.as_times(time, notes)
    if time is None:
        times = pd.Series(times).groupby(item).rank().to_numpy()
    point, usable = _arranged(Table(data, table.labels), times, item, max_lag, columns[:2], notes)
    if text := [name for name in table.labels.columns if name not in columns and not own_labels]:
        raise DagpenError(
            f"These columns are not numeric: {listing(text)}. Name them as the series_column, "
            "time_column or condition_column, or drop them."
        )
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

    covariates = pd.DataFrame(
        {
            name: times if name == time_column else label_column(table, name)
            for name in adjusted_for
        },
        table.data.index,
    )
    scope = Unordered.among(data.columns, regulators, forbidden, required)
    problem = Problem.of(
        pd.DataFrame(unrolled, columns=[*past, *names]),
        [past, names],
        [(lagged_name(a, lag), b) for a, b in scope.forbidden for lag in lags],
        [(lagged_name(a, 1), b) for a, b in scope.required],
        None if condition is None else condition.groupby(point).first().to_numpy()[usable],
        covariates=covariates.groupby(point).first().iloc[usable],
        hidden_factors=hidden_factors,
    )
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
        notes=(*notes, *problem.notes),
        factors=problem.factors,
    )
