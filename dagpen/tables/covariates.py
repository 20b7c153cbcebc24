"""Columns to adjust for: which are groups and which are quantities, and both as numbers."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.adjusting.adjustment import basis_of, hidden_factors
from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.text import count

# Numbers are codes for groups if at most this share of the rows are alone with theirs.
LONE_SHARE = 0.1
MOST_LEVELS = 1000


def as_quantity(column: pd.Series) -> pd.Series | None:
    """The column as numbers, or None if it names groups, as words and repeated numbers do."""
    if column.dtype.kind == "b" or isinstance(column.dtype, pd.CategoricalDtype):
        return None
    given = column.notna()
    if column.dtype.kind not in "fiu":
        given &= column.astype(str) != ""
    numbers = pd.to_numeric(column.where(given), errors="coerce").astype(float)
    if numbers[given].isna().any() or (numbers.value_counts() == 1).sum() <= LONE_SHARE * len(
        column
    ):
        return None
    return numbers


def group_numbers(labels: pd.Series | None) -> Ints | None:
    return None if labels is None else pd.factorize(labels, use_na_sentinel=False)[0]


def as_covariates(covariates: Any, samples: int) -> pd.DataFrame:
    if isinstance(covariates, list | tuple) and all(isinstance(c, pd.Series) for c in covariates):
        covariates = {
            number if c.name is None else c.name: c for number, c in enumerate(covariates)
        }
    try:
        frame = pd.DataFrame(covariates)
    except (ValueError, TypeError):
        frame = None
    if frame is None or (frame.shape[1] and len(frame) != samples):
        raise DagpenError(
            f"Give the covariates as a table with one row for each of the {samples:,} samples, "
            "not as columns' names, which only a table with labels has."
        )
    return frame


def _encoded(name: Hashable, column: pd.Series) -> Floats:
    if column.dtype.kind in "mM":
        column = (column - column.min()) / pd.Timedelta(days=1)
    numbers = column if column.dtype.kind in "fiu" else as_quantity(column)
    absent = column.isna() if numbers is None else ~np.isfinite(numbers.astype(float))
    if absent.any():
        raise DagpenError(
            f"The covariate {name} is missing in {count(absent.sum(), 'row')}. Fill it in, or "
            "leave those rows out."
        )
    if numbers is not None:
        return numbers.to_numpy(float)[:, None]
    codes = pd.factorize(column)[0]
    if codes.max() + FEWEST_SAMPLES > len(codes) or codes.max() > MOST_LEVELS:
        raise DagpenError(
            f"The covariate {name} has {codes.max() + 1:,} different values in {len(codes):,} "
            "rows, too many to adjust for. Choose a column that groups the rows."
        )
    return (codes[:, None] == np.arange(1, codes.max() + 1)).astype(float)


def _one_by_one(
    covariates: pd.DataFrame, groups: Ints | None
) -> Iterator[tuple[Hashable, int, Floats]]:
    """Each covariate's name, the rank of those before it, and a basis with it."""
    matrix, rank = np.empty((len(covariates), 0)), 0
    for name, column in covariates.items():
        matrix = np.hstack([matrix, _encoded(name, column)])
        yield name, rank, (basis := basis_of(matrix, groups))
        rank = basis.shape[1]


def informative(covariates: pd.DataFrame, groups: Ints | None) -> list[Hashable]:
    """The covariates that add something to the groups and to those before them."""
    return [name for name, rank, basis in _one_by_one(covariates, groups) if basis.shape[1] > rank]


def covariate_matrix(covariates: pd.DataFrame, groups: Ints | None) -> Floats | None:
    """One column for each degree of freedom that the covariates cost beyond the groups."""
    if covariates.shape[1] == 0:
        return None
    for place, (name, rank, basis) in enumerate(_one_by_one(covariates, groups)):
        if basis.shape[1] == rank:
            others = "the condition" if groups is not None and not rank else "the other adjustments"
            constant = covariates.iloc[:, place].nunique() == 1
            cause = "is constant" if constant else f"only repeats {others}"
            raise DagpenError(
                f"The covariate {name} {cause}, so adjusting for it adds nothing. Leave it out."
            )
    spent = basis.shape[1] + (0 if groups is None else int(groups.max()))
    if len(covariates) - spent < FEWEST_SAMPLES:
        raise DagpenError(
            f"Too few samples: the data have {len(covariates)}, the adjustments cost {spent}, and "
            f"at least {FEWEST_SAMPLES} must be left. Adjust for fewer covariates."
        )
    return basis


def factor_scores(data: Standardized, asked: int | str) -> Floats:
    """The samples' scores on the hidden factors of `data`."""
    most = max(min(data.samples - FEWEST_SAMPLES, len(data.z) - 2), 0)
    if not isinstance(asked, str) and asked > most:
        raise DagpenError(
            f"{count(asked, 'hidden factor')} cannot be removed from "
            f"{count(data.samples, 'sample')} of {count(len(data.z), 'variable')}: too little "
            f"would be left. Ask for at most {most}, and better far fewer."
        )
    return hidden_factors(data, asked)
