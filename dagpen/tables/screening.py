"""Which variables stay: the chosen, the detected, and of those that vary, the most variable."""

from collections.abc import Collection, Hashable

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Mask
from dagpen.tables.normalizing import looks_logged
from dagpen.tables.preparation import Preparation
from dagpen.tables.sparse_frames import Matrix, count_in_columns
from dagpen.tables.table import Table
from dagpen.text import Step, count, listing, listing_with_near_matches


def check_chosen(source: Table, how: Preparation) -> None:
    if unknown := [name for name in how.variables or () if name not in source.data.columns]:
        near = listing_with_near_matches(unknown, source.data.columns)
        raise DagpenError(f"These chosen variables are not in the data: {near}.")


def chosen_variables(
    values: Matrix,
    names: pd.Index,
    source: Table,
    how: Preparation,
    noun: str,
    notes: list[str],
    spared: Collection[Hashable] = (),
) -> Mask:
    """The `spared` stay however seldom they are detected."""
    keep = np.ones(len(names), bool)
    if how.variables is not None:
        check_chosen(source, how)
        keep = names.isin(how.variables)
    if how.min_detected:
        if sparse.issparse(values):
            detected = count_in_columns(values, np.isfinite(values.data)) / values.shape[0]
        else:
            detected = (np.isfinite(values) & (values != 0)).mean(axis=0)
        if (rare := keep & (detected < how.min_detected - 1e-9) & ~names.isin(spared)).any():
            rule = f"detected in under {how.min_detected * 100:g}% of the {noun}s"
            notes.append(
                Step(
                    f"Dropped {count(rare.sum(), 'variable')} {rule}: {listing(names[rare], 5)}.",
                    f"Variables {rule} were removed ({rare.sum():,} of {keep.sum():,}).",
                )
            )
            keep = keep & ~rare
    return keep


def transform_to_judge_by(values: Matrix, how: Preparation) -> str | None:
    """None if the variance after `how.transform` tells which variables vary most.

    Ranks give all the same variance, and that of raw counts or intensities only tells their level.
    """
    if how.transform != "rank-normal" or how.most_variable is None:
        return None
    return "none" if looks_logged(values) else "log1p"


def varying_most(
    names: pd.Index,
    scale: Floats,
    how: Preparation,
    always_keep: Collection[Hashable],
    notes: list[str],
    judged_by: str | None = None,
) -> Mask:
    """`judged_by` is the transform behind `scale`, where the data have another."""
    keep = scale != 0
    if not keep.all():
        within = "" if how.condition is None else f" within each {how.condition}"
        within += f" after adjusting for {listing(how.covariates)}" if how.covariates else ""
        notes.append(
            Step(
                f"Dropped because they are constant{within}: {listing(names[~keep])}.",
                f"Variables that were constant{within} were removed ({(~keep).sum():,}).",
            )
        )
    if how.most_variable is not None and how.most_variable < keep.sum():
        note, rest = f"{how.most_variable:,} most variable of {keep.sum():,} variables", ""
        spared = keep & names.isin(always_keep)
        keep[np.argsort(-scale, kind="stable")[how.most_variable :]] = False
        if more := int((spared & ~keep).sum()):
            rest = f", and {more:,} more that were named as regulators or in other prior knowledge"
        if judged_by is not None:
            values = "log(1 + x)" if judged_by == "log1p" else "the values"
            note += f", judged by the variance of {values} before ranking"
        notes.append(Step(f"Kept the {note}{rest}.", f"The analysis used the {note}{rest}."))
        keep |= spared
    return keep


def _copies(z: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of perfectly correlated rows, found without comparing all pairs."""
    signature = np.abs(z @ np.random.default_rng(0).standard_normal(z.shape[1]))
    order = np.argsort(signature, kind="stable")
    pairs = []
    for place in np.flatnonzero(np.diff(signature[order]) < 1e-4):
        for other in order[place + 1 : place + 6]:
            if abs(z[order[place]] @ z[other]) > 1 - 1e-10:
                pairs.append((min(order[place], other), max(order[place], other)))
                break
    return sorted(pairs)


def note_copies(names: pd.Index, z: Floats, notes: list[str]) -> None:
    if copies := [f"{names[a]} and {names[b]}" for a, b in _copies(z)]:
        notes.append(
            f"These are copies or multiples of each other: {listing(copies)}. All were kept, but "
            "the data cannot tell which of a pair an edge belongs to."
        )
