"""Telling from the values which of a table's supposed samples are something else."""

from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Floats, Mask

MOST_VARIABLES, MOST_CELLS = 2000, 200_000
SAMPLES_AT_ONCE = 64


class Oddities(NamedTuple):
    odd: Mask  # in size or in kind
    ranks_differently: Mask
    ranks_alike: Mask  # both are False where the usual ones disagree on the variables' ranks
    same_size: Mask


class Traits(NamedTuple):
    """Of each supposed sample."""

    ranks: Floats  # centred
    size: Floats  # the log of its typical value, zeros aside
    distinct: Floats
    fractions: Floats
    negative: Floats
    monotone: Mask


def _traits(rows: Floats) -> Traits:
    rows = np.where(np.isfinite(rows), rows, np.nan)
    order = np.argsort(rows)
    ordered = np.take_along_axis(rows, order, 1)
    present, first = ~np.isnan(ordered), np.ones(rows.shape, bool)
    first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(first)
    ties = np.diff(starts, append=rows.size)
    middle = np.repeat(starts % rows.shape[1] + (ties + 1) / 2, ties).reshape(rows.shape)
    shares = np.where(present, middle / np.maximum(present.sum(axis=1, keepdims=True), 1), 0.5)
    ranks = np.empty(rows.shape)
    np.put_along_axis(ranks, order, shares - shares.mean(axis=1, keepdims=True), 1)

    sizes = np.sort(np.where(rows == 0, np.nan, np.abs(rows)))
    used = (sizes > 0).sum(axis=1, keepdims=True)
    median = np.take_along_axis(sizes, np.c_[(used - 1) // 2, used // 2], 1).mean(axis=1)
    steps = np.diff(rows)
    return Traits(
        ranks,
        np.log(np.nan_to_num(median, nan=1e-300)),
        (first & present).sum(axis=1),
        (rows > np.floor(rows)).mean(axis=1),
        (rows < 0).mean(axis=1),
        np.abs(np.sign(steps).sum(axis=1)) == steps.shape[1],
    )


def traits_of(values: Floats) -> Traits:
    """`values` has the supposed samples in rows."""
    samples, variables = values.shape
    most = np.clip(MOST_CELLS // samples, MOST_VARIABLES // 8, MOST_VARIABLES)
    values = values[:, :: -(-variables // most)]
    blocks = (values[at : at + SAMPLES_AT_ONCE] for at in range(0, samples, SAMPLES_AT_ONCE))
    return Traits(*map(np.concatenate, zip(*map(_traits, blocks), strict=True)))


def oddities(traits: Traits, usual: Mask) -> Oddities:
    """How each differs from the `usual` ones."""
    ranks, size, distinct, fractions, negative, monotone = traits
    variables = ranks.shape[1]
    others = ranks[usual].sum(axis=0) - ranks * usual[:, None]
    lengths = np.linalg.norm(ranks, axis=1) * np.linalg.norm(others, axis=1)
    likeness = (ranks * others).sum(axis=1) / np.maximum(lengths, 1e-12)
    typical = np.quantile(likeness[usual], 0.6)
    telling = typical > max(0.5, 2.5 / np.sqrt(variables))
    ranks_alike = telling & (likeness > 0.7 * typical)

    apart = np.abs(size - np.median(size[usual]))
    scatter = np.median(apart[usual])
    far = apart > max(np.log(30 if telling else 5), 6 * scatter)
    kind = monotone & (monotone[usual].mean() < 0.5) & (variables > 6)
    kind |= distinct * 4 <= np.median(distinct[usual])
    kind |= (negative > 0.2) & (np.median(negative[usual]) == 0)
    kind |= (fractions == 0) & (np.median(fractions[usual]) > 0.8)
    kind &= ~ranks_alike
    kind |= (fractions > 0.5) & (np.median(fractions[usual]) == 0)
    odd = far | kind
    near = apart < max(np.log(2), 3 * scatter)
    return Oddities(odd, telling & (likeness < 0.5 * typical), ranks_alike & ~odd, near & ~odd)


def differ_in_kind(traits: Traits, group: Mask) -> bool:
    """Whether the group and the rest are two quantities, more than two conditions."""

    def apart(trait: Floats, least: float) -> bool:
        low, high = sorted((trait[group], trait[~group]), key=np.median)
        clear = np.quantile(low, 0.9) < np.quantile(high, 0.1)
        return bool(clear and np.median(high) - np.median(low) > least)

    signed = [np.median(traits.negative[side]) > 0 for side in (group, ~group)]
    return (
        apart(traits.size, np.log(5))
        or apart(traits.fractions, 0.6)
        or apart(np.log(traits.distinct + 1), np.log(3))
        or (signed[0] != signed[1] and apart(traits.negative, 0.3))
    )
