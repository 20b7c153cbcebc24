"""As much of a prepared table as a check needs, with its adjustments taken out."""

from functools import cached_property

import numpy as np

from dagpen.estimation.adjusting.adjustment import (
    adjusted,
    basis_of,
    hidden_factors,
    leading_components,
    project_out,
)
from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.tables.covariates import covariate_matrix, group_numbers
from dagpen.tables.preparation import Prepared

MOST_COLUMNS = 500
MOST_ROWS, FEWEST_ROWS, MOST_CELLS = 1000, 400, 3_000_000


def evenly(total: int, most: int) -> Ints:
    return np.unique(np.linspace(0, total - 1, min(total, most)).round().astype(np.int64))


class Excerpt:
    def __init__(self, prepared: Prepared) -> None:
        self.prepared, self.how = prepared, prepared.how
        self.values = prepared.data.to_numpy()
        samples, variables = self.values.shape
        self.columns = evenly(variables, MOST_COLUMNS)
        height = np.clip(MOST_CELLS // variables, FEWEST_ROWS, MOST_ROWS)
        self.rows = np.sort(np.random.default_rng(0).permutation(samples)[:height])
        self._groups = group_numbers(prepared.conditions)
        self._covariates = covariate_matrix(
            prepared.labels[list(self.how.covariates)], self._groups
        )

    def _residuals(self, rows: Ints | slice, columns: Ints) -> Standardized:
        covariates = None if self._covariates is None else self._covariates[rows]
        groups = None if self._groups is None else self._groups[rows]
        data = adjusted(self.values[rows], columns, groups, covariates)
        if self.how.hidden_factors and data.samples > FEWEST_SAMPLES:
            data = project_out(data, hidden_factors(data, self.how.hidden_factors))
        return data

    @cached_property
    def tall(self) -> Standardized:
        """Every sample, of the variables `columns`."""
        return self._residuals(slice(None), self.columns)

    @cached_property
    def wide(self) -> Standardized:
        """Every variable, in the samples `rows`."""
        return self._residuals(self.rows, np.arange(self.values.shape[1]))

    def basis(self, columns: Floats) -> Floats:
        """What `columns`, given for `rows`, add to the adjustments."""
        groups = None if self._groups is None else self._groups[self.rows]
        covariates = None if self._covariates is None else self._covariates[self.rows]
        return basis_of(
            adjusted(columns, np.arange(columns.shape[1]), groups, covariates).z.T, None
        )

    @cached_property
    def components(self) -> tuple[Floats, Floats]:
        """The first two of `wide`: eigenvalues and scores."""
        return leading_components(self.wide.z, 2)
