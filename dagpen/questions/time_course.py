"""A time course as an ordered problem: the past is the first tier and the present the second."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.estimation.estimators import Fit
from dagpen.estimation.settings import check_count
from dagpen.model.network import Network
from dagpen.model.prior import Pairs, Prior, Unordered
from dagpen.model.problem import Problem
from dagpen.tables import time_points
from dagpen.tables.frames import as_frame, as_values
from dagpen.tables.table import Table, as_table, label_column
from dagpen.text import count, listing


def lagged_name(name: Hashable, lag: int) -> str:
    return f"{name} (t−{lag})"


@dataclass(frozen=True, eq=False, kw_only=True)
class LaggedProblem(Problem):
    """Positions run through all variables at each lag, from the longest to the present."""

    unordered: Unordered

    @property
    def scope(self) -> Prior:
        return self.unordered

    @property
    def variables(self) -> tuple[Hashable, ...]:
        return self.unordered.variables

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


def lagged_problem(
    series: Any,
    max_lag: int,
    time_column: Hashable | None = None,
    series_column: Hashable | None = None,
    condition_column: Hashable | None = None,
    forbidden: Pairs = (),
    required: Pairs = (),
) -> LaggedProblem:
    check_count("max_lag", max_lag, 1)
    columns = time_column, series_column, condition_column
    table, item = _stacked(series)
    own_labels = isinstance(series[0] if isinstance(series, list | tuple) else series, Table)
    time, subject, condition = (None if c is None else label_column(table, c) for c in columns)
    if text := [name for name in table.labels.columns if name not in columns and not own_labels]:
        raise DagpenError(
            f"These columns are not numeric: {listing(text)}. Drop them, or name them as the "
            "time_column, series_column or condition_column."
        )
    data = as_frame(table.data.drop(columns=[c for c in columns if c in table.data.columns]))
    if subject is not None:
        item = item * len(item) + pd.factorize(subject, use_na_sentinel=False)[0]
    notes: list[str] = []
    times = np.arange(len(data), dtype=float) if time is None else time_points.as_times(time, notes)
    if time is None:
        times = pd.Series(times).groupby(item).rank().to_numpy()
    point, usable = time_points.arrange(times, item, max_lag, notes)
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

    scope = Unordered.for_columns(data.columns, None, forbidden, required)
    problem = Problem.of(
        pd.DataFrame(unrolled, columns=[*past, *names]),
        [past, names],
        [(lagged_name(a, lag), b) for a, b in scope.forbidden for lag in lags],
        [(lagged_name(a, 1), b) for a, b in scope.required],
        None if condition is None else condition.groupby(point).first().to_numpy()[usable],
    )
    # The union bound behind λ runs over the regressions, and only the present is regressed.
    design = replace(problem.design, targets=replace(problem.design.targets, variables=len(names)))
    return LaggedProblem(
        problem.names,
        problem.prior,
        design,
        problem.standardized,
        unordered=scope,
        notes=tuple(notes),
    )
