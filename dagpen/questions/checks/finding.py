"""What a check reports."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.tables.preparation import Preparation
from dagpen.tables.table import Table


class Bars(NamedTuple):
    """One value for each sample."""

    values: Floats
    measure: str
    marked: Mask | None = None


class Histogram(NamedTuple):
    values: Floats
    measure: str
    cut: float | None = None


class Components(NamedTuple):
    """The samples on the first two principal components."""

    scores: Floats
    label: pd.Series | None = None


class Curve(NamedTuple):
    """The correlation that an edge needs, by number of samples. It begins with those at hand."""

    samples: Ints
    needed: Floats


Picture = Bars | Histogram | Components | Curve


@dataclass(frozen=True, eq=False)
class Finding:
    """A serious finding can make false edges, and voids what α promises."""

    kind: str
    title: str  # a few words
    text: str
    picture: Picture
    action: str = ""  # the remedy, as a button would say it
    # Fields of `Preparation` to set; `adjust_for` and `drop_samples` add to what is there.
    remedy: Mapping[str, Any] = field(default_factory=dict)
    serious: bool = True
    label: Hashable | None = None  # the column that it is about

    def applied_to(self, how: Preparation, table: Table) -> Preparation:
        changes = dict(self.remedy)
        added = changes.pop("adjust_for", ())
        changes["drop_samples"] = how.drop_samples + changes.get("drop_samples", ())
        how = replace(how, **changes)
        return how.adjusting_for([*how.adjusted_for, *added], table) if added else how
