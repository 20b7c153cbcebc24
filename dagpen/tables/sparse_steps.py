"""The last steps of preparation for sparse data, of which only the kept variables become dense."""

from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.estimation.adjusting.adjustment import adjusted, basis_of
from dagpen.estimation.arrays import Floats, Ints
from dagpen.tables import sparse_frames, transforms
from dagpen.tables.preparation import Preparation
from dagpen.tables.screening import transform_to_judge_by, varying_most
from dagpen.tables.selection import Selection
from dagpen.tables.sparse_frames import check_dense, count_in_columns, with_entries
from dagpen.text import count, listing

USUAL_VARIABLES = 2000  # kept where all are too many and the user has not chosen
BLOCK_CELLS = 2_000_000
# A variance from sums of squares is trusted to this share of the sum.
DOUBT = 1e-9


def ready_for_gaps(chosen: Selection, how: Preparation, notes: list[str]) -> Selection:
    """Without gaps, or else dense, so that they can be treated as in any other table."""
    matrix = chosen.values
    if not (gaps := count_in_columns(matrix, ~np.isfinite(matrix.data))).any():
        return chosen
    samples, variables = matrix.shape
    if samples * variables > sparse_frames.DENSE_CELLS and how.missing in (
        "auto",
        "drop-variables",
    ):
        notes.append(
            f"{count(gaps.sum(), 'missing value')} in a table too large to fill them in: "
            f"dropped {count((gaps > 0).sum(), 'variable')} ({listing(chosen.names[gaps > 0])})."
        )
        return chosen.of_variables(gaps == 0)
    check_dense(
        (samples, variables),
        "Treating missing values does that. Drop the variables that have them, or name the "
        "variables to use.",
    )
    return chosen._replace(values=matrix.toarray())


def _rank_normal(matrix: sparse.csc_array) -> tuple[Floats, Floats]:
    samples, variables = matrix.shape
    entries, zeros = np.empty(matrix.nnz), np.empty(variables)
    for column, part in enumerate(map(slice, matrix.indptr[:-1], matrix.indptr[1:])):
        _, level, ties = np.unique(
            np.append(matrix.data[part], 0.0), return_inverse=True, return_counts=True
        )
        ties[level[-1]] += samples - len(level)  # one zero stood for all
        scores = transforms.normal_scores(np.cumsum(ties) - (ties - 1) / 2, samples)
        entries[part] = scores[level[:-1]]
        zeros[column] = scores[level[-1]] if ties[level[-1]] else 0.0
    return entries, zeros


def _transformed(chosen: Selection, how: Preparation) -> tuple[sparse.csc_array, Floats]:
    """The stored values after the transform, and what each variable's zeros become."""
    matrix, zeros = chosen.values, np.zeros(len(chosen.names))
    if how.transform == "none":
        return matrix, zeros
    if how.transform == "rank-normal":
        entries, zeros = _rank_normal(matrix)
        return with_entries(matrix, entries), zeros
    if (floor := transforms.FLOORS.get(how.transform)) is not None:
        outside = count_in_columns(matrix, matrix.data <= floor) > 0
        outside |= (floor == 0) & (np.diff(matrix.indptr) < matrix.shape[0])
        transforms.check_floor(how.transform, chosen.names[outside])
    entries = transforms.cell_by_cell(matrix.data, how.transform, how.cofactor)
    return with_entries(matrix, entries), zeros


def _written_out(matrix: sparse.csc_array, zeros: Floats, columns: Ints) -> Floats:
    values = np.empty((matrix.shape[0], len(columns)), order="F")
    for target, column in zip(values.T, columns, strict=True):
        part = slice(matrix.indptr[column], matrix.indptr[column + 1])
        target[:] = zeros[column]
        target[matrix.indices[part]] = matrix.data[part]
    return values


def _sums_of_squares(
    matrix: sparse.csc_array, zeros: Floats, groups: Ints | None, covariates: Floats | None
) -> tuple[Floats, Floats]:
    """Of each variable about its zeros, and what the adjustments leave of that."""
    samples, variables = matrix.shape
    codes = np.zeros(samples, np.int64) if groups is None else groups
    members = sparse.csr_array((np.bincount(codes)[codes] ** -0.5, (np.arange(samples), codes)))
    basis = np.empty((samples, 0)) if covariates is None else basis_of(covariates, groups)
    total, explained = np.empty(variables), np.empty(variables)
    width = max(1, BLOCK_CELLS * variables // max(matrix.nnz, 1))
    for start in range(0, variables, width):
        part = slice(start, start + width)
        block = matrix[:, part]
        block = with_entries(block, block.data - np.repeat(zeros[part], np.diff(block.indptr))).T
        total[part] = block.power(2).sum(axis=1)
        explained[part] = (block @ members).power(2).sum(axis=1) + ((block @ basis) ** 2).sum(
            axis=1
        )
    return total, total - explained


class _Spread:
    """Each variable's standard deviation after the adjustments, in `scale`."""

    def __init__(
        self,
        matrix: sparse.csc_array,
        zeros: Floats,
        groups: Ints | None,
        covariates: Floats | None,
    ) -> None:
        self._data, self._adjustments = (matrix, zeros), (groups, covariates)
        self._samples = matrix.shape[0]
        self._total, self._left = _sums_of_squares(matrix, zeros, groups, covariates)
        self.scale = np.sqrt(self._left.clip(0) / self._samples)
        self._measure_again(np.flatnonzero(self._left < DOUBT * self._total))

    def _measure_again(self, columns: Ints) -> None:
        """As for dense data, where rounding could change the choice."""
        for part in np.array_split(columns, 1 + len(columns) * self._samples // BLOCK_CELLS):
            values = _written_out(*self._data, part)
            self.scale[part] = adjusted(values, np.arange(len(part)), *self._adjustments).scale

    def settle_ties(self, kept: int) -> None:
        """Among the variables that are level with the last one to be kept."""
        last, total, left = np.argsort(-self.scale)[kept - 1], self._total, self._left
        self._measure_again(
            np.flatnonzero(np.abs(left - left[last]) < DOUBT * (total + total[last]))
        )


def finished(
    chosen: Selection,
    groups: Ints | None,
    covariates: Floats | None,
    how: Preparation,
    always_keep: Collection[Hashable],
    notes: list[str],
    may_stay_sparse: bool = False,
) -> pd.DataFrame:
    """The variables that stay, transformed. `chosen` has no gaps."""
    matrix, zeros = _transformed(chosen, how)
    samples = matrix.shape[0]
    spread = _Spread(matrix, zeros, groups, covariates)
    room, varying = sparse_frames.DENSE_CELLS // samples, np.count_nonzero(spread.scale)
    stays_sparse = may_stay_sparse and not zeros.any()
    if how.most_variable is None and how.variables is None and varying > room and not stays_sparse:
        how = replace(how, most_variable=max(2, min(USUAL_VARIABLES, room - len(always_keep))))
        notes.append(
            f"All {varying:,} variables are too many to hold in memory for {samples:,} rows, so "
            f"the most variable were chosen. Set how many to keep (up to {room:,}), or name the "
            "variables to use."
        )
    if judged_by := transform_to_judge_by(chosen.values, how):
        constant = spread.scale == 0
        spread = _Spread(
            *_transformed(chosen, replace(how, transform=judged_by)), groups, covariates
        )
        spread.scale[constant] = 0
    if how.most_variable is not None and how.most_variable < varying:
        spread.settle_ties(how.most_variable)
    keep = np.flatnonzero(
        varying_most(chosen.names, spread.scale, how, always_keep, notes, judged_by)
    )
    if stays_sparse:
        kept = matrix if len(keep) == matrix.shape[1] else matrix[:, keep]
        return sparse_frames.to_frame(kept, chosen.labels.index, chosen.names[keep])
    check_dense(
        (samples, len(keep)),
        f"Keep at most {room:,} variables, regulators included, or fewer rows.",
    )
    values = _written_out(matrix, zeros, keep)
    return pd.DataFrame(values, chosen.labels.index, chosen.names[keep], copy=False)
