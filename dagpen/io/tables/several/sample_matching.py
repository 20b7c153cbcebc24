"""Finding the same samples under the names that two files give them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from dagpen.io.tables.sample_names import without_path
from dagpen.io.tables.vocabulary import as_words
from dagpen.text import in_words

MOST_SHARED_WORDS, EXCERPT = 5, 1000
# What is left of a name without its shared parts must be more than a counter.
_COUNTER = re.compile(r"\d{0,2}|[a-z]|(r|rep|replicate) ?\d+")


class Match(NamedTuple):
    places: dict[str, int]  # of each name that was found, among the others
    disregarded: tuple[str, ...] = ()  # beginnings and ends that the names of one file share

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


def _usual_ends(names: Sequence[list[str]], step: int) -> list[list[str]]:
    """No words, and then more and more of those that most names begin with, or with a `step` of
    −1 end in. The others may be annotations, such as “row m/z” beside “… Peak area”."""
    ends: list[list[str]] = [[]]
    for size in range(1, MOST_SHARED_WORDS + 1):
        found = Counter(tuple(words[::step][:size]) for words in names if len(words) > size)
        if not found or (usual := found.most_common(1)[0])[1] < max(2, 0.6 * len(names)):
            break
        ends.append([*usual[0]][::step])
    return ends


def _shortened(keys: list[str]) -> list[tuple[tuple[str, ...], list[str]]]:
    """The keys whole, and without more and more of what they share; each with what it lacks."""
    names = [key.split() for key in keys[:EXCERPT] if key]
    ways: list[tuple[tuple[str, ...], list[str]]] = [((), keys)]
    cuts = product(_usual_ends(names, 1), _usual_ends(names, -1))
    for cut in sorted(cuts, key=lambda cut: sum(map(len, cut)))[1:]:
        start, end = map(" ".join, cut)
        short = [key.removeprefix(f"{start} ").removesuffix(f" {end}") for key in keys]
        if not any(map(_COUNTER.fullmatch, {*short} - {*keys})):
            ways.append((tuple(filter(None, (start, end))), short))
    return ways


def _first_places(forms: Sequence[str]) -> dict[str, int]:
    return {form: at for at, form in reversed([*enumerate(forms)]) if form}


def matches(names: Sequence[str], candidates: Sequence[Sequence[str]]) -> list[Match]:
    """Of `names` in each list of candidates. Case, punctuation and paths do not count, nor do
    words that the names of a list begin with or end in, where that finds more of them."""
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
