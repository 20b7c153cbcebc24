"""Rows of numbers that were computed from other rows: sums, means, ratios and copies."""

from collections.abc import Iterator, Sequence

import numpy as np

from dagpen.estimation.arrays import Floats, Mask
from dagpen.io.tables.layout.name_signs import word_groups

COPY = "a copy or a multiple of another"
TRIED = 24  # columns; a formula that holds in so many holds in all
MOST_FOR_RUNS, MOST_FOR_PAIRS, MOST_FOR_COPIES, EDGE = 100, 40, 300, 10
Formulas = tuple[str, Mask, Floats]  # what they are, the rows that each uses, and their results


def _telling_columns(values: Floats) -> Floats:
    """Complete ones with many distinct values, in which little is equal by chance."""
    values = values[:, :: values.shape[1] // 200 + 1]
    head = np.sort(values[:200], axis=0)
    merit = (np.diff(head, axis=0) > 0).sum(axis=0) * np.isfinite(values).all(axis=0)
    best = np.argsort(-merit, kind="stable")[:TRIED]
    return values[:, best[merit[best] > 0]]


def _rounding(rows: Floats) -> Floats:
    """Half of the last digit that each was written with, as a column."""
    fits = [(np.abs(rows - rows.round(n)) <= 1e-12 * np.abs(rows)).all(axis=1) for n in range(7)]
    return 0.51 * 10.0 ** (np.sum(fits, axis=0)[:, None] - 7.0)


def _is_telling(row: Floats, rounding: Floats) -> bool:
    """One that is nearly flat, or mostly zero, fits many formulas."""
    return bool(row.std() >= 4 * rounding and np.count_nonzero(row) > len(row) / 2)


def _formulas(values: Floats, names: Sequence[str], plain: Mask, pairs: bool) -> Iterator[Formulas]:
    size = len(values)
    places = np.arange(size)
    groups = [plain, *(group & plain for group in word_groups(names).values())]
    groups += [plain & (places != end) for end in (0, size - 1)]
    whole = np.array([group for group in groups if group.sum() > 1], bool).reshape(-1, size)
    some = whole
    if size <= MOST_FOR_RUNS:
        first, last = np.triu_indices(size, 1)
        some = np.r_[whole, (places >= first[:, None]) & (places <= last[:, None])]
    sums = some @ values
    yield "the sum of others", some, sums
    yield "the mean of others", some, sums / some.sum(axis=1, keepdims=True)
    if size <= MOST_FOR_COPIES and len(whole):
        spreads = np.array([values[group].std(axis=0, ddof=1) for group in whole])
        yield "the median of others", whole, np.array([np.median(values[g], 0) for g in whole])
        yield "the spread of others", whole, spreads
        yield "the spread of others", whole, spreads / np.sqrt(whole.sum(axis=1, keepdims=True))
    if pairs and size <= MOST_FOR_PAIRS:
        one, other = np.nonzero(places[:, None] != places)
        used = (places == one[:, None]) | (places == other[:, None])
        ratios = values[one] / values[other]
        yield "the difference of two others", used, values[one] - values[other]
        yield "the ratio of two others", used, ratios
        yield "the ratio of two others", used, np.log2(ratios)


def _copies(values: Floats) -> list[int]:
    """Those that differ from an earlier row by a constant, or by a factor."""
    if not 3 <= len(values) <= MOST_FOR_COPIES or values.shape[1] < 8:
        return []
    later, earlier = np.tril_indices(len(values), -1)
    varied = (np.diff(np.sort(values)) > 0).sum(axis=1) >= 7
    copies = np.zeros(len(values), bool)
    for scaled in (values, np.log(np.where(values > 0, values, np.nan))):
        centred = scaled - scaled.mean(axis=1, keepdims=True)
        products = centred @ centred.T / centred.shape[1]
        own = products.diagonal()
        apart = np.sqrt(np.abs(own[later] + own[earlier] - 2 * products[later, earlier]))
        if np.isfinite(some := apart[:: len(apart) // 500 + 1]).sum() > 2:
            usual = np.minimum(np.nanmedian(some), np.sqrt(own)[later])
            copies[later[apart <= 0.002 * usual]] = True
    return np.flatnonzero(copies & varied).tolist()


def derived_rows(values: Floats, names: Sequence[str], named: Mask, pairs: bool) -> dict[int, str]:
    """What each derived row is. `named` rows have a name that says so, and need less proof."""
    values, size = _telling_columns(values), len(values)
    if size < 3 or values.shape[1] < 3:
        return {}
    found = dict.fromkeys(_copies(values), COPY) if pairs else {}
    places = np.arange(size)
    at_edge = (places < EDGE) | (places >= size - EDGE)
    tried = places[(size <= MOST_FOR_PAIRS) | named | at_edge]
    # A sum also makes each of its parts a difference, so the likeliest row is explained first.
    tried = np.array(sorted(tried, key=lambda at: (not named[at], -at))[:MOST_FOR_RUNS])
    rounding = _rounding(values[tried])
    # The formula may have been applied before or after its parts were rounded.
    exact, loose = (2 * rounding + share * np.abs(values[tried]) for share in (1e-5, 2e-3))
    for what, used, results in _formulas(values, names, ~named, pairs):
        near = ~used[:, tried].T
        for column in range(3):
            near &= np.abs(results[:, column] - values[tried, column, None]) <= loose[:, [column]]
        for row in np.flatnonzero(near.any(axis=1)):
            at = int(tried[row])
            if at in found or not (named[at] or _is_telling(values[at], rounding[row])):
                continue
            free, errors = ~used[:, [at, *found]].any(axis=1), np.abs(results - values[at])
            for fits in (errors <= exact[row], errors <= loose[row]):
                by_chance = len(results) * len(tried) * np.prod(fits.mean(axis=0))
                if (fits.all(axis=1) & free).any() and (named[at] or by_chance < 1e-4):
                    found[at] = what
    return found
