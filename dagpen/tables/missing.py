"""Dropping or filling missing cells."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from dagpen.estimation.adjusting.adjustment import adjusted, project_out
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.tables.covariates import factor_scores, group_numbers
from dagpen.tables.table import Table
from dagpen.text import Step, count, in_words, listing, were

MISSING_TREATMENTS = ("auto", "drop-rows", "drop-variables", "impute")
REFILL_ROUNDS = 8


def _most_to_fill(share: Floats, variables: int) -> float:
    """The largest share of a row that `auto` fills in, given each row's share of gaps.

    Dropping a row invents nothing, and is cheap where few rows have gaps and samples are plenty.
    Where variables outnumber samples, it costs every edge a scarce sample. Dropping a variable
    costs all its edges, while a filled cell only weakens them a little.
    """
    if (share > 0).mean() > 0.1:
        return 0.5
    return 0.0 if len(share) >= variables else 0.1


def _gaps_to_drop(gaps: Mask, treatment: str) -> tuple[Mask, Mask]:
    """The rows and variables to drop. What is left is filled in."""
    rows: Any = np.zeros(len(gaps), bool)
    variables: Any = gaps.all(axis=0)
    if treatment == "drop-variables":
        variables = gaps.any(axis=0)
    elif treatment == "drop-rows":
        rows = gaps[:, ~variables].any(axis=1)
    elif treatment == "auto":
        variables = gaps.mean(axis=0) > 0.5
        share = gaps[:, ~variables].sum(axis=1) / max((~variables).sum(), 1)
        rows = share > _most_to_fill(share, int((~variables).sum()))
        variables |= gaps[~rows].all(axis=0)
    return rows, variables


def _medians(values: pd.DataFrame, groups: pd.Series | None) -> Any:
    """An overall median would stand out in its group, and together with the row's other gaps."""
    overall = values.median().to_numpy()
    if groups is None:
        return overall
    within = values.groupby(group_numbers(groups)).transform("median")
    return np.where(within.isna(), overall, within)


def treat_gaps(
    table: Table, treatment: str, condition: Hashable | None, noun: str, notes: list[str]
) -> tuple[Table, Mask | None]:
    """The table without gaps, and which of its cells were filled."""
    data, labels = table.data, table.labels
    values = data.to_numpy()
    gaps = ~np.isfinite(values)
    if not gaps.any():
        return table, None
    if (infinite := np.isinf(values)).any():
        where = listing(data.columns[infinite.any(axis=0)])
        notes.append(f"Counted {count(infinite.sum(), 'infinite value')} as missing, in {where}.")
    rows, variables = _gaps_to_drop(gaps, treatment)
    done, prose = [], []
    if variables.any():
        done.append(f"dropped {count(variables.sum(), 'variable')}")
        done[-1] += f" ({listing(data.columns[variables])})"
        prose.append(f"{were(variables.sum(), 'variable')} removed")
    if rows.any():
        done.append(f"dropped {rows.sum():,} of {len(rows):,} rows")
        prose.append(f"{were(rows.sum(), noun)} removed")
    data = data.loc[~rows, ~variables]
    if (left := gaps[~rows][:, ~variables]).any():
        values = np.where(left, np.nan, data.to_numpy())
        # A lone gap cannot join two variables, so saved analyses with one keep their results.
        groups = None if condition is None or left.sum() == 1 else labels[condition][~rows]
        values = np.where(left, _medians(pd.DataFrame(values), groups), values)
        data = pd.DataFrame(values, data.index, data.columns, copy=False)
        median = "the variable's median" + ("" if groups is None else f" in the same {condition}")
        done.append(f"filled in {left.sum():,} with {median}")
        prose.append(f"{were(left.sum(), 'value')} imputed by {median}")
    notes.append(
        Step(
            f"{count(gaps.sum(), 'missing value')}: {'; '.join(done)}.",
            f"Because of missing values, {in_words(prose)}.",
        )
    )
    return Table(data, labels[~rows]), left if left.any() else None


def refilled(
    data: pd.DataFrame,
    filled: Mask,
    groups: Ints | None,
    covariates: Floats | None,
    factors: int | str,
) -> pd.DataFrame:
    """Move filled cells onto the adjustments' fit, or one row's gaps would deviate together."""
    values, columns = data.to_numpy(copy=True), np.arange(data.shape[1])
    for _ in range(REFILL_ROUNDS):
        residuals = adjusted(values, columns, groups, covariates)
        if factors:
            scores = factor_scores(residuals, factors)
            residuals = project_out(residuals, scores)
        values[filled] -= (residuals.z.T * residuals.scale)[filled] * np.sqrt(len(values))
    return pd.DataFrame(values, data.index, data.columns, copy=False)
