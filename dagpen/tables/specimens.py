"""Merging the technical repeats of each specimen into one row."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.estimation.arrays import Ints
from dagpen.tables.covariates import as_quantity
from dagpen.tables.protocol import Protocol
from dagpen.tables.sparse_frames import Matrix
from dagpen.tables.table import is_given
from dagpen.text import Step, count, in_words, listing


def _telling_apart(protocol: Protocol) -> list[Hashable]:
    """Rows of another donor, treatment or time are no repeats, even under the same name."""
    roles = protocol.roles
    return list(dict.fromkeys([protocol.specimen, *(n for n in roles if roles[n] != "nothing")]))


def numbered(label: pd.Series, *others: pd.Series) -> Ints:
    """The groups of rows that agree in all, as they come. A row without `label` stands alone."""
    numbers = np.where(is_given(label), -1, np.arange(len(label)))
    for one in (label, *others):
        numbers = pd.factorize(numbers * (len(label) + 1) + pd.factorize(one)[0])[0]
    return numbers


def specimen_numbers(labels: pd.DataFrame, protocol: Protocol) -> Ints:
    return numbered(*(labels[name] for name in _telling_apart(protocol)))


def specimen_names(labels: pd.DataFrame, protocol: Protocol, samples: list[str]) -> list[str]:
    """For each row, such as "mouse 7". Other labels join the name only where it needs them."""
    numbers, specimen = specimen_numbers(labels, protocol), labels[protocol.specimen]
    names = f"{protocol.specimen} " + specimen.astype(str)
    names = names.where(is_given(specimen), pd.Series(samples, labels.index))
    for other in _telling_apart(protocol)[1:]:
        if names.nunique() <= numbers.max():
            names = names + ", " + labels[other].astype(str)
    return names.tolist()


def _merged_values(values: Matrix, numbers: Ints, summed: bool) -> Matrix:
    """A gap in one repeat is no gap in the specimen."""
    sizes = np.bincount(numbers)[:, None]
    members = sparse.csr_array((np.ones(len(numbers)), (numbers, np.arange(len(numbers)))))
    if sparse.issparse(values):
        return sparse.csc_array((members if summed else members / sizes) @ values)
    seen = np.isfinite(values)
    totals, found = members @ np.where(seen, values, 0), members @ seen.astype(float)
    return totals * (sizes if summed else 1) / np.where(found > 0, found, np.nan)


def _merged_label(label: pd.Series, numbers: Ints) -> pd.Series | None:
    """None if the repeats agree in it."""
    given = label.reset_index(drop=True)
    given = given.where(is_given(given)).groupby(numbers)
    if given.nunique().max() <= 1:
        return None
    if (quantity := as_quantity(label)) is not None:
        return quantity.groupby(numbers).mean()
    return given.agg(lambda values: " + ".join(sorted(set(values.dropna().astype(str)))))


def merged(
    values: Matrix, labels: pd.DataFrame, protocol: Protocol, summed: bool, notes: list[str]
) -> tuple[Matrix, pd.DataFrame]:
    """Each specimen takes the place of its first row."""
    numbers, name = specimen_numbers(labels, protocol), protocol.specimen
    first = np.unique(numbers, return_index=True)[1]
    if len(first) == len(labels):
        notes.append(f"No two rows are repeats of one {name}, so none were merged.")
        return values, labels
    kept, mixed = labels.iloc[first].copy(), []
    for heading, label in labels.items():
        if (joined := _merged_label(label, numbers)) is not None:
            kept[heading] = joined.to_numpy()
            mixed += [heading] * (heading not in protocol.labels)
    verb, same = "summed" if summed else "averaged", in_words([*map(str, _telling_apart(protocol))])
    note = f"Rows with the same {same} were {verb}: {len(labels):,} became {len(first):,}."
    if mixed:
        note += (
            f" They differ in {listing(mixed)}. If that is a treatment or a time, say so, and they "
            "are kept apart."
        )
    prose = (
        f"Technical repeats were {verb} ({count(len(labels), 'measurement')} of "
        f"{count(len(first), 'specimen')})."
    )
    notes.append(Step(note, prose))
    return _merged_values(values, numbers, summed), kept
