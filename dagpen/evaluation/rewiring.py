"""Each pair's chance of being an edge once a known network is rewired with the same degrees.

Nothing is drawn. The chances are those of the most even distribution (of maximum entropy) that
gives each variable its degrees on average: the odds of a pair are a number for its source times a
number for its target.
"""

import math
from collections.abc import Collection

import numpy as np

from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.model.prior import Pair, Prior, Unordered

# Beyond this many sources or targets, those of like degree and place share their number.
MOST_CLASSES = 256
MOST_ROUNDS, TOLERANCE = 200, 1e-3


def _classes(degree: Ints, tier: Ints) -> Ints:
    """A class for each variable, from 1; class 0 holds those with no edge."""
    classes, used = np.zeros(len(degree), np.int64), np.flatnonzero(degree)
    found, place = np.arange(len(used)), np.unique(tier[used], return_inverse=True)[1]
    steps = 1024
    while found.max(initial=0) >= MOST_CLASSES:
        size = (np.log(degree[used]) * steps).round().astype(np.int64)
        band = place * steps // (place.max() + 1)
        found, steps = np.unique(size * steps + band, return_inverse=True)[1], steps * 3 // 4
    classes[used] = found + 1
    return classes


def _possible_sources(tiers: Ints, target: Ints, unordered: bool, skeleton: bool) -> Ints:
    """How many variables of these ascending `tiers` may be joined to one of each tier `target`."""
    if unordered:
        return np.where(skeleton & (target == 0), len(tiers), (tiers == 0).sum())
    later = len(tiers) - np.searchsorted(tiers, target, "right") if skeleton else 0
    return np.searchsorted(tiers, target) + later


def _can_change(edges: Floats, pairs: Floats) -> Mask:
    """The cells on a cycle that adds and removes edges in turn. The degrees fix all others."""
    from scipy.sparse import block_array, csgraph, csr_array

    moves = block_array([[None, csr_array(edges < pairs)], [csr_array(edges.T > 0), None]])
    part = csgraph.connected_components(moves, connection="strong")[1]
    return part[: len(edges), None] == part[len(edges) :]


def _chances(edges: Floats, pairs: Floats) -> Floats:
    """By class of source and of target, from the edges and the allowed pairs between them."""
    free = _can_change(edges, pairs)
    wanted, room = edges * free, pairs * free
    totals = wanted.sum(axis=0, keepdims=True), wanted.sum(axis=1, keepdims=True)
    odds = np.full(edges.shape, wanted.sum() / max(room.sum(), 1))
    for _ in range(MOST_ROUNDS):
        largest = 0.0
        for axis, total in enumerate(totals):  # Newton's step for the targets, then the sources
            expected = room * (chance := odds / (1 + odds))
            slope = (expected * (1 - chance)).sum(axis, keepdims=True)
            step = (total - expected.sum(axis, keepdims=True)) / np.maximum(slope, 1e-12)
            odds *= np.exp(step.clip(-1, 1))
            largest = max(largest, np.abs(step).max())
        if largest < TOLERANCE:
            break
    return np.where(free, odds / (1 + odds), edges / np.maximum(pairs, 1))


class Rewiring:
    """`known` holds distinct pairs that `prior` allows, and no self-loops.

    With `skeleton` they are links, and a variable keeps its number of links. Required edges stay
    as they are, known or not, since finding them is no merit of the data.
    """

    def __init__(self, prior: Prior, known: Collection[Pair], skeleton: bool = False) -> None:
        self._prior, self._skeleton = prior, skeleton
        self._required = set(map(prior.link, prior.required) if skeleton else prior.required)
        self._given = self._required.intersection(known)
        source, target = self._ends([pair for pair in known if pair not in self._required])
        tier = np.repeat(np.arange(len(prior.tiers)), [*map(len, prior.tiers)])
        self._rows, self._columns = (
            _classes(np.bincount(end, minlength=len(tier)), tier) for end in (source, target)
        )
        self._shape = self._rows.max() + 1, self._columns.max() + 1
        self._chances = _chances(self._counted(source, target), self._open_pairs(tier))

    def _ends(self, pairs: list[Pair]) -> tuple[Ints, Ints]:
        source, target = self._prior.positions(pairs)
        return (
            (np.r_[source, target], np.r_[target, source]) if self._skeleton else (source, target)
        )

    def _counted(self, source: Ints, target: Ints) -> Floats:
        cells = self._rows[source] * self._shape[1] + self._columns[target]
        counts = np.bincount(cells, minlength=math.prod(self._shape))
        return counts.reshape(self._shape).astype(np.float64)

    def _open_pairs(self, tier: Ints) -> Floats:
        """How many pairs an edge may move to, between each class of sources and of targets."""
        prior, skeleton, width = self._prior, self._skeleton, self._shape[1]
        unordered, pairs = isinstance(prior, Unordered), np.zeros(self._shape)
        kinds, alike = np.unique(tier * width + self._columns, return_counts=True)
        for row in range(len(pairs)):
            each = _possible_sources(tier[self._rows == row], kinds // width, unordered, skeleton)
            pairs[row] = np.bincount(kinds % width, each * alike, width)
        barred = [pair for pair in prior.forbidden if pair[0] != pair[1]]
        source, target = prior.positions(barred)
        counted = tier[source] == 0 if unordered else tier[source] < tier[target]
        counted &= ~prior.allows(barred, skeleton)
        closed = {pair for pair, shut in zip(barred, counted, strict=True) if shut}
        closed = set(map(prior.link, closed)) if skeleton else closed
        closed |= {pair for pair in self._required if pair[0] != pair[1]}
        own = np.flatnonzero((tier == 0) & unordered)
        return pairs - self._counted(*self._ends([*closed])) - self._counted(own, own)

    def expected(self, estimated: Collection[Pair]) -> float:
        """How many of these distinct, allowed pairs a rewired network has, on average."""
        source, target = self._prior.positions([p for p in estimated if p not in self._required])
        chances = self._chances[self._rows[source], self._columns[target]]
        return math.fsum(chances.tolist()) + len(self._given.intersection(estimated))
