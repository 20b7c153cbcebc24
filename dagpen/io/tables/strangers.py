"""Which of a table's supposed samples and variables are something else."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.io.tables import vocabulary
from dagpen.io.tables.derived import COPY, derived_rows
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.draft import ANNOTATION_ROLE, DOUBTFUL_ROLE, Draft
from dagpen.io.tables.name_signs import named_alike, word_groups
from dagpen.io.tables.oddities import Traits, differ_in_kind, oddities, traits_of
from dagpen.io.tables.pointing import as_ranges
from dagpen.io.tables.vocabulary import as_words, in_parts
from dagpen.io.tables.weighing import Weighing
from dagpen.tables.reading import Reading
from dagpen.tables.table import MOST_NAMED
from dagpen.text import listing

# What the weight against a row or column leads to.
NOTED, DOUBTED, LEFT_OUT, SURE = 1, 2, 4, 5
MOST_BY_NAME, EDGE, FEWEST_VARIABLES = 8, 40, 4


@dataclass(frozen=True)
class Axis:
    """The samples or the variables of a draft, as the user can point to them."""

    what: str  # "sample" or "variable"
    names: Sequence[str]
    places: Sequence[int]  # none in the long form
    transpose: bool
    asked: Reading

    @property
    def option(self) -> str:
        return "data_columns" if (self.what == "sample") == self.transpose else "data_lines"

    @property
    def is_pointed(self) -> bool:
        return getattr(self.asked, self.option) is not None

    def listed(self, some: Mask, most: int = 8) -> str:
        word, chosen = self.option[5:-1], np.flatnonzero(some).tolist()
        return listing((self.names[at] or f"{word} {self.places[at] + 1}" for at in chosen), most)

    def only(self, taken: Mask) -> dict[str, object]:
        return {"transpose": self.transpose, self.option: as_ranges(compress(self.places, taken))}

    def all_or_some(self, cause: str, some: Mask, taken: Mask | None = None) -> Doubt:
        every = self.only(np.ones(len(some), bool) if taken is None else taken)
        return Doubt(
            f"{cause} All were kept.",
            Answer(f"all are {self.what}s", every),
            Answer(f"only {self.listed(some, 2)} are", self.only(some)),
        )

    def doubt(self, cause: str, some: Mask, taken: Mask) -> Doubt:
        """On whether `some` belong among those that were `taken`."""
        names, several = [*compress(self.names, some)], some.sum() > 1
        keep, drop = self.only(taken | some), self.only(taken & ~some)
        by_name = all(name and self.names.count(name) == 1 for name in names[:MOST_BY_NAME])
        if not self.places or (by_name and len(names) <= MOST_BY_NAME):
            keep = {"keep_columns": (*(self.asked.keep_columns or ()), *names)}
            drop = {"ignore_columns": (*(self.asked.ignore_columns or ()), *names)}
        words = f"they are {{}}{self.what}s" if several else f"it is {{}}a {self.what}"
        kept, dropped = Answer(words.format(""), keep), Answer(words.format("not "), drop)
        return Doubt(cause, *((kept, dropped) if (taken & some).any() else (dropped, kept)))


def _at_the_edges(suspect: Mask) -> Mask:
    return np.logical_and.accumulate(suspect) | np.logical_and.accumulate(suspect[::-1])[::-1]


def _matching(pattern: re.Pattern[str], words: Sequence[Collection[str]]) -> Mask:
    return np.array([any(map(pattern.fullmatch, ways)) for ways in words], bool)


def _words(names: Iterable[str]) -> list[set[str]]:
    return [{as_words(name), in_parts(name)} for name in names]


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
    words = _words(names)
    named = _matching(vocabulary.ANNOTATION, words)
    if _matching(vocabulary.TEST_RESULT, words).any():
        named |= _matching(vocabulary.TEST_STATISTIC, words)
    stems = np.array([re.sub(r"\d+$", "#", name) for name in names])
    if named.all() and (series := np.char.endswith(stems, "#")).sum() > max(2, len(names) / 2):
        named &= ~series  # FDR_1, FDR_2 and so on, with no other samples beside them
    summary = _matching(vocabulary.SUMMARY, words) & ~named
    perhaps = _matching(vocabulary.PERHAPS_ANNOTATION, words) & ~named & ~summary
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
    weighing.add(np.where(_at_the_edges(suspect), 0.5, -1.0 * usual))
    # What was computed is doubted, whatever its name.
    computed = np.isin(np.arange(len(names)), [*derived])
    weighing.add(computed * np.maximum(DOUBTED - weighing.total, 0))
    return weighing, named


def _blanks(draft: Draft, names: Sequence[str]) -> Mask:
    """By their names, by a label that says what each well holds, or as a standard curve."""
    found = _matching(vocabulary.BLANK_OR_STANDARD, _words(names))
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


def _decided(axis: Axis, weighing: Weighing, total: Floats, taken: Mask) -> list[Doubt]:
    doubts = []
    for some, done in ((taken & (total >= DOUBTED), "kept"), (~taken & (total < SURE), "left out")):
        if some.any():
            reasons = weighing.reasons(True, int(np.argmax(np.where(some, total, -np.inf))))
            was = f"were {done}" if some.sum() > 1 else f"was {done}"
            whether = f"are {axis.what}s" if some.sum() > 1 else f"is a {axis.what}"
            cause = (
                f"It is not clear whether {axis.listed(some)} {whether}: {reasons}. "
                f"{'They' if some.sum() > 1 else 'It'} {was}."
            )
            doubts.append(axis.doubt(cause, some, taken))
    return doubts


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
    tested = _matching(vocabulary.TEST_RESULT, _words(compress(axis.names, ~taken)))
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
    doubts = _decided(axis, weighing, total, taken) + blanks_among(draft, axis, taken)
    if not doubts and draft.values.shape[1] >= FEWEST_VARIABLES:
        doubts = _two_quantities(axis, traits, taken)
    doubtful = dict.fromkeys(compress(axis.names, unusual), DOUBTFUL_ROLE)
    left_out = dict.fromkeys(np.flatnonzero(~taken).tolist(), ANNOTATION_ROLE)
    return replace(draft, roles=draft.roles | doubtful).without_samples(left_out), doubts


def _weigh_variables(draft: Draft, seen: Ints, in_columns: bool) -> tuple[Weighing, Mask]:
    """For those that are `seen`, the weight against each, and those that describe the samples."""
    weighing, size = Weighing(), len(draft.variables)
    names, values = [draft.variables[at] for at in seen], draft.values[:1000, seen]
    words, plain = _words(names), np.array([as_words(name) for name in names])
    whole = ~(np.nan_to_num(values, posinf=0, neginf=0) % 1).any(axis=0)
    counted = size >= 6 and len(values) >= 6 and whole.mean() > 0.7
    # MAX, SD and RIN are genes too, so among genes such a name needs values that set it apart.
    capitals = np.array([name.isupper() and name.isalnum() for name in names])
    gene_like = capitals & (capitals.mean() > 0.6) & (whole == (whole.mean() > 0.5))
    labels = _matching(vocabulary.SAMPLE_QUALITY, words) & (counted | (plain != "rin"))
    labels = (labels | (_matching(vocabulary.IDENTIFIER, words) & whole)) & ~gene_like
    summary = _matching(vocabulary.WHOLE_SUMMARY, words)
    about = _matching(vocabulary.NO_VARIABLE, words) & ~gene_like
    if {"x", "y"} <= {*plain} and np.median([*map(len, plain)]) > 2:
        about |= np.isin(plain, ["x", "y", "z"])
    about &= about.mean() < 0.9
    weighing.add(2.5 * about, "such a name is that of a score, a position or an error")
    weighing.add(summary * np.where(plain == "sd", 1, 3.5), "such a name is that of a summary")

    with np.errstate(invalid="ignore"):  # infinities
        sums, steps = np.nansum(draft.values[:1000], axis=1)[:, None], np.diff(values, axis=0)
        counting = (steps > 0).all(axis=0) & (len(values) > 7)
        counting &= counted | (np.ptp(steps, axis=0) < 1e-9)
    most = (2.001 * values >= sums).all(axis=0) & (values >= 0).all() & (size >= 6)
    weighing.add(most * np.where(summary, 3, counted), "the values exceed all the others together")
    # The questions on the experiment ask about a column of the design.
    patterns = *vocabulary.ABOUT_DESIGN, vocabulary.ABOUT_SUBJECT
    unasked = ~np.any([_matching(pattern, words) for pattern in patterns], axis=0) & ~gene_like
    weighing.add(2.5 * (counting & unasked & (counting.mean() < 0.5)), "the values only count up")
    if counted and whole.mean() > 0.8:
        unlike = (~whole | (values < 0).any(axis=0)) & unasked
        weighing.add(1.5 * unlike, "the values are unlike the counts")
    places = np.array(draft.variable_places)[seen]
    if in_columns and (texts := [at for at in draft.label_places.values() if at < places[-1]]):
        among = (places < max(texts)) & unasked
        few = among.sum() < len(among) / 3
        weighing.add(few * among * (1 + (whole != (whole.mean() > 0.5))), "it stands among labels")

    hinting = np.zeros(size, bool)
    hinting[seen] = (_matching(vocabulary.SUMMARY, words) & ~gene_like) | summary
    if size == len(seen) or hinting.any():
        derived = derived_rows(draft.values[:200].T, draft.variables, hinting, pairs=False)
        weighing.add(
            2.5 * np.isin(seen, [*derived]), "the values are computed from other variables"
        )
    weighing.add(0.5 * _at_the_edges(weighing.total >= 1))
    return weighing, labels


def without_other_variables(
    draft: Draft, asked: Reading, transpose: bool, notes: list[str]
) -> tuple[Draft, list[Doubt]]:
    """Make labels of what describes the samples, and leave out what summarises them."""
    axis = Axis("variable", draft.variables, draft.variable_places, transpose, asked)
    if axis.is_pointed or len(axis.names) < 2 or len(draft.values) < 2:
        return draft, []
    # A long list of variables is read only at its ends, where tools add their own.
    every = np.arange(len(axis.names))
    seen = every[(every < 5 * EDGE) | (every >= len(every) - EDGE)]
    weighing, labels = Weighing(), np.zeros(len(every), bool)
    of_seen, labels[seen] = _weigh_variables(draft, seen, not transpose)
    for weights, sign in of_seen.signs:
        weighing.add(np.bincount(seen, weights, len(every)), sign)
    free = ~np.isin(axis.names, asked.keep_columns) if asked.keep_columns else np.True_
    labels &= free & ((~labels).sum() >= 2)
    total = np.where(labels, SURE, weighing.total * free)
    taken = total < LEFT_OUT
    if taken.sum() < 2:
        taken = ~labels
    if (left_out := ~taken & ~labels).any():
        notes.append(f"Left out because they summarise the others: {axis.listed(left_out)}.")
    doubts = _decided(axis, weighing, total, taken)
    draft = draft.without_variables(dict.fromkeys(np.flatnonzero(left_out).tolist(), "summary"))
    return draft.as_labels(np.flatnonzero(labels[~left_out]).tolist()), doubts
