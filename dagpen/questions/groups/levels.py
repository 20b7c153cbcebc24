"""How far each variable's level differs between two groups, which may be as small as two."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats
from dagpen.estimation.lasso.discoveries import q_values
from dagpen.estimation.regression.moderated_t import moderated_t
from dagpen.questions.groups.donors import Donors
from dagpen.questions.groups.split import Groups
from dagpen.tables.covariates import as_quantity
from dagpen.text import count

FEWEST_IN_A_GROUP = 2
# An adjustment must leave this share of the groups' own difference, or it would take its place.
LEAST_LEFT = 0.1


class Levels(NamedTuple):
    groups: Groups
    # By variable, of those that vary in these rows: difference, sd, t and q_value.
    table: pd.DataFrame
    donors: Donors | None  # if each one's rows were averaged
    adjusted: list[Hashable]
    unadjusted: list[Hashable]  # what could not be told from the groups, or cost too many samples


def _columns(label: pd.Series) -> Floats:
    numbers = label if label.dtype.kind == "f" else as_quantity(label)
    if numbers is None:
        return pd.get_dummies(label.astype(str)).to_numpy(float)
    values = numbers.to_numpy(float)[:, None]
    return (values - values.mean()) / (values.std() or 1.0)


def _averaging(groups: Groups, donors: Donors | None, samples: int) -> sparse.csr_array:
    """From all rows to the units of the comparison: each donor in each group, or each sample."""
    rows, side = np.concatenate(groups.rows), np.repeat([0, 1], [*map(len, groups.rows)])
    unit = pd.factorize(2 * (rows if donors is None else np.concatenate(donors.numbers)) + side)[0]
    return sparse.csr_array((1 / np.bincount(unit)[unit], (unit, rows)), (unit.max() + 1, samples))


def levels(
    data: pd.DataFrame,
    groups: Groups,
    donors: Donors | None,
    adjustments: Iterable[pd.Series],
    noun: str,
) -> Levels:
    """The `adjustments` are taken in turn, each if the groups can still be compared."""
    for name, rows in zip(groups.names, groups.rows, strict=True):
        if len(rows) < FEWEST_IN_A_GROUP:
            raise DagpenError(
                f"The group {name} has {count(len(rows), noun)}, and at least "
                f"{FEWEST_IN_A_GROUP} are needed to tell a change from noise."
            )
    average = _averaging(groups, donors, len(data))
    values = average @ data.to_numpy(float)
    contrast = average @ np.isin(np.arange(len(data)), groups.rows[1]).astype(float)
    basis, adjusted, unadjusted = linalg.orth(np.ones((len(values), 1))), [], []
    for label in adjustments:
        wider = linalg.orth(np.c_[basis, average @ _columns(label)], 1e-9)
        left = contrast - wider @ (wider.T @ contrast)
        if left.var() < LEAST_LEFT * contrast.var() or len(values) < wider.shape[1] + 2:
            unadjusted.append(label.name)
        elif wider.shape[1] > basis.shape[1]:
            basis = wider
            adjusted.append(label.name)
    varying = np.ptp(values, axis=0) > 1e-12 * np.abs(values).max(axis=0)
    if varying.sum() < 2:
        raise DagpenError(f"Fewer than 2 variables vary within {' and '.join(groups.names)}.")
    found = moderated_t(values := values[:, varying], contrast, basis)
    columns = {"difference": found.difference, "sd": values.std(axis=0), "t": found.t}
    table = pd.DataFrame(
        columns | {"q_value": q_values(found.p_value, len(found.t))}, data.columns[varying]
    )
    return Levels(groups, table, donors, adjusted, unadjusted)
