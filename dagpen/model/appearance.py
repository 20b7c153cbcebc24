"""How the network is shown. It is part of the analysis, so that an export is the view."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Self

from dagpen.errors import DagpenError

AUTOMATIC, LAYERS, RING = LAYOUTS = "automatic", "layers", "ring"
MOST_AUTOMATIC_ARRANGEMENTS = 8
NARROWEST_MM, WIDEST_MM = 40, 500


@dataclass(frozen=True)
class Arrangement:
    """The variables of one view and their places, which run from about −1 to 1."""

    around: Hashable | None  # the variable whose neighbourhood this is
    most: int  # how many variables the view has room for
    places: tuple[tuple[Hashable, float, float], ...]
    rows: int = 0  # of a layered layout
    edges: int = 0  # of the estimate for which it was made
    by_hand: bool = False

    def __post_init__(self) -> None:
        if not all(math.isfinite(x) and math.isfinite(y) for _, x, y in self.places):
            raise DagpenError("A node's place must be two finite numbers.")

    def moved(self, name: Hashable, x: float, y: float) -> Self:
        places = tuple((name, x, y) if place[0] == name else place for place in self.places)
        return replace(self, places=places, by_hand=True)


@dataclass(frozen=True)
class Appearance:
    layout: str = AUTOMATIC
    around: Hashable | None = None
    show_all: bool = False
    missed: bool = True
    arrangements: tuple[Arrangement, ...] = ()  # the latest first
    listed: tuple[Hashable, ...] = ()  # the variables that the user asked to see
    top_targets: int | None = None  # how many of them a regulator's figure keeps
    values_by: str | None = None  # the label by which one variable's values are shown
    change_in: str | None = None  # the compared group whose change colours the variables
    # The rest concerns the exported figure only.
    beside_known: bool = True
    by_sign: bool = False
    extra_as_new: bool = False  # "not previously known", in place of "false positive"
    width_mm: int = 180

    def __post_init__(self) -> None:
        if self.layout not in LAYOUTS:
            raise DagpenError(f"The layout must be one of {', '.join(LAYOUTS)}.")
        if not NARROWEST_MM <= self.width_mm <= WIDEST_MM:
            raise DagpenError(f"A figure must be {NARROWEST_MM} to {WIDEST_MM} mm wide.")

    def arrangement(self, around: Hashable | None, most: int) -> Arrangement | None:
        return next((a for a in self.arrangements if (a.around, a.most) == (around, most)), None)

    def without(self, arrangement: Arrangement) -> Self:
        old = self.arrangement(arrangement.around, arrangement.most)
        return replace(self, arrangements=tuple(a for a in self.arrangements if a is not old))

    def keeping(self, arrangement: Arrangement) -> Self:
        others = enumerate(self.without(arrangement).arrangements, start=1)
        kept = (other for at, other in others if other.by_hand or at < MOST_AUTOMATIC_ARRANGEMENTS)
        return replace(self, arrangements=(arrangement, *kept))

    def only_by_hand(self) -> Self:
        return replace(self, arrangements=tuple(a for a in self.arrangements if a.by_hand))
