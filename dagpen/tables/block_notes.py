"""Saying what was done to each of several joined tables."""

from dagpen.tables.preparation import Preparation
from dagpen.tables.protocol import Protocol
from dagpen.text import Step, count, in_words

TRANSFORMED = {
    "none": "not transformed",
    "log": "log-transformed",
    "log1p": "transformed by log(1 + x)",
    "sqrt": "replaced by their square roots",
    "arcsinh": "transformed by arcsinh(x/{:g})",
    "rank-normal": "replaced by normal scores of their ranks",
}
_KINDS = {"cytometry": "cytometry values", "logs": "logarithms", "other": None}


def _of_table(name: str, note: str) -> str:
    if not isinstance(note, Step):
        return f"{name}: {note}"
    return Step(
        f"{name}: {note}", f"In {name}, {note.prose[0].lower()}{note.prose[1:]}", note.doubt
    )


def merged(told: dict[str, list[str]]) -> list[str]:
    """A note names its table, unless it holds for all."""
    everywhere = set.intersection(*map(set, told.values())) if len(told) > 1 else set()
    notes = (
        note if note in everywhere else _of_table(name, note)
        for name, own in told.items()
        for note in own
    )
    return list(dict.fromkeys(notes))


def on_transforms(setups: dict[str, tuple[int, Preparation, Protocol]]) -> Step:
    """Each setup begins with the number of variables that stay."""
    parts = []
    for name, (variables, how, protocol) in setups.items():
        kind = protocol.values and _KINDS.get(protocol.values, protocol.values)
        done = TRANSFORMED[how.transform].format(how.cofactor)
        parts.append(
            f"{name} ({', '.join(filter(None, (count(variables, 'variable'), kind, done)))})"
        )
    return Step(
        f"Each table was prepared by itself: {in_words(parts)}.",
        f"The variables came from tables that were prepared separately and joined by sample: "
        f"{in_words(parts)}.",
    )
