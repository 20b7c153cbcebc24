"""Variables' names: repeats, dates that were once genes, and matching across files."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property

from dagpen.text import count, listing

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = re.compile(
    rf"\d{{1,2}}[-. ]+({_MONTHS})([- ]\d{{2,4}})?|({_MONTHS})-\d\d"
    r"|\d{4}-\d\d-\d\d( 00:00:00)?|\d{1,2}[/.]\d{1,2}[/.]\d{4}",
    re.IGNORECASE,
)


def fold(name: str) -> str:
    """A name without its case and padding, or the apostrophe that our CSV exports may add."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold().removeprefix("'")


def distinct(names: list[str], what: str, notes: list[str]) -> list[str]:
    """Give nameless and repeated entries a name of their own, and say so."""
    if nameless := [f"unnamed {place}" for place, name in enumerate(names, 1) if not name]:
        notes.append(f"{count(len(nameless), what)} had no name and became {listing(nameless)}.")
        names = [name or f"unnamed {place}" for place, name in enumerate(names, 1)]
    taken = set(names)
    if len(taken) == len(names):
        return names
    seen: Counter[str] = Counter()
    result, renamed = [], []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            name = f"{name} ({seen[name]})"
            renamed.append(name)
        result.append(name)
    notes.append(f"Some {what} names repeat. All were kept, the later ones as {listing(renamed)}.")
    return result


def note_dates(names: list[str], notes: list[str]) -> None:
    if dates := [name for name in names if _DATE.fullmatch(name)]:
        notes.append(
            f"These names look like genes that a spreadsheet turned into dates: {listing(dates)}. "
            "(SEPT2 becomes 2-Sep.) They were kept as written, because a date such as 1-Mar can "
            "come from more than one gene."
        )


class Matcher:
    """Finds the variable that a name means, ignoring case and padding where only one fits."""

    def __init__(self, variables: Iterable[str]) -> None:
        self.variables = list(variables)
        self._exact = set(self.variables)
        self._folded: dict[str, list[str]] = defaultdict(list)
        for variable in self.variables:
            self._folded[fold(variable)].append(variable)

    def find(self, name: str) -> str | None:
        if name in self._exact:
            return name
        fitting = self._folded.get(fold(name), [])
        return fitting[0] if len(fitting) == 1 else None

    def split(self, text: str) -> list[str]:
        """The words of `text`, with those that together name a variable left joined."""
        words, parts = text.replace('"', " ").split(), []
        while words:
            sizes = range(min(len(words), self._most_words), 1, -1)
            size = next((size for size in sizes if " ".join(words[:size]) in self), 1)
            parts.append(" ".join(words[:size]))
            del words[:size]
        return parts

    @cached_property
    def _most_words(self) -> int:
        return 1 + max((name.count(" ") for name in self._folded), default=0)

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None
