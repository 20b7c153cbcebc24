"""Where nodes go, and how edges curve. Coordinates run from −1 to 1, with y downward."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from dagpen.model.prior import Pair, Tiers

Places = dict[Hashable, tuple[float, float]]
LONGEST_ROW = 7
CLEARANCE = 0.1


def _down_an_oval(names: list[Hashable]) -> Places:
    """Left and right in turn: arrows point downward, and no edge passes through a third node."""
    if len(names) <= 2:
        return {name: (0.0, index - 0.5 * (len(names) - 1)) for index, name in enumerate(names)}
    places = {}
    for index, name in enumerate(names):
        side = -1 if index % 2 else 1
        angle = 2 * math.pi * ((index + 1) // 2 + 0.12 * side * (index > 0)) / len(names)
        places[name] = side * math.sin(angle), -math.cos(angle)
    return places


def _in_rows(tiers: Tiers) -> Places:
    places = {}
    for level, tier in enumerate(tiers):
        # A node in the middle of a row would hide the edges that pass it.
        stagger = 0.18 * (-1) ** level * (0 < level < len(tiers) - 1) * (len(tier) % 2)
        for index, name in enumerate(tier):
            x = 1.9 * ((index + 0.5) / len(tier) - 0.5) + stagger / len(tier) * 2
            places[name] = x, 1.8 * (level / (len(tiers) - 1) - 0.5)
    return places


def _around_regulators(tiers: Tiers, edges: pd.DataFrame) -> Places:
    """Regulators on an inner ring, and each gene outside, near its strongest regulator."""
    regulators, genes = tiers
    rank = {name: index for index, name in enumerate(regulators)}
    leader: dict[Hashable, int] = {}
    for source, target in zip(edges.source.tolist(), edges.target.tolist(), strict=True):
        if source in rank:
            leader.setdefault(target, rank[source])
    ring = sorted(genes, key=lambda gene: leader.get(gene, len(regulators)))
    outer = 2 * np.pi * (np.arange(len(ring)) + 0.5) / len(ring)
    inner = 2 * np.pi * np.arange(len(regulators)) / len(regulators)
    led = [(outer[at], inner[leader[gene]]) for at, gene in enumerate(ring) if gene in leader]
    inner += np.angle(sum(np.exp(1j * (gene - regulator)) for gene, regulator in led))
    radius = 0.0 if len(regulators) == 1 else min(0.3 + 0.025 * len(regulators), 0.6)
    rings = [(ring, outer, 1.0), (list(regulators), inner, radius)]
    return {
        name: (size * math.sin(angle), -size * math.cos(angle))
        for names, angles, size in rings
        for name, angle in zip(names, angles, strict=True)
    }


def place(tiers: Tiers, edges: pd.DataFrame) -> Places:
    """`edges`, strongest first, only decide which genes sit near which regulator."""
    names = [name for tier in tiers for name in tier]
    if len(tiers) == 2 and len(tiers[1]) > LONGEST_ROW:
        return _around_regulators(tiers, edges)
    if 1 < len(tiers) < min(len(names), 7) and max(map(len, tiers)) <= LONGEST_ROW:
        return _in_rows(tiers)
    return _down_an_oval(names)


def _swerve(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> float:
    """The bend that takes a line clear of a node that it would graze."""
    along, length = end - start, float(np.hypot(*(end - start)))
    share = (points - start) @ along / length**2
    to_the_left = (points - start) @ (along[1], -along[0]) / length
    in_the_way = to_the_left[(share > 0.15) & (share < 0.85) & (np.abs(to_the_left) < CLEARANCE)]
    if len(in_the_way) == 0:
        return 0.0
    nearest = in_the_way[np.abs(in_the_way).argmin()]
    return -math.copysign(min(2.5 * (1.3 * CLEARANCE - abs(nearest)) / length, 0.45), nearest)


def bends(pairs: Sequence[Pair], places: Places) -> list[float]:
    """How far each edge bows to its left, to clear other nodes and edges between the same two."""
    shared, points = Counter(map(frozenset, pairs)), np.array(list(places.values()))
    seen: Counter[Pair] = Counter()
    found = []
    for source, target in pairs:
        seen[source, target] += 1
        if source == target or shared[frozenset((source, target))] > 1:
            found.append(0.12 * seen[source, target])
        else:
            found.append(_swerve(points, np.array(places[source]), np.array(places[target])))
    return found
