"""Checked data and prior knowledge, ready to be fitted under any settings."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.adjusting.adjustment import project_out
from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.design import FEWEST_SAMPLES, Design
from dagpen.estimation.lasso import estimators
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.regression.influence import Influence
from dagpen.estimation.regression.least_squares import edge_points
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import Settings, check_hidden_factors
from dagpen.model.network import Network
from dagpen.model.prior import Order, Pairs, Prior
from dagpen.tables.covariates import as_covariates, covariate_matrix, factor_scores
from dagpen.tables.frames import as_frame, as_values
from dagpen.text import Step, count, listing, listing_with_near_matches

Intervened = Mapping[Any, Any]  # for each variable, True in the rows where it was set from outside


def condition_numbers(conditions: Iterable[Hashable], samples: int) -> Ints:
    groups = pd.factorize(pd.Series(conditions))[0]
    if len(groups) != samples:
        raise DagpenError(
            f"There are {count(len(groups), 'condition label')} for {count(samples, 'row')}. "
            "Give one per row."
        )
    if (groups < 0).any():
        raise DagpenError("Some rows have no condition label. Label them or drop them.")
    return groups


def intervention_masks(intervened: Intervened, prior: Prior, samples: int) -> dict[int, Mask]:
    masks = {}
    for name, rows in intervened.items():
        if name not in prior.position:
            near = listing_with_near_matches([name], prior.variables)
            raise DagpenError(f"An intervention names {near}, which is not a variable.")
        mask = np.asarray(rows)
        if mask.dtype != bool or mask.shape != (samples,):
            raise DagpenError(f"Mark the interventions on {name} with one True or False per row.")
        if (~mask).sum() < FEWEST_SAMPLES and prior.targets.reach[prior.position[name]]:
            raise DagpenError(
                f"{name} was knocked down or otherwise set in all but "
                f"{count((~mask).sum(), 'row')}, too few to find what acts on it. Put it first in "
                "the ordering, or add rows in which it was left alone."
            )
        masks[prior.position[name]] = mask
    return masks


def found_factors(data: Standardized, asked: int | str) -> tuple[Floats, list[str]]:
    """The samples' scores on the hidden factors, and notes on their removal."""
    scores, notes = factor_scores(data, asked), []
    found, variables = scores.shape[1], len(data.z)
    if asked == "auto":
        notes.append(f"Found and removed {count(found, 'hidden factor')}.")
    # Removing k components makes correlations of about k/p, and noise is about 1/√n.
    if found * np.sqrt(data.samples) > variables and found:
        notes.append(
            Step(
                f"With only {variables:,} variables, the hidden factors include part of the real "
                "network. Removing them hides true edges and can make false inhibitions.",
                "With so few variables, these components may be partly the network itself.",
                "removing factors from so few variables",
            )
        )
    return scores, notes


@dataclass(frozen=True, eq=False)
class Problem:
    """It keeps the products of the data, so a second fit costs only the solver."""

    names: pd.Index
    prior: Prior
    design: Design
    standardized: Standardized
    measured: Floats  # the values before any correction
    # Stands for this problem in caches, without keeping its arrays alive.
    identity: object = field(default_factory=object)
    notes: tuple[str, ...] = ()
    factors: int = 0  # how many hidden factors were removed

    @classmethod
    def of(
        cls,
        data: Any,
        order: Order | None = None,
        forbidden: Pairs = (),
        required: Pairs = (),
        conditions: Iterable[Hashable] | None = None,
        intervened: Intervened | None = None,
        covariates: Any = None,
        hidden_factors: int | str = 0,
    ) -> Self:
        check_hidden_factors(hidden_factors)
        frame = as_frame(data)
        values, names = as_values(frame), frame.columns
        if len(names) < 2:
            raise DagpenError(f"A network needs at least 2 variables; the data have {len(names)}.")
        groups = None if conditions is None else condition_numbers(conditions, len(frame))
        spent = 0 if groups is None else int(groups.max(initial=0))
        if len(frame) - spent < FEWEST_SAMPLES:
            cost = f", of which adjusting for {spent + 1} conditions costs {spent}" * (spent > 0)
            raise DagpenError(
                f"Too few samples: the data have {len(frame)}{cost}, and at least "
                f"{FEWEST_SAMPLES} must be left. Samples belong in rows and variables in columns."
            )
        prior = Prior.for_columns(names, order, forbidden, required)
        columns = np.arange(len(names)) if order is None else names.get_indexer(prior.variables)
        masks = intervention_masks(intervened or {}, prior, len(frame))
        matrix = None
        if covariates is not None:
            matrix = covariate_matrix(as_covariates(covariates, len(frame)), groups)
        design = Design(values, columns, groups, prior.targets, masks, matrix, barred=prior.barred)
        standardized = design.standardized(threads=None)
        if (broken := np.isnan(standardized.scale)).any():
            raise DagpenError(
                f"These columns have missing or infinite values: {listing(names[columns[broken]])}."
                " Drop or fill them first; dagpen.prepare does either."
            )
        if (constant := standardized.scale == 0).any():
            within = "" if groups is None else " within each condition"
            within += "" if matrix is None else " once the covariates are taken out"
            raise DagpenError(
                f"These columns are constant{within}: {listing(names[columns[constant]])}. "
                "Drop them."
            )
        problem = cls(names, prior, design, standardized, values)
        return problem._without_factors(hidden_factors) if hidden_factors else problem

    def _without_factors(self, asked: int | str) -> Self:
        """The factors are found once, and are then covariates like any other, in resamples too."""
        scores, notes = found_factors(self.standardized, asked)
        found, before = scores.shape[1], self.design.covariates
        covariates = scores if before is None else np.hstack([before, scores])
        return replace(
            self,
            design=replace(self.design, covariates=covariates if found else before),
            standardized=project_out(self.standardized, scores) if found else self.standardized,
            notes=tuple(notes),
            factors=found,
        )

    @property
    def columns(self) -> Ints:
        return self.design.columns

    @property
    def variables(self) -> tuple[Hashable, ...]:
        """The network's nodes, in the data's column order."""
        return tuple(self.names.tolist())

    @property
    def scope(self) -> Prior:
        """Which pairs of nodes may be edges."""
        return self.prior

    def source_names(self, edges: pd.DataFrame) -> list[Hashable]:
        """The regressors behind these edges."""
        return edges.source.tolist()

    @cached_property
    def products(self) -> Products:
        return Products.of(self.standardized, self.design.targets.sources)

    @cached_property
    def _influence(self) -> Influence:
        # A network that was handed over has no products yet, and they would cost more than this.
        exact = self.products.exact if "products" in vars(self) else np.empty(0)
        return Influence(self.design, self.standardized, exact)

    def rows_behind(self, edges: pd.DataFrame) -> Ints:
        """As `Influence.rows_behind`. `edges` hold all the parents of each of their targets."""
        position = self.prior.position
        source, target = (
            np.array([position[name] for name in names], np.int64)
            for names in (self.source_names(edges), edges.target.tolist())
        )
        return self._influence.rows_behind(source, target)

    def pairs_table(self, source: Ints, target: Ints, **columns: np.ndarray) -> pd.DataFrame:
        """A table of named pairs from positions."""
        ends = {"source": source, "target": target}
        named = {end: self.names.take(self.columns[positions]) for end, positions in ends.items()}
        return pd.DataFrame(named | columns, copy=False)

    def network(self, found: estimators.Fit) -> Network:
        scale = self.standardized.scale
        effect = found.refit * scale[found.target] / scale[found.source]
        edges = self.pairs_table(
            found.source, found.target, weight=found.weight, refit=found.refit, effect=effect
        )
        if found.p_value is not None:
            edges = edges.assign(p_value=found.p_value, q_value=found.q_value)
        masks = self.design.intervened.items()
        intervened = tuple((self.prior.variables[position], rows) for position, rows in masks)
        return Network(edges, self.variables, self.scope, found.violation, _intervened=intervened)

    def fit_each(
        self, settings: Sequence[Settings], workers: Workers = ALL_THREADS
    ) -> list[estimators.Fit]:
        fits = self.design.fit(self.standardized, self.products, settings, workers)
        estimators.report_unconverged([found.violation for found in fits], workers)
        return fits

    def fit(self, settings: Settings, workers: Workers = ALL_THREADS) -> Network:
        return self.network(self.fit_each([settings], workers)[0])

    def path(self, target: Hashable, settings: Settings) -> pd.DataFrame:
        """The weights of `target`'s sources (columns) by multiple of the penalty (rows)."""
        position = self.prior.position[target]
        own = self.design.own_data(position) if position in self.design.intervened else None
        row = self.design.targets.subset(np.array([position]))
        products = Products.on_demand(own) if own else self.products
        factors, sources, weights = estimators.coefficient_path(products, row, settings)
        return pd.DataFrame(weights, factors, self.names.take(self.columns[sources]))

    def evidence(self, net: Network, source: Hashable, target: Hashable) -> tuple[Floats, Floats]:
        position, into = self.prior.position, net.edges[net.edges.target == target]
        parents = [position[name] for name in self.source_names(into)]
        ends = [position[source], position[target]]
        return edge_points(self.design, self.measured, self.standardized, ends, parents)
