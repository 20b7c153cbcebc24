"""Edits to an ordering."""

from collections.abc import Collection, Hashable, Iterable

import numpy as np

from dagpen.errors import DagpenError
from dagpen.model.prior import Tiers, as_tiers
from dagpen.text import count, listing


def restricted(tiers: Tiers, variables: Collection[Hashable]) -> Tiers:
    return as_tiers([name for name in tier if name in variables] for tier in tiers)


def regulators_first(regulators: Iterable[Hashable], variables: Iterable[Hashable]) -> Tiers:
    first = dict.fromkeys(regulators)
    rest = tuple(name for name in variables if name not in first)
    if not first or not rest:
        raise DagpenError(
            "Choose some of the variables as regulators, but not all: edges only run from "
            "regulators to the rest."
        )
    return tuple(first), rest


def regulators_of(tiers: Tiers) -> tuple[Hashable, ...]:
    """The first of two tiers, or all that come before a last tier that holds most variables."""
    if len(tiers) < 2:
        return ()
    earlier = tuple(name for tier in tiers[:-1] for name in tier)
    return earlier if len(tiers) == 2 or len(tiers[-1]) > len(earlier) else ()


def moved(tiers: Tiers, names: Iterable[Hashable], index: int, join: bool) -> Tiers:
    """Put `names` into tier `index`, or into a new tier just before it."""
    moving = dict.fromkeys(names)
    rest = [[name for name in tier if name not in moving] for tier in tiers]
    if join:
        rest[index] += moving
    else:
        rest.insert(index, list(moving))
    return as_tiers(rest)


def shuffled(tiers: Tiers, rng: np.random.Generator) -> Tiers:
    """The same tier sizes, filled at random."""
    names = [name for tier in tiers for name in tier]
    drawn = (names[index] for index in rng.permutation(len(names)))
    return tuple(tuple(next(drawn) for _ in tier) for tier in tiers)


def described(tiers: Tiers, most: int = 12) -> str:
    def tier_text(tier: tuple[Hashable, ...]) -> str:
        if len(tier) > 7:
            return f"[{count(len(tier), 'variable')}]"
        return str(tier[0]) if len(tier) == 1 else f"[{listing(tier)}]"

    rest = f" → {len(tiers) - most:,} more" if len(tiers) > most else ""
    return " → ".join(map(tier_text, tiers[:most])) + rest
