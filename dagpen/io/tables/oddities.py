"""Telling from the values which of a table's supposed samples are something else."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Floats, Mask

FEWEST_SAMPLES_TO_COMPARE, FEWEST_VARIABLES = 4, 6
MOST_VARIABLES, MOST_SAMPLES, MOST_CELLS = 2000, 5000, 200_000
SAMPLES_AT_ONCE = 64


class Oddities(NamedTuple):
    odd: Mask
    alike: Mask  # ranks the variables as the other samples do; all False where those disagree


def _exceptions(has: Mask) -> Mask:
    """The few that have a trait which most lack."""
    return has & (has.mean() < 0.5)


class _Traits(NamedTuple):
    """Of each supposed sample."""

    ranks: Floats  # centred
    size: Floats  # the log of its typical value, zeros aside
    distinct: Floats
    fractions: Floats
    negative: Floats
    monotone: Mask


def _traits(rows: Floats) -> _Traits:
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
    return _Traits(
        ranks,
        np.log(np.nan_to_num(median, nan=1e-300)),
        (first & present).sum(axis=1),
        (rows > np.floor(rows)).mean(axis=1),
        (rows < 0).mean(axis=1),
        (steps.min(axis=1) > 0) | (steps.max(axis=1) < 0),
    )


def find_oddities(values: Floats) -> Oddities:
    """`values` has the supposed samples in rows."""
    samples, variables = values.shape
    if not FEWEST_SAMPLES_TO_COMPARE <= samples <= MOST_SAMPLES or variables < FEWEST_VARIABLES:
        return Oddities(np.zeros(samples, bool), np.zeros(samples, bool))
    most = np.clip(MOST_CELLS // samples, MOST_VARIABLES // 4, MOST_VARIABLES)
    values = values[:, :: -(-variables // most)]
    blocks = (values[at : at + SAMPLES_AT_ONCE] for at in range(0, samples, SAMPLES_AT_ONCE))
    ranks, size, distinct, fractions, negative, monotone = map(
        np.concatenate, zip(*map(_traits, blocks), strict=True)
    )
    others = ranks.sum(axis=0) - ranks
    lengths = np.linalg.norm(ranks, axis=1) * np.linalg.norm(others, axis=1)
    likeness = (ranks * others).sum(axis=1) / np.maximum(lengths, 1e-12)
    usual = np.quantile(likeness, 0.6)
    telling = usual > max(0.5, 2.5 / np.sqrt(values.shape[1]))
    alike = telling & (likeness > 0.7 * usual)

    apart = np.abs(size - np.median(size))
    odd = _exceptions(monotone) & (values.shape[1] > 6)
    odd |= telling & (likeness < 0.5 * usual)
    odd |= distinct * 4 <= np.median(distinct)
    odd |= _exceptions(negative > 0) & (negative > 0.2)
    odd |= (fractions == 0) & (np.median(fractions) > 0.8)
    odd &= ~alike
    odd |= apart > max(np.log(30 if telling else 5), 6 * np.median(apart))
    odd |= (fractions > 0.5) & (np.median(fractions) == 0)
    return Oddities(odd, alike)


def named_alike(names: Sequence[str]) -> Mask:
    """Which names share a word with another, as those of one experiment's samples do."""
    words = [{*re.findall(r"[^\W\d_]+", name.casefold())} or {""} for name in names]
    numbered = np.array([bool(re.search(r"\d", name)) for name in names])
    uses = Counter(chain.from_iterable(words))
    return np.array([any(uses[word] > 1 for word in own) for own in words]) & (
        numbered | (numbered.mean() < 0.5)
    )
