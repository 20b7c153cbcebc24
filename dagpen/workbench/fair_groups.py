"""An analysis's comparisons of groups, with donors as the unit and the depth evened out."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats
from dagpen.model.problem import Problem
from dagpen.questions import roles
from dagpen.questions.groups import noise
from dagpen.questions.groups.differences import FEWEST_IN_A_GROUP, Differences, differences
from dagpen.questions.groups.donors import Donors, likely_donor
from dagpen.questions.groups.split import Groups, split_groups
from dagpen.tables import thinning
from dagpen.tables.blocks import each_of
from dagpen.tables.covariates import as_quantity
from dagpen.tables.preparation import Prepared
from dagpen.tables.table import label_column
from dagpen.text import count
from dagpen.workbench.bench import Workbench

ROWS_TO_ADJUST = 1.5  # for each value of a label within a group
THINNINGS = 3


class Compared(NamedTuple):
    """One group against the baseline."""

    found: Differences
    raw: bool  # whether there were raw counts, whose depth is known
    kept: list[float] | None  # of each group's counts, if they were thinned
    detected: list[float] | None  # in each group, if that differs and could not be evened out
    unequally_counted: frozenset[Hashable]
    unnamed: int  # samples that were left out because they name no donor
    lone: str | None  # a group with only one of the supposed donors


class Outcome(NamedTuple):
    comparisons: list[Compared]
    supposed_donor: Hashable  # a label that the user has yet to confirm or deny, or None
    pairing: list[Hashable]  # labels that could not be adjusted for

    @property
    def found(self) -> list[Differences]:
        return [one.found for one in self.comparisons]


def _group_label(bench: Workbench) -> pd.Series:
    if (label := bench.analysis.comparison.label) is None:
        raise DagpenError("Name the label that holds the groups (--groups).")
    return label_column(bench.prepared, label)


def comparisons(bench: Workbench) -> list[Groups]:
    bench.needs_regressions("Comparing groups")
    return split_groups(_group_label(bench), bench.analysis.comparison.between)


def too_small_for_edges(bench: Workbench) -> bool:
    return any(len(rows) < FEWEST_IN_A_GROUP for one in comparisons(bench) for rows in one.rows)


def unbalanced_labels(bench: Workbench, groups: Groups) -> list[Hashable]:
    """Those with a value that half or more of one group have, and none of the other."""
    asked, found = bench.analysis.comparison.label, []
    for name, label in bench.prepared.labels.items():
        first, second = (label.iloc[rows].astype(str).value_counts() for rows in groups.rows)
        if name == asked or _says_the_same(label, label_column(bench.prepared, asked)):
            continue
        if any(
            own.drop(other.index, errors="ignore").max() >= max(own.sum() / 2, 2)
            for own, other in ((first, second), (second, first))
        ):
            found.append(name)
    return found


def _says_the_same(label: pd.Series, groups: pd.Series) -> bool:
    """As a second name for more than two groups does. With only two, it may well be a batch."""
    pairs = len({*zip(label.astype(str), groups.astype(str), strict=True)})
    return 2 < pairs == label.nunique() == groups.nunique()


def donor_label(bench: Workbench) -> pd.Series | None:
    prepared, asked = bench.prepared, bench.analysis.comparison
    if prepared.protocol.donor is not None:
        return prepared.labels[prepared.protocol.donor]
    return None if asked.no_donor else likely_donors(bench)


def likely_donors(bench: Workbench) -> pd.Series | None:
    """The label that looks like donors, whatever the user has said of that."""
    prepared, asked = bench.prepared, bench.analysis.comparison
    said, adjusted = prepared.protocol.roles, prepared.how.adjusted_for
    labels = {
        name: prepared.labels.get(name, label.iloc[prepared.rows]).rename(name)
        for name, label in roles.candidates(prepared.source).items()
        if name != asked.label
        and said.get(name, "nothing") == "nothing"
        and (name not in adjusted or roles.named_as(name) not in (None, "batch"))
    }
    return labels.get(likely_donor(labels, comparisons(bench)))


def _pairing(prepared: Prepared, comparisons: list[Groups], donor: Hashable) -> list[Hashable]:
    """The adjustments that would use up a group's samples, as that for matched pairs does."""

    def uses_up(name: Hashable, label: pd.Series) -> bool:
        values, least = label.nunique(), FEWEST_IN_A_GROUP if name == donor else 0
        return values > 1 and len(label) < max(ROWS_TO_ADJUST * values, values - 1 + least)

    how, labels = prepared.how, prepared.labels
    words = labels[list(how.covariates)].select_dtypes(exclude=["number", "datetime", "timedelta"])
    grouping = {how.condition, *(name for name in words if as_quantity(words[name]) is None)}
    rows = [rows for one in comparisons for rows in one.rows]
    return [
        name
        for name in how.adjusted_for
        if name in grouping and any(uses_up(name, labels[name].iloc[one]) for one in rows)
    ]


def _not_adjusting(prepared: Prepared, names: list[Hashable]) -> Prepared:
    how = prepared.how
    condition = None if how.condition in names else how.condition
    covariates = tuple(name for name in how.covariates if name not in names)
    return replace(prepared, how=replace(how, condition=condition, covariates=covariates))


def _counts(bench: Workbench) -> thinning.Counts | None:
    """None also where a Python caller has changed the numbers since they were prepared."""
    prepared = bench.prepared
    counts = thinning.counts_behind(prepared)
    handed_over = bench._prepared is not None and prepared.data is not prepared.source.data
    return None if counts and handed_over and thinning.was_edited(prepared) else counts


def _kept(counts: thinning.Counts, shares: Floats, groups: Groups) -> list[float]:
    totals = counts.totals
    return [float(shares[rows] @ totals[rows] / totals[rows].sum()) for rows in groups.rows]


def _problem_of(bench: Workbench, prepared: Prepared) -> Problem:
    if prepared is bench.prepared:
        return bench.problem
    return Workbench(bench.analysis, prepared=prepared).problem


def with_donors(
    label: pd.Series | None, groups: Groups, declared: bool
) -> tuple[Donors | None, Groups, str | None]:
    """Also the group, if any, that has too few of them for them to be the unit."""
    if label is None:
        return None, groups, None
    donors, named = Donors.of(label, groups)
    for name, members in zip(groups.names, donors.members, strict=True):
        if len(members) < 2 and declared:
            raise DagpenError(
                f"The group {name} has {count(len(members), 'donor')} ({label.name}), and a "
                "comparison needs at least 2 in each. What differs could be the donor and not the "
                "group, so nothing can be concluded."
            )
        if len(members) < 2:
            return None, groups, name
    return (donors, named, None) if donors.repeated else (None, groups, None)


def _compared(
    bench: Workbench,
    prepared: Prepared,
    chosen: Groups,
    label: pd.Series | None,
    counts: thinning.Counts | None,
) -> Compared:
    donors, groups, lone = with_donors(label, chosen, prepared.protocol.donor is not None)
    detection, raw, shares = noise.detection(prepared.data), bool(counts and counts.raw), None
    tables, kept, detected, unequal = iter([prepared]), None, None, frozenset[Hashable]()
    if counts is not None:
        shares = thinning.shares_to_keep(counts, groups.rows)
        parts = (one for one in each_of(prepared).values() if one.data.columns[0] in counts.names)
        logged = any(one.how.transform != "none" for one in parts)
        unequal = noise.unequally_counted(counts, groups, shares, logged)
    if counts is not None and shares is not None:
        kept = _kept(counts, shares, groups)
        tables = map(partial(thinning.thinned, prepared, counts, shares), range(THINNINGS))
    elif detection is not None and not raw:
        detected = noise.unequal_detection(detection, groups)
    problems = map(partial(_problem_of, bench), tables)
    counted = counts is not None or detection is not None
    found = differences(
        next(problems), groups, donors, counted, problems, bench.workers, prepared.row_noun
    )
    unnamed = sum(map(len, chosen.rows)) - sum(map(len, groups.rows))
    return Compared(found, raw, kept, detected, unequal, unnamed, lone)


def outcome(bench: Workbench) -> Outcome:
    bench.needs_ordering("Comparing groups")
    asked, prepared, column = bench.analysis.comparison, bench.prepared, _group_label(bench)

    def compute() -> Outcome:
        chosen = split_groups(column, asked.between)
        label, counts = donor_label(bench), _counts(bench)
        donor = None if label is None else label.name
        pairing = _pairing(prepared, chosen, donor)
        fair = _not_adjusting(prepared, pairing) if pairing else prepared
        return Outcome(
            [_compared(bench, fair, groups, label, counts) for groups in chosen],
            donor if prepared.protocol.donor is None else None,
            pairing,
        )

    return bench.remembered("groups", (asked.label, asked.between, asked.no_donor), compute)
