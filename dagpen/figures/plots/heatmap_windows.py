"""Which sources and targets a heatmap shows: all of a small network, or one part of a large one."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Mask
from dagpen.model.prior import Tiers
from dagpen.text import count, listing

WHOLE_UP_TO, EMPTY_LINES_UP_TO = 30, 12
PAGE_COLUMNS, PAGE_SOURCES, PAGE_ROWS, ONLY_PAGE_COLUMNS = 30, 6, 10, 45
# Resampling turns up nearly every pair once or twice, and pages of those would be blank.
RARE = 0.2


class Window(NamedTuple):
    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    known: pd.DataFrame | None = None  # the edges to mark
    description: str = ""
    ruled_out: Mask | None = None  # by the ordering
    directed: bool = True


def _is_rare(pairs: pd.DataFrame, value: str) -> pd.Series:
    """None is, if all would be."""
    rare = (pairs[value] < RARE) & (value == "inclusion")
    return rare & ~rare.all()


def _best_first(pairs: pd.DataFrame, value: str) -> pd.DataFrame:
    """Each pair once, with its `support`, or else its value, summed over methods or lags."""
    pairs = pairs[~_is_rare(pairs, value)]
    summed = (
        pairs.assign(support=pairs.get("support", pairs[value].abs()))
        .groupby(["source", "target"], sort=False)
        .support.sum()
    )
    return summed.sort_values(ascending=False, kind="stable").reset_index()


def _packed(targets: dict[Hashable, list[Hashable]]) -> Iterator[tuple[str, list[Hashable]]]:
    """A source with many targets has pages of its own, and those with few share one."""
    sources: list[Hashable] = []
    columns: list[Hashable] = []
    for source, own in targets.items():
        if sources and (len(columns) + len(own) > PAGE_COLUMNS or len(sources) == PAGE_SOURCES):
            yield f"Targets of {listing(sources)}", columns
            sources, columns = [], []
        if len(own) <= PAGE_COLUMNS:
            sources, columns = [*sources, source], columns + own
            continue
        parts = np.array_split(np.arange(len(own)), -(-len(own) // PAGE_COLUMNS))
        for first, last in ((part[0], part[-1] + 1) for part in parts):
            yield f"Targets of {source}, {first + 1} to {last} of {len(own)}", own[first:last]
    if sources:
        yield f"Targets of {listing(sources)}", columns


def pages(
    pairs: pd.DataFrame, value: str, variables: Sequence[Hashable]
) -> dict[str, list[Hashable]]:
    """Sets of targets that fit on screen, by label. Each target goes with its best source."""
    if len(variables) <= WHOLE_UP_TO or pairs.empty:
        return {"All": list(variables[:WHOLE_UP_TO])}
    best = _best_first(pairs, value).drop_duplicates("target").groupby("source", sort=False)
    own, each = best.target.agg(list), PAGE_COLUMNS // min(best.ngroups, PAGE_SOURCES)
    # Many weak edges make no hub, so only those that the first page would show are counted.
    support = best.head(each).groupby("source", sort=False).support.sum()
    targets = own[support.sort_values(ascending=False, kind="stable").index].to_dict()
    every = [name for names in targets.values() for name in names]
    if len(every) <= ONLY_PAGE_COLUMNS and len(targets) <= PAGE_ROWS:
        return {"All": every}
    hubs = [name for names in [*targets.values()][:PAGE_SOURCES] for name in names[:each]]
    rest = {label: names for label, names in _packed(targets) if names != hubs}
    best_ones = "strongest" if value == "weight" and "support" not in pairs else "best-supported"
    return {f"The {best_ones} sources, with their top targets": hubs} | rest


def _whole(
    pairs: pd.DataFrame, variables: Sequence[Hashable], known: pd.DataFrame | None, tiers: Tiers
) -> tuple[list[Hashable], list[Hashable]]:
    """The last tier needs no rows and the first no columns; among many, nor does any empty line."""
    sources, targets = {*pairs.source}, {*pairs.target}
    if known is not None:
        known = known[known.source.isin(variables) & known.target.isin(variables)]
        sources, targets = {*sources, *known.source}, {*targets, *known.target}
    if len(variables) <= EMPTY_LINES_UP_TO or not sources:
        first, last = (tiers[0], tiers[-1]) if len(tiers) > 1 else ((), ())
        sources |= set(variables).difference(last)
        targets |= set(variables).difference(first)
    return [n for n in variables if n in sources], [n for n in variables if n in targets]


def _sources_of(
    pairs: pd.DataFrame, value: str, columns: list[Hashable], known: pd.DataFrame | None
) -> tuple[list[Hashable], int]:
    """Each column's best source, then those that say most; and how many more there are."""
    into = _best_first(pairs[pairs.target.isin(columns)], value)
    leaders = into.drop_duplicates("target").set_index("target").source.reindex(columns).dropna()
    support = into.groupby("source", sort=False).support.sum()
    # A further row must say about as much as a typical column's best edge.
    enough = support[support >= into.groupby("target").support.max().median() / 2]
    rows = list(dict.fromkeys([*leaders, *enough.sort_values(ascending=False).index]))
    rows = rows[: max(PAGE_ROWS, leaders.nunique())]
    every = {*into.source, *(() if known is None else known.source[known.target.isin(columns)])}
    return rows, len(every) - len(rows)


def _ruled_out(rows: Sequence[Hashable], columns: Sequence[Hashable], tiers: Tiers) -> Mask:
    step = {name: number for number, tier in enumerate(tiers) for name in tier}
    return np.greater_equal.outer([step[name] for name in rows], [step[name] for name in columns])


def window(
    pairs: pd.DataFrame,
    value: str,
    variables: Sequence[Hashable],
    columns: list[Hashable],
    known: pd.DataFrame | None,
    tiers: Tiers = (),
    directed: bool = True,
) -> Window:
    """`columns` are one of the `pages`. Without an ordering, the edges are not `directed`."""
    tiers, said = () if "lag" in pairs else tiers, []
    if len(variables) <= WHOLE_UP_TO or pairs.empty:
        rows, columns = _whole(pairs, columns, known, tiers)
        if len(variables) > EMPTY_LINES_UP_TO and min(len(rows), len(columns)) < len(variables):
            said.append("Empty rows and columns are left out.")
    else:
        usable = None if known is None else known[known.source.isin(variables)]
        rows, more = _sources_of(pairs, value, columns, usable)
        rare = _is_rare(pairs, value)
        which = f"an edge in at least {RARE:.0%} of resamples" if rare.any() else "an edge"
        total = count(pairs.target[~rare].nunique(), "target")
        said.append(f"These are {len(columns)} of the {total} with {which}.")
        others = "Weaker sources" if known is None else "Weaker or merely known sources"
        said += [f"{others} ({more:,}) are left out."] * bool(more)
    ruled_out = _ruled_out(rows, columns, tiers) if tiers else None
    if ruled_out is not None and ruled_out.any():
        why = "The ordering allows no edge in the blank part."
        said.append(why if directed else "Each pair appears once, and has no direction.")
    return Window(rows, columns, known, " ".join(said), ruled_out, directed)
