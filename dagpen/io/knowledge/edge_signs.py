"""What the other columns of an edge list say: each row's sign, and whether it is an edge."""

import re
from collections.abc import Iterable
from itertools import zip_longest

from dagpen.evaluation.scores import MISSED, NOT_PERTURBED, RULED_OUT
from dagpen.io.knowledge.links import sign_in
from dagpen.io.knowledge.matching import is_numeric
from dagpen.io.knowledge.sheet import as_number
from dagpen.text import count, listing

_SIGN = re.compile(r"sign|effect|mor|mode( of \w+)?|regulation|direction|function")
_WEIGHT = re.compile(r"(edge )?weight|type|interaction|value|edge|coef\w*|beta")
_SUPPORT = re.compile(r"score|inclusion|persistence|importance")
_NEITHER = re.compile(r"lag|oriented|status|selected|[pq] ?val(ue)?|padj|fdr")
_FLAGS = ("is {}", "{}", "consensus {}")  # OmniPath's, for stimulation and inhibition

Columns = list[tuple[str, list[str]]]  # headings, which are blank without a header, and cells
Signs = list[int | None]  # None for a row that is not an edge


def _in_words(cells: list[str]) -> bool:
    sample = [cell for cell in cells[:: len(cells) // 500 + 1] if cell]
    return sum(as_number(cell) is None and sign_in(cell) != 0 for cell in sample) > len(sample) / 4


def _note_unreadable(cells: Iterable[str], notes: list[str]) -> None:
    odd = [cell for cell in cells if as_number(cell) is None and any(map(str.isdigit, cell))]
    if odd:
        notes.append(f"these weights are not numbers, and give no sign: {listing(sorted(odd), 3)}")


def _of_own_table(columns: dict[str, list[str]], notes: list[str]) -> Signs:
    """A sign is uncertain where the weight and its refit disagree, as in the other exports."""
    weights, refits = ([*map(sign_in, columns[name])] for name in ("weight", "refit"))
    signs: Signs = [0 if a * b < 0 else a for a, b in zip(weights, refits, strict=True)]
    _note_unreadable((cell for cell in columns["weight"] if cell), notes)
    for at, status in enumerate(columns.get("status", ())):
        if status in (MISSED, RULED_OUT, NOT_PERTURBED):
            signs[at] = None
    if absent := signs.count(None):
        notes.append(f"left out {count(absent, 'row')} whose status says that it was not estimated")
    return signs


def _of_column(heading: str, cells: list[str], notes: list[str]) -> Signs:
    numbers = {cell: as_number(cell) for cell in set(cells)}
    signs = {c: sign_in(c) if n is None else (n > 0) - (n < 0) for c, n in numbers.items()}
    if len(words := [cell for cell, number in numbers.items() if number is None]) < len(numbers):
        _note_unreadable(words, notes)
    zeros = sum(numbers[cell] == 0 for cell in cells)
    codes = set(numbers.values()) <= {-1, 0, 1, None}
    if heading == "sign" or (codes and _SIGN.fullmatch(heading)):
        if zeros and heading != "sign":
            notes.append(f"{count(zeros, 'edge')} with {heading} 0 were kept, with no known sign")
        return [signs[cell] for cell in cells]
    if zeros:
        notes.append(f"{count(zeros, 'pair')} marked 0 are not edges")
    # Numbers that are never negative are as likely to be strengths as activations.
    signed = any(sign < 0 or (sign and numbers[cell] is None) for cell, sign in signs.items())
    return [None if numbers[cell] == 0 else signs[cell] * signed for cell in cells]


def signs_of(columns: Columns, beside: int | None, notes: list[str]) -> Signs | None:
    """None if no column tells. `beside` is one that needs no heading to be taken for a weight."""
    named = dict(columns)
    if {"weight", "refit"} <= named.keys():
        return _of_own_table(named, notes)
    for flag in _FLAGS:
        up, down = (named.get(flag.format(word), []) for word in ("stimulation", "inhibition"))
        if up or down:
            pairs = zip_longest(up, down, fillvalue="")
            return [(sign_in(a) > 0) - (sign_in(b) > 0) for a, b in pairs]
    usable = [(name, cells) for name, cells in columns if not _NEITHER.fullmatch(name)]
    numeric = [column for column in usable if is_numeric(column[1])]
    worded = [column for column in usable if _in_words(column[1])]
    choices = [
        *(column for column in usable if column[0] == "sign"),
        *(one for kind in (_SIGN, _WEIGHT) for one in worded if kind.fullmatch(one[0])),
        *(one for kind in (_SIGN, _WEIGHT) for one in numeric if kind.fullmatch(one[0])),
        *(column for column in worded if not column[0] or {*column[1]} - {"-", ""}),
        *(column for column in usable if _SIGN.fullmatch(column[0])),
        *(column for column in numeric if _SUPPORT.fullmatch(column[0])),
    ]
    if beside is not None and not _NEITHER.fullmatch(columns[beside][0]):
        choices.append(columns[beside])
    if not choices:
        return None
    signs = _of_column(*choices[0], notes)
    if "edge" in named and choices[0][0] != "edge":  # a 0/1 column beside the signs
        present = _of_column("edge", named["edge"], notes)
        return [None if edge is None else sign for sign, edge in zip(signs, present, strict=True)]
    return signs
