"""Taking out of a draft what its file marks as no measurement, and what the user leaves out."""

import re
from collections.abc import Collection
from dataclasses import replace

from dagpen.io.tables import channels, vocabulary
from dagpen.io.tables.draft import ANNOTATION_ROLE, IGNORED_ROLE, Draft
from dagpen.io.tables.sample_names import time_labels
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.text import count, listing

_DECOY_NAME = re.compile(r"(REV|CON)__|(contam|rev|Cont)_(sp\||tr\||[A-Z]\d)")
# A column's heading, and how its cells mark a row.
_MARKS = [
    (re.compile(heading), re.compile(mark, re.IGNORECASE))
    for heading, mark in (
        (r"reverse|(is |potential )?(contaminant|decoy)|only identified by site", r"(\+|true)$"),
        (r".*protein ids", r"(REV|CON)__"),
        (r"code ?class|(probe|control) ?(type|class)", r"(pos|neg)(ative|itive)?\b|spike.?in"),
    )
]


def _without_counters(draft: Draft, kept: Collection[str], notes: list[str]) -> Draft:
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


def without_decoys(draft: Draft, kept: Collection[str], notes: list[str]) -> Draft:
    """A search marks reversed sequences and contaminants, and an array its control probes."""
    marked = {at for at, name in enumerate(draft.variables) if _DECOY_NAME.match(name)}
    for heading, cells in draft.descriptions:
        words = as_words(heading)
        if mark := next((mark for title, mark in _MARKS if title.fullmatch(words)), None):
            marked |= {at for at, cell in enumerate(cells) if mark.match(cell)}
    marked = {at for at in marked if draft.variables[at] not in kept}
    if len(marked) == len(draft.variables):
        return draft
    if marked:
        names = listing((draft.variables[at] for at in sorted(marked)), 4)
        notes.append(
            f"Left out {len(marked):,} marked as decoys, contaminants, control probes or found "
            f"only by site: {names}."
        )
    return draft.without_variables(dict.fromkeys(marked, "decoy or control"))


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
    return with_times(without_unwanted(draft, asked, notes), corner, notes)


def without_unwanted(draft: Draft, asked: Reading, notes: list[str]) -> Draft:
    return _without_ignored(_without_counters(draft, asked.keep_columns or (), notes), asked, notes)


def with_times(draft: Draft, corner: str, notes: list[str]) -> Draft:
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
