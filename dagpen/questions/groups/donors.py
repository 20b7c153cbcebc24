"""How the donors lie across two groups, and the test that this allows."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Ints
from dagpen.estimation.design import Design
from dagpen.estimation.regression.donor_slopes import Contrast, leaving_each_out, within_each
from dagpen.questions import roles
from dagpen.questions.groups.split import Groups
from dagpen.tables.table import is_given

CENTRED_FROM, FITTED_ALONE_FROM = 10, 20  # samples of one donor in one group
# Donors are fitted alone if those that are large enough hold this share of each group.
MOST_OF_A_GROUP = 0.9
_CELL_KINDS = re.compile("type|clust|leiden|louvain|snn|annot|state|subset|class", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Donors:
    label: Hashable
    numbers: tuple[Ints, Ints]  # for each row of each group

    @classmethod
    def of(cls, label: pd.Series, groups: Groups) -> tuple[Self, Groups]:
        """Also the groups without the rows that name no donor."""
        given = is_given(label).to_numpy()
        first, second = (rows[given[rows]] for rows in groups.rows)
        used, numbers = np.union1d(first, second), np.full(len(label), -1)
        numbers[used] = pd.factorize(label.iloc[used])[0]
        donors = cls(label.name, (numbers[first], numbers[second]))
        return donors, groups._replace(rows=(first, second))

    @cached_property
    def _sizes(self) -> list[Ints]:
        """For each row, how many its donor has in its group."""
        return [np.bincount(one)[one] for one in self.numbers]

    @property
    def repeated(self) -> bool:
        """If not, the samples of a group are independent as they are."""
        return any((sizes > 1).any() for sizes in self._sizes)

    @property
    def large(self) -> bool:
        return all(np.median(sizes) >= CENTRED_FROM for sizes in self._sizes)

    @cached_property
    def fitted_alone(self) -> bool:
        large = [sizes >= FITTED_ALONE_FROM for sizes in self._sizes]
        return all(
            len(set(one[kept])) > 1 and kept.mean() >= MOST_OF_A_GROUP
            for one, kept in zip(self.numbers, large, strict=True)
        )

    @cached_property
    def _used(self) -> list[Ints]:
        least = FITTED_ALONE_FROM if self.fitted_alone else 1
        return [
            np.where(sizes >= least, one, -1)
            for one, sizes in zip(self.numbers, self._sizes, strict=True)
        ]

    @cached_property
    def members(self) -> list[set[int]]:
        """The donors that count in each group."""
        return [set(one[one >= 0].tolist()) for one in self._used]

    @property
    def unused_rows(self) -> int:
        return sum(int((one < 0).sum()) for one in self._used)

    def centring(self, design: Design, groups: Groups) -> Design:
        """With each donor centred by itself, where that costs little."""
        if not self.large:
            return design
        donor = np.zeros(len(design.values), np.int64)
        donor[np.concatenate(groups.rows)] = np.concatenate(self.numbers)
        batch = 0 if design.groups is None else design.groups
        return replace(design, groups=pd.factorize(batch * (donor.max() + 1) + donor)[0])

    def contrast(
        self, designs: Sequence[Design], source: Ints, target: Ints, plain: Contrast
    ) -> Contrast:
        if self.fitted_alone:
            test = within_each(designs, self._used, source, target)
            return test._replace(error=np.where(np.isnan(plain.error), np.nan, test.error))
        return leaving_each_out(designs, self.numbers, source, target, plain)


def _rank_as_donor(name: Hashable, donors: Donors) -> int | None:
    """Lower is likelier; None if the label does not look like donors."""
    said, (first, second) = roles.named_as(name), map(set, donors.numbers)
    if said == "donor":
        return 0
    if not donors.large or _CELL_KINDS.search(str(name)):
        return None
    if said in ("sample", "specimen", roles.COUNTER):
        return 1
    nested = not first & second and min(len(first), len(second)) > 1
    return 2 if nested and said in (None, "batch") else None


def likely_donor(labels: Mapping[Hashable, pd.Series], comparisons: Sequence[Groups]) -> Hashable:
    """The label that is named like donors or divides each group as they would; or else None.

    One that would not change the test is not worth a question.
    """
    ranks = {}
    for name, label in labels.items():
        for groups in comparisons if label[is_given(label)].nunique() > 1 else ():
            donors, named = Donors.of(label, groups)
            matters = all(map(len, named.rows)) and donors.repeated
            if matters and (rank := _rank_as_donor(name, donors)) is not None:
                ranks[name] = rank
    return min(ranks, key=ranks.__getitem__, default=None)
