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
_VERSIONED = re.compile(r"(ens[a-z]*\d{6,}|[nx][mrp]_\d{5,})\.\d+")  # Ensembl and RefSeq
_NOT_IN_R = re.compile(r"[^\w.]")
# DepMap's TP53 (7157), and SCENIC's TP53(+) and TP53_extended (12g)
_TAGGED = re.compile(r"(\S+?)(?:_extended)?[ _]?\((\d+|ens[a-z]*\d+|\d+g|[+-])\)")
_REPEAT = re.compile(r"(.+) \(\d+\)")


def fold(name: str) -> str:
    """A name without its case and padding, or the apostrophe that our CSV exports may add."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold().removeprefix("'")


def _parts(folded: str) -> set[str]:
    """The shorter names inside a name: either side of a bar or `::`, without a tag or version."""
    if folded.count("::") == 1:  # FlowJo's detector :: marker
        parts = {part.strip() for part in folded.split("::")}
    else:  # symbol|id, but not a typed line with a bar for inhibition
        parts = {folded} if " " in folded or "-|" in folded else set(folded.split("|"))
    if tagged := _TAGGED.fullmatch(folded):
        parts |= {tagged[1], *[tagged[2]] * (not tagged[2].endswith("g"))}
    parts |= {found[1] for part in parts if (found := _VERSIONED.fullmatch(part))}
    # A short number is far more often a sign or a tier than an identifier.
    return {part for part in parts if len(part) > 2 or part[:1].isalpha()} - {folded}


def _as_in_r(folded: str) -> str:
    """What R's `make.names` turns a name into. Numbers stay, unless they may be identifiers."""
    if not any(map(str.isalpha, folded)) and not (folded.isdigit() and len(folded) > 2):
        return folded
    return ("" if folded[0].isalpha() or folded[0] == "." else "x") + _NOT_IN_R.sub(".", folded)


def spellings(name: str) -> set[str]:
    """The folded forms of a name. Two names can only match if they have one in common."""
    folded = fold(name)
    if folded.isalnum() and folded[0].isalpha():
        return {folded}
    return {folded, _as_in_r(folded), *_parts(folded)}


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
    """Finds the variable that a name means, under any of its `spellings`, where only one fits."""

    def __init__(self, variables: Iterable[str]) -> None:
        self.variables = list(variables)
        self._found: dict[str, str | None] = {name: name for name in self.variables}
        self._folded: dict[str, list[str]] = defaultdict(list)
        for variable in self.variables:
            self._folded[fold(variable)].append(variable)

    def find(self, name: str) -> str | None:
        if name not in self._found:
            folded = fold(name)
            fitting = self._folded.get(folded) or self._respelled(folded)
            self._found[name] = fitting[0] if len(fitting) == 1 else None
        return self._found[name]

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = defaultdict(list)
        for folded, variables in self._folded.items():
            for spelling in spellings(folded) - {folded}:
                index[spelling] += variables
        return index

    def _respelled(self, folded: str) -> list[str]:
        if fitting := self._by_spelling.get(folded):
            return fitting
        if folded.isdigit() and {"x1", "x2", "x3"} <= self._folded.keys():
            return []  # X100 is then the hundredth variable, not R's name for gene 100
        forms = spellings(folded)
        found = {variable for form in forms for variable in self._folded.get(form, ())}
        if not found and (versioned := _VERSIONED.fullmatch(folded)):
            return self._by_spelling.get(versioned[1], [])
        if not found and (tagged := _TAGGED.fullmatch(folded)) and tagged[2][-1] in "+-g":
            return self._by_spelling.get(tagged[1], [])
        return list(found)

    def respelled(self, names: Iterable[str]) -> dict[str, str]:
        """Those of `names` that match by more than case and padding, with their variables."""
        found = {name: variable for name in names if (variable := self.find(name))}
        return {a: b for a, b in found.items() if a != b and fold(a) != fold(b)}

    def forget_rivals(self, names: Iterable[str]) -> None:
        """Stop matching names that only R's spelling confuses, such as CD4+ and CD4-."""
        rivals = defaultdict(list)
        for name, variable in self.respelled(names).items():
            if _as_in_r(fold(name)) == fold(variable):
                rivals[variable].append(name)
        for group in rivals.values():
            if len({*map(fold, group)}) > 1:
                self._found |= dict.fromkeys(group)

    @cached_property
    def repeats(self) -> dict[str, list[str]]:
        """For a name that the table repeats, the names that `distinct` gave to the later ones."""
        later = defaultdict(list)
        for variable in self.variables:
            if found := _REPEAT.fullmatch(variable):
                later[found[1]].append(variable)
        return dict(later)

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
