"""Which of a table's supposed samples are something else."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Mask
from dagpen.io.tables import vocabulary
from dagpen.io.tables.doubts import Doubt
from dagpen.io.tables.draft import ANNOTATION_ROLE, DOUBTFUL_ROLE, Draft
from dagpen.io.tables.judging.derived import COPY, derived_rows
from dagpen.io.tables.judging.oddities import Traits, differ_in_kind, oddities, traits_of
from dagpen.io.tables.judging.strangers import (
    DOUBTED,
    LEFT_OUT,
    NOTED,
    Axis,
    at_the_edges,
    decided,
    matching,
    wordings,
)
from dagpen.io.tables.layout.name_signs import named_alike, word_groups
from dagpen.io.tables.vocabulary import as_words
from dagpen.io.tables.weighing import Weighing
from dagpen.tables.reading import Reading
from dagpen.tables.table import MOST_NAMED

FEWEST_VARIABLES = 4  # to judge by values


def _shape(name: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", name))


def _add_derived(weighing: Weighing, derived: dict[int, str], size: int) -> None:
    for what in dict.fromkeys(derived.values()):
        found = np.array([derived.get(at) == what for at in range(size)])
        weighing.add((3 if what == COPY else 4) * found, f"the values are {what}")


def _set_apart(places: Sequence[int], gaps: Mask) -> Mask:
    """The last or first few rows, beyond an empty line."""
    part = np.cumsum(gaps[np.array(places) - 1])
    sizes = np.bincount(part)
    return (part != sizes.argmax()) & (sizes.max() > 0.7 * len(places))


def _weigh_samples(draft: Draft, axis: Axis, traits: Traits, gaps: Mask) -> tuple[Weighing, Mask]:
    """The weight against each, and those that are named as annotations."""
    weighing, names = Weighing(), axis.names
    words = wordings(names)
    named = matching(vocabulary.ANNOTATION, words)
    if matching(vocabulary.TEST_RESULT, words).any():
        named |= matching(vocabulary.TEST_STATISTIC, words)
    if named.all():  # FDR_1, FDR_2 and so on may be samples if there are no others
        stems = [re.sub(r"\d+", "#", name) for name in names]
        times = Counter(stems)
        named = np.array([times[stem] <= max(2, len(names) / 3) for stem in stems])
    summary = matching(vocabulary.SUMMARY, words) & ~named
    perhaps = matching(vocabulary.PERHAPS_ANNOTATION, words) & ~named & ~summary
    usual = ~(named | summary | perhaps)
    if usual.sum() < 2 and (summary | perhaps).sum() > 1:  # then such words tell nothing
        usual, summary, perhaps = ~named, summary & False, perhaps & False
    weighing.add(4 * named + 1.5 * perhaps, "such a name is that of an annotation")
    weighing.add(3 * summary, "such a name is that of a summary")
    if not usual.any():
        return weighing, named
    nameless = np.array([not name for name in names])
    weighing.add(2 * nameless * (nameless.mean() < 0.5), "there is no name")

    given = np.array([[*map(bool, cells)] for _, cells in draft.labels]).reshape(-1, len(names))
    given = given[given.mean(axis=1) > 0.7]
    weighing.add(2 * ~given.any(axis=0) * (len(given) > 1), "the labels are missing")

    resembling = np.zeros(len(names), bool)
    resembling[usual] = named_alike([*compress(names, usual)])
    patterned = resembling.sum() >= max(2 + (usual.sum() > 2), usual.sum() / 2)
    shapes = {shape for shape in map(_shape, compress(names, resembling)) if "9" in shape}
    resembling[~usual] = [_shape(name) in shapes for name in compress(names, ~usual)]
    weighing.add(patterned * np.where(resembling, -2, 1.5), "the name is unlike the samples'")
    weighing.add(1.5 * _set_apart(axis.places, gaps), "an empty line comes between")

    if draft.values.shape[1] >= FEWEST_VARIABLES and usual.sum() > 1:
        found = oddities(traits, usual)
        weighing.add(2.5 * found.odd, "the values are of another size or kind")
        differently = found.ranks_differently * np.where(found.odd, 0.5, 1.5)
        weighing.add(differently, "other variables are high and low")
        agrees = found.ranks_alike & ~summary & (found.same_size | resembling | ~usual)
        alike = np.maximum(3 * agrees, found.same_size)
    else:
        alike = np.zeros(len(names))
    derived = derived_rows(draft.values, names, ~usual | (patterned & ~resembling), pairs=True)
    _add_derived(weighing, derived, len(names))
    alike[[*derived]] = 0
    weighing.add(-alike, "the values are like the samples'")
    suspect = weighing.total >= 0.5
    weighing.add(np.where(at_the_edges(suspect), 0.5, -1.0 * usual))
    # What was computed is doubted, whatever its name.
    computed = np.isin(np.arange(len(names)), [*derived])
    weighing.add(computed * np.maximum(DOUBTED - weighing.total, 0))
    return weighing, named


def _blanks(draft: Draft, names: Sequence[str]) -> Mask:
    """By their names, by a label that says what each well holds, or as a standard curve."""
    found = matching(vocabulary.BLANK_OR_STANDARD, wordings(names))
    for heading, cells in draft.labels:
        content = vocabulary.WELL_CONTENT_HEADING.fullmatch(as_words(heading))
        pattern = vocabulary.BLANK_OR_STANDARD if content else vocabulary.BLANK_WELL
        marks = {one for one in set(cells) if pattern.fullmatch(as_words(one))}
        found |= np.array([cell in marks for cell in cells])
    return found | _dilution_series(draft.values[:, :200])


def _dilution_series(values: Floats) -> Mask:
    """Four or more in a row, in each of which nearly everything is under half the one before."""
    series = np.zeros(len(values), bool)
    if values.shape[1] >= FEWEST_VARIABLES:
        falls = ((values[1:] > 0) & (2 * values[1:] < values[:-1])).mean(axis=1) > 0.8
        for run in re.finditer(b"\x01{3,}", falls.tobytes()):
            series[run.start() : run.end() + 1] = True
    return series


def blanks_among(draft: Draft, axis: Axis, taken: Mask) -> list[Doubt]:
    blanks = (
        _blanks(draft, axis.names) & taken & ~np.isin(axis.names, axis.asked.keep_columns or [])
    )
    if not 0 < blanks.sum() < taken.sum() - 1:
        return []
    cause = f"Blanks, standards or pools seem to be among the samples: {axis.listed(blanks)}."
    return [axis.doubt(cause, blanks, taken)]


def _two_quantities(axis: Axis, traits: Traits, taken: Mask) -> list[Doubt]:
    """Samples that share a word or a size, and whose values are of another kind than the rest."""
    traits = Traits._make(trait[taken] for trait in traits)
    groups = [*word_groups([*compress(axis.names, taken)]).values()]
    sizes = np.sort(traits.size)[len(traits.size) // 4 : -(len(traits.size) // 4) or None]
    if len(sizes) > 1 and np.median(traits.distinct) >= 10 and np.diff(sizes).max() > np.log(5):
        groups.append(traits.size > sizes[np.diff(sizes).argmax()])
    for group in groups:
        if min(group.sum(), (~group).sum()) > 1 and differ_in_kind(traits, group):
            larger = traits.size[group].mean() > traits.size[~group].mean()  # as a mean beside SD
            some = taken.copy()
            some[taken] = group if larger else ~group
            cause = (
                f"The samples may be of two quantities: {axis.listed(some, 2)} have values of "
                f"another size or kind than {axis.listed(taken & ~some, 2)}."
            )
            return [axis.all_or_some(cause, some, taken)]
    return []


def without_other_samples(
    draft: Draft, asked: Reading, transpose: bool, gaps: Mask, notes: list[str]
) -> tuple[Draft, list[Doubt]]:
    """Leave out what describes or summarises the variables. `gaps` are the empty lines."""
    axis = Axis("sample", draft.samples or [], draft.sample_places, transpose, asked)
    if axis.is_pointed or not 0 < len(draft.values) <= MOST_NAMED or not draft.variables:
        return draft, []
    if draft.samples is None:
        axis = replace(axis, names=[""] * len(draft.values))
        return draft, blanks_among(draft, axis, np.ones(len(draft.values), bool))
    traits = traits_of(draft.values)
    weighing, named = _weigh_samples(draft, axis, traits, gaps)
    total = np.where(np.isin(axis.names, asked.keep_columns or []), 0, weighing.total)
    taken = total < LEFT_OUT
    tested = matching(vocabulary.TEST_RESULT, wordings(compress(axis.names, ~taken)))
    if taken.sum() < (3 if tested.any() else 1):
        raise DagpenError(
            f"This table describes genes or tests them ({axis.listed(~taken, 5)}), but has no "
            "column for each sample. dagpen needs the measurements themselves, such as normalised "
            "counts."
        )
    if not taken.all():
        notes.append(
            "Left out as annotations or summaries, which are not samples: "
            f"{axis.listed(~taken, 30)}."
        )
    if (unusual := taken & (total >= NOTED)).any():
        notes.append(
            "Kept as samples, although their names or values are unlike the others': "
            f"{axis.listed(unusual, 30)}. Leave out any that is an annotation."
        )
    if (~taken & ~named).sum() > taken.sum():  # the few may be the strangers
        total = np.where(~taken & ~named, LEFT_OUT, total)
    doubts = decided(axis, weighing, total, taken) + blanks_among(draft, axis, taken)
    if not doubts and draft.values.shape[1] >= FEWEST_VARIABLES:
        doubts = _two_quantities(axis, traits, taken)
    doubtful = dict.fromkeys(compress(axis.names, unusual), DOUBTFUL_ROLE)
    left_out = dict.fromkeys(np.flatnonzero(~taken).tolist(), ANNOTATION_ROLE)
    return replace(draft, roles=draft.roles | doubtful).without_samples(left_out), doubts
