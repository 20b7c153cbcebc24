"""Small pieces of wording shared by messages."""

from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches
from typing import Any, SupportsInt


def count(number: SupportsInt, noun: str) -> str:
    return f"{int(number):,} {noun}" + ("" if number == 1 else "s")


def listing(names: Iterable[Hashable], most: int = 8) -> str:
    shown = [str(name) for name in names]
    rest = len(shown) - most
    return ", ".join(shown[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def in_words(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def listing_with_near_matches(
    names: Sequence[Hashable], variables: Iterable[Hashable], most: int = 8
) -> str:
    spellings = {str(variable).casefold(): variable for variable in variables}
    described = [str(name) for name in names]
    for index, name in enumerate(described[:most]):
        if near := get_close_matches(name.casefold(), spellings, n=1, cutoff=0.7):
            described[index] = f"{name} (did you mean {spellings[near[0]]}?)"
    return listing(described, most)


def as_names(given: Iterable[Any]) -> tuple[Any, ...]:
    """One name, or several."""
    return (given,) if isinstance(given, str) else tuple(given)
