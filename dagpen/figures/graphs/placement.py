"""Where nodes go. Coordinates run from −1 to 1, with y downward."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Floats, Ints
from dagpen.figures.graphs import layers, springs
from dagpen.model.appearance import AUTOMATIC, RING
from dagpen.model.prior import Tiers

Places = dict[Hashable, tuple[float, float]]
# Beyond these, rows read worse than a ring.
MOST_ROWS, MOST_IN_ROWS, MOST_EDGES_PER_NODE = 9, 40, 2.5
MOST_EDGES_UNTANGLED = 70


def typical_length(names: Sequence[Hashable]) -> float:
    return min(float(np.quantile([len(str(name)) for name in names], 0.8)), 18)


def ring_angles(shares: Floats, names: Sequence[Hashable]) -> Floats:
    """Angles from the top. Labels are wide, so a full ring spaces them more at top and bottom."""
    if len(names) <= 12:
        return 2 * np.pi * shares
    flatness = max(2.6 / (typical_length(names) + 2), min(8 / len(names), 1))
    flatness *= 0.7 if len(names) > 40 else 1
    angles = np.linspace(0, 2 * np.pi, 361)
    room = np.r_[0, np.cumsum(np.hypot(flatness * np.cos(angles[1:]), np.sin(angles[1:])))]
    return np.interp(shares % 1, room / room[-1], angles)


def _on_circle(names: Sequence[Hashable], angles: Floats, radius: float = 1.0) -> Places:
    return {
        name: (radius * math.sin(angle), -radius * math.cos(angle))
        for name, angle in zip(names, angles, strict=True)
    }


def _down_an_oval(names: list[Hashable]) -> Places:
    """Left and right in turn: arrows point downward, and no edge passes through a third node."""
    if len(names) <= 2:
        return {name: (0.0, 2.0 * index - len(names) + 1) for index, name in enumerate(names)}
    index = np.arange(len(names))
    side = np.where(index % 2, -1, 1)
    shares = ((index + 1) // 2 + 0.12 * side * (index > 0)) / len(names)
    return _on_circle(names, side * ring_angles(shares, names))


def _around(inside: Sequence[Hashable], outside: Sequence[Hashable], edges: pd.DataFrame) -> Places:
    """Regulators on an inner ring, and each gene outside, near its strongest regulator."""
    rank = {name: index for index, name in enumerate(inside)}
    leader: dict[Hashable, int] = {}
    for source, target in zip(edges.source.tolist(), edges.target.tolist(), strict=True):
        if source in rank:
            leader.setdefault(target, rank[source])
    ring = sorted(outside, key=lambda gene: leader.get(gene, len(inside)))
    outer = ring_angles((np.arange(len(ring)) + 0.5) / len(ring), ring)
    inner = 2 * np.pi * np.arange(len(inside)) / len(inside)
    led = [(outer[at], inner[leader[gene]]) for at, gene in enumerate(ring) if gene in leader]
    inner += np.angle(sum(np.exp(1j * (gene - regulator)) for gene, regulator in led))
    radius = 0.0 if len(inside) == 1 else min(0.3 + 0.025 * len(inside), 0.6)
    return _on_circle(ring, outer) | _on_circle(inside, inner, radius)


def _in_a_ring(tiers: Tiers, edges: pd.DataFrame) -> Places:
    names = [name for tier in tiers for name in tier]
    if len(tiers) == 2 and len(tiers[1]) > max(len(tiers[0]), 3):
        return _around(*tiers, edges=edges)
    return _down_an_oval(names)


def _numbered(names: list[Hashable], edges: pd.DataFrame) -> Ints:
    number = {name: index for index, name in enumerate(names)}
    pairs = zip(edges.source.tolist(), edges.target.tolist(), strict=True)
    ends = dict.fromkeys((number[source], number[target]) for source, target in pairs)
    return np.array([pair for pair in ends if pair[0] != pair[1]], int).reshape(-1, 2)


def longest_row(names: Sequence[Hashable]) -> int:
    fitting = int(np.clip(62 / (typical_length(names) + 3), 3, 8))
    return max(fitting, math.ceil(math.sqrt(len(names) * 0.7)))


def _rows(tiers: Tiers, names: list[Hashable], ends: Ints) -> Ints:
    longest = longest_row(names)
    if 1 < len(tiers) < len(names):
        return layers.wrapped(np.repeat(np.arange(len(tiers)), [*map(len, tiers)]), longest)
    if len(ends):
        return layers.in_bands(layers.levels(len(names), ends), ends, longest)
    return np.arange(len(names))


def _filling(values: Ints, least_span: int) -> Floats:
    return (2.0 * values - values.min() - values.max()) / max(np.ptp(values), least_span)


def _as_a_list(names: list[Hashable]) -> tuple[Places, int]:
    row = layers.wrapped(np.zeros(len(names), int), longest_row(names))
    column = np.concatenate([2 * np.arange(size) - size + 1 for size in np.bincount(row)])
    places = zip(_filling(column, 5).tolist(), _filling(row, 1).tolist(), strict=True)
    return dict(zip(names, places, strict=True)), int(row.max()) + 1


def _without_directions(names: list[Hashable], ends: Ints, layout: str) -> Places:
    """Linked variables stand near each other, and height means nothing. The rest go below."""
    if layout == RING or len(ends) > MOST_EDGES_PER_NODE * len(names):
        angles = np.arctan2(*springs.positions(len(names), ends).T)
        ring = [names[at] for at in np.argsort(angles, kind="stable")]
        return _on_circle(ring, ring_angles((np.arange(len(ring)) + 0.5) / len(ring), ring))
    linked = np.unique(ends)
    points = springs.positions(len(linked), np.searchsorted(linked, ends))
    places: Places = {names[at]: (x, y) for at, (x, y) in zip(linked, points.tolist(), strict=True)}
    if not (alone := [name for name in names if name not in places]):
        return places
    listed, rows = _as_a_list(alone)
    share = min(0.12 * rows, 0.5)  # of the height
    above = {name: (x, (y + 1) * (0.9 - share) - 1) for name, (x, y) in places.items()}
    return above | {name: (x, 1 + (y - 1) * (share - 0.12)) for name, (x, y) in listed.items()}


def is_directed(edges: pd.DataFrame) -> bool:
    """Whether enough of the estimate has a direction for causes to stand on top."""
    if "oriented" not in edges:
        return True
    oriented = edges.oriented[edges.weight.notna()]
    return 2 * int(oriented.sum()) >= len(oriented)


def place(
    tiers: Tiers, edges: pd.DataFrame, layout: str = AUTOMATIC, directed: bool = True
) -> tuple[Places, int]:
    """The places, and the number of rows (0 if there are none). `edges` come strongest first."""
    names = [name for tier in tiers for name in tier]
    ring, ends = _in_a_ring(tiers, edges), _numbered(names, edges)
    if edges.empty and layout != RING and len(names) > 2:
        return _as_a_list(names)
    if not directed:
        return _without_directions(names, ends, layout), 0
    crowded = len(names) > MOST_IN_ROWS or len(ends) > MOST_EDGES_PER_NODE * len(names)
    if layout == RING or (layout == AUTOMATIC and crowded):
        return ring, 0
    row = _rows(tiers, names, ends)
    if layout == AUTOMATIC and (
        row.max() >= MOST_ROWS or (len(names) == len(tiers) > 2 > len(ends))
    ):
        return ring, 0
    column, clutter = layers.columns(row, ends[:MOST_EDGES_UNTANGLED])
    x, y = np.array([ring[name] for name in names]).T
    if layout == AUTOMATIC and clutter > layers.clutter(x[None], y, ends, 0.06)[0] + 2:
        return ring, 0
    places = zip(_filling(column, 5).tolist(), _filling(row, 1).tolist(), strict=True)
    return dict(zip(names, places, strict=True)), int(row.max()) + 1
