"""The data and the regressions as arrays: all that a worker needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from dagpen.estimation.adjusting.adjustment import adjusted
from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Entries, Floats, Ints, Mask
from dagpen.estimation.lasso import discoveries, estimators
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.ordering import Targets
from dagpen.estimation.running.workers import ONE_THREAD, Workers
from dagpen.estimation.settings import Settings

FEWEST_SAMPLES = 3


@dataclass(frozen=True, eq=False)
class Design:
    values: Floats  # samples in rows
    columns: Ints  # the column at each position of the ordering
    groups: Ints | None
    targets: Targets
    # By position, the rows in which a variable was set from outside.
    intervened: Mapping[int, Mask] = field(default_factory=dict)
    covariates: Floats | None = None  # samples in rows; hidden factors are among them
    donors: Ints | None = None  # rows of one donor are resampled together
    information: float = 1.0  # the share of the samples' worth that a correction has left
    # Forbidden (source, target) positions that only another ordering could make edges.
    barred: Ints = field(default_factory=lambda: np.empty((2, 0), np.int64))

    def standardized(self, threads: int | None = 1) -> Standardized:
        data = adjusted(self.values, self.columns, self.groups, self.covariates, threads)
        least = min(data.samples, FEWEST_SAMPLES)
        return data._replace(samples=max(int(self.information * data.samples), least))

    def of_rows(self, rows: Ints) -> "Design":
        groups = None if self.groups is None else self.groups[rows]
        intervened = {position: mask[rows] for position, mask in self.intervened.items()}
        covariates = None if self.covariates is None else self.covariates[rows]
        return replace(
            self,
            values=self.values[rows],
            groups=groups,
            intervened=intervened,
            covariates=covariates,
            donors=None if self.donors is None else self.donors[rows],
        )

    def reordered(self, order: Ints) -> "Design":
        """The same tier sizes, with position i taken by the variable now at `order[i]`.

        A fixed pair is kept whichever way round it comes to lie, and a barred one in its direction.
        """
        place, targets = np.argsort(order), self.targets
        source, target = np.sort(place[[targets.fixed.source, targets.fixed.row]], axis=0)
        kept = Entries(target, source, targets.fixed.value)
        source, target = place[self.barred]
        barred = Entries(target, source, np.full(len(source), np.inf)).without(kept)
        fixed = Entries.merged([kept, barred])
        fixed = fixed.where(fixed.source < targets.reach[fixed.row])
        return replace(
            self,
            columns=self.columns[order],
            targets=replace(targets, fixed=fixed),
            intervened={int(place[position]): mask for position, mask in self.intervened.items()},
        )

    def own_data(self, position: int) -> Standardized | None:
        """The rows in which a variable was left to itself; None if they are too few."""
        rows = np.flatnonzero(~self.intervened[position])
        data = self.of_rows(rows).standardized() if len(rows) else None
        return data if data and data.samples >= FEWEST_SAMPLES else None

    def fit(
        self, data: Standardized, products: Products, settings: Sequence[Settings], workers: Workers
    ) -> list[Fit]:
        """One fit for each of the settings. `data` and `products` are those of all rows."""
        parts, scales = [(products, self._not_intervened())], []
        by_part = [estimators.fit_each(*parts[0], settings, workers)]
        for position in self.intervened:
            if own := self.own_data(position):
                parts.append((Products.on_demand(own), self.targets.subset(np.array([position]))))
                by_part.append(estimators.fit_each(*parts[-1], settings, ONE_THREAD))
                scales.append(own.scale)
        found = []
        for one, *fits in zip(settings, *by_part, strict=True):
            if one.method == "fdr":
                fits = discoveries.refined(parts, fits, one.alpha, workers.threads)
            apart = [*map(partial(_in_units_of, data.scale), scales, fits[1:])]
            found.append(estimators.joined([fits[0], *apart]) if apart else fits[0])
        return found

    def _not_intervened(self) -> Targets:
        if not self.intervened:
            return self.targets
        reach = self.targets.reach.copy()
        reach[list(self.intervened)] = 0
        fixed = self.targets.fixed.where(reach[self.targets.fixed.row] > 0)
        return replace(self.targets, reach=reach, fixed=fixed)

    def fit_afresh(self, settings: Sequence[Settings]) -> tuple[list[Fit], Floats]:
        """The fits and the standard deviations, on one thread, keeping nothing."""
        data = self.standardized()
        products = Products.of(data, self.targets.sources, threads=1)
        return self.fit(data, products, settings, ONE_THREAD), data.scale


def _in_units_of(scale: Floats, own_scale: Floats, found: Fit) -> Fit:
    """Express weights in the standard deviations of all rows, as every other weight is."""
    ratio = np.divide(own_scale, scale, out=np.ones(len(scale)), where=own_scale > 0)
    factor = ratio[found.target] / ratio[found.source]
    return found._replace(weight=found.weight * factor, refit=found.refit * factor)
