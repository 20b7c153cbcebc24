"""Which sources and targets a heatmap shows: all of a small network, or one part of a large one."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Mask
from dagpen.model.prior import Tiers
from dagpen.text import count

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


def both_ways(pairs: pd.DataFrame) -> pd.DataFrame:
    turned = pairs.rename(columns={"source": "target", "target": "source"})
    return pd.concat([pairs, turned], ignore_index=True)


def _is_rare(pairs: pd.DataFrame, value: str) -> pd.Series:
    """None is, if all would be."""
    rare = (pairs[value] < RARE) & (value == "inclusion")
    return rare & ~rare.all()


def _best_first(pairs: pd.DataFrame, value: str) -> pd.DataFrame:
    """Each pair once, with its `support`, or else its value, summed over methods or lags."""
    pairs = pairs[~_is_rare(pairs, value)]
    pairs = pairs.assign(support=pairs.get("support", pairs[value].abs()))
    summed = pairs.groupby(["source", "target"], sort=False).support.sum()
    # Many edges are in every resample. Of those, one with no rival for its target comes first.
    summed += 1e-4 * summed / summed.groupby("target", sort=False).transform("sum")
    return summed.sort_values(ascending=False, kind="stable").reset_index()


def _pages_of(label: str, targets: list[Hashable]) -> dict[str, list[Hashable]]:
    if len(targets) <= PAGE_COLUMNS:
        return {label: targets}
    parts = np.array_split(np.arange(len(targets)), -(-len(targets) // PAGE_COLUMNS))
    return {
        f"{label}, {first + 1} to {last} of {len(targets)}": targets[first:last]
        for first, last in ((part[0], part[-1] + 1) for part in parts)
    }


def pages(
    pairs: pd.DataFrame, value: str, variables: Sequence[Hashable], directed: bool = True
) -> dict[str, list[Hashable]]:
    """Sets of targets that fit on screen, by label: those of the hubs, and then each source's."""
    if len(variables) <= WHOLE_UP_TO or pairs.empty:
        return {"All": list(variables[:WHOLE_UP_TO])}
    best = _best_first(pairs if directed else both_ways(pairs), value)
    led = best.drop_duplicates("target").groupby("source", sort=False)
    if best.target.nunique() <= ONLY_PAGE_COLUMNS and best.source.nunique() <= PAGE_ROWS:
        return {"All": [name for _, own in led for name in own.target]}
    # Many weak edges make no hub, so only those that the first page would show are counted.
    top = led.head(PAGE_COLUMNS // min(led.ngroups, PAGE_SOURCES)).groupby("source", sort=False)
    hubs = top.support.sum().nlargest(PAGE_SOURCES).index
    which = "strongest" if value == "weight" and "support" not in pairs else "best-supported"
    first = [name for hub in hubs for name in top.get_group(hub).target]
    ends = "targets" if directed else "partners"
    found = {f"The {which} hubs, with their top {ends}": first}
    for source, targets in best.groupby("source", sort=False).target:
        found |= _pages_of(f"{ends.capitalize()} of {source}", targets.tolist())
    return found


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
    """Those of all the columns, or else each one's best, then others; and how many are left out."""
    best = _best_first(pairs, value)
    into = best[best.target.isin(columns)]
    sources, leaders = into.groupby("source", sort=False).support, into.drop_duplicates("target")
    support = sources.sum().sort_values(ascending=False, kind="stable")
    needed = [*sources.size().loc[lambda size: size == len(columns)].index]
    if not needed or leaders.source.nunique() <= PAGE_SOURCES:
        needed += leaders.set_index("target").source.loc[columns].tolist()
    if best.source.nunique() > PAGE_ROWS:  # a further row must be worth its room
        support = support[support >= leaders.support.median() / 2]
    rows = list(dict.fromkeys([*needed, *support.index]))[: max(PAGE_ROWS, len(set(needed)))]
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
        if known is not None and not directed:
            known, place = both_ways(known), pd.Index(variables).get_indexer
            known = known[place(known.source) < place(known.target)]
        rows, columns = _whole(pairs, columns, known, tiers)
        if len(variables) > EMPTY_LINES_UP_TO and min(len(rows), len(columns)) < len(variables):
            said.append("Empty rows and columns are left out.")
    else:
        if not directed:
            pairs, known, tiers = both_ways(pairs), known if known is None else both_ways(known), ()
        usable = None if known is None else known[known.source.isin(variables)]
        rows, more = _sources_of(pairs, value, columns, usable)
        rare = _is_rare(pairs, value)
        which = f"an edge in at least {RARE:.0%} of resamples" if rare.any() else "an edge"
        total = count(pairs.target[~rare].nunique(), "target" if directed else "variable")
        said.append(f"It shows {len(columns)} of the {total} with {which}.")
        why = "weaker" if known is None else "weaker or missed"
        said += [f"Not shown: {count(more, f'{why} source')}."] * bool(more)
    ruled_out = _ruled_out(rows, columns, tiers) if tiers else None
    if ruled_out is not None and ruled_out.any():
        why = "The ordering allows no edge in the blank part."
        said.append(why if directed else "Each pair appears once, and has no direction.")
    return Window(rows, columns, known, " ".join(said), ruled_out, directed)
