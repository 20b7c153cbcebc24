"""Hubs with their targets, and one variable with its neighbours: which, and where."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Floats
from dagpen.figures.graphs.placement import Places, longest_row, ring_angles, typical_length

Stars = dict[Hashable, list[Hashable]]
# For up to so many targets. None is level with the hub, where long names would hide the edge.
_SLOTS = {
    1: [1j],
    2: [0.7 + 1j, -0.7 - 1j],
    4: [-0.7 - 1j, 0.7 - 1j, 0.7 + 1j, -0.7 + 1j],
    6: [-1j, 1 - 0.5j, 1 + 0.5j, -1 + 0.5j, -1 - 0.5j, 1j],
    8: [0.5 - 1j, 1 - 0.4j, 1 + 0.4j, 0.5 + 1j, -0.5 + 1j, -1 + 0.4j, -1 - 0.4j, -0.5 - 1j],
}
_MOST_IN_AN_ARC = 45
_STAR_WIDTH, _STAR_HEIGHT = 0.66, 0.74  # as shares of its cell
_HALF_WIDTH, _ROW, _BOX_HEIGHT, _LETTER = 210, 62, 27, 7.5  # typical pixels, to space labels evenly


def best_hubs(edges: pd.DataFrame, most: int, directed: bool) -> Stars:
    """At most so many variables. `edges` come best first, each with its `support`.

    A hub is as good as the sum of its best few edges to variables that are not yet on show. What is
    linked to an earlier star counts for less, as it would tangle the two and tell little new.
    """
    spokes: dict[Hashable, dict[Hashable, float]] = defaultdict(dict)
    linked: dict[Hashable, set[Hashable]] = defaultdict(set)
    for source, target, support in zip(
        edges.source.tolist(), edges.target.tolist(), edges.support.tolist(), strict=True
    ):
        spokes[source].setdefault(target, support)
        linked[source].add(target)
        linked[target].add(source)
        if not directed:
            spokes[target].setdefault(source, support)
    stars: Stars = {}
    shown: set[Hashable] = set()
    tangles: Counter[Hashable] = Counter()

    def free(hub: Hashable, room: int) -> list[Hashable]:
        return [name for name in spokes[hub] if name not in shown and name != hub][:room]

    def worth(hub: Hashable, room: int) -> float:
        own = sum(spokes[hub][name] / (1 + tangles[name] / 2) for name in free(hub, room))
        return own / (1 + tangles[hub] / 2)

    each = 5 if most <= 40 else 8
    hubs = sorted(spokes, key=lambda hub: -worth(hub, each))[: 4 * most]
    # Room for a mere pair is better spent on more targets.
    while (room := min(each, most - len(shown) - 1)) >= min(3, most - 1):
        if not (hubs := [hub for hub in hubs if hub not in shown and free(hub, 1)]):
            break
        hub = max(hubs, key=lambda hub: worth(hub, room))
        if len(free(hub, 2)) == 1 and sum(len(targets) > 1 for targets in stars.values()) > 1:
            hubs.remove(hub)
            continue
        stars[hub] = free(hub, room)
        shown.update([hub, *stars[hub]])
        tangles.update(other for name in (hub, *stars[hub]) for other in linked[name])
    while len(shown) < most and (growing := [hub for hub in stars if free(hub, 1)]):
        hub = min(growing, key=lambda hub: len(stars[hub]))
        stars[hub] += free(hub, 1)
        shown.update(stars[hub])
    return stars


def _spokes(names: Sequence[Hashable]) -> np.ndarray:
    """Around a centre, as x + iy. There may be one to spare."""
    if few := next((slots for size, slots in _SLOTS.items() if len(names) <= size), None):
        return np.array(few)
    angles = ring_angles(np.arange(len(names)) / len(names), names)
    return np.sin(angles) - 1j * np.cos(angles)


def _rows_for(spokes: int) -> int:
    """The height of a star."""
    return min(3 + spokes // 9, 12)


def in_a_grid(stars: Stars, edges: pd.DataFrame) -> tuple[Places, int]:
    """Each hub amid its targets. A target with an edge to another star stands on that side."""
    across = min(len(stars), max(round(math.sqrt(len(stars))), 2))
    down = math.ceil(len(stars) / across)
    middle: dict[Hashable, complex] = {}
    for number, (hub, targets) in enumerate(stars.items()):
        row, column = divmod(number, across)
        in_row = min(across, len(stars) - row * across)
        centre = complex(2 * column - in_row + 1, 2 * row - down + 1)
        middle |= dict.fromkeys([hub, *targets], centre)
    pull: dict[Hashable, complex] = defaultdict(complex)
    for source, target in zip(edges.source.tolist(), edges.target.tolist(), strict=True):
        pull[source] += middle[target] - middle[source]
        pull[target] += middle[source] - middle[target]
    points = {hub: middle[hub] for hub in stars}
    for hub, targets in stars.items():
        free = _spokes(targets).tolist()
        for name in sorted(targets, key=lambda name: -abs(pull[name])):
            spoke = free.pop(int(np.argmax((np.conj(free) * pull[name]).real)))
            points[name] = middle[hub] + complex(
                _STAR_WIDTH * spoke.real, _STAR_HEIGHT * spoke.imag
            )
    width, height = across - 1 + _STAR_WIDTH, down - 1 + _STAR_HEIGHT
    places = {name: (at.real / width, at.imag / height) for name, at in points.items()}
    return places, down * _rows_for(max(map(len, stars.values())))


def _fan(names: Sequence[Hashable]) -> tuple[Floats, Floats, int]:
    """Across from −1 to 1, and down in rows; and how many rows. Very many take several arcs."""
    size = len(names)
    if not size or size <= longest_row(names):
        return (2 * np.arange(size) - size + 1) / max(size - 1, 2), np.ones(size), min(size, 1)
    box_width = _LETTER * typical_length(names) + 22
    arcs = math.ceil(size / _MOST_IN_AN_ARC)
    angles = np.linspace(-1.35, 1.35, 181)
    for depth in range(2, 13):
        x, y = np.sin(angles), depth * np.cos(angles)
        steps = np.abs([np.diff(x) * _HALF_WIDTH / box_width, np.diff(y) * _ROW / _BOX_HEIGHT])
        room = np.r_[0, np.cumsum(steps.max(axis=0))]
        if room[-1] >= size / arcs**0.6:
            break
    wanted = np.linspace(0, room[-1], size)
    inward = np.arange(size) % arcs
    x, y = np.interp(wanted, room, x), np.interp(wanted, room, y)
    return x * (1 - 0.22 * inward), y * (1 - 0.1 * inward), depth


def above_and_below(
    centre: Hashable, above: Sequence[Hashable], below: Sequence[Hashable]
) -> tuple[Places, int]:
    """The places, and the number of rows."""
    (x_up, up, rows_up), (x_down, down, rows_down) = _fan(above), _fan(below)
    x, y = np.r_[x_up, 0, x_down], np.r_[-up, 0, down]
    y = (2 * y + rows_up - rows_down) / max(rows_up + rows_down, 1)
    places = zip(x.tolist(), y.tolist(), strict=True)
    return dict(zip([*above, centre, *below], places, strict=True)), rows_up + 1 + rows_down


def all_around(centre: Hashable, others: Sequence[Hashable]) -> tuple[Places, int]:
    """For links without a direction. The number of rows only gives the height."""
    if len(others) <= 2:
        return {centre: (0.0, 0.0)} | dict(zip(others, [(1.0, 0.0), (-1.0, 0.0)], strict=False)), 1
    spokes = zip(others, _spokes(others).tolist(), strict=False)
    places = {centre: (0.0, 0.0)} | {name: (at.real, at.imag) for name, at in spokes}
    return places, _rows_for(len(others))
