"""As much of a prepared table as a check needs, with its adjustments taken out."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.estimation.adjusting.adjustment import (
    basis_of,
    hidden_factors,
    leading_components,
    project_out,
)
from dagpen.estimation.adjusting.standardize import Standardized, standardize
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.questions.roles import candidates
from dagpen.tables import blocks
from dagpen.tables.covariates import covariate_matrix, group_numbers
from dagpen.tables.preparation import Prepared
from dagpen.tables.sparse_frames import Matrix, dense, dense_rows, is_sparse, values_of
from dagpen.tables.table import NAME_STEM, name_stems
from dagpen.tables.value_kinds import evenly

MOST_COLUMNS = 500
MOST_ROWS, FEWEST_ROWS, MOST_CELLS = 1000, 400, 3_000_000
MOST_DENSE_CELLS = 10_000_000


def with_zeros(prepared: Prepared) -> Matrix:
    """The values, in which a zero still means not detected. Ranks would hide that."""
    if prepared.how.transform != "rank-normal":
        return values_of(prepared.data)
    return dense(values_of(prepared.source.data[prepared.data.columns])[prepared.rows])


def indicators(codes: Ints) -> sparse.csr_array:
    """A row of length 1 for each group that occurs."""
    _, group, sizes = np.unique(codes, return_inverse=True, return_counts=True)
    return sparse.csr_array((sizes[group] ** -0.5, (group, np.arange(len(codes)))))


class Part:
    """Some rows and columns, with every adjustment taken out."""

    def __init__(self, excerpt: "Excerpt", rows: Ints | slice, columns: Ints) -> None:
        self.rows = np.arange(len(excerpt.values))[rows]
        groups = None if excerpt.groups is None else excerpt.groups[rows]
        self.data = standardize(excerpt.values[rows], columns, groups)
        self._groups = np.zeros(len(self.rows), np.int64) if groups is None else groups
        self._basis = np.empty((len(self.rows), 0))
        if excerpt.covariates is not None:
            self._take_out(basis_of(excerpt.covariates[rows], groups))
        self.factors = 0  # how many hidden factors are taken out
        if excerpt.how.hidden_factors and self.data.samples > FEWEST_SAMPLES:
            self._take_out(scores := hidden_factors(self.data, excerpt.how.hidden_factors))
            self.factors = scores.shape[1]

    def _take_out(self, basis: Floats) -> None:
        self.data, self._basis = project_out(self.data, basis), np.hstack([self._basis, basis])

    @cached_property
    def by_sample(self) -> Floats:
        return np.ascontiguousarray(self.data.z.T)

    @cached_property
    def _indicators(self) -> sparse.csr_array:
        return indicators(self._groups)

    def along_adjustments(self, vectors: sparse.csr_array) -> Floats:
        """The coordinates of these rows on orthonormal axes that span the adjustments."""
        return np.hstack([(vectors @ self._indicators.T).toarray(), vectors @ self._basis])

    def without_adjustments(self, numbers: Floats) -> Floats:
        """With length 1, or 0 if nothing is left."""
        data = standardize(numbers[:, None], np.arange(1), self._groups, threads=1)
        return project_out(data, self._basis).z[0]


def _dense_part(prepared: Prepared) -> Prepared:
    """A screen stays sparse, so a random part of its rows stands for it."""
    if not is_sparse(data := prepared.data):
        return prepared
    most = max(MOST_DENSE_CELLS // data.shape[1], MOST_ROWS)
    rows = np.sort(np.random.default_rng(0).permutation(len(data))[:most])
    return replace(
        prepared,
        data=dense_rows(data, rows),
        labels=prepared.labels.iloc[rows],
        rows=prepared.rows[rows],
        sizes=None if prepared.sizes is None else prepared.sizes[rows],
    )


class Excerpt:
    def __init__(self, whole: Prepared) -> None:
        self.whole, prepared = whole, _dense_part(whole)
        self.prepared, self.how, self.noun = prepared, prepared.how, prepared.row_noun
        self.values = prepared.data.to_numpy()
        samples, variables = self.values.shape
        self.columns = evenly(variables, MOST_COLUMNS)
        height = np.clip(MOST_CELLS // variables, FEWEST_ROWS, MOST_ROWS)
        self.rows = np.sort(np.random.default_rng(0).permutation(samples)[:height])
        self.groups = group_numbers(prepared.conditions)
        self.covariates = covariate_matrix(prepared.labels[list(self.how.covariates)], self.groups)

    @cached_property
    def tables(self) -> dict[str, Prepared]:
        return blocks.each_of(self.prepared)

    @cached_property
    def labels(self) -> pd.DataFrame:
        """With the groups among the samples' names, if no label groups them."""
        prepared = self.prepared
        stems = None if NAME_STEM in prepared.labels else name_stems(prepared.source)
        if stems is None or NAME_STEM not in candidates(prepared.source):
            return prepared.labels
        return prepared.labels.assign(**{NAME_STEM: stems.to_numpy()[prepared.rows]})

    @cached_property
    def every_sample(self) -> Part:
        """Of the variables `columns`."""
        return Part(self, slice(None), self.columns)

    @cached_property
    def every_variable(self) -> Part:
        """In the samples `rows`."""
        return Part(self, self.rows, np.arange(self.values.shape[1]))

    @property
    def tall(self) -> Standardized:
        return self.every_sample.data

    @property
    def wide(self) -> Standardized:
        return self.every_variable.data

    @cached_property
    def components(self) -> tuple[Floats, Floats]:
        """The first two of `wide`: eigenvalues and scores."""
        return leading_components(self.wide.z, 2)
