"""A decision from several signs, none of which overrules the others."""

from dataclasses import dataclass, field
from typing import Any

from dagpen.text import in_words


@dataclass
class Weighing:
    """A weight of 1 is a hint, 3 is strong, and 6 outweighs all but another certainty.

    Weights may be arrays, to decide about many rows or columns at once.
    """

    signs: list[tuple[Any, str]] = field(default_factory=list)

    def add(self, weight: Any, sign: str = "") -> None:
        """A positive weight speaks for. `sign` tells the user what was seen."""
        self.signs.append((weight, sign))

    @property
    def total(self) -> Any:
        return sum(weight for weight, _ in self.signs)

    def reasons(self, side: bool, at: int | None = None) -> str:
        """The two strongest signs for, or against."""
        weights = {
            sign: (weight if at is None else weight[at]) * (1 if side else -1)
            for weight, sign in self.signs
            if sign
        }
        strongest = sorted(weights, key=weights.__getitem__, reverse=True)[:2]
        return in_words([sign for sign in strongest if weights[sign] >= 1])
