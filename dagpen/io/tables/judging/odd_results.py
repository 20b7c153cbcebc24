"""Asking of a table that has been read whether it looks like measurements."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise

import numpy as np

from dagpen.estimation.arrays import Floats, Mask
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import NUMBER, WORD, Grid
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.draft import Draft
from dagpen.io.tables.judging.oddities import differ_in_kind, traits_of
from dagpen.io.tables.judging.strangers import Axis
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.layout.headings import is_comment
from dagpen.io.tables.layout.name_signs import variable_likeness, word_groups
from dagpen.io.tables.layout.orientation import Orientation
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.tables.table import MOST_NAMED
from dagpen.text import count

_FEWEST_UNUSED = 20


def unused_lines(grid: Grid, layout: Layout, asked: Reading, taken: str) -> Iterator[Doubt]:
    if asked.data_lines is not None or layout.is_one_block:
        return
    counts = grid.number_counts.copy()
    used = counts[layout.rows].sum()
    counts[[*layout.heading_rows, layout.header_line - 1]] = counts[layout.rows] = 0
    counts[: asked.header_line or 0] = 0
    lines = [row for row in np.flatnonzero(counts > 1) if not is_comment(grid.records[row])]
    if (unused := counts[lines].sum()) > max(used / 4, _FEWEST_UNUSED):
        yield Doubt(
            f"Much of the file was not used: {count(unused, 'number')} stand outside the table, "
            f"from line {lines[0] + 1} on.",
            Answer("those are not measurements", {"data_lines": taken}),
        )


def _repeats(axis: Axis) -> str | None:
    """Samples may be named by their group, and a few genes may stand twice."""
    names = [name for name in axis.names if name]
    if (missing := len(axis.names) - len(names)) > len(axis.names) / 4:
        return f"{missing:,} of the {len(axis.names):,} {axis.what}s have no name."
    distinct = len(set(names))
    if len(names) - distinct < max(2, len(names) / 5):
        return None
    runs = 1 + sum(one != next_one for one, next_one in pairwise(names))
    in_rows = axis.option == "data_lines"
    if axis.what == "sample" and (
        runs == distinct > 1 or (in_rows and distinct**2 < 2 * len(names))
    ):
        return None
    name, times = Counter(names).most_common(1)[0]
    return (
        f"The {axis.what}s' names repeat: “{name[:40]}” appears {times} times. The file may hold "
        "several blocks, or several parts or quantities of each."
    )


def _told_apart(draft: Draft) -> bool:
    """Whether a time or another label may explain why samples have the same name."""
    headings = map(as_words, [*dict(draft.labels), *draft.variables[:20]])
    designed = any(one.fullmatch(words) for words in headings for one in vocabulary.ABOUT_DESIGN)
    described = zip(draft.samples or (), *(cells for _, cells in draft.labels), strict=True)
    return designed or len(set(described)) > len(set(draft.samples or ()))


def _names(axis: Axis, layout: Layout, way: Orientation, draft: Draft) -> Iterator[Doubt]:
    in_rows = axis.option == "data_lines"
    if (axis.asked.names_column if in_rows else axis.asked.header_line) is not None:
        return
    settled = way.options if in_rows else {"header_line": layout.header_line}
    if in_rows and axis.what == "variable" and way.named_by is None:
        cause: str | None = "The variables have no names, so they were called V1, V2 and so on."
    else:
        cause = _repeats(axis)
        if cause and axis.what == "sample" and all(axis.names) and _told_apart(draft):
            return
    if cause and not axis.is_pointed:
        yield Doubt(cause, Answer("that is right", settled))


def _families(names: Sequence[str]) -> Iterator[tuple[str, Mask]]:
    """Words that part the names in two, with the same rest: IL6 mean, TNF mean, IL6 SD, TNF SD."""
    groups, words = word_groups(names), [as_words(name).split() for name in names]
    rests = {
        word: {tuple(one for one in own if one != word) for own in compress(words, group)}
        for word, group in groups.items()
    }
    for word, group in groups.items():
        others = [rest for other, rest in rests.items() if not (groups[other] & group).any()]
        others.append({*map(tuple, compress(words, ~group))})
        if any(len(rests[word] & rest) >= max(2, 0.8 * len(rests[word])) for rest in others):
            yield word, group


def _quantities_of_variables(axis: Axis, draft: Draft) -> Iterator[Doubt]:
    for word, group in _families(axis.names):
        named = vocabulary.QUANTITY_WORD.fullmatch(word)
        if named or (group.mean() > 0.2 and differ_in_kind(traits_of(draft.values.T), group)):
            cause = f"Each variable seems to have several quantities, such as “{word}”."
            yield axis.all_or_some(cause, group if group[0] else ~group)
            return


def _are_near_copies(values: Floats, group: Mask) -> bool:
    """Whether each of the group is far more like one of the rest than like any of its own."""
    values = values[:, :: values.shape[1] // 300 + 1]
    values = values[:, np.isfinite(values).all(axis=0)]
    if values.shape[1] < 15 or min(group.sum(), (~group).sum()) < 4:
        return False
    ranks = np.zeros(values.shape)
    for side in (group, ~group):
        own = values[side].argsort(axis=0).argsort(axis=0)
        ranks[side] = own - own.mean(axis=0)
    ranks /= np.linalg.norm(ranks, axis=1, keepdims=True) + 1e-12
    likeness = ranks[group] @ ranks.T
    across, within = likeness[:, ~group].max(axis=1), np.sort(likeness[:, group])[:, -2]
    return bool(np.median(across) > max(0.8, np.median(within) + 0.2))


def _samples_twice(axis: Axis, draft: Draft) -> Iterator[Doubt]:
    """As a raw value beside a corrected one. Words such as rep and run mark technical repeats."""
    for word, group in _families(axis.names):
        repeats = len(word) < 4 or variable_likeness(f"{word} {n}" for n in range(4)) < -2
        named = len(word) > 2 and vocabulary.QUANTITY_WORD.fullmatch(word)
        if named or (not repeats and _are_near_copies(draft.values, group)):
            cause = f"Each sample seems to appear twice, with and without “{word}” in its name."
            yield axis.all_or_some(cause, group if group[0] else ~group)
            return


def _nested(axis: Axis) -> Iterator[Doubt]:
    """As in a table of taxa, where each rank sums the next."""
    parents = {re.sub(r"[|;][^|;]*$", "", name) for name in axis.names if re.search("[|;]", name)}
    sums = np.array([name in parents for name in axis.names])
    if sums.sum() > max(1, len(sums) / 20):
        cause = f"By their names, some variables are sums of others: {axis.listed(sums, 3)}."
        yield axis.all_or_some(cause, ~sums)


def odd_results(
    grid: Grid, layout: Layout, asked: Reading, way: Orientation, draft: Draft
) -> Iterator[Doubt]:
    samples = Axis("sample", draft.samples or [], draft.sample_places, way.transpose, asked)
    variables = Axis("variable", draft.variables, draft.variable_places, way.transpose, asked)
    yield from _names(variables, layout, way, draft)
    if len(samples.names) <= MOST_NAMED:
        yield from _names(samples, layout, way, draft)
    if len(samples.names) <= 300 and not samples.is_pointed:
        yield from _samples_twice(samples, draft)
    if variables.is_pointed:
        return
    if len(variables.names) <= 500:
        yield from _quantities_of_variables(variables, draft)
    if any("|" in name or ";" in name for name in variables.names[:200]):
        yield from _nested(variables)
    rows, columns = (variables, samples) if way.transpose else (samples, variables)
    everything = variables.only(np.ones(len(variables.names), bool))
    if [*rows.names[:4]] == [*"ABCD"] and [*columns.names[:4]] == [*"1234"]:
        cause = "This looks like a plate, with one value for each well and no names of variables."
        yield Doubt(cause, Answer("it is a table of samples and variables", everything))
    kinds = grid.kinds[np.ix_(rows.places[:500], columns.places[:500])]
    if (kinds == WORD).sum() > (kinds == NUMBER).sum() / 3:
        cause = "Over a quarter of the values are text, and were read as missing."
        yield Doubt(cause, Answer("that is right", everything))
