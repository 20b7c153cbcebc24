"""A table that has been turned the right way, and may still hold more than measurements."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Self

import numpy as np

from dagpen.estimation.arrays import Floats
from dagpen.io.tables.assembly import assemble
from dagpen.tables.table import Table

ANNOTATION_ROLE, DOUBTFUL_ROLE, IGNORED_ROLE = (
    "annotation",
    "sample, but doubtful",
    "left out by you",
)
OTHER_QUANTITY_ROLE = "another quantity"
# The table is built from these columns, so they can be neither measurements nor left out.
ROW_NAMES_ROLE, SAMPLE_NAMES_ROLE, VARIABLE_NAMES_ROLE, VALUES_ROLE = STRUCTURAL_ROLES = (
    "names of the rows",
    "names of the samples",
    "names of the variables",
    "values",
)
Texts = tuple[str, list[str]]  # a heading, and its cells


@dataclass(frozen=True, eq=False)
class Draft:
    values: Floats  # samples in rows
    samples: list[str] | None
    variables: list[str]
    labels: list[Texts] = field(default_factory=list)  # about the samples
    descriptions: list[Texts] = field(default_factory=list)  # about the variables
    roles: dict[str, str] = field(default_factory=dict)  # by name, where it is not the plain one
    # The line or column of the file that each came from, counted from 0, where that is known.
    sample_places: list[int] = field(default_factory=list)
    variable_places: list[int] = field(default_factory=list)
    label_places: dict[str, int] = field(default_factory=dict)

    def without_samples(self, roles: Mapping[int, str]) -> Self:
        if not roles or self.samples is None:
            return self
        keep = [place not in roles for place in range(len(self.samples))]
        return replace(
            self,
            values=self.values[np.array(keep)],
            samples=[*compress(self.samples, keep)],
            sample_places=[*compress(self.sample_places, keep)],
            labels=_kept(self.labels, keep),
            roles=self.roles | {self.samples[place]: role for place, role in roles.items()},
        )

    def without_variables(self, roles: Mapping[int, str]) -> Self:
        if not roles:
            return self
        keep = [place not in roles for place in range(len(self.variables))]
        return replace(
            self,
            values=self.values[:, np.array(keep)],
            variables=[*compress(self.variables, keep)],
            variable_places=[*compress(self.variable_places, keep)],
            descriptions=_kept(self.descriptions, keep),
            roles=self.roles | {self.variables[place]: role for place, role in roles.items()},
        )

    def as_labels(self, places: Iterable[int]) -> Self:
        """With these variables moved among the labels."""
        moved = {
            place: (
                self.variables[place],
                ["" if np.isnan(v) else f"{v:.15g}" for v in self.values[:, place]],
            )
            for place in places
        }
        rest = self.without_variables(dict.fromkeys(moved, "label"))
        known = {self.variables[at]: self.variable_places[at] for at in moved}
        labels = [*self.labels, *moved.values()]
        return replace(rest, labels=labels, label_places=self.label_places | known)

    def finished(self, notes: list[str]) -> Table:
        return assemble(self.values, self.variables, self.samples, self.labels, notes)


def _kept(texts: list[Texts], keep: list[bool]) -> list[Texts]:
    return [(heading, [*compress(cells, keep)]) for heading, cells in texts]
