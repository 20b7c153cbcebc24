"""The adjustments that a call names, joined to those that its table was prepared with."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagpen.api.given_tables import as_label
from dagpen.api.notes import warn
from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Mask
from dagpen.estimation.settings import check_hidden_factors
from dagpen.model.analysis import Protocol
from dagpen.model.problem import Intervened, condition_numbers
from dagpen.questions.guides import targets_of
from dagpen.tables.covariates import as_covariates, group_numbers, informative
from dagpen.tables.preparation import Prepared
from dagpen.tables.table import label_column
from dagpen.text import as_names, listing
from dagpen.workbench.usual_steps import matches_note

# In the `attrs` of a prepared table's bare numbers, which cannot bring its adjustments along.
ADJUSTED_FOR = "dagpen adjusts for"


class Adjustments(NamedTuple):
    """As the public functions take them: by value, or by the name of a column."""

    conditions: Iterable[Hashable] | None = None
    covariates: Any = None
    hidden_factors: int | str = 0
    intervened: Intervened | str | None = None

    @property
    def covariate_names(self) -> tuple[Hashable, ...]:
        """A list of text in which a word repeats is a label's values, and not names."""
        given = as_names(self.covariates) if isinstance(self.covariates, str | list | tuple) else ()
        named = all(isinstance(name, str) for name in given) and len(set(given)) == len(given)
        return given if named else ()

    @property
    def named_columns(self) -> tuple[Hashable, ...]:
        condition = (self.conditions,) if isinstance(self.conditions, str) else ()
        perturbed = (self.intervened,) if isinstance(self.intervened, str) else ()
        return (*condition, *self.covariate_names, *perturbed)


def warn_if_misaligned(prepared: Prepared, what: str, given: Any) -> None:
    """A column of a sample sheet often names the same samples in another order."""
    rows, index = prepared.data.index, getattr(given, "index", None)
    if isinstance(index, pd.Index) and not index.equals(rows) and set(index) == set(rows):
        warn(
            f"The {what} name the same rows as the data in another order, and were matched by "
            f"position. To match them by name, pass {what}.loc[data.index]."
        )


def warn_if_left_behind(data: Any, given: Adjustments) -> None:
    named = given.conditions is not None or given.covariates is not None or given.hidden_factors
    if isinstance(data, pd.DataFrame) and ADJUSTED_FOR in data.attrs and not named:
        warn(
            f"These data were prepared to be adjusted for {data.attrs[ADJUSTED_FOR]}, but only "
            "their numbers were passed, so they are not. Pass the result of prepare itself."
        )


def adjusted_for(
    prepared: Prepared,
    condition: Hashable | None,
    covariates: Iterable[Hashable],
    factors: int | str,
    time: Hashable | None = None,
) -> Prepared:
    """What is named both here and in the preparation counts once, under whatever name."""
    check_hidden_factors(factors)
    how, names = prepared.how, list(covariates)
    if how.adjusted_for and (names or condition is not None):
        if condition is None:
            condition = how.condition
        groups = group_numbers(None if condition is None else prepared.labels[condition])
        names = [name for name in dict.fromkeys([*how.adjusted_for, *names]) if name != condition]
        # As a covariate, time is a trend, which spans less than its values would as groups.
        kept = informative(prepared.labels[[name for name in names if name != time]], groups)
        names = [name for name in names if name in kept or name == time]
    elif how.adjusted_for:
        condition, names = how.condition, list(how.covariates)
    changed = replace(
        how,
        condition=condition,
        covariates=tuple(names),
        hidden_factors=factors or how.hidden_factors,
    )
    return prepared if changed == how else replace(prepared, how=changed)


def adjusted_as(prepared: Prepared, given: Adjustments) -> Prepared:
    rows, covariates = len(prepared.data), list[Hashable]()
    condition: Hashable | None = None
    warn_if_misaligned(prepared, "conditions", given.conditions)
    warn_if_misaligned(prepared, "covariates", given.covariates)
    if isinstance(given.conditions, str):
        if given.conditions not in prepared.labels:
            raise DagpenError(
                "With bare numbers, give conditions as one label per row, not as a column's name."
            )
        condition = given.conditions
    elif given.conditions is not None:
        column = pd.Series(given.conditions)
        condition_numbers(column, rows)
        prepared, condition = as_label(prepared, column, "condition")
    if given.covariate_names and set(given.covariate_names) <= set(prepared.labels):
        covariates = list(given.covariate_names)
    elif given.covariates is not None:
        for _, column in as_covariates(given.covariates, rows).items():
            prepared, name = as_label(prepared, column, "covariate")
            covariates.append(name)
    return adjusted_for(prepared, condition, covariates, given.hidden_factors)


def matched_by_name(prepared: Prepared, column: str) -> Protocol:
    """Each value of the label sets the variables that it names."""
    values = label_column(prepared, column).dropna().astype(str).unique()
    if not (pairs := targets_of(values, prepared.data.columns)):
        raise DagpenError(
            f"The values of {column} ({listing(values)}) name no variable in use. Give intervened "
            "as a mapping from each variable to its rows."
        )
    protocol = Protocol(intervention_column=column, interventions=tuple(pairs))
    warn(matches_note(protocol))
    return protocol


def _tells(label: pd.Series, masks: Iterable[Mask]) -> bool:
    return all(label.isin(label[mask]).to_numpy().sum() == mask.sum() for mask in masks)


def with_interventions(
    prepared: Prepared, masks: Mapping[Any, Mask], given: Intervened
) -> tuple[Prepared, Protocol]:
    """As labels and the variables that they set. The label is the one that the masks were made
    from, if they tell; so the check knows that it is meant to shift the variables."""
    origins = (getattr(rows, "name", None) for rows in given.values())
    name: Any = next((name for name in origins if name in prepared.labels), None)
    if name is None or not _tells(prepared.labels[name], masks.values()):
        marks = np.array([*masks.values()]).T
        sets = [" + ".join(map(str, compress(masks, row))) or "none" for row in marks]
        prepared, name = as_label(prepared, pd.Series(sets), "set from outside")
    label = prepared.labels[name]
    pairs = [(one, variable) for variable, mask in masks.items() for one in label[mask].unique()]
    return prepared, Protocol(intervention_column=name, interventions=tuple(pairs))
