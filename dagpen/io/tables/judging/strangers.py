"""What it takes to decide about, and ask about, a supposed sample or variable."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from dagpen.estimation.arrays import Floats, Mask
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.layout.pointing import as_ranges
from dagpen.io.tables.vocabulary import as_words, in_parts
from dagpen.io.tables.weighing import Weighing
from dagpen.tables.reading import Reading
from dagpen.text import listing

# What the weight against a row or column leads to.
NOTED, DOUBTED, LEFT_OUT, SURE = 1, 2, 4, 5
MOST_BY_NAME = 8


@dataclass(frozen=True)
class Axis:
    """The samples or the variables of a draft, as the user can point to them."""

    what: str  # "sample" or "variable"
    names: Sequence[str]
    places: Sequence[int]  # none in the long form
    transpose: bool
    asked: Reading

    @property
    def option(self) -> str:
        return "data_columns" if (self.what == "sample") == self.transpose else "data_lines"

    @property
    def is_pointed(self) -> bool:
        return getattr(self.asked, self.option) is not None

    def listed(self, some: Mask, most: int = 8) -> str:
        word, chosen = self.option[5:-1], np.flatnonzero(some).tolist()
        names = (self.names[at] or f"{word} {self.places[at] + 1}" for at in chosen)
        return listing(dict.fromkeys(names), most)

    def only(self, taken: Mask) -> dict[str, object]:
        return {"transpose": self.transpose, self.option: as_ranges(compress(self.places, taken))}

    def all_or_some(self, cause: str, some: Mask, taken: Mask | None = None) -> Doubt:
        every = self.only(np.ones(len(some), bool) if taken is None else taken)
        return Doubt(
            f"{cause} All were kept.",
            Answer(f"all are {self.what}s", every),
            Answer(f"only {self.listed(some, 2)} are {self.what}s", self.only(some)),
        )

    def doubt(self, cause: str, some: Mask, taken: Mask) -> Doubt:
        """On whether `some` belong among those that were `taken`."""
        names, several = [*compress(self.names, some)], some.sum() > 1
        keep, drop = self.only(taken | some), self.only(taken & ~some)
        by_name = all(name and self.names.count(name) == 1 for name in names[:MOST_BY_NAME])
        if not self.places or (by_name and len(names) <= MOST_BY_NAME):
            keep = {"keep_columns": (*(self.asked.keep_columns or ()), *names)}
            drop = {"ignore_columns": (*(self.asked.ignore_columns or ()), *names)}
        verb, noun = ("are", f"{self.what}s") if several else ("is", f"a {self.what}")
        kept = Answer(f"{self.listed(some, 2)} {verb} {noun}", keep)
        dropped = Answer(f"{self.listed(some, 2)} {verb} not {noun}", drop)
        return Doubt(cause, *((kept, dropped) if (taken & some).any() else (dropped, kept)))


def at_the_edges(suspect: Mask) -> Mask:
    return np.logical_and.accumulate(suspect) | np.logical_and.accumulate(suspect[::-1])[::-1]


def matching(pattern: re.Pattern[str], words: Sequence[Collection[str]]) -> Mask:
    return np.array([any(map(pattern.fullmatch, ways)) for ways in words], bool)


def wordings(names: Iterable[str]) -> list[set[str]]:
    return [{as_words(name), in_parts(name)} for name in names]


def decided(axis: Axis, weighing: Weighing, total: Floats, taken: Mask) -> list[Doubt]:
    doubts = []
    for some, done in ((taken & (total >= DOUBTED), "kept"), (~taken & (total < SURE), "left out")):
        if some.any():
            reasons = weighing.reasons(True, int(np.argmax(np.where(some, total, -np.inf))))
            was = f"were {done}" if some.sum() > 1 else f"was {done}"
            whether = f"are {axis.what}s" if some.sum() > 1 else f"is a {axis.what}"
            cause = (
                f"It is not clear whether {axis.listed(some)} {whether}: {reasons}. "
                f"{'They' if some.sum() > 1 else 'It'} {was}."
            )
            doubts.append(axis.doubt(cause, some, taken))
    return doubts
