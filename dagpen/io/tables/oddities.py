"""Telling from the values which of a table's supposed samples are something else."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Floats, Mask

FEWEST_SAMPLES_TO_COMPARE, FEWEST_VARIABLES = 4, 6
MOST_VARIABLES, MOST_SAMPLES = 2000, 5000


class Oddities(NamedTuple):
    odd: Mask
    alike: Mask  # ranks the variables as the other samples do; all False where those disagree


def _exceptions(has: Mask) -> Mask:
    """The few that have a trait which most lack."""
    return has & (has.mean() < 0.5)


def find_oddities(values: Floats) -> Oddities:
    """`values` has the supposed samples in rows."""
    samples, variables = values.shape
    if not FEWEST_SAMPLES_TO_COMPARE <= samples <= MOST_SAMPLES or variables < FEWEST_VARIABLES:
        return Oddities(np.zeros(samples, bool), np.zeros(samples, bool))
    frame = pd.DataFrame(values[:, :: -(-variables // MOST_VARIABLES)].T)
    frame = frame.where(np.isfinite(frame))
    ranks = frame.rank(pct=True).fillna(0.5) - 0.5
    ranks = (ranks - ranks.mean()).to_numpy()
    others = ranks.sum(axis=1, keepdims=True) - ranks
    lengths = np.linalg.norm(ranks, axis=0) * np.linalg.norm(others, axis=0)
    likeness = (ranks * others).sum(axis=0) / np.maximum(lengths, 1e-12)
    usual = np.quantile(likeness, 0.6)
    telling = usual > max(0.5, 2.5 / np.sqrt(len(frame)))
    alike = telling & (likeness > 0.7 * usual)

    size = np.log(frame.abs().where(frame != 0).median().fillna(1e-300).to_numpy())
    apart = np.abs(size - np.median(size))
    steps, distinct = frame.diff().iloc[1:], frame.nunique().to_numpy()
    fractions = (frame % 1 > 0).mean().to_numpy()
    odd = _exceptions(((steps > 0).all() | (steps < 0).all()).to_numpy()) & (len(frame) > 6)
    odd |= telling & (likeness < 0.5 * usual)
    odd |= distinct * 4 <= np.median(distinct)
    odd |= _exceptions((frame < 0).any().to_numpy()) & ((frame < 0).mean().to_numpy() > 0.2)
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
