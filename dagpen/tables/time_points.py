"""Putting the rows of a time course in order, and finding each row's predecessors."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints
from dagpen.text import count, listing

_NUMBER_IN_TEXT = re.compile(r"(\D*?)([-+−]?(?:\d+(?:[.,]\d+)*|\.\d+))(\D*)")
_NUMBER_AFTER_DASH = re.compile(r"(\D*[^\W\d_]-)([-+−]?\d+(?:[.,]\d+)*)(\D*)")
_DURATION = re.compile(r"(\d+(?:[.,]\d+)?)[ _]?([a-z]+)")
_UNITS = (
    ("s|secs?|seconds?", "seconds", 1),
    ("m|mins?|minutes?", "minutes", 60),
    ("h|hrs?|hours?|hp[if]", "hours", 3600),
    ("d|days?|dp[if]", "days", 86_400),
    ("w|wks?|weeks?", "weeks", 604_800),
)
STEP_TOLERANCE = 0.1


class Timeline(NamedTuple):
    point: Ints  # for each row of the data, its time point; points are sorted by series and time
    usable: Ints  # the points that have `max_lag` predecessors, which are the points before them


def _as_number(text: str) -> float:
    if re.fullmatch(r"[-+−]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", "")
    return float(pd.to_numeric(text.replace(",", ".").replace("−", "-"), errors="coerce"))


def _numbers_in(texts: list[str], notes: list[str]) -> Floats | None:
    """The number in each text, if the words around it are the same in all."""
    plain = [re.sub("[‐‑‒–]", "-", text) for text in texts]
    # A hyphen that joins every number to a word is part of the word: day-1, day-2.
    for pattern in (_NUMBER_AFTER_DASH, _NUMBER_IN_TEXT):
        parts = [match for text in plain if (match := pattern.fullmatch(text))]
        if len(parts) < len(texts) or len({(part[1], part[3]) for part in parts}) > 1:
            continue
        times = np.array([_as_number(part[2]) for part in parts])
        if np.isnan(times).any():
            return None
        if pattern is _NUMBER_AFTER_DASH or (parts[0][1] and times.min() < 0):
            first, last = times.argmin(), times.argmax()
            notes.append(
                f"Time was read as running from {texts[first]} ({times[first]:g}) to {texts[last]} "
                f"({times[last]:g}). If that is wrong, give plain numbers."
            )
        return times
    return None


def _in_one_unit(texts: list[str], notes: list[str]) -> Floats | None:
    """Durations such as "30 min", "2h", "1h30min", "day 3" or "01:30", in their largest unit."""
    seconds, used = {}, set()
    for text in dict.fromkeys(texts):
        clock = re.fullmatch(r"(\d+):(\d\d)(?::(\d\d))?", text)
        written = f"{clock[1]}h{clock[2]}min{clock[3] or 0}s" if clock else text.casefold()
        written = re.sub(r"^(?:t[ _=]?(?=\d))|^0$", "", written)
        written = re.sub(r"^([a-z]+)[ _-]?(\d+)$", r"\2\1", written)
        parts = _DURATION.findall(written)
        units = [
            next((one for one in _UNITS if re.fullmatch(one[0], word)), None) for _, word in parts
        ]
        if _DURATION.sub("", written.lstrip("-−+")).strip() or None in units:
            return None
        total = sum(
            _as_number(number) * unit[2]
            for (number, _), unit in zip(parts, units, strict=True)
            if unit
        )
        seconds[text] = -total if written.startswith(("-", "−")) else total
        used |= {unit for unit in units if unit}
    _, name, length = max(used, key=lambda unit: unit[2], default=_UNITS[0])
    notes.append(f"The times were converted to one unit, {name}.")
    return np.array([seconds[text] for text in texts]) / length


def restarts(times: Floats) -> Ints | None:
    """A number for each run of rising times, if the same times come round again in several."""
    run = np.r_[0, np.cumsum(np.diff(times) <= 0)]
    starts = times[np.r_[True, np.diff(run) > 0]]
    again = run[-1] > 0 and np.bincount(run).min() >= 2 and (starts == times.min()).mean() > 0.5
    return run if again else None


def as_times(labels: pd.Series, notes: list[str]) -> Floats:
    """Numbers, dates, or numbers with units, such as "10 min" or "day 3"."""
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
    if (numbers := _numbers_in(texts, notes)) is not None:
        return numbers
    dates = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
    if dates.notna().all():
        return as_times(dates, notes)
    if (numbers := _in_one_unit(texts, notes)) is not None and np.isfinite(numbers).all():
        return numbers
    raise DagpenError(
        f"These cannot be read as times: {listing(dict.fromkeys(texts), 5)}. Use numbers, "
        "durations such as 30 min, or dates such as 2024-05-31."
    )


def _breaks(steps: Floats, notes: list[str]) -> np.ndarray:
    """Which of the steps within series are gaps that no lag may cross."""
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    odd = np.abs(steps - usual) > STEP_TOLERANCE * usual
    if odd.mean() >= 0.5:
        notes.append(
            f"The times are unevenly spaced (steps of {steps.min():g} to {steps.max():g}). An "
            "edge looks back to the previous time point, however long ago that was, so its weight "
            "mixes fast and slow effects."
        )
        return np.zeros(len(steps), bool)
    if odd.any():
        notes.append(
            f"The usual step is {usual:g}. Found {count(odd.sum(), 'gap')} of another length; no "
            "edge looks back across one."
        )
    return odd


def arrange(times: Floats, series: Iterable[object], max_lag: int, notes: list[str]) -> Timeline:
    numbers = pd.factorize(pd.Series(series), use_na_sentinel=False)[0]
    points, point = np.unique(np.c_[numbers, times], axis=0, return_inverse=True)
    point = point.ravel()  # NumPy 2.0.0 returns a column
    by_series = np.argsort(numbers, kind="stable")
    if (np.diff(point[by_series]) < 0).any():
        notes.append("The rows were not in time order, and were sorted.")
    starts = np.r_[True, np.diff(points[:, 0]) != 0]
    within = np.flatnonzero(~starts)
    if len(within):
        starts[within] = _breaks(points[within, 1] - points[within - 1, 1], notes)
    index = np.arange(len(points))
    since_start = index - np.maximum.accumulate(np.where(starts, index, 0))
    return Timeline(point, np.flatnonzero(since_start >= max_lag))
