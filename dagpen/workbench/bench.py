"""From an analysis to its results. The dashboard and the command line both go through here."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, TypeVar

import pandas as pd

from dagpen import datasets
from dagpen.errors import DagpenError
from dagpen.estimation.estimators import Fit, convergence_note
from dagpen.estimation.workers import ALL_THREADS, Progress
from dagpen.evaluation.baselines import Choice, fit_choices
from dagpen.evaluation.scores import Score, judged_edges, score
from dagpen.model.analysis import Analysis, known_edges
from dagpen.model.network import Network
from dagpen.model.prior import Pair, Prior, Tiers, Unordered, as_tiers
from dagpen.model.problem import Problem
from dagpen.model.tier_edits import restricted
from dagpen.questions.time_course import lagged_problem
from dagpen.questions.unknown_order import suggest_order
from dagpen.tables import preparation
from dagpen.tables.table import Table
from dagpen.text import count, listing
from dagpen.workbench.memo import Memo

Value = TypeVar("Value")

COLUMN_ORDER_NOTE = (
    "No ordering was given, so the order of the table's variables is used: each may only affect "
    "those after it. Every arrow's direction comes from that order, not from the data."
)
LEARNED_NOTE = (
    "The ordering was learned from these data, so α's promise does not cover it. Edges that are "
    "not oriented (no arrowhead) fit equally well either way."
)


@cache
def example_analysis(name: str) -> Analysis:
    dataset = datasets.load(name)
    analysis = Analysis(name, dataset, example=name).ordered(as_tiers(dataset.order))
    return analysis.knowing(known=known_edges(dataset.known))


class Workbench:
    """Each stage is computed when first needed, and `memo` keeps it until its own inputs change."""

    def __init__(self, analysis: Analysis, memo: Memo | None = None) -> None:
        self.analysis = analysis
        self.memo = memo or Memo()
        self.workers = ALL_THREADS

    @cached_property
    def prepared(self) -> Table:
        key = self.analysis.table, self.analysis.preparation, self.analysis.protocol.columns
        return self.memo.get("prepared", key, lambda: preparation.apply(*key))

    @property
    def timed(self) -> bool:
        return self.analysis.protocol.time_column is not None

    @property
    def learned(self) -> bool:
        return self.analysis.knowledge.learned_within is not None and not self.timed

    @cached_property
    def omitted(self) -> list[str]:
        """The variables that the given ordering does not mention."""
        if self.analysis.knowledge.tiers is None or self.timed:
            return []
        listed = {name for tier in self.analysis.knowledge.tiers for name in tier}
        return [name for name in self.prepared.data.columns.tolist() if name not in listed]

    @cached_property
    def tiers(self) -> Tiers:
        knowledge, names = self.analysis.knowledge, self.prepared.data.columns.tolist()
        if knowledge.tiers is None or self.timed:
            return tuple(zip(names))
        last = (tuple(self.omitted),) if knowledge.unlisted_last and self.omitted else ()
        return restricted(knowledge.tiers, set(names)) + last

    @cached_property
    def variables(self) -> list[Any]:
        """Those in the fit, in the order of the ordering."""
        return [name for tier in self.tiers for name in tier]

    def applicable(self, pairs: tuple[Pair, ...]) -> tuple[Pair, ...]:
        present = set(self.variables)
        return tuple(pair for pair in pairs if present.issuperset(pair))

    @cached_property
    def conditions(self) -> pd.Series | None:
        name = self.analysis.preparation.condition
        return None if name is None else self.prepared.labels[name]

    @cached_property
    def _fixed_edges(self) -> tuple[tuple[Pair, ...], tuple[Pair, ...]]:
        knowledge = self.analysis.knowledge
        return self.applicable(knowledge.forbidden), self.applicable(knowledge.required)

    @cached_property
    def intervened(self) -> dict[str, list[str]]:
        """For each variable in use that was set from outside, the labels of those rows."""
        protocol, labels = self.analysis.protocol, defaultdict(list)
        if protocol.intervention_column is not None and not self.timed:
            for label, variable in protocol.interventions:
                if variable in self.variables:
                    labels[variable].append(label)
        return dict(labels)

    def _build_problem(self) -> Problem:
        protocol, data = self.analysis.protocol, self.prepared.data
        if self.timed:
            roles = (
                protocol.time_column,
                protocol.series_column,
                self.analysis.preparation.condition,
            )
            return lagged_problem(self.prepared, protocol.max_lag, roles, *self._fixed_edges)
        if len(self.variables) < 2:
            raise DagpenError(
                "The ordering names fewer than 2 of the variables in use. Give another "
                "ordering, or put the unlisted variables last."
            )
        if len(self.variables) < data.shape[1]:
            data = data.drop(columns=self.omitted)
        masks = {
            variable: self.prepared.labels[protocol.intervention_column].isin(labels)
            for variable, labels in self.intervened.items()
        }
        return Problem.of(data, self.tiers, *self._fixed_edges, self.conditions, masks)

    @cached_property
    def problem(self) -> Problem:
        key = self.prepared, self.tiers, self._fixed_edges, self.analysis.protocol
        return self.memo.get("problem", key, self._build_problem)

    def needs_ordering(self, what: str) -> None:
        if self.timed:
            raise DagpenError(
                f"{what} does not apply to a time course, where time gives the order."
            )

    def order_search(self, seed: int) -> Callable[[Progress | None], Analysis]:
        """The search, to be run later. It keeps tiers, but replaces a full ordering."""
        self.needs_ordering("The search for an ordering")
        problem, analysis, tiers = self.problem, self.analysis, self.tiers
        within = tiers if len(tiers) < len(self.variables) else (tuple(self.variables),)
        if earlier := analysis.knowledge.learned_within:
            kept = restricted(earlier, set(self.variables))
            ranks = [at for name in self.variables for at, tier in enumerate(kept) if name in tier]
            within = (
                kept if len(ranks) == len(self.variables) and ranks == sorted(ranks) else within
            )

        def search(progress: Progress | None) -> Analysis:
            sizes = [len(tier) for tier in within]
            order = suggest_order(problem, sizes, seed, progress, problem.prior.required)
            return analysis.with_learned(order, within)

        return search

    def remembered(
        self, stage: str, key: Any, compute: Callable[[], Value], keep: int = 1
    ) -> Value:
        """A result that depends on the problem and on `key`."""
        return self.memo.get(stage, (self.problem.identity, key), compute, keep)

    def solution(self, choice: Choice) -> Fit:
        def compute() -> Fit:
            return fit_choices(self.problem, [choice], self.workers)[0]

        return self.remembered("solution", choice, compute, keep=6)

    def fit(self, choice: Choice) -> Network:
        within = self.analysis.knowledge.learned_within if self.learned else None

        def name() -> Network:
            network = self.problem.network(self.solution(choice))
            if within is None:
                return network
            return replace(network, edges=network.edges.assign(oriented=network.oriented(within)))

        return self.remembered("network", (choice, within), name, keep=3)

    @property
    def network(self) -> Network:
        return self.fit(self.analysis.settings)

    @cached_property
    def known(self) -> pd.DataFrame | None:
        edges = self.analysis.knowledge.known
        return pd.DataFrame(edges, columns=["source", "target", "sign"]) if edges else None

    def score_of(self, network: Network) -> Score | None:
        known = self.known
        return None if known is None else score(network, known, skeleton=self.analysis.skeleton)

    def edges_of(self, network: Network) -> pd.DataFrame:
        """The edges; with a known network, also the missed ones and a `status`."""
        if self.known is None:
            return network.edges
        return judged_edges(network, self.known, self.analysis.skeleton)

    @cached_property
    def score(self) -> Score | None:
        return self.score_of(self.network)

    @cached_property
    def edges(self) -> pd.DataFrame:
        return self.edges_of(self.network)

    @property
    def estimated_edges(self) -> pd.DataFrame:
        return self.edges.iloc[: len(self.network.edges)]

    @property
    def knowledge_cautions(self) -> list[str]:
        knowledge, notes = self.analysis.knowledge, []
        if knowledge.tiers is None and not self.timed:
            notes.append(COLUMN_ORDER_NOTE)
        if self.learned:
            notes.append(LEARNED_NOTE)
        if self.omitted:
            fate = "put in a last tier" if knowledge.unlisted_last else "left out"
            notes.append(
                f"The ordering omits {count(len(self.omitted), 'variable')}, which "
                f"{'is' if len(self.omitted) == 1 else 'are'} {fate}: {listing(self.omitted)}."
            )
        for kind, pairs in (("forbidden", knowledge.forbidden), ("required", knowledge.required)):
            if idle := sorted(set(pairs) - set(self.applicable(pairs)), key=str):
                edges = listing(f"{source} → {target}" for source, target in idle)
                notes.append(f"These {kind} edges name unused variables and are ignored: {edges}.")
        declared = dict.fromkeys(variable for _, variable in self.analysis.protocol.interventions)
        if ignored := [variable for variable in declared if variable not in self.intervened]:
            reason = "this is a time course" if self.timed else "those variables are not in use"
            notes.append(f"Interventions on {listing(ignored)} are ignored, because {reason}.")
        return notes

    @property
    def cautions(self) -> list[str]:
        """What must be read before the result is believed."""
        unconverged = convergence_note(self.network._violation)
        return [*self.knowledge_cautions, *self.problem.notes] + (
            [unconverged] if unconverged else []
        )

    def check_knowledge(self) -> None:
        """Raise if the prior knowledge contradicts itself, without fitting anything."""
        kind = Unordered if self.timed else Prior
        kind.for_columns(pd.Index(self.variables), self.tiers, *self._fixed_edges)

    @property
    def data_notes(self) -> list[str]:
        return [*self.analysis.table.notes, *self.prepared.notes]
