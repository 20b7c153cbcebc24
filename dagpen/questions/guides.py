"""What the labels of perturbations name, as people write them."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

_BEFORE_A_TARGET = re.compile(r"^(si|sh|sg|del|kd|ko|oe|Δ|(g|cr)(?=[A-Z]))")  # not of SIX1 or Shc1
_AFTER_A_TARGET = re.compile(r"((?i:kd|ko|oe)|Δ|s?g\d{1,2})$")
_GUIDE_NUMBER = re.compile(r"(?<=[^\W_]{2})[-_. ]s?g\d+$")  # which is no variable G10
_INTACT = re.compile(r"\+/\+|(?<![a-z])(wt|wild)(?![a-z])", re.IGNORECASE)
_BETWEEN_GUIDES = re.compile(r"[,;&|]|(?<!_)\+")  # in STAT1_+_1918, the sign is a strand
_REAGENT = r"(s[ghi]|g)([-_. ]?rna)?|guide"
_NUMBERED = rf"([-_. #]*+({_REAGENT}|rep|no)?[-_. ]?\d++|[-_. ]+({_REAGENT}|[a-h]))*"
_CONTROL = (
    r"non?[-_. ]?(target(ing)?|site)|ntc?|neg(ative)?|co?n?tro?l|ctl|none|wt|wild[-_. ]?type|mock|"
    r"scr(ambled?)?|safe[-_. ]?(harbou?r|target(ing)?)?|aavs1|rosa26|lacz|luc(iferase)?|e?gfp|"
    r"un(treated|perturbed)|empty([-_. ]?vector)?|intergenic"
)
_UNASSIGNED = re.compile(r"|nan|n/?a|unassigned|unknown|no[-_. ]?(guide|call)|\*", re.IGNORECASE)
# A screen tests only what was hit. With less than this of a small panel, an ordering does better.
FEW_PERTURBATIONS, NEARLY_ALL, PANEL = 10, 0.8, 100


class Guides(NamedTuple):
    """The labels of a screen, by what their rows were given."""

    hits: tuple[tuple[str, Any], ...]  # a label, and the one variable that it hits
    controls: tuple[str, ...]
    several: tuple[str, ...]  # which hit two genes or more
    unmeasured: tuple[str, ...]  # which name no variable
    unassigned: tuple[str, ...]


class _Names:
    def __init__(self, variables: Iterable[Hashable]) -> None:
        self.spelled = {str(name): name for name in variables}
        self._folded = {
            text.casefold(): name for text, name in self.spelled.items() if len(text) > 2
        }

    def parts(self, value: str) -> list[str]:
        if value in self.spelled:
            return [value]
        return [part.strip() for part in _BETWEEN_GUIDES.split(value)]

    def first_in(self, part: str, exactly: bool = False) -> tuple[Any, str] | None:
        """The variable that it names, and what else it says."""
        part = part if part in self.spelled else _GUIDE_NUMBER.sub("", part)
        readings = list(_readings(part))
        found = [(self.spelled[text], text) for text in readings if text in self.spelled]
        if not exactly:
            folded = ((self._folded.get(text.casefold()), text) for text in readings)
            found += [(name, text) for name, text in folded if name is not None]
        return (found[0][0], part.replace(found[0][1], " ", 1)) if found else None


def _readings(text: str) -> Iterator[str]:
    """Each run of words, the longest first as in HLA-A; then those without si, KO and the like."""
    spans = [word.span() for word in re.finditer(r"[^\W_]+", text)]
    sizes = range(min(len(spans), 3), 0, -1)
    runs = [text[a[0] : b[1]] for n in sizes for a, b in zip(spans, spans[n - 1 :], strict=False)]
    yield from (text, *runs)
    yield from (_BEFORE_A_TARGET.sub("", run) for run in runs)
    yield from (_AFTER_A_TARGET.sub("", run) for run in runs)
    yield from (_BEFORE_A_TARGET.sub("", _AFTER_A_TARGET.sub("", run)) for run in runs)


def targets_of(values: Iterable[str], variables: Iterable[Hashable]) -> list[tuple[str, Any]]:
    """Each value with the variables that it names, as siSTAT1, STAT1_g2 and "KO of stat1" do."""
    names, pairs = _Names(variables), dict[tuple[str, Any], None]()
    for value in values:
        found = [*filter(None, map(names.first_in, names.parts(value)))]
        if not any(_INTACT.search(value.replace(str(name), " ")) for name, _ in found):
            pairs |= {(value, name): None for name, _ in found}
    return list(pairs)


def _control_pattern(given: Sequence[str]) -> re.Pattern[str]:
    """The given names, or else the usual ones, with any guide's prefix and number."""
    words = (re.findall(r"[^\W_]+", name) for name in given)
    # The number of a guide must not lengthen the name itself, as from AAVS1 to AAVS12.
    own = [r"[\W_]*".join(some) + r"(?!\d)" * some[-1][-1].isdigit() for some in words if some]
    name = "|".join(own) if given else rf"({_CONTROL})(\d*+[-_. ]*+({_CONTROL}))*"
    return re.compile(rf"(({_REAGENT})[-_. ]?)?({name}){_NUMBERED}", re.IGNORECASE)


def read_guides(
    values: Iterable[str], variables: Iterable[Hashable], controls: Sequence[str] = ()
) -> Guides:
    """With no `controls`, they are known by their usual names, such as non-targeting."""
    names, named, usual = _Names(variables), _control_pattern(controls), _control_pattern(())
    kinds: dict[str, list[Any]] = {kind: [] for kind in Guides._fields}

    def is_control(part: str, pattern: re.Pattern[str]) -> bool:
        gene = names.first_in(part, exactly=True)  # Scr and NT5 are genes
        return bool(pattern.fullmatch(part)) and (gene is None or str(gene[0]) in controls)

    for value in values:
        parts = [part for part in names.parts(value) if not is_control(part, named)]
        if value in controls or not parts:
            kinds["controls"].append(value)
            continue
        hit: dict[Any, None] = {}
        for part in (part for part in parts if not is_control(part, usual)):
            found = names.first_in(part)
            hit[None if found is None or _INTACT.search(found[1]) else found[0]] = None
            if found and (second := names.first_in(found[1], exactly=True)):
                hit[second[0]] = None
        if len(hit) > 1:
            kinds["several"].append(value)
        elif hit and None not in hit:
            kinds["hits"].append((value, *hit))
        else:
            kinds["unassigned" if _UNASSIGNED.fullmatch(value) else "unmeasured"].append(value)
    return Guides(*map(tuple, kinds.values()))


def are_few(hit: int, variables: int) -> bool:
    return hit < FEW_PERTURBATIONS and hit < NEARLY_ALL * variables and variables <= PANEL
