"""A cytometer's channels, in an FCS file or an export: their names, and which are clocks."""

import re

import numpy as np

_FLOWJO_HEADING = re.compile(r"(.+?)\s+::(?:\s+(.*))?")
_CLOCK = re.compile(
    r"((acq|acquisition|event|elapsed|hdr) ?)?time"
    r"( ?(stamp|ticks?|[ml]sw|[ml]sb|hi|high|lo|low|[muμn]?s|m?secs?|seconds|min|minutes|\d+))*"
    r"|hdr t|t[ml]sw|events?( ?(no|nr|num|number|count|counter|id|index))?"
)
_FEWEST_TICKS = 15  # so many rises in a row do not happen by chance
_RESTARTS = 0.03  # a counter overflows, and a joined file starts again
_STEADY = 0.985  # a sorted bell curve reaches 0.977


def _detector_and_marker(heading: str) -> tuple[str, str]:
    parts = _FLOWJO_HEADING.fullmatch(heading.strip())
    return (parts[1], parts[2] or "") if parts else (heading, "")


def marker_names(headings: list[str]) -> list[str] | None:
    """For FlowJo's headings, such as `Comp-FL1-A :: CD3`, each marker, or else the detector."""
    if not any(_FLOWJO_HEADING.fullmatch(heading.strip()) for heading in headings):
        return None
    return [marker or detector for detector, marker in map(_detector_and_marker, headings)]


def has_clock_name(name: str) -> bool:
    without_units = (re.sub(r"[(\[].*", "", part) for part in _detector_and_marker(name))
    words = (re.findall(r"[^\W_]+", part.casefold()) for part in without_units)
    return any(_CLOCK.fullmatch(" ".join(part)) for part in words)


def keeps_rising(values: np.ndarray) -> bool:
    rises = np.count_nonzero(values[1:] > values[:-1])
    falls = np.count_nonzero(values[1:] < values[:-1])
    return bool(rises >= _FEWEST_TICKS and falls <= _RESTARTS * rises)


def is_clock(name: str, values: np.ndarray) -> bool:
    """Whether a channel tells the time or counts the events, by its name or by rising steadily."""
    if has_clock_name(name):
        return True
    known = values[np.isfinite(values)].astype(np.float64, copy=False)
    if not keeps_rising(known):
        return False
    # Events sorted by a marker rise too, but faster at the ends than in the middle.
    elapsed = np.diff(known / np.abs(known).max()).clip(min=0).cumsum()
    return bool(np.corrcoef(elapsed, np.arange(len(elapsed)))[0, 1] > _STEADY)
