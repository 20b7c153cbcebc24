"""The ordering that a known network implies."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dagpen.model.prior import Pair, Tiers, as_tiers

Edge = tuple[int, int]
MOST_SWEEPS = 12


class KnownOrder(NamedTuple):
    tiers: Tiers
    edges: int  # the known edges that join two of the variables
    lost: int  # those that the ordering rules out, each of which closes a loop


def _inside_loops(edges: Iterable[Edge], size: int) -> list[Edge]:
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    source, target = np.array([*edges], np.int64).reshape(-1, 2).T
    matrix = coo_matrix((np.ones(len(source)), (source, target)), (size, size))
    part = connected_components(matrix, connection="strong")[1].tolist()
    return [(a, b) for a, b in edges if part[a] == part[b]]


def _best_place(pulls: dict[int, int], place: dict[int, float], now: float) -> float:
    """`pulls` is what each neighbour adds to the edges kept once the variable comes after it."""
    steps: defaultdict[float, int] = defaultdict(int)
    for other, pull in pulls.items():
        steps[place[other]] += pull
    marks = sorted(steps)
    best, most, kept = now, sum(steps[mark] for mark in marks if mark < now), 0
    if most < 0:
        best, most = marks[0] - 1, 0
    for mark, following in zip(marks, [*marks[1:], marks[-1] + 2], strict=True):
        kept += steps[mark]
        if kept > most:
            best, most = (mark + following) / 2, kept
    return best


def _sifted(order: list[int], pulls: dict[int, dict[int, int]]) -> dict[int, float]:
    """Each variable in turn moves to where it keeps most edges, until none moves."""
    for _ in range(MOST_SWEEPS):
        place = {one: float(at) for at, one in enumerate(order)}
        for one in order:
            place[one] = _best_place(pulls[one], place, place[one])
        before, order = order, sorted(order, key=place.__getitem__)
        if order == before:
            break
    return {one: at for at, one in enumerate(order)}


def _closing_loops(worth: dict[Edge, int], size: int) -> set[Edge]:
    """Few edges without which there is no loop. Finding the very fewest is NP-hard."""
    looping = _inside_loops(worth, size)
    pulls: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for a, b in looping:
        pulls[b][a] += worth[a, b]
        pulls[a][b] -= worth[a, b]
    start = sorted(pulls, key=lambda one: (sum(pulls[one].values()), one))
    places = _sifted(start, pulls), _sifted(start[::-1], pulls)
    backward = [{(a, b) for a, b in looping if place[a] > place[b]} for place in places]
    return min(backward, key=lambda edges: sum(worth[edge] for edge in edges))


def _heights(edges: Iterable[Edge], size: int) -> list[int]:
    """The length of the longest path down from each variable."""
    sources, waiting, heights = defaultdict(list), [0] * size, [0] * size
    for a, b in edges:
        sources[b].append(a)
        waiting[a] += 1
    done = [one for one in range(size) if not waiting[one]]
    for one in done:
        for source in sources[one]:
            heights[source] = max(heights[source], heights[one] + 1)
            waiting[source] -= 1
            if not waiting[source]:
                done.append(source)
    return heights


def known_order(
    variables: Sequence[Hashable], known: Iterable[Pair], required: Iterable[Pair] = ()
) -> KnownOrder:
    """Each variable comes as late as its known targets allow, so those with none come last.

    A `required` edge counts only if the ordering would otherwise break it.
    """
    number, size = {name: at for at, name in enumerate(variables)}, len(variables)

    def numbered(pairs: Iterable[Pair]) -> list[Edge]:
        present = ((a, b) for a, b in pairs if a != b and a in number and b in number)
        return sorted({(number[a], number[b]) for a, b in present})

    def heights_for(worth: dict[Edge, int]) -> list[int]:
        return _heights(worth.keys() - _closing_loops(worth, size), size)

    edges, fixed = numbered(known), numbered(required)
    heights = heights_for(dict.fromkeys(edges, 1))
    if any(heights[a] <= heights[b] for a, b in fixed):
        heights = heights_for(dict.fromkeys(edges, 1) | dict.fromkeys(fixed, len(edges) + 1))
    tiers: list[list[Hashable]] = [[] for _ in range(max(heights) + 1)]
    for name, height in zip(variables, heights, strict=True):
        tiers[height].append(name)
    lost = sum(heights[a] <= heights[b] for a, b in edges)
    return KnownOrder(as_tiers(tiers[::-1]), len(edges), lost)
