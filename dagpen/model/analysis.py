"""Everything that defines a result: the data, their preparation, prior knowledge and settings."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from dagpen.estimation.resampling import Plan
from dagpen.estimation.settings import Settings
from dagpen.model.appearance import Appearance
from dagpen.model.prior import Pair, Tiers, as_tiers
from dagpen.model.tier_edits import regulators_of
from dagpen.tables.preparation import Preparation
from dagpen.tables.protocol import Protocol
from dagpen.tables.reading import Reading
from dagpen.tables.table import Table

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
    learned_within: Tiers | None = None  # the tiers that were kept, if the ordering was learned
    placed_by_hand: tuple[Hashable, ...] = ()  # since it was learned
    given_factors: bool = False  # `given_tiers` put the organism's transcription factors first
    from_literature: bool = False  # the known network is dagpen's own, and far from complete

    @property
    def factors_first(self) -> bool:
        return self.given_factors and self.tiers == self.given_tiers


@dataclass(frozen=True)
class Questions:
    """What was asked about the network. Being seeded, the answers need not be saved."""

    resamples: int = 200
    scheme: str = "bootstrap"
    seed: int = 0
    disturbed: float = 0.3  # the share of the ordering
    source: str | None = None  # of the downstream effects
    ranking: str | None = None  # None leaves the choice to the command or the page
    regulator: str | None = None  # whose targets are on show
    changes: tuple[tuple[Hashable, float], ...] = ()  # made together, in standard deviations

    def __post_init__(self) -> None:
        Plan(self.resamples, self.scheme, self.seed)

    @property
    def plan(self) -> Plan:
        return Plan(self.resamples, self.scheme, self.seed)


@dataclass(frozen=True)
class Side:
    """One of two methods to compare. It may be a baseline, so it is no `Settings`."""

    method: str
    alpha: float = 0.1
    gamma: float = 1.0


@dataclass(frozen=True)
class Comparison:
    """The choices of the Compare page."""

    of_groups: bool = False
    first: Side = Side("lasso")
    second: Side = Side("adaptive")
    path_target: str | None = None
    label: str | None = None  # the column that holds the groups
    baseline: str | None = None  # None is all the rest
    group: str | None = None
    fdr: float = 0.1
    more_groups: tuple[str, ...] = ()  # each meets the baseline, as `group` does
    no_donor: bool = False  # the user has said that a label which looks like donors is not
    drawn_regulators: tuple[Hashable, ...] = ()  # none leaves the choice to their activity

    def __post_init__(self) -> None:
        Settings(alpha=self.fdr)

    @property
    def between(self) -> tuple[str | None, ...] | None:
        """The baseline and then each group; None if the choice is left to the label."""
        named = self.baseline, self.group, *self.more_groups
        return None if named == (None, None) else named

    def of(self, groups: Iterable[Any]) -> Self:
        first, *more = [*groups] or [None]
        return replace(self, group=first, more_groups=tuple(more))


@dataclass(frozen=True)
class Analysis:
    title: str
    table: Table
    example: str | None = None
    files: tuple[str, ...] = ()  # for the Python lines that read them again
    reading: Reading = field(default_factory=Reading)
    preparation: Preparation = field(default_factory=Preparation)
    knowledge: Knowledge = field(default_factory=Knowledge)
    protocol: Protocol = field(default_factory=Protocol)
    settings: Settings = field(default_factory=Settings)
    questions: Questions = field(default_factory=Questions)
    skeleton: bool = False  # scores ignore direction
    sample_sheet: str | None = None  # the name of one that was not among `files`
    comparison: Comparison = field(default_factory=Comparison)
    appearance: Appearance = field(default_factory=Appearance)

    @cached_property
    def regulators(self) -> tuple[Hashable, ...]:
        """The variables that the user's own ordering puts ahead of all the rest."""
        tiers = self.knowledge.learned_within or self.knowledge.tiers or ()
        if self.knowledge.unlisted_last:
            listed = {name for tier in tiers for name in tier}
            tiers = as_tiers([*tiers, [n for n in self.table.data.columns if n not in listed]])
        return regulators_of(tiers)

    def knowing(self, **changes: Any) -> Self:
        return replace(self, knowledge=replace(self.knowledge, **changes))

    def preparing(self, **changes: Any) -> Self:
        return replace(self, preparation=replace(self.preparation, **changes))

    def adjusting_for(self, names: Iterable[Hashable]) -> Self:
        return replace(self, preparation=self.preparation.adjusting_for(names, self.table))

    def following(self, **changes: Any) -> Self:
        return replace(self, protocol=replace(self.protocol, **changes))

    def asking(self, **changes: Any) -> Self:
        return replace(self, questions=replace(self.questions, **changes))

    def comparing(self, **changes: Any) -> Self:
        return replace(self, comparison=replace(self.comparison, **changes))

    def showing(self, **changes: Any) -> Self:
        return replace(self, appearance=replace(self.appearance, **changes))

    def after(self, earlier: "Analysis") -> Self:
        """Nodes stay put while settings move. New data or knowledge place them anew, unless the
        user has dragged them."""
        parts = "table", "preparation", "knowledge", "protocol"
        same = all(getattr(self, part) == getattr(earlier, part) for part in parts)
        if same or self.appearance is not earlier.appearance:
            return self
        return replace(self, appearance=self.appearance.only_by_hand())

    @property
    def labelling(self) -> Protocol:
        """As much of the protocol as the preparation reads, and a column of groups to compare."""
        protocol, groups = self.protocol, self.comparison.label
        unsaid = groups is not None and protocol.roles.get(groups, "nothing") == "nothing"
        if unsaid and protocol.specimen is not None:  # rows of two groups are no repeats
            protocol = replace(protocol, treatments=(*protocol.treatments, groups))
        numeric = groups in self.table.data.columns and groups not in protocol.columns
        labels = (*protocol.labels, *[groups] * numeric)
        return replace(protocol, max_lag=1, interventions=(), control_labels=(), labels=labels)

    def tuned(self, **changes: Any) -> Self:
        return replace(self, settings=replace(self.settings, **changes))

    def ordered(self, tiers: Tiers) -> Self:
        """With a newly given ordering, to which "reset" returns."""
        return self.reordered(tiers).knowing(given_tiers=tiers, given_factors=False)

    def reordered(self, tiers: Tiers | None) -> Self:
        """With an ordering that was not learned."""
        skeleton = self.skeleton and self.knowledge.learned_within is None
        return replace(self, skeleton=skeleton).knowing(
            tiers=tiers, learned_within=None, placed_by_hand=()
        )

    def with_learned(self, order: Iterable[Hashable], within: Tiers) -> Self:
        """Many directions are arbitrary under a learned ordering, so scores then ignore them."""
        return replace(self, skeleton=True).knowing(
            tiers=tuple(zip(order)), learned_within=within, placed_by_hand=()
        )


def known_edges(known: pd.DataFrame) -> tuple[KnownEdge, ...]:
    return tuple(
        zip(known.source.tolist(), known.target.tolist(), known.sign.tolist(), strict=True)
    )
