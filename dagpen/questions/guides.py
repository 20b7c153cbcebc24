"""What the labels of perturbations name, as people write them."""

import re
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

_BEFORE_A_TARGET = re.compile(r"^(si|sh|sg|del|kd|ko|oe|Δ)")  # SIX1 and Shc1 are whole names
_AFTER_A_TARGET = re.compile(r"(kd|ko|oe|Δ)$", re.IGNORECASE)
_INTACT = re.compile(r"\+/\+|(?<![a-z])(wt|wild)(?![a-z])", re.IGNORECASE)


def _readings(text: str) -> Iterator[str]:
    """Each run of words, the longest first as in HLA-A; then those without si, KO and the like."""
    spans = [word.span() for word in re.finditer(r"[^\W_]+", text)]
    sizes = range(min(len(spans), 3), 0, -1)
    runs = [text[a[0] : b[1]] for n in sizes for a, b in zip(spans, spans[n - 1 :], strict=False)]
    yield from (text, *runs)
    yield from (_BEFORE_A_TARGET.sub("", run) for run in runs)
    yield from (_AFTER_A_TARGET.sub("", run) for run in runs)


def targets_of(values: Iterable[str], variables: Iterable[Hashable]) -> list[tuple[str, Any]]:
    """Each value with the variables that it names, as siSTAT1, STAT1_g2 and "KO of stat1" do."""
    spelled = {str(name): name for name in variables}
    # A guide's number, as in g2, must not be taken for a variable G2.
    known = {text.casefold(): name for text, name in spelled.items() if len(text) > 2} | spelled
    pairs: dict[tuple[str, Any], None] = {}
    for value in values:
        if value not in known and _INTACT.search(value):
            continue
        for part in [value] if value in known else re.split(r"[+,;&|]", value):
            readings = list(_readings(part.strip()))
            forms = [*readings, *(text.casefold() for text in readings if len(text) > 2)]
            if (form := next((form for form in forms if form in known), None)) is not None:
                pairs[value, known[form]] = None
    return list(pairs)
