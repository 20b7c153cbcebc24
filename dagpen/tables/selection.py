"""The chosen rows of a table, with the columns that serve as labels set apart."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Mask
from dagpen.tables.preparation import DEPTH, Preparation
from dagpen.tables.protocol import Protocol
from dagpen.tables.row_kinds import noun_for
from dagpen.tables.sparse_frames import Matrix, values_of
from dagpen.tables.specimens import merged, specimen_names
from dagpen.tables.table import Table, label_column, sample_names
from dagpen.text import Step, count, in_words, listing, listing_with_near_matches, were


class Selection(NamedTuple):
    values: Matrix
    names: pd.Index
    labels: pd.DataFrame  # indexed by the rows' places in the source

    def of_variables(self, keep: Mask) -> "Selection":
        return (
            self if keep.all() else Selection(self.values[:, keep], self.names[keep], self.labels)
        )


def _chosen_rows(
    source: Table, labels: pd.DataFrame, how: Preparation, protocol: Protocol, notes: list[str]
) -> Mask:
    keep, samples = np.ones(len(labels), bool), sample_names(source)
    noun = noun_for(source, protocol)
    for name, wanted in how.keep_rows:
        if not wanted:  # the column is chosen, but no values yet
            continue
        column = labels[name].astype(str)
        if absent := sorted(set(wanted) - set(column[keep])):
            raise DagpenError(
                f"No row has {name} = {listing(absent)}. "
                f"There are {listing(column[keep].unique())}."
            )
        before, keep = keep.sum(), keep & column.isin(wanted).to_numpy()
        share, values = f"{keep.sum():,} of {before:,}", in_words(wanted, "or")
        notes.append(
            Step(
                f"Kept {share} rows: {name} is {listing(wanted)}.",
                f"Only {noun}s whose {name} was {values} were used ({share}).",
            )
        )
    if how.drop_samples:
        whole = samples if protocol.specimen is None else specimen_names(labels, protocol, samples)
        if unknown := sorted(set(how.drop_samples) - {*samples, *whole}):
            near = listing_with_near_matches(unknown, samples)
            raise DagpenError(f"There is no {noun} {near}. They are called {listing(samples, 3)}.")
        keep &= ~(pd.Index(samples).isin(how.drop_samples) | pd.Index(whole).isin(how.drop_samples))
        number, names = len(how.drop_samples), listing(how.drop_samples)
        notes.append(
            Step(
                f"Left out {count(number, noun)}: {names}.",
                f"{were(number, noun)} excluded ({names}).",
            )
        )
    return keep


def selected(source: Table, how: Preparation, protocol: Protocol, notes: list[str]) -> Selection:
    """The chosen rows of every variable, with technical repeats merged.

    The columns in use as labels leave the variables.
    """
    named = (*how.adjusted_for, *protocol.columns, *(name for name, _ in how.keep_rows))
    used = [name for name in dict.fromkeys(named) if name not in (None, DEPTH)]
    labels = source.labels.copy()
    for name in used:
        labels[name] = label_column(source, name)
    labels.index = pd.RangeIndex(len(source.data))
    keep = _chosen_rows(source, labels, how, protocol, notes)
    data = source.data
    if numeric := [name for name in used if name in data.columns]:
        data = data.drop(columns=numeric)
    values = values_of(data)
    if not keep.all():
        values, labels = values[keep], labels[keep]
    if protocol.specimen is not None and len(labels):
        # Sums would differ with the number of repeats, unless depth is then taken out.
        values, labels = merged(values, labels, protocol, how.normalize == "depth", notes)
    return Selection(values, data.columns, labels)
