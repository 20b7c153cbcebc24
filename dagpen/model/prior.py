"""What is known before the data: the ordering, and forbidden and required edges, by name."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Entries, Ints, Mask
from dagpen.estimation.ordering import Targets
from dagpen.text import listing, listing_with_near_matches

Pair = tuple[Hashable, Hashable]
Tiers = tuple[tuple[Hashable, ...], ...]
Order = Iterable[Any]
Pairs = Iterable[Any]  # (source, target) pairs, a table with those columns, or a directed graph


def as_tiers(order: Order) -> Tiers:
    if isinstance(order, str | set | frozenset) or not isinstance(order, Iterable):
        raise DagpenError("The ordering must be a list of names or of lists of names.")
    tiers = (
        (item,) if isinstance(item, str) or not isinstance(item, Iterable) else tuple(item)
        for item in order
    )
    return tuple(tier for tier in tiers if tier)


def as_pairs(edges: Pairs, what: str) -> tuple[Pair, ...]:
    """Distinct (source, target) pairs from a list of pairs, an edge table or a directed graph."""
    if isinstance(edges, pd.DataFrame):
        if not {"source", "target"} <= set(edges.columns):
            raise DagpenError(f"A table of {what} needs the columns source and target.")
        return tuple(dict.fromkeys(zip(edges.source.tolist(), edges.target.tolist(), strict=True)))
    pairs = list(getattr(edges, "edges", edges))
    for pair in pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise DagpenError(f"Give {what} as a list of (source, target) pairs, not {pair!r}.")
    return tuple(dict.fromkeys((source, target) for source, target in pairs))


@dataclass(frozen=True)
class Prior:
    tiers: Tiers
    forbidden: tuple[Pair, ...] = ()
    required: tuple[Pair, ...] = ()

    @classmethod
    def for_columns(
        cls, columns: pd.Index, order: Order | None, forbidden: Pairs = (), required: Pairs = ()
    ) -> Self:
        """Validate the arguments of `estimate` against the data's columns."""
        names = columns.tolist()
        prior = cls(
            tuple(zip(names)) if order is None else as_tiers(order),
            as_pairs(forbidden, "forbidden edges"),
            as_pairs(required, "required edges"),
        )
        if order is not None:
            prior._check_covers(names)
        prior._check_edges()
        return prior

    def _check_covers(self, columns: list[Hashable]) -> None:
        try:
            ordered, measured = set(self.variables), set(columns)
        except TypeError:
            raise DagpenError(
                "Variables that share a place in the ordering must be a flat list of names."
            ) from None
        if len(ordered) < len(self.variables):
            repeated = [name for name, times in Counter(self.variables).items() if times > 1]
            raise DagpenError(f"The ordering repeats {listing(repeated)}. List each name once.")
        if unknown := [name for name in self.variables if name not in measured]:
            raise DagpenError(
                "The ordering names variables that are not columns of the data: "
                f"{listing_with_near_matches(unknown, columns)}. Correct or remove them."
            )
        if omitted := [name for name in columns if name not in ordered]:
            raise DagpenError(
                f"The ordering omits {listing(omitted)}. Place them, or drop those columns."
            )

    def _check_edges(self) -> None:
        if not (self.forbidden or self.required):
            return
        named = dict.fromkeys(chain(*self.forbidden, *self.required))
        if unknown := [name for name in named if name not in self.position]:
            raise DagpenError(
                "Forbidden or required edges name variables that are not in the data: "
                f"{listing_with_near_matches(unknown, self.variables)}. Correct or remove them."
            )
        for source, target in self.required:
            if (source, target) in self._forbidden:
                raise DagpenError(f"{source} → {target} is both required and forbidden. Keep one.")
            if not self.allows([(source, target)])[0]:
                raise DagpenError(
                    f"The required edge {source} → {target} {self._broken_rule(source, target)}, "
                    "or stop requiring the edge."
                )

    def _broken_rule(self, source: Hashable, target: Hashable) -> str:
        return f"breaks the ordering. Put {source} before {target}"

    @cached_property
    def variables(self) -> tuple[Hashable, ...]:
        return tuple(chain.from_iterable(self.tiers))

    @cached_property
    def position(self) -> dict[Hashable, int]:
        return {name: position for position, name in enumerate(self.variables)}

    @cached_property
    def _reach(self) -> Ints:
        sizes = np.array([len(tier) for tier in self.tiers], np.int64)
        return np.repeat(np.cumsum(sizes) - sizes, sizes)

    def positions(self, pairs: Sequence[Pair]) -> tuple[Ints, Ints]:
        found = np.array([self.position[name] for name in chain(*pairs)], np.int64)
        return found[0::2].copy(), found[1::2].copy()

    @cached_property
    def targets(self) -> Targets:
        source, target = self.positions(self.forbidden + self.required)
        level = np.repeat([np.inf, 0.0], [len(self.forbidden), len(self.required)])
        fixed = Entries(target, source, level).where(source < self._reach[target])
        size = len(self._reach)
        return Targets(np.arange(size), self._reach, Entries.merged([fixed]), size)

    @property
    def barred(self) -> Ints:
        """The positions of the forbidden pairs that the ordering excludes anyway."""
        source, target = ends = np.array(self.positions(self.forbidden))
        return ends[:, source >= self._reach[target]]

    @cached_property
    def _forbidden(self) -> frozenset[Pair]:
        return frozenset(self.forbidden)

    def _in_order(self, source: Ints, target: Ints) -> Mask:
        return source < self._reach[target]

    def allows(self, pairs: Sequence[Pair], either_way: bool = False) -> Mask:
        if either_way:
            return self.allows(pairs) | self.allows([(b, a) for a, b in pairs])
        free = np.array([pair not in self._forbidden for pair in pairs], bool)
        return self._in_order(*self.positions(pairs)) & free

    def link(self, pair: Pair) -> Pair:
        """The one way to write a pair when direction is ignored."""
        return pair if self.position[pair[0]] < self.position[pair[1]] else (pair[1], pair[0])

    @property
    def allowed_pairs(self) -> int:
        return int(self.targets.candidates.sum()) + len(self.required)

    @property
    def allowed_links(self) -> int:
        """The number of pairs that may be joined in at least one direction."""
        return self.allowed_pairs


class Unordered(Prior):
    """The pairs of a time course: the first tier may act on any variable, and each on itself.

    Scores leave a variable's effect on its own future aside, as they do any self-loop.
    """

    @classmethod
    def among(
        cls,
        columns: pd.Index,
        regulators: Iterable[Hashable] | None,
        forbidden: Pairs = (),
        required: Pairs = (),
    ) -> Self:
        if isinstance(regulators, str):
            raise DagpenError("Give the regulators as a list of names.")
        first = dict.fromkeys(columns.tolist() if regulators is None else regulators)
        if unknown := [name for name in first if name not in columns]:
            near = listing_with_near_matches(unknown, columns)
            raise DagpenError(f"These regulators are not variables of the data: {near}.")
        if not first:
            raise DagpenError("Name at least one regulator, or give no list.")
        tiers = list(first), [name for name in columns.tolist() if name not in first]
        return cls.for_columns(columns, tiers, forbidden, required)

    def _broken_rule(self, source: Hashable, target: Hashable) -> str:
        return f"does not start at a regulator. Make {source} one"

    def _in_order(self, source: Ints, target: Ints) -> Mask:
        return (source < len(self.tiers[0])) | (source == target)

    @property
    def allowed_pairs(self) -> int:
        sources = set(self.tiers[0])
        forbidden = sum(a != b and a in sources for a, b in self.forbidden)
        return len(sources) * (len(self.variables) - 1) - forbidden

    @property
    def allowed_links(self) -> int:
        sources = set(self.tiers[0])
        one_way = {self.link((a, b)) for a, b in self.forbidden if a != b and {a, b} <= sources}
        return self.allowed_pairs - (len(sources) * (len(sources) - 1) // 2 - len(one_way))
