"""What a check reports."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, NamedTuple, Self

import pandas as pd

from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.tables.preparation import OWN_STEPS, Preparation
from dagpen.tables.protocol import Protocol
from dagpen.tables.table import Table

ADDING = ("drop_samples", "treatments", "labels", "per_table")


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


class Setup(NamedTuple):
    """All that a remedy can change."""

    how: Preparation
    protocol: Protocol


def changed(part: Any, remedy: Mapping[str, Any]) -> Any:
    """A part of the `Setup`, with those fields of the remedy that are its own."""
    own = {name: value for name, value in remedy.items() if hasattr(part, name)}
    longer = {name: (*getattr(part, name), *own[name]) for name in own if name in ADDING}
    return replace(part, **own | longer)


@dataclass(frozen=True, eq=False)
class Finding:
    """A serious finding can make false edges, and voids what α promises."""

    kind: str
    title: str  # a few words
    text: str
    picture: Picture
    action: str = ""  # the remedy, as a button would say it
    # Fields of `Preparation` or `Protocol` to set. Lists, and `adjust_for`, add to what is there.
    remedy: Mapping[str, Any] = field(default_factory=dict)
    serious: bool = True
    label: Hashable | None = None  # the column that it is about
    offered: Mapping[str, Any] = field(default_factory=dict)  # a remedy that is not recommended

    def withheld(self, why: str, serious: bool = True) -> Self:
        text = f"{self.text} {why}"
        return replace(self, text=text, remedy={}, offered=self.remedy, serious=serious)

    def of_table(self, name: str) -> Self:
        """As found in one of several joined tables."""

        def own(remedy: Mapping[str, Any]) -> dict[str, Any]:
            steps = tuple((name, step, remedy[step]) for step in remedy if step in OWN_STEPS)
            others = {step: remedy[step] for step in remedy if step not in OWN_STEPS}
            return {"per_table": steps} | others if steps else others

        return replace(
            self,
            title=f"{self.title} in {name}",
            text=f"{name}: {self.text}",
            remedy=own(self.remedy),
            offered=own(self.offered),
        )

    def applied_to(self, setup: Setup, table: Table) -> Setup:
        how, protocol = (changed(part, self.remedy) for part in setup)
        if added := self.remedy.get("adjust_for"):
            how = how.adjusting_for([*how.adjusted_for, *added], table)
        return Setup(how, protocol)


def with_remedies(setup: Setup, findings: Iterable[Finding], table: Table) -> Setup:
    return reduce(lambda so_far, finding: finding.applied_to(so_far, table), findings, setup)
