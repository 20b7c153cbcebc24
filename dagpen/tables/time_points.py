"""Putting the rows of a time course in order, and finding each row's predecessors."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints
from dagpen.text import count, listing

_NUMBER_IN_TEXT = re.compile(r"(\D*?)(-?\d+(?:[.,]\d+)?)(\D*)")
STEP_TOLERANCE = 0.1


class Timeline(NamedTuple):
    point: Ints  # for each row of the data, its time point; points are sorted by series and time
    usable: Ints  # the points that have `max_lag` predecessors, which are the points before them
    notes: list[str]


def as_times(labels: pd.Series) -> Floats:
    """Numbers, dates, or numbers with one shared unit, such as "10 min" or "day 3"."""
    if labels.dtype.kind in "mM":
        labels = (labels - labels.min()) / pd.Timedelta(days=1)
    times = pd.to_numeric(labels, errors="coerce").to_numpy(float)
    if np.isfinite(times).all():
        return times
    texts = [str(label).strip() for label in labels]
    if absent := sum(not text or text in ("nan", "None", "NaT") for text in texts):
        raise DagpenError(
            f"The time is missing in {count(absent, 'row')}. Fill it in or drop them."
        )
    parts = [match for text in texts if (match := _NUMBER_IN_TEXT.fullmatch(text))]
    if len(parts) == len(texts) and len({(part[1], part[3]) for part in parts}) == 1:
        return np.array([float(part[2].replace(",", ".")) for part in parts])
    dates = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
    if dates.notna().all():
        return as_times(dates)
    raise DagpenError(
        f"These cannot be read as times: {listing(dict.fromkeys(texts), 5)}. Use numbers in one "
        "unit, or dates such as 2024-05-31."
    )


def _breaks(steps: Floats, notes: list[str]) -> np.ndarray:
    """Which of the steps within series are gaps that no lag may cross."""
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    odd = np.abs(steps - usual) > STEP_TOLERANCE * usual
    if odd.mean() >= 0.5:
        notes.append(
            f"The times are unevenly spaced (steps of {steps.min():g} to {steps.max():g}). A lag "
            "of 1 means the previous time point, however long ago, so weights mix time scales."
        )
        return np.zeros(len(steps), bool)
    if odd.any():
        notes.append(
            f"The usual step is {usual:g}. Found {count(odd.sum(), 'gap')} of another length, "
            "which no lag crosses."
        )
    return odd


def arrange(times: Floats, series: Iterable[object], max_lag: int) -> Timeline:
    notes = []
    numbers = pd.factorize(pd.Series(series), use_na_sentinel=False)[0]
    points, point = np.unique(np.c_[numbers, times], axis=0, return_inverse=True)
    by_series = np.argsort(numbers, kind="stable")
    if (np.diff(point[by_series]) < 0).any():
        notes.append("The rows were not in time order, and were sorted.")
    if repeats := len(times) - len(points):
        notes.append(
            f"Rows with the same time in one series were averaged ({count(repeats, 'repeat')}). "
            "If they are separate replicates, name a series column."
        )
    starts = np.r_[True, np.diff(points[:, 0]) != 0]
    within = np.flatnonzero(~starts)
    if len(within):
        starts[within] = _breaks(points[within, 1] - points[within - 1, 1], notes)
    index = np.arange(len(points))
    since_start = index - np.maximum.accumulate(np.where(starts, index, 0))
    return Timeline(point, np.flatnonzero(since_start >= max_lag), notes)
