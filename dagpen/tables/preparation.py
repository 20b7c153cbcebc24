"""How a table is to be prepared, and the result."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.settings import check_hidden_factors
from dagpen.tables.covariates import as_quantity
from dagpen.tables.missing import MISSING_TREATMENTS
from dagpen.tables.normalizing import NORMALIZATIONS
from dagpen.tables.protocol import Protocol
from dagpen.tables.row_kinds import noun_for
from dagpen.tables.specimens import specimen_names
from dagpen.tables.table import Table, label_column, sample_names
from dagpen.tables.transforms import TRANSFORMS
from dagpen.tables.value_kinds import kind_of
from dagpen.text import listing

DEPTH = "(sequencing depth)"  # as a covariate: the logarithm of the size factor
OWN_STEPS = ("values", "normalize", "transform", "cofactor", "min_detected")
OwnSteps = tuple[tuple[str, str, str | float], ...]  # a table, one of OWN_STEPS, and the choice


@dataclass(frozen=True)
class Preparation:
    variables: tuple[Hashable, ...] | None = None
    most_variable: int | None = None
    transform: str = "none"
    cofactor: float = 5.0
    missing: str = "auto"
    keep_rows: tuple[tuple[Hashable, tuple[str, ...]], ...] = ()
    condition: Hashable | None = None
    normalize: str = "none"
    min_detected: float = 0.0
    drop_samples: tuple[str, ...] = ()
    covariates: tuple[Hashable, ...] = ()
    hidden_factors: int | str = 0
    per_table: OwnSteps = ()  # of joined tables; of two that conflict, the later holds

    def steps_of(self, table: str) -> dict[str, Any]:
        return {step: choice for name, step, choice in self.per_table if name == table}

    def for_table(self, table: str, **steps: Any) -> Self:
        """None takes a step back."""
        others = (one for one in self.per_table if one[0] != table or one[1] not in steps)
        own = ((table, step, choice) for step, choice in steps.items() if choice is not None)
        return replace(self, per_table=(*others, *own))

    def uses(self, step: str, choice: str) -> bool:
        """For any table."""
        return getattr(self, step) == choice or (step, choice) in (s[1:] for s in self.per_table)

    @property
    def adjusted_for(self) -> tuple[Hashable, ...]:
        return self.covariates if self.condition is None else (self.condition, *self.covariates)

    def adjusting_for(self, names: Iterable[Hashable], table: Table) -> Self:
        """The label with the most groups is the condition, within which rows are resampled."""
        names = list(dict.fromkeys(names))
        columns = {name: label_column(table, name) for name in names if name != DEPTH}
        sizes = {
            name: column.nunique()
            for name, column in columns.items()
            if as_quantity(column) is None
        }
        condition = max(sizes, key=sizes.__getitem__, default=None)
        return replace(
            self, condition=condition, covariates=tuple(n for n in names if n != condition)
        )

    def __post_init__(self) -> None:
        check_hidden_factors(self.hidden_factors)
        if self.normalize not in NORMALIZATIONS:
            raise DagpenError(f"normalize must be one of {listing(NORMALIZATIONS)}.")
        if not 0 <= self.min_detected <= 1:
            raise DagpenError(f"min_detected is a share from 0 to 1, not {self.min_detected}.")
        if self.transform not in TRANSFORMS:
            raise DagpenError(f"transform must be one of {listing(TRANSFORMS)}.")
        if self.missing not in MISSING_TREATMENTS:
            raise DagpenError(f"missing must be one of {listing(MISSING_TREATMENTS)}.")
        if not 0 < self.cofactor < math.inf:
            raise DagpenError(f"The cofactor must be above 0, not {self.cofactor}.")
        if self.most_variable is not None and self.most_variable < 2:
            raise DagpenError("Keep at least the 2 most variable variables.")
        latest = {one[:2]: _checked(*one) for one in self.per_table}
        object.__setattr__(self, "per_table", tuple(latest.values()))


def _checked(table: str, step: str, choice: Any) -> tuple[str, str, str | float]:
    if step not in OWN_STEPS:
        raise DagpenError(f"A table's own steps are {listing(OWN_STEPS)}, and not {step}.")
    if step in ("cofactor", "min_detected"):
        try:
            choice = float(choice)
        except (TypeError, ValueError):
            raise DagpenError(f"{step} must be a number, not {choice!r}.") from None
    (Protocol if step == "values" else Preparation)(**{step: choice})
    return table, step, choice


@dataclass(frozen=True, eq=False, kw_only=True)
class Prepared(Table):
    """A prepared table that remembers where it came from, so that it can be checked."""

    source: Table = field(repr=False)
    how: Preparation = field(repr=False)
    protocol: Protocol = field(repr=False)
    always_keep: tuple[Hashable, ...] = field(repr=False)
    rows: Ints = field(repr=False)  # those of the source; of merged repeats, the first
    sizes: Floats | None = field(repr=False)  # what normalising took out, on the log scale

    @property
    def samples(self) -> list[str]:
        names = sample_names(self.source)
        names = [names[row] for row in self.rows.tolist()]
        if self.protocol.specimen is None:
            return names
        return specimen_names(self.labels, self.protocol, names)

    @cached_property
    def kind(self) -> str:
        """What was measured: as the user says, or else the file, or else the numbers."""
        return self.protocol.values or kind_of(self.source, self.protocol.columns)

    @cached_property
    def row_noun(self) -> str:
        return noun_for(self.source, self.protocol)

    @property
    def conditions(self) -> pd.Series | None:
        return None if self.how.condition is None else self.labels[self.how.condition]

    @property
    def covariates(self) -> pd.DataFrame | None:
        return self.labels[list(self.how.covariates)] if self.how.covariates else None
