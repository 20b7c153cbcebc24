"""Files that give several quantities for each sample, such as counts beside TPM."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagpen.errors import DagpenError
from dagpen.io.tables import vocabulary
from dagpen.io.tables.draft import ANNOTATION_ROLE, IGNORED_ROLE, OTHER_QUANTITY_ROLE, Draft
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.tables.table import MOST_NAMED
from dagpen.text import count, listing

_SEPARATOR = re.compile(r"[\W_]+")
_LONGEST = 5  # words in a quantity's name
# What STAR writes without a header.
STAR_COLUMNS = ("unstranded", "stranded_first", "stranded_second")


class _Column(NamedTuple):
    quantity: str  # as written
    sample: str  # empty if the heading is the quantity alone
    rank: int  # lower is better


def _rank(words: str) -> int | None:
    if vocabulary.SIDE_QUANTITY.fullmatch(words):
        return len(vocabulary.QUANTITIES)
    return next(
        (at for at, known in enumerate(vocabulary.QUANTITIES) if known.fullmatch(words)), None
    )


def _parted(heading: str) -> _Column | None:
    """The heading as a quantity before or after a sample's name, the longest such first."""
    gaps = [gap for gap in _SEPARATOR.finditer(heading) if gap.start() and gap.end() < len(heading)]
    ways = [(heading, "")]
    ways += [(heading[: gap.start()], heading[gap.end() :]) for gap in gaps[:_LONGEST]][::-1]
    ways += [(heading[gap.end() :], heading[: gap.start()]) for gap in gaps[-_LONGEST:]]
    for quantity, sample in ways:
        if (rank := _rank(as_words(quantity))) is not None:
            return _Column(quantity, sample, rank)
    return None


def is_one_sample(headings: Sequence[str]) -> bool:
    """Whether the columns of numbers are a pipeline's quantities and nothing else."""
    words = [as_words(heading) for heading in headings[:20]]
    measured = [_rank(word) is not None for word in words]
    return any(measured) and all(
        known
        or vocabulary.ANNOTATION.fullmatch(word)
        or (vocabulary.PERHAPS_ANNOTATION.fullmatch(word) and " " not in word)
        for known, word in zip(measured, words, strict=True)
    )


def has_quantities(headings: list[str]) -> bool:
    return len(_families(headings, False)) > 1


def _families(headings: list[str], proteins: bool) -> dict[str, dict[int, _Column]]:
    """The columns of each quantity, best first; empty if the headings are plain samples."""
    alone = is_one_sample(headings)
    families: defaultdict[str, dict[int, _Column]] = defaultdict(dict)
    for place, heading in enumerate(headings if len(headings) <= MOST_NAMED else []):
        annotation = vocabulary.ANNOTATION.fullmatch(as_words(heading))
        if not annotation and (column := _parted(heading)) and bool(column.sample) != alone:
            families[column.quantity][place] = column
    ranks = {name: next(iter(columns.values())).rank for name, columns in families.items()}
    measured = sorted(
        (name for name in ranks if ranks[name] < len(vocabulary.QUANTITIES)), key=ranks.__getitem__
    )
    measured = [name for name in measured if alone or len(families[name]) > 1] or measured
    uses = Counter(column.sample for columns in families.values() for column in columns.values())
    several = sum(times > 1 for times in uses.values()) >= 2
    return {name: families[name] for name in measured} if alone or several or proteins else {}


def with_one_quantity(
    draft: Draft, others: list[str], asked: Reading, own_name: str, notes: list[str]
) -> tuple[Draft, str | None, tuple[str, ...]]:
    """The draft, the quantity taken and those on offer. A lone sample is called `own_name`.

    `others` are the headings of the columns that the user's pointing leaves out.
    """
    headings, kept = draft.samples or [], asked.keep_columns or ()
    proteins = any(
        name.startswith(("LFQ intensity ", "Reporter intensity ", "iBAQ ")) for name in headings
    )
    described = [as_words(heading) for heading, _ in draft.descriptions]
    proteins |= any(words.endswith("protein ids") for words in described)
    # A pointed-to column is still known by its likeness to the file's others.
    families = _families([*headings, *others], proteins)
    if asked.data_columns is not None:
        families = {
            name: {at: family[at] for at in range(len(headings))}
            for name, family in families.items()
            if all(at in family for at in range(len(headings)))
        }
    if not families:
        return draft, None, ()
    wanted = as_words(asked.quantity or next(iter(families)))
    if (taken := next((name for name in families if as_words(name) == wanted), None)) is None:
        raise DagpenError(f"There is no quantity {asked.quantity}. Choose {listing(families)}.")
    columns = families[taken]
    if vocabulary.VALUE_KINDS["intensities"].fullmatch(wanted):
        proteins |= any("protein" in words for words in described)
    left_out = {
        place: ANNOTATION_ROLE
        for place, name in enumerate(headings)
        if place not in columns and name not in kept
    }
    left_out |= {
        place: OTHER_QUANTITY_ROLE
        for family in families.values()
        for place in family
        if place in left_out
    }
    if left_out:
        notes.append(
            f"Took the quantity {taken} for each sample, and left out "
            f"{listing(headings[at] for at in left_out)}."
        )
    # These go by their headings, which the samples are about to lose.
    ignored = [at for at in columns if headings[at] in (asked.ignore_columns or ())]
    if ignored:
        notes.append(f"Left out as you asked: {listing(headings[at] for at in ignored)}.")
    left_out |= dict.fromkeys(ignored, IGNORED_ROLE)
    draft = draft.without_samples(left_out)
    names = [
        columns[at].sample or own_name if at in columns else name
        for at, name in enumerate(headings)
        if at not in left_out
    ]
    draft = replace(
        draft, samples=names, roles={headings[at]: "sample" for at in columns} | draft.roles
    )
    if proteins and (zeros := draft.values == 0).any():
        notes.append(
            f"An intensity of 0 means not detected, so {count(zeros.sum(), 'value')} became "
            "missing."
        )
        draft = replace(draft, values=np.where(zeros, np.nan, draft.values))
    return draft, taken, tuple(families)
