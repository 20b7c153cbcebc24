"""Which of a table's supposed variables are something else."""

import numpy as np

from dagpen.estimation.arrays import Ints, Mask
from dagpen.io.tables import vocabulary
from dagpen.io.tables.doubts import Doubt
from dagpen.io.tables.draft import Draft
from dagpen.io.tables.judging.derived import derived_rows
from dagpen.io.tables.judging.strangers import (
    LEFT_OUT,
    SURE,
    Axis,
    at_the_edges,
    decided,
    matching,
    wordings,
)
from dagpen.io.tables.vocabulary import as_words
from dagpen.io.tables.weighing import Weighing
from dagpen.tables.reading import Reading

EDGE = 40


def _weigh_variables(draft: Draft, seen: Ints, in_columns: bool) -> tuple[Weighing, Mask]:
    """For those that are `seen`, the weight against each, and those that describe the samples."""
    weighing, size = Weighing(), len(draft.variables)
    names, values = [draft.variables[at] for at in seen], draft.values[:1000, seen]
    words, plain = wordings(names), np.array([as_words(name) for name in names])
    whole = ~(np.nan_to_num(values, posinf=0, neginf=0) % 1).any(axis=0)
    counted = size >= 6 and len(values) >= 6 and whole.mean() > 0.7
    # MAX, SD and RIN are genes too, so among genes such a name needs values that set it apart.
    capitals = np.array([name.isupper() and name.isalnum() for name in names])
    gene_like = capitals & (capitals.mean() > 0.6) & (whole == (whole.mean() > 0.5))
    labels = matching(vocabulary.SAMPLE_QUALITY, words) & (counted | (plain != "rin"))
    labels = (labels | (matching(vocabulary.IDENTIFIER, words) & whole)) & ~gene_like
    summary = matching(vocabulary.WHOLE_SUMMARY, words)
    about = matching(vocabulary.NO_VARIABLE, words) & ~gene_like
    if {"x", "y"} <= {*plain} and size >= 8 and np.median([*map(len, plain)]) > 2:
        about |= np.isin(plain, ["x", "y", "z"])
    about &= about.mean() < 0.9
    weighing.add(2.5 * about, "such a name is that of a score, a position or an error")
    weighing.add(summary * np.where(plain == "sd", 1, 3.5), "such a name is that of a summary")

    sums, steps = np.nansum(draft.values[:1000], axis=1)[:, None], np.diff(values, axis=0)
    counting = (steps > 0).all(axis=0) & (len(values) > 7)
    counting &= counted | (np.ptp(steps, axis=0) < 1e-9)
    most = (2.001 * values >= sums).all(axis=0) & (values >= 0).all() & (size >= 6)
    weighing.add(most * np.where(summary, 3, counted), "the values exceed all the others together")
    # The questions on the experiment ask about a column of the design.
    patterns = *vocabulary.ABOUT_DESIGN, vocabulary.ABOUT_SUBJECT
    unasked = ~np.any([matching(pattern, words) for pattern in patterns], axis=0) & ~gene_like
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
    hinting[seen] = (matching(vocabulary.SUMMARY, words) & ~gene_like) | summary
    if size == len(seen) or hinting.any():
        derived = derived_rows(draft.values[:200].T, draft.variables, hinting, pairs=False)
        weighing.add(
            2.5 * np.isin(seen, [*derived]), "the values are computed from other variables"
        )
    weighing.add(0.5 * at_the_edges(weighing.total >= 1))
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
    doubts = decided(axis, weighing, total, taken)
    draft = draft.without_variables(dict.fromkeys(np.flatnonzero(left_out).tolist(), "summary"))
    return draft.as_labels(np.flatnonzero(labels[~left_out]).tolist()), doubts
