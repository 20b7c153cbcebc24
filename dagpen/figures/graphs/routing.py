"""Curves for edges, chosen so that they miss nodes, and heads, loops and labels miss each other.

Points are complex numbers, x + iy. A curve is the four points of a cubic Bézier.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.figures.graphs.canvas import FONT, LOOP_ROOM, Canvas
from dagpen.figures.graphs.scene import Line
from dagpen.workbench.memo import Memo

Points = np.ndarray
_BENDS = np.array([0, 0.08, -0.08, 0.17, -0.17, 0.3, -0.3, 0.48, -0.48])
_PORTS = np.array([-1, -0.5, 0, 0.5, 1])  # along the target's box
# Above so many edges × nodes, only slight bends are tried.
_FULL_SEARCH = 6000
LABEL_FONT, LABEL_RADIUS = 11, 6.5


class Route(NamedTuple):
    curve: Points  # from the source's border to the head's tip
    heading: complex  # the head's direction, of length 1
    head_length: float
    head_half_width: float
    label_at: complex

    @property
    def head_centre(self) -> complex:
        return self.curve[3] - self.heading * self.head_length / 2


class _Options(NamedTuple):
    """The curves that one edge might take, a row each."""

    curves: Points
    cost: Floats
    marks: Points  # its head, its tail and its middle
    radii: Floats  # of the room that each mark needs


def _at(curves: Points, t: Floats) -> Points:
    """The points at `t`, which is broadcast against a last axis added to the curves."""
    a, b, c, d = (curves[..., point, None] for point in range(4))
    s = 1 - t
    return s * s * (s * a + 3 * t * b) + t * t * (3 * s * c + t * d)


def _within(points: Points, centres: Points, halves: Points, gap: Floats | float) -> Mask:
    offset = points - centres
    return (np.abs(offset.real) < halves.real + gap) & (np.abs(offset.imag) < halves.imag + gap)


def head_size(line: Line, shrink: float = 1.0) -> tuple[float, float]:
    if line.head == "inhibition":
        return 0.0, shrink * (4 + 0.7 * line.width)
    if line.head == "none":
        return 0.0, line.width / 2
    return shrink * (6 + 1.3 * line.width), shrink * (2.6 + 0.75 * line.width)


def _gap(line: Line) -> float:
    """A bar that touched its node would vanish."""
    return {"inhibition": 5.0, "none": 0.0}.get(line.head, 1.0)


def _arcs(
    ends: Ints, gaps: Floats, centres: Points, halves: Points, bends: Floats
) -> tuple[Points, Floats]:
    """For each edge, a curve per port and bend, cut at the two boxes; and how plain each is."""
    (source, target), spine = ends.T[..., None], np.maximum(halves.real - halves.imag, 0)
    port, bend = (grid.ravel() for grid in np.meshgrid(_PORTS, bends))
    across = (centres[target] - centres[source]).real
    start = centres[source] + np.clip(0.12 * across, -spine[source], spine[source])
    end = centres[target] + port * spine[target]
    control = (start + end) / 2 - 1j * bend * (end - start)

    def blossom(t: Floats, u: Floats) -> Points:
        return (1 - t) * (1 - u) * start + (t + u - 2 * t * u) * control + t * u * end

    def border(node: Ints, gap: Floats | float, inside: float) -> Floats:
        t, step = np.full(end.shape, 0.5), 0.5 - inside
        for _ in range(11):
            step /= 2
            t += np.where(_within(blossom(t, t), centres[node], halves[node], gap), step, -step)
        return t

    t, u = border(source, 0.0, 0), border(target, gaps[:, None], 1)
    u = np.maximum(u, t + 0.02)
    first, middle, last = blossom(t, t), blossom(t, u), blossom(u, u)
    curves = np.stack([first, (first + 2 * middle) / 3, (last + 2 * middle) / 3, last], axis=-1)
    nearest = np.clip(-0.25 * across, -spine[target], spine[target])
    detour = np.abs(port * spine[target] - nearest) / (spine[target] + 10)
    return curves, 7 * np.abs(bend) + 0.6 * detour


def _loops(centre: complex, half: complex, gap: float) -> tuple[Points, Floats]:
    """A loop at each of several places around a box."""
    along = np.array([0, 1, -1]) * max(half.real - 10, 0)
    base = centre + np.r_[along - 1j * half.imag, along + 1j * half.imag, half.real, -half.real]
    outward = np.repeat([-1j, 1j, 1, -1], [3, 3, 1, 1])
    shape = np.array([-6j, LOOP_ROOM - 15j, LOOP_ROOM + 13j, gap + 6j])
    return base[:, None] + outward[:, None] * shape, np.arange(len(base), dtype=float) / 20


def _obstruction(
    curves: Points, own: Ints, canvas: Canvas, centres: Points, halves: Points
) -> Floats:
    points = _at(curves, np.linspace(0.04, 0.96, 28))
    low, high = (complex(pick(points.real), pick(points.imag)) for pick in (np.min, np.max))
    near = _within(centres, np.array((low + high) / 2), halves + (high - low) / 2, 4)
    near[own] = False
    hits = _within(points[..., None], centres[near], halves[near], 3.5).sum(axis=1)
    outside = ~_within(points, np.array(0j), np.array(complex(*canvas.size) / 2), -3)
    return np.minimum(2.5 * hits, 5 + 0.2 * hits).sum(axis=1) + 10 * outside.any(axis=1)


def _headings(curves: Points, length: float) -> Points:
    span = np.abs(np.diff(curves)).sum(axis=-1, keepdims=True)
    chord = (
        curves[..., 3] - _at(curves, 1 - np.clip(max(length, 2) / (span + 1e-9), 0, 0.5))[..., 0]
    )
    return chord / (np.abs(chord) + 1e-9)


def _options(line: Line, curves: Points, cost: Floats, shrink: float) -> _Options:
    length, half_width = head_size(line, shrink)
    head = curves[:, 3] - _headings(curves, length) * length / 2
    tail = curves[:, 0] - _headings(curves[:, ::-1], 6) * 5
    middle = _at(curves, np.array(0.5))[:, 0]
    loop = line.source == line.target
    radii = [max(half_width, 0.45 * length) + 1, line.width / 2, 11 if loop else 0]
    if loop:
        middle = (middle + curves[:, [0, 3]].mean(axis=1)) / 2 * 0.6 + middle * 0.4
    return _Options(curves, cost, np.c_[head, tail, middle], np.array(radii))


def _grazing(curves: Points, loops: Points) -> Floats:
    """The cost of each curve, a row each, running into each loop."""
    corners = _at(curves, np.linspace(0, 1, 11))[..., None]
    step, offset = np.diff(corners, axis=1), _at(loops, np.array(0.5))[:, 0] - corners[:, :-1]
    along = np.clip((offset * step.conj()).real / (np.abs(step) ** 2 + 1e-9), 0, 1)
    return np.clip(3 * (14 - np.abs(offset - along * step).min(axis=1)), 0, 16)


def _choose(options: list[_Options], ends: Ints) -> list[int]:
    """Each edge takes its best curve given the others': the last drawn first, and loops last."""
    marks, taken = np.full((len(options), 3), 1e9, complex), np.zeros((len(options), 4), complex)
    radii, chosen = np.array([one.radii for one in options]), [0] * len(options)
    # Tails may leave side by side, but nothing may touch a head or a loop.
    weight = np.array([[14, 7, 14], [7, 0, 7], [14, 7, 14]])
    loops, pair = ends[:, 0] == ends[:, 1], np.sort(ends, axis=1) @ (1, ends.max() + 1)
    meeting = (ends[:, None, :, None] == ends[None, :, None, :]).any(axis=(2, 3))
    np.fill_diagonal(meeting, False)
    for edge in np.tile(np.argsort(~loops, kind="stable")[::-1], 2):
        one, others = options[edge], np.flatnonzero(meeting[edge])
        cost = one.cost
        if len(others):
            distance = np.abs(one.marks[:, None, :, None] - marks[others, None, :])
            needed = one.radii[:, None] + radii[others, None, :] + 1e-9
            overlap = np.maximum(1 - distance / needed, 0)
            cost = cost + (weight * np.minimum(3 * overlap, 0.5 + overlap)).sum(axis=(1, 2, 3))
            twins = distance[:, pair[others] == pair[edge], 2, 2]
            cost = cost + np.maximum(15 - twins, 0).sum(axis=1)
        placed = marks[:, 0] != 1e9
        placed[edge] = False
        if loops[edge]:
            cost = cost + _grazing(taken[placed], one.curves).sum(axis=0)
        elif loops.any():
            cost = cost + _grazing(one.curves, taken[placed & loops]).sum(axis=1)
        chosen[edge] = int(cost.argmin())
        marks[edge], taken[edge] = one.marks[chosen[edge]], one.curves[chosen[edge]]
    return chosen


def _with_labels(
    routes: list[Route], lines: Sequence[Line], centres: Points, halves: Points
) -> list[Route]:
    """Each label goes where its line is clearest."""
    taken = [route.head_centre for route in routes]
    radii = [max(route.head_half_width, route.head_length / 2) for route in routes]
    paths = _at(np.array([route.curve for route in routes]), np.linspace(0, 1, 40))
    t = np.linspace(0.1, 0.8, 15)
    for index, (line, route) in enumerate(zip(lines, routes, strict=True)):
        if not line.is_marked:
            continue
        spots = _at(route.curve, t)
        clash = np.maximum(LABEL_RADIUS + np.array(radii) + 1 - np.abs(spots[:, None] - taken), 0)
        on_node = _within(spots[:, None], centres, halves, LABEL_RADIUS).any(axis=1)
        crossed = (np.abs(spots[:, None, None] - paths) < LABEL_RADIUS + 2).any(axis=2).sum(axis=1)
        best = spots[(3 * clash.sum(axis=1) + 20 * on_node + crossed + np.abs(t - 0.5)).argmin()]
        routes[index] = route._replace(label_at=best)
        taken.append(best)
        radii.append(LABEL_RADIUS)
    return routes


def routes(lines: Sequence[Line], ends: Ints, canvas: Canvas) -> list[Route]:
    """`ends` has the numbers of each line's two nodes."""
    if not lines:
        return []
    centres, halves = canvas.centres @ (1, 1j), canvas.halves @ (1, 1j)
    bends = _BENDS if len(lines) * len(centres) <= _FULL_SEARCH else _BENDS[:3]
    shrink = min(canvas.fonts.min() / FONT, 1) ** 2
    curves, costs = _arcs(ends, np.array([*map(_gap, lines)]), centres, halves, bends)
    options = []
    for line, own, arcs, cost in zip(lines, ends, curves, costs, strict=True):
        if line.source == line.target:
            arcs, cost = _loops(centres[own[0]], halves[own[0]], _gap(line))
        cost = cost + _obstruction(arcs, own, canvas, centres, halves)
        options.append(_options(line, arcs, cost, shrink))
    found = []
    for line, one, choice in zip(lines, options, _choose(options, ends), strict=True):
        curve, (length, half_width) = one.curves[choice], head_size(line, shrink)
        found.append(Route(curve, complex(_headings(curve, length)), length, half_width, 0j))
    labelled = any(line.is_marked for line in lines)
    return _with_labels(found, lines, centres, halves) if labelled else found


_RECENT = Memo()


def remembered_routes(lines: Sequence[Line], ends: Ints, canvas: Canvas) -> list[Route]:
    """The known network's curves stay the same while a setting moves, and across a class."""
    shapes = [(line.head, line.width, line.is_marked) for line in lines]
    arrays = ends, canvas.centres, canvas.halves, canvas.size, canvas.fonts
    key = shapes, [array.tobytes() for array in arrays]
    return _RECENT.get("routes", key, lambda: routes(lines, ends, canvas), keep=64)
