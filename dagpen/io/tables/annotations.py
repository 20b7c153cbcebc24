"""Taking out of a draft what is not a measurement: annotations, counters and decoys."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import compress

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Mask
from dagpen.io.tables import channels, vocabulary
from dagpen.io.tables.draft import ANNOTATION_ROLE, DOUBTFUL_ROLE, IGNORED_ROLE, Draft
from dagpen.io.tables.oddities import find_oddities, named_alike
from dagpen.io.tables.sample_names import time_labels
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.tables.table import MOST_NAMED
from dagpen.text import count, listing

_DECOY_HEADING = re.compile(r"reverse|(potential )?contaminant|only identified by site")
_DECOY_NAME = re.compile(r"(REV|CON)__.*")


def _at_the_edges(suspect: Mask) -> Mask:
    return np.logical_and.accumulate(suspect) | np.logical_and.accumulate(suspect[::-1])[::-1]


def _are_counts(values: Floats) -> bool:
    corner = values[:200, :200]
    return bool(((corner >= 0) & (corner % 1 == 0)).mean() > 0.7)


def without_annotations(
    draft: Draft, kept: Collection[str], genes_in_rows: bool, notes: list[str]
) -> Draft:
    """Leave out the supposed samples that describe the variables instead.

    One goes for its values only if its name and its place set it apart too; else it gets a note.
    """
    if draft.samples is None or len(draft.samples) > MOST_NAMED:
        return draft
    if not (genes_in_rows or _are_counts(draft.values)):
        return draft
    names, words = np.array(draft.samples, object), [as_words(name) for name in draft.samples]
    free = ~np.isin(names, list(kept))

    def called(pattern: re.Pattern[str]) -> Mask:
        return np.array([bool(pattern.fullmatch(word)) for word in words]) & free

    named = called(vocabulary.ANNOTATION)
    if any("fc" in word or "fold" in word for word in compress(words, named)):
        named |= called(vocabulary.TEST_STATISTIC)
    odd, alike, resembling = np.zeros((3, len(names)), bool)
    if not named.all():
        odd[~named], alike[~named] = find_oddities(
            draft.values[~named] if named.any() else draft.values
        )
        resembling[~named] = named_alike(names[~named].tolist())
    patterned = resembling.sum() >= max(3, (~named).sum() / 2)
    named |= called(vocabulary.PERHAPS_ANNOTATION) & ~alike & (odd | patterned | named.any())
    if named.all():
        raise DagpenError(
            f"This table describes genes or tests them ({listing(names, 5)}), but has no column "
            "for each sample. dagpen needs the measurements themselves, such as normalised "
            "counts."
        )
    strange = ~named & ~resembling & free & patterned
    outside = _at_the_edges(named | strange)
    dropped = named | (odd & strange & outside)
    doubtful = ~dropped & free & ((odd & (genes_in_rows | ~resembling)) | (strange & ~alike))
    if dropped.any():
        notes.append(
            f"Left out as annotations, which are not samples: {listing(names[dropped], 30)}."
        )
    if doubtful.any():
        notes.append(
            f"Kept as samples, although their names or values are unlike the others': "
            f"{listing(names[doubtful], 30)}. Leave out any that is an annotation."
        )
    draft = replace(draft, roles=draft.roles | dict.fromkeys(names[doubtful], DOUBTFUL_ROLE))
    return draft.without_samples(dict.fromkeys(np.flatnonzero(dropped).tolist(), ANNOTATION_ROLE))


def without_counters(draft: Draft, kept: Collection[str], notes: list[str]) -> Draft:
    places = [
        at
        for at, name in enumerate(draft.variables)
        if vocabulary.COUNTER.fullmatch(name) and name not in kept
    ]
    if places:
        notes.append(
            f"Left out {count(len(places), 'counter')} of reads that belong to no gene: "
            f"{listing(draft.variables[at] for at in places)}."
        )
    return draft.without_variables(dict.fromkeys(places, "counter"))


def without_decoys(draft: Draft, notes: list[str]) -> Draft:
    """MaxQuant marks reversed sequences and contaminants with a plus, and in their names."""
    marked = {at for at, name in enumerate(draft.variables) if _DECOY_NAME.fullmatch(name)}
    for heading, cells in draft.descriptions:
        if _DECOY_HEADING.fullmatch(as_words(heading)):
            marked |= {at for at, cell in enumerate(cells) if cell == "+"}
        elif cells and as_words(heading).endswith("protein ids"):
            marked |= {at for at, cell in enumerate(cells) if _DECOY_NAME.fullmatch(cell)}
    if marked:
        names = listing((draft.variables[at] for at in sorted(marked)), 4)
        notes.append(
            f"Left out {len(marked):,} marked as decoys, contaminants or found only by site: "
            f"{names}."
        )
    return draft.without_variables(dict.fromkeys(marked, "decoy or contaminant"))


def with_sample_annotations(draft: Draft, kept: Collection[str], notes: list[str]) -> Draft:
    """Make labels of the supposed variables that describe the samples, and name doubtful ones."""
    size = len(draft.variables)
    edges = [
        at
        for at in dict.fromkeys([*range(min(size, 20)), *range(max(size - 20, 0), size)])
        if draft.variables[at] not in kept
    ]
    counted = size >= 6 and len(draft.values) >= 6 and _are_counts(draft.values)
    # RIN is also a gene, so that name needs values that are no counts.
    labels = [
        at
        for at in edges
        if vocabulary.SAMPLE_QUALITY.fullmatch(word := as_words(draft.variables[at]))
        and (word != "rin" or (counted and not _are_counts(draft.values[:, [at]])))
    ]
    if counted:
        columns = draft.values[:1000, edges]
        totals = np.nansum(draft.values[:1000], axis=1)[:, None]
        odd = ((columns % 1 > 0) | (columns < 0)).mean(axis=0) > 0.3
        odd |= (2 * columns >= totals).all(axis=0)
        odd |= (np.diff(columns, axis=0) > 0).all(axis=0) & (len(columns) > 7)
        odd |= [
            bool(vocabulary.ANNOTATION.fullmatch(as_words(draft.variables[at]))) for at in edges
        ]
        if doubtful := [draft.variables[at] for at in compress(edges, odd) if at not in labels]:
            notes.append(
                f"Kept as variables, although they are unlike the counts: {listing(doubtful, 30)}. "
                "Leave out, or adjust for, any that describes the samples."
            )
    return draft.as_labels(labels) if size - len(labels) >= 2 else draft


def _without_ignored(draft: Draft, asked: Reading, notes: list[str]) -> Draft:
    ignored, labels = set(asked.ignore_columns or ()), dict(draft.labels)
    gone = [name for name in (*(draft.samples or ()), *draft.variables, *labels) if name in ignored]
    if not gone:
        return draft
    notes.append(f"Left out as you asked: {listing(gone)}.")
    draft = draft.without_samples(
        {at: IGNORED_ROLE for at, name in enumerate(draft.samples or ()) if name in ignored}
    )
    draft = draft.without_variables(
        {at: IGNORED_ROLE for at, name in enumerate(draft.variables) if name in ignored}
    )
    return replace(
        draft,
        labels=[label for label in draft.labels if label[0] not in ignored],
        roles=draft.roles | dict.fromkeys(gone, IGNORED_ROLE),
    )


def cleaned(draft: Draft, asked: Reading, corner: str, notes: list[str]) -> Draft:
    """Without counters and what the user leaves out, and with the times in the samples' names."""
    draft = _without_ignored(without_counters(draft, asked.keep_columns or (), notes), asked, notes)
    taken = {as_words(name) for name, _ in draft.labels} | {
        name.casefold() for name in draft.variables
    }
    if any(vocabulary.TIME_HEADING.fullmatch(as_words(name)) for name, _ in draft.labels):
        return draft
    found = [label for label in time_labels(draft.samples or (), corner) if label[0] not in taken]
    if found:
        notes.append(f"Read from the samples' names: {listing(dict(found))}.")
    return replace(draft, labels=[*draft.labels, *found])


def as_channels(draft: Draft, asked: Reading, notes: list[str]) -> Draft:
    """FlowJo's exports are named by marker and lose their clocks, as FCS files do."""
    if (markers := channels.marker_names(draft.variables)) is None:
        return draft
    notes.append("These are FlowJo's headings, so each channel is named by its marker.")
    marker, kept = dict(zip(draft.variables, markers, strict=True)), set(asked.keep_columns or ())
    draft = _without_ignored(draft, asked, notes)
    clocks = [
        at
        for at, name in enumerate(draft.variables)
        if not kept & {name, marker[name]} and channels.is_clock(name, draft.values[:, at])
    ]
    if clocks:
        notes.append(
            f"Left out because they tell the time: {listing(draft.variables[at] for at in clocks)}."
        )
    draft = draft.without_variables(dict.fromkeys(clocks, ANNOTATION_ROLE))
    roles = draft.roles | dict.fromkeys(draft.variables, "variable")
    return replace(draft, variables=[marker[name] for name in draft.variables], roles=roles)
