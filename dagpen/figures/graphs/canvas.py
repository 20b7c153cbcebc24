"""Nodes as boxes that do not overlap, on a canvas measured in screen pixels."""

import textwrap
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Floats
from dagpen.figures.graphs.scene import READABLE_NODES, Scene

Measure = Callable[[str], float]  # the width of one line of text, in font sizes
FONT, CROWDED_FONT, LINE_HEIGHT = 13.0, 11.0, 1.15
LONGEST_LINE, MOST_LINES = 20, 3
ROOMY_ROW = 84  # of a part of the network, which takes only the height that it needs
ROW_HEIGHT, LOOP_ROOM, LAG_ROOM, GAP, GROWTH = 56, 30, 14, 3, 1.1


class Room(NamedTuple):
    """The size that one panel would like. Crowded labels make it taller, and then make it larger
    in both directions, which is seen from further away."""

    width: float
    height: float
    tallest: float


@dataclass(frozen=True, eq=False)
class Canvas:
    """The origin is in the middle. Arrays have one row per node, in the order of the view."""

    size: Floats
    reach: Floats  # pixels per unit of a view's places
    middle: Floats  # the place that is at the origin
    centres: Floats
    halves: Floats  # of each box's width and height
    labels: list[str]
    fonts: Floats


def arial_width(text: str) -> float:
    """Close enough for the browser, which squeezes a label that turns out wider."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        if letter in "iljtfrI.,:;'|!()[]/ -":
            return 0.3
        return 0.9 if letter in "mwMW@%" else 0.7 if letter.isupper() else 0.56

    return sum(map(width, text))


def labels_of(scene: Scene) -> list[str]:
    labels = []
    for name in scene.view.places:
        lines = textwrap.wrap(str(name), LONGEST_LINE) or [""]
        if len(lines) > MOST_LINES:  # names often differ only at their ends
            lines = [*lines[: MOST_LINES - 1], "…" + str(name)[1 - LONGEST_LINE :]]
        labels.append("\n".join(lines + [scene.captions.get(name, "")] * (name in scene.captions)))
    return labels


def _halves(labels: list[str], fonts: Floats, measure: Measure, padding: float) -> Floats:
    lines = [label.split("\n") for label in labels]
    text = np.array([(max(map(measure, one)), LINE_HEIGHT * len(one)) for one in lines])
    halves = fonts[:, None] * (text / 2 + (1.4 * padding, padding))
    return np.c_[np.maximum(halves[:, 0], fonts * 0.8), halves[:, 1]]


def _overlaps(centres: Floats, halves: Floats) -> tuple[Floats, Floats]:
    """For each pair, how deep their boxes overlap along x and y (else 0), and their offset."""
    apart = centres[:, None] - centres
    depth = halves[:, None] + halves + GAP - np.abs(apart)
    touching = (depth > 0.3).all(axis=2) & ~np.eye(len(centres), dtype=bool)
    return depth * touching[..., None], apart


def _nudged(start: Floats, halves: Floats, limits: Floats) -> tuple[Floats, float]:
    """Push overlapping boxes a little way apart. Also returns the overlap that is left."""
    order, leeway = np.arange(len(start)), 1.3 * halves[:, 1:] + GAP
    ties = 1e-6 * (order[:, None] - order)[..., None]
    low, high = np.maximum(start - leeway, -limits), np.minimum(start + leeway, limits)
    centres = start
    for _ in range(25):
        depth, apart = _overlaps(centres, halves)
        if not depth.any():
            break
        shortest = depth == depth.min(axis=2, keepdims=True)
        push = 0.55 * (depth * shortest * np.sign(apart + ties)).sum(axis=1)
        centres = np.clip(centres + push, low, high)
    return centres, float(_overlaps(centres, halves)[0].min(axis=2).sum())


def _fanned(places: Floats) -> Floats:
    """Nodes on the very same spot are parted, as no growth of the canvas would do it."""
    earlier = np.tril((np.abs(places[:, None] - places) < 0.005).all(axis=2), -1).sum(axis=1)
    return places + 0.02 * earlier[:, None]


def canvas_for(scene: Scene, room: Room, measure: Measure = arial_width) -> Canvas:
    view, labels, regulators = scene.view, labels_of(scene), scene.regulators
    if not labels:
        nowhere = np.empty((0, 2))
        size = np.array([room.width, 0.0])
        return Canvas(size, np.ones(2), np.zeros(2), nowhere, nowhere, [], np.empty(0))
    font, padding = (CROWDED_FONT, 0.16) if len(labels) > READABLE_NODES + 14 else (FONT, 0.3)
    fonts = np.array([font + 2 * (name in regulators) for name in view.places])
    halves = _halves(labels, fonts, measure, padding)
    # Where the edges decide which nodes are large, all get the room, so that none moves with α.
    needed = halves if view.regulators is not None else halves * (font + 2) / fonts[:, None]
    places = _fanned(np.array(list(view.places.values())))
    apart = np.maximum(places[:, None] - places, 0.01)
    loops = LOOP_ROOM * any(line.source == line.target for line in scene.lines)
    border, row_height = 5 + loops, ROW_HEIGHT + loops + LAG_ROOM * scene.shows_lags
    flattest = 2.2 if view.description else 1.6
    rows_across = max(view.rows, 3) if view.around is None and view.rows != 1 else 0.8

    def attempt(size: Floats) -> tuple[Canvas, float]:
        limits = np.maximum(size / 2 - needed - border, 1)
        reach = limits.max(axis=0)
        if view.rows:
            grown = size[1] / tall if view.description else 1  # or crowded labels would never part
            reach[1] = min(reach[1], grown * row_height * max(view.rows - 1, 1.5))
        reach[0] = min(reach[0], max(flattest * reach[1], 1.1 * needed[:, 0].sum() / rows_across))
        # The picture shrinks or shifts only as far as it must, so a dragged node stays where it is.
        reach = np.minimum(reach, ((limits[:, None] + limits) / apart).min(axis=(0, 1)))
        room_left = limits / reach
        middle = np.clip(0, (places - room_left).max(axis=0), (places + room_left).min(axis=0))
        centres, overlap = _nudged((places - middle) * reach, needed, limits)
        return Canvas(size, reach, middle, centres, halves, labels, fonts), overlap

    wanted = room.height
    if view.description and view.rows:
        wanted = min(wanted or room.tallest / 2, ROOMY_ROW * (view.rows - 0.3))
    tall = max(wanted, (row_height - 26 + 2 * needed[:, 1].max()) * (view.rows - 0.3))
    first = np.array([room.width, tall]) * (max(tall / room.tallest, 1), 1)
    canvas, overlap = attempt(first)
    for _ in range(40):
        if not overlap:
            break
        size = canvas.size
        canvas, overlap = attempt(size * GROWTH)
        if GROWTH * size[1] / size[0] <= room.tallest / room.width:
            taller, left = attempt(size * (1, GROWTH))
            if left <= 1.5 * overlap + 1:
                canvas, overlap = taller, left
    return canvas
