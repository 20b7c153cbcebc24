"""What the experiment was: what was measured, and what each label of the samples stands for."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Self

from dagpen.errors import DagpenError
from dagpen.text import in_words

VALUE_KINDS = ("counts", "intensities", "cytometry", "proportions", "logs", "other")
# A batch is a label that the preparation adjusts for, and that has no other role.
ROLES = ("specimen", "donor", "batch", "treatment", "time", "perturbation", "nothing")
ON_PURPOSE = ("treatment", "time", "perturbation")


@dataclass(frozen=True)
class Protocol:
    """Only what the user has said. With a time column it is a time course.

    In a screen, the interventions give the edges their directions, and no ordering is used.
    """

    time_column: str | None = None
    series_column: str | None = None
    max_lag: int = 1
    intervention_column: str | None = None
    interventions: tuple[tuple[str, str], ...] = ()  # a label, and the variable that it sets
    values: str | None = None  # one of VALUE_KINDS
    specimen: Hashable | None = None  # rows with one value are technical repeats
    donor: Hashable | None = None  # rows with one value come from one individual
    treatments: tuple[Hashable, ...] = ()
    sampling_time: Hashable | None = None  # a time at which other individuals were measured
    labels: tuple[Hashable, ...] = ()  # further columns that are no variables
    measured: tuple[Hashable, ...] = ()  # variables, although they are named like labels
    screened: bool = False
    control_labels: tuple[str, ...] = ()  # of a screen's rows that were left alone

    def __post_init__(self) -> None:
        if self.values not in (None, *VALUE_KINDS):
            kinds = in_words(VALUE_KINDS, "or")
            raise DagpenError(f"values must be {kinds}, not {self.values!r}.")
        if self.screened and self.time_column is not None:
            raise DagpenError("An experiment cannot be both a screen and a time course.")
        if self.screened and self.intervention_column is None:
            raise DagpenError("A screen needs a label that names its perturbations.")
        if self.donor is not None and self.donor in self.treatments:
            raise DagpenError(f"{self.donor} cannot be both the donor and a treatment.")

    @property
    def roles(self) -> dict[Hashable, str]:
        """Of a column that is named twice, the one that says most about its rows."""
        series = self.series_column if self.time_column else None
        named = [
            *((name, "nothing") for name in self.labels),
            (series, "donor"),
            (self.specimen, "specimen"),
            (self.donor, "donor"),
            *((name, "treatment") for name in self.treatments),
            (self.intervention_column, "perturbation"),
            (self.sampling_time, "time"),
            (self.time_column, "time"),
        ]
        return {name: role for name, role in named if name is not None}

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """Those that are labels here, even if they hold numbers."""
        return tuple(self.roles)

    def without(self, column: Hashable) -> Self:
        changes: dict[str, Any] = {
            name: None
            for name in ("time_column", "series_column", "specimen", "donor", "sampling_time")
            if getattr(self, name) == column
        }
        if self.intervention_column == column:
            changes |= {"intervention_column": None, "interventions": ()}
            changes |= {"screened": False, "control_labels": ()}
        for name in ("treatments", "labels", "measured"):
            changes[name] = tuple(other for other in getattr(self, name) if other != column)
        return replace(self, **changes)
