"""Finding the same samples under the names that two files give them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from dagpen.io.tables.sample_names import without_path
from dagpen.io.tables.vocabulary import as_words
from dagpen.text import in_words

MOST_SHARED_WORDS = 5
# What is left of a name without its shared parts must be more than a counter.
_COUNTER = re.compile(r"\d{0,2}|[a-z]|(r|rep|replicate) ?\d+")


class Match(NamedTuple):
    places: dict[str, int]  # of each name that was found, among the others
    disregarded: tuple[str, ...] = ()  # beginnings and ends that all names of one file share

    @property
    def size(self) -> int:
        return len({*self.places.values()})

    @property
    def remark(self) -> str:
        """To follow a sentence on the match."""
        parts = in_words([f"“{part}”" for part in self.disregarded])
        return f" The names were matched without {parts}." * bool(parts)


def _key(name: str) -> str:
    """R turns punctuation into points, and puts an X before a leading digit."""
    return re.sub(r"^x(?=\d)", "", as_words(without_path(name)))


def _shared_words(names: Sequence[list[str]], step: int) -> int:
    """How many words all names begin with, or with a `step` of −1 end in."""
    columns = zip(*(words[::step] for words in names), strict=False)
    return next((at for at, words in enumerate(columns) if len({*words}) > 1), 0)


def _shortened(keys: list[str]) -> list[tuple[tuple[str, ...], list[str]]]:
    """The keys whole, and without more and more of what they share; each with what it lacks."""
    names = [key.split() for key in keys if key]
    starts, ends = (range(min(_shared_words(names, s), MOST_SHARED_WORDS) + 1) for s in (1, -1))
    ways: list[tuple[tuple[str, ...], list[str]]] = [((), keys)]
    for start, end in sorted(product(starts, ends), key=sum)[1:]:
        lacks = " ".join(names[0][:start]), " ".join(names[0][len(names[0]) - end :])
        short = [" ".join(key.split()[start : -end or None]) for key in keys]
        if not all(map(_COUNTER.fullmatch, short)):
            ways.append((tuple(filter(None, lacks)), short))
    return ways


def _first_places(forms: Sequence[str]) -> dict[str, int]:
    return {form: at for at, form in reversed([*enumerate(forms)]) if form}


def matches(names: Sequence[str], candidates: Sequence[Sequence[str]]) -> list[Match]:
    """Of `names` in each list of candidates. Case, punctuation and paths do not count, nor do
    words that all names of a list begin with or end in, where that finds more of them."""
    names = list(dict.fromkeys(names))
    own, found = _shortened([*map(_key, names)]), []
    for others in candidates:
        exact, best = _first_places(others), Match({})
        same = {name: exact[name] for name in names if name in exact}
        for lacks, forms in [] if len(same) == len(names) else _shortened([*map(_key, others)]):
            loose = _first_places(forms)
            for without, keys in own:
                times = Counter(keys)
                pairs = zip(names, keys, strict=True)
                places = {n: loose[key] for n, key in pairs if key in loose and times[key] == 1}
                if len(places) > len(best.places) and (len(places) > 1 or not (lacks or without)):
                    best = Match(places, tuple(dict.fromkeys((*without, *lacks))))
        found.append(best._replace(places=best.places | same))
    return found


def match(names: Sequence[str], others: Sequence[str]) -> Match:
    return matches(names, [others])[0]
