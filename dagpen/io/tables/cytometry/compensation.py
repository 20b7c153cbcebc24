"""The spillover matrix of an FCS data set."""

import re
from dataclasses import dataclass

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats
from dagpen.io.names import Matcher
from dagpen.io.tables.channels import has_clock_name
from dagpen.io.tables.cytometry.keywords import DataSet, as_count, as_number
from dagpen.text import listing

_KEYWORDS = {"SPILLOVER": "$SPILLOVER", "SPILL": "SPILL", "COMP": "$COMP"}
_PAIR = re.compile(r"DFC([1-9]\d{0,3})TO([1-9]\d{0,3})")
_SCATTER = re.compile(r"(fsc?|ssc?|bsc)(?![a-z])|.*scatter", re.IGNORECASE)
_WORST_CONDITION = 1e10


@dataclass(frozen=True, eq=False)
class Spillover:
    keyword: str
    channels: list[int]
    matrix: Floats  # the share of each row's dye that shows in each column's detector

    @property
    def is_identity(self) -> bool:
        return np.array_equal(self.matrix, np.eye(len(self.matrix)))

    @property
    def may_be_applied_already(self) -> bool:
        """The older keywords were meant as a record of what the instrument subtracted."""
        return self.keyword in ("$COMP", "$DFCiTOj")

    def remove_from(self, values: Floats) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            values[:, self.channels] = values[:, self.channels] @ np.linalg.inv(self.matrix)


def _unusable(keyword: str, cause: str) -> DagpenError:
    return DagpenError(f"The compensation matrix ({keyword}) cannot be applied: {cause}.")


def _fluorescent(detectors: list[str]) -> list[int]:
    return [
        channel
        for channel, name in enumerate(detectors)
        if not (_SCATTER.match(name) or has_clock_name(name))
    ]


def _invertible(keyword: str, matrix: Floats) -> Floats:
    if not np.linalg.cond(matrix) < _WORST_CONDITION:
        raise _unusable(keyword, "it is singular, so some dyes cannot be told apart")
    return matrix


def _named(keyword: str, names: list[str], detectors: list[str], markers: list[str]) -> list[int]:
    """The channels that a matrix lists by detector, by marker or by number."""
    numbers = [str(channel + 1) for channel in range(len(detectors))]
    namings = [Matcher(known) for known in (detectors, markers, numbers)]
    channels, absent = [], []
    for name in names:
        for naming in namings:
            if (found := naming.find(name)) and naming.variables.count(found) == 1:
                channels.append(naming.variables.index(found))
                break
        else:
            absent.append(name)
    if absent and all(f"Comp-{name}" in namings[0] for name in absent):
        raise _unusable(keyword, "the channels are named Comp-, so they are compensated already")
    if absent:
        raise _unusable(keyword, f"no single channel of the file is called {listing(absent)}")
    if len(set(channels)) < len(channels):
        raise _unusable(keyword, "it lists a channel twice")
    return channels


def _from_list(keyword: str, text: str, detectors: list[str], markers: list[str]) -> Spillover:
    """From "n, n names, n × n numbers", where the names may be absent."""
    first, *items = (item.strip() for item in text.rstrip(", ").split(","))
    size = as_count(first)
    if not size or len(items) not in (size**2, size + size**2):
        raise _unusable(keyword, "it does not hold one number for each pair of its channels")
    names, numbers = items[: -(size**2)], [as_number(item) for item in items[-(size**2) :]]
    if None in numbers:
        raise _unusable(keyword, "some of its entries are not numbers")
    matrix: np.ndarray = np.array(numbers, np.float64).reshape(size, size)
    if (matrix.diagonal() == 100).all():
        matrix /= 100
    elif keyword == "$COMP" and not matrix.diagonal().any():  # per cent of column taken from row
        matrix = np.eye(size) + np.abs(matrix.T) / 100
    elif keyword == "$COMP" and matrix.sum() < matrix.trace():  # it subtracts, so is the inverse
        matrix = np.linalg.inv(_invertible(keyword, matrix))
    if np.array_equal(matrix, np.eye(size)):  # whichever channels it is for
        return Spillover(keyword, [], np.eye(0))
    if names:
        channels = _named(keyword, names, detectors, markers)
    else:
        channels = list(range(size)) if size == len(detectors) else _fluorescent(detectors)
        if len(channels) != size:
            raise _unusable(keyword, f"it does not say which {size} channels it is for")
    return Spillover(keyword, channels, _invertible(keyword, matrix))


def _from_pairs(pairs: dict[tuple[int, int], str], detectors: list[str]) -> Spillover:
    """From one keyword for each pair, with the percentage of i that shows in j."""
    keyword, fluorescent = "$DFCiTOj", _fluorescent(detectors)
    shares = {}
    for (dye, detector), text in pairs.items():
        if (percent := as_number(text or "0")) is None:
            raise _unusable(keyword, "some of its entries are not numbers")
        if percent and dye != detector:
            shares[dye, detector] = percent / 100
    used = sorted({index for pair in shares for index in pair})
    # Makers count either all channels or, as in FL1 and FL2, only the fluorescent ones.
    if max(map(max, pairs)) + 1 != len(fluorescent) and {*used} <= {*fluorescent}:
        channels = used
    elif all(index < len(fluorescent) for index in used):
        channels = [fluorescent[index] for index in used]
    else:
        raise _unusable(keyword, "its numbers do not fit the file's fluorescence channels")
    matrix = np.eye(len(used))
    for (dye, detector), share in shares.items():
        matrix[used.index(dye), used.index(detector)] = share
    return Spillover(keyword, channels, _invertible(keyword, matrix) if used else matrix)


def find_spillover(data_set: DataSet, detectors: list[str], markers: list[str]) -> Spillover | None:
    """The file's matrix, if it has one. One that cannot be applied is an error."""
    for name, keyword in _KEYWORDS.items():
        if data_set.text(name) not in ("", "0"):
            return _from_list(keyword, data_set.text(name), detectors, markers)
    pairs = {
        (int(pair[1]) - 1, int(pair[2]) - 1): text
        for name, text in data_set.keywords.items()
        if (pair := _PAIR.fullmatch(name))
    }
    return _from_pairs(pairs, detectors) if pairs else None
