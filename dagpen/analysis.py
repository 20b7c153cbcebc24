"""Everything that defines a result: the data, their preparation, prior knowledge and settings."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from dagpen.estimation.settings import Settings
from dagpen.preparation import Preparation
from dagpen.prior import Pair, Tiers
from dagpen.table import Reading, Table

KnownEdge = tuple[str, str, int]  # source, target and sign (0 if unknown)


@dataclass(frozen=True)
class Knowledge:
    """Prior knowledge as given. It may name variables that the preparation leaves out."""

    tiers: Tiers | None = None  # None means column order
    given_tiers: Tiers | None = None  # what "reset" returns to
    unlisted_last: bool = False  # variables that the ordering omits go last, not out
    forbidden: tuple[Pair, ...] = ()
    required: tuple[Pair, ...] = ()
    known: tuple[KnownEdge, ...] = ()


@dataclass(frozen=True)
class Analysis:
    title: str
    table: Table
    example: str | None = None
    files: tuple[str, ...] = ()  # names only, for the Python lines that read them again
    reading: Reading = field(default_factory=Reading)
    preparation: Preparation = field(default_factory=Preparation)
    knowledge: Knowledge = field(default_factory=Knowledge)
    settings: Settings = field(default_factory=Settings)
    skeleton: bool = False  # scores ignore direction

    def knowing(self, **changes: Any) -> Self:
        return replace(self, knowledge=replace(self.knowledge, **changes))

    def preparing(self, **changes: Any) -> Self:
        return replace(self, preparation=replace(self.preparation, **changes))

    def tuned(self, **changes: Any) -> Self:
        return replace(self, settings=replace(self.settings, **changes))

    def ordered(self, tiers: Tiers) -> Self:
        """With a newly given ordering, to which "reset" returns."""
        return self.knowing(tiers=tiers, given_tiers=tiers)


def known_edges(known: pd.DataFrame) -> tuple[KnownEdge, ...]:
    return tuple(
        zip(known.source.tolist(), known.target.tolist(), known.sign.tolist(), strict=True)
    )
