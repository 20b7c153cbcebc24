"""Evening out sequencing depth between two groups, by keeping a random share of the counts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.estimation.arrays import Floats, Ints
from dagpen.tables import blocks, steps
from dagpen.tables.preparation import DEPTH, Preparation, Prepared
from dagpen.tables.selection import selected
from dagpen.tables.sparse_frames import to_frame, with_entries
from dagpen.tables.table import Table

# On the log scale: smaller gaps in the groups' depth, or in its spread, are left alone.
LEAST_GAP, LEAST_GAP_IN_SPREAD, ALWAYS_FROM = 0.05, 0.1, 0.4
BEYOND_CHANCE = 3  # standard errors


class Counts(NamedTuple):
    """Those of a prepared table's rows, for every variable that was measured."""

    values: sparse.csc_array
    names: pd.Index

    @property
    def totals(self) -> Floats:
        return with_entries(self.values, _finite(self.values.data)) @ np.ones(len(self.names))

    @property
    def whole(self) -> bool:
        return not (_finite(self.values.data) % 1).any()

    @property
    def raw(self) -> bool:
        """Neither scaled to fractions, nor to one total and then rounded."""
        totals = self.totals
        return self.whole and bool(totals.std() > 0.01 * totals.mean())

    def means(self, rows: Ints, shares: Floats | float = 1.0) -> Floats:
        """Each variable's in those rows, once they are thinned to `shares`."""
        weights = np.isin(np.arange(self.values.shape[0]), rows) * shares / len(rows)
        return weights @ with_entries(self.values, _finite(self.values.data))


def _finite(entries: Floats) -> Floats:
    return np.where(np.isfinite(entries), entries, 0)


def counts_behind(prepared: Prepared) -> Counts | None:
    """None if the table was not made from counts. Technical repeats are summed.

    Of joined tables, they are those of the first that holds counts.
    """
    if prepared.source.blocks:
        return next(filter(None, map(counts_behind, blocks.each_of(prepared).values())), None)
    counted = prepared.protocol.values is None and prepared.how.normalize == "depth"
    if not counted and prepared.kind != "counts":
        return None
    chosen = selected(
        prepared.source, replace(prepared.how, normalize="depth"), prepared.protocol, []
    )
    values = sparse.csc_array(chosen.values[chosen.labels.index.get_indexer(prepared.rows)])
    if (values.data < 0).any() or not prepared.data.columns.isin(chosen.names).all():
        return None
    return Counts(values.astype(np.float64), chosen.names)


def _typical_gap(counts: Counts, rows: tuple[Ints, ...]) -> float:
    """The median log ratio of the variables' means, which a few induced genes do not move."""
    first, second = map(counts.means, rows)
    level = np.sqrt(first * second)
    if not level.any():
        return 0.0
    # The ratios of rare genes are mostly noise.
    common = level >= np.quantile(level[level > 0], 0.5)
    return float(np.median(np.log(second[common] / first[common])))


def shares_to_keep(counts: Counts, rows: tuple[Ints, ...]) -> Floats | None:
    """For each row; None if the two groups are as deep as chance would leave them."""
    totals = counts.totals
    logs = [np.log(np.maximum(totals[one], 1)) for one in rows]
    gap, error = _typical_gap(counts, rows), np.sqrt(sum(one.var() / len(one) for one in logs))
    if not counts.whole and abs(logs[1].mean() - logs[0].mean()) < LEAST_GAP:
        return None  # scaled to equal totals, which hides the depth
    first, second = (one.std() for one in logs)
    uneven = abs(first - second) > max(LEAST_GAP_IN_SPREAD, BEYOND_CHANCE * error)
    if not uneven and abs(gap) < np.clip(BEYOND_CHANCE * error, LEAST_GAP, ALWAYS_FROM):
        return None
    # Each row is brought down to the depth of the row of like rank in the other group.
    depths = [
        level + uneven * (one - np.log(np.exp(one).mean()))
        for one, level in zip(logs, (0, gap), strict=True)
    ]
    shares = np.ones(len(totals))
    for one, own, other in zip(rows, depths, depths[::-1], strict=True):
        rank = (pd.Series(own).rank().to_numpy() - 0.5) / len(own)
        like = np.interp(rank, (np.arange(len(other)) + 0.5) / len(other), np.sort(other))
        shares[one] = np.exp(np.minimum(like - own, 0))
    return shares


def _thinned_values(counts: Counts, shares: Floats, least: int, seed: int) -> sparse.csc_array:
    """A fraction of a count, as estimated counts have, is kept or lost whole."""
    values, rng = counts.values, np.random.default_rng(seed)
    entries = values.data.copy()
    drawn = np.flatnonzero((shares < 1)[values.indices] & np.isfinite(entries))
    share, (fraction, whole) = shares[values.indices[drawn]], np.modf(entries[drawn])
    kept = rng.binomial(whole.astype(np.int64), share) + fraction * (rng.random(len(drawn)) < share)
    entries[drawn] = np.maximum(kept, np.minimum(entries[drawn], least))
    # A row with no counts left could not be normalised, so it keeps one.
    emptied = Counts(with_entries(values, entries), counts.names).totals == 0
    places = drawn[emptied[values.indices[drawn]]]
    entries[places[np.unique(values.indices[places], return_index=True)[1]]] = 1
    return with_entries(values.copy(), entries)


def _for_the_same_variables(prepared: Prepared) -> Preparation:
    names = tuple(prepared.data.columns)
    return replace(prepared.how, variables=names, most_variable=None, min_detected=0.0)


def was_edited(prepared: Prepared) -> bool:
    """Whether its numbers are no longer those that its source gives."""
    made = steps.again(prepared, how=_for_the_same_variables(prepared)).data
    made = made.reindex(columns=prepared.data.columns)
    return made.shape != prepared.data.shape or not np.allclose(made, prepared.data)


def thinned(prepared: Prepared, counts: Counts, shares: Floats, seed: int) -> Prepared:
    """The same rows and variables, prepared in the same way from fewer counts."""
    if prepared.source.blocks:
        parts = blocks.each_of(prepared).values()
        part = next(part for part in parts if part.data.columns.isin(counts.names).all())
        fewer, others = (
            thinned(part, counts, shares, seed),
            prepared.data.drop(columns=part.data.columns),
        )
        data = pd.concat([fewer.data, others], axis=1)
        return replace(prepared, data=data[prepared.data.columns.intersection(data.columns)])
    values = _thinned_values(counts, shares, int(prepared.how.transform == "log"), seed)
    values.eliminate_zeros()
    labels = prepared.labels.drop(columns=DEPTH, errors="ignore")
    how = replace(
        _for_the_same_variables(prepared),
        missing="impute",  # any other gap has gone with its row or its variable
        keep_rows=(),
        drop_samples=(),
    )
    source = Table(to_frame(values, labels.index, counts.names), labels)
    return steps.again(prepared, source, how, replace(prepared.protocol, specimen=None))
