"""From an analysis to its results. The dashboard, the commands and Python all go through here."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.resampling import FEWEST_DONORS
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.evaluation.baselines import Choice, fit_choices
from dagpen.evaluation.scores import (
    NOT_PERTURBED,
    OPPOSITE_SIGN,
    RULED_OUT,
    Reference,
    Score,
    can_be_scored,
)
from dagpen.model.analysis import Analysis
from dagpen.model.network import RESTS_ON, Network, oriented_only
from dagpen.model.prior import Pair, Prior, Tiers, Unordered
from dagpen.model.problem import Problem
from dagpen.model.tier_edits import restricted
from dagpen.questions.checks.run import Check, check_screen, run_checks
from dagpen.questions.checks.trials import tried
from dagpen.questions.decoys.run import run_tests
from dagpen.questions.prediction import Prediction, learn_from_known
from dagpen.questions.screen import Screen
from dagpen.questions.screen_results import ScreenResults
from dagpen.questions.settled_directions import settled_pairs
from dagpen.questions.time_course import LaggedProblem, lagged_problem, too_many_for_regulators
from dagpen.tables import steps
from dagpen.tables.preparation import Prepared
from dagpen.tables.sparse_frames import is_sparse
from dagpen.tables.specimens import numbered
from dagpen.workbench import evidence
from dagpen.workbench.evidence import Request
from dagpen.workbench.memo import Memo

Value = TypeVar("Value")


class Workbench:
    """Each stage is computed when first needed, and `memo` keeps it until its own inputs change.

    A Python caller brings the `prepared` table, or even the `network`, and it is taken as it is.
    """

    def __init__(
        self,
        analysis: Analysis,
        memo: Memo | None = None,
        workers: Workers = ALL_THREADS,
        prepared: Prepared | None = None,
        network: Network | None = None,
    ) -> None:
        self.analysis, self.memo, self.workers = analysis, memo or Memo(), workers
        self._prepared, self._network = prepared, network
        self.computed: dict[str, tuple[Any, Any]] = {}  # the key and result of each `Request`

    def release(self) -> None:
        """Drop what can be computed again."""
        for name, member in vars(Workbench).items():
            if isinstance(member, cached_property):
                vars(self).pop(name, None)

    @cached_property
    def always_keep(self) -> tuple[Any, ...]:
        """What the user singled out, and so stays beside the most variable."""
        analysis, knowledge = self.analysis, self.analysis.knowledge
        choosing = analysis.preparation.most_variable is not None or is_sparse(analysis.table.data)
        if not (choosing or self.screened):
            return ()
        named = {*analysis.regulators * (not self.screened), *chain(*knowledge.required)}
        named |= {variable for _, variable in analysis.protocol.interventions}
        return tuple(name for name in analysis.table.data.columns.tolist() if name in named)

    @cached_property
    def prepared(self) -> Prepared:
        if self._prepared is not None:
            return self._prepared
        analysis = self.analysis
        key = analysis.table, analysis.preparation, analysis.labelling, self.always_keep
        return self.memo.get("prepared", key, lambda: steps.apply(*key))

    @cached_property
    def check(self) -> Check:
        """Of the data, with the remedies that do this network no harm."""
        analysis, method = self.analysis, self.analysis.settings.method
        if self.screened:
            said = self.prepared, analysis.protocol
            return self.memo.get("check", said, lambda: check_screen(*said))
        given = self.prepared, analysis.regulators
        found = self.memo.get("check", given, lambda: run_checks(*given))

        def problem_of(prepared: Prepared) -> Problem:
            return Workbench(analysis, prepared=prepared).problem

        key = given, self.tiers, self._fixed_edges, analysis.protocol, method
        return self.memo.get("trials", key, lambda: tried(found, self.prepared, problem_of, method))

    @property
    def timed(self) -> bool:
        return self.analysis.protocol.time_column is not None

    @property
    def screened(self) -> bool:
        return self.analysis.protocol.screened

    @property
    def self_directed(self) -> bool:
        """Whether time or the perturbations give the directions, so that no ordering is used."""
        return self.timed or self.screened

    @property
    def learned(self) -> bool:
        return self.analysis.knowledge.learned_within is not None and not self.self_directed

    @property
    def unordered(self) -> bool:
        """Whether the variables are fitted in the table's order only for want of another."""
        return self.analysis.knowledge.tiers is None and not self.self_directed

    @property
    def skeleton(self) -> bool:
        """Whether scores ignore direction."""
        return self.analysis.skeleton or self.unordered

    @cached_property
    def omitted(self) -> list[str]:
        """The variables that the given ordering does not mention."""
        if self.analysis.knowledge.tiers is None or self.self_directed:
            return []
        listed = {name for tier in self.analysis.knowledge.tiers for name in tier}
        return [name for name in self.prepared.data.columns.tolist() if name not in listed]

    @cached_property
    def tiers(self) -> Tiers:
        knowledge, names = self.analysis.knowledge, self.prepared.data.columns.tolist()
        if knowledge.tiers is None or self.self_directed:
            return tuple(zip(names))
        last = (tuple(self.omitted),) if knowledge.unlisted_last and self.omitted else ()
        return restricted(knowledge.tiers, set(names)) + last

    @cached_property
    def variables(self) -> list[Any]:
        """Those in the fit, in the order of the ordering."""
        return [name for tier in self.tiers for name in tier]

    @cached_property
    def why_factors_wait(self) -> str:
        """The organism's factors came unasked, so they give way where a user's list is refused."""
        if not (self.timed and self.analysis.knowledge.factors_first):
            return ""
        present = len({*self.analysis.regulators}.intersection(self.variables))
        return too_many_for_regulators(len(self.variables), present, self.analysis.protocol.max_lag)

    @cached_property
    def regulators(self) -> list[Any] | None:
        """The named regulators that are in use; None if none were named."""
        named, present = self.analysis.regulators, set(self.variables)
        if not named or self.why_factors_wait or self.screened:
            return None
        return [name for name in named if name in present]

    def applicable(self, pairs: tuple[Pair, ...]) -> tuple[Pair, ...]:
        present = set(self.variables)
        return tuple(pair for pair in pairs if present.issuperset(pair))

    @cached_property
    def _fixed_edges(self) -> tuple[tuple[Pair, ...], tuple[Pair, ...]]:
        knowledge = self.analysis.knowledge
        return self.applicable(knowledge.forbidden), self.applicable(knowledge.required)

    @cached_property
    def intervened(self) -> dict[str, list[str]]:
        """For each variable in use that was set from outside, the labels of those rows."""
        protocol, labels = self.analysis.protocol, defaultdict(list)
        if protocol.intervention_column is not None and not self.self_directed:
            for label, variable in protocol.interventions:
                if variable in self.variables:
                    labels[variable].append(label)
        return dict(labels)

    def _check_required_unordered(self) -> None:
        for source, target in self._fixed_edges[1] if self.unordered else ():
            if self.variables.index(source) > self.variables.index(target):
                raise DagpenError(
                    f"The required edge {source} → {target} runs against the table's order, which "
                    f"is used while there is no ordering. Give an ordering with {source} before "
                    f"{target}, or stop requiring the edge."
                )

    def _build_problem(self) -> Problem:
        protocol, prepared, (forbidden, required) = (
            self.analysis.protocol,
            self.prepared,
            self._fixed_edges,
        )
        if self.timed:
            return lagged_problem(prepared, protocol, self.regulators, forbidden, required)
        if len(self.variables) < 2:
            raise DagpenError(
                "The ordering names fewer than 2 of the variables in use. Give another "
                "ordering, or put the unlisted variables last."
            )
        self._check_required_unordered()
        data = prepared.data
        if len(self.variables) < data.shape[1]:
            data = data.drop(columns=self.omitted)
        masks = {
            variable: prepared.labels[protocol.intervention_column].isin(labels)
            for variable, labels in self.intervened.items()
        }
        return Problem.of(
            data,
            self.analysis.knowledge.tiers and self.tiers,
            forbidden,
            required,
            prepared.conditions,
            masks,
            prepared.covariates,
            prepared.how.hidden_factors,
        )

    def _by_donor(self, problem: Problem) -> Problem:
        if (donor := self.analysis.protocol.donor) is None:
            return problem
        label = self.prepared.labels[donor]
        donors = problem.series if isinstance(problem, LaggedProblem) else numbered(label)
        if donors.max() + 1 < FEWEST_DONORS:
            return problem
        return replace(problem, design=replace(problem.design, donors=donors))

    @cached_property
    def problem(self) -> Problem:
        self.needs_regressions("This")
        key = self.prepared, self.tiers, self.regulators, self._fixed_edges, self.analysis.protocol
        return self.memo.get("problem", key, lambda: self._by_donor(self._build_problem()))

    @cached_property
    def screen(self) -> Screen:
        key = self.prepared, self.analysis.protocol, *self._fixed_edges
        return self.memo.get("problem", key, lambda: Screen.of(*key))

    @property
    def posed(self) -> Problem | Screen:
        """The checked data, whatever the kind of experiment."""
        return self.screen if self.screened else self.problem

    @cached_property
    def screen_results(self) -> ScreenResults:
        work = partial(ScreenResults.of, self.screen)
        return self.awaited(Request("screen", self.screen.identity, work))

    def needs_regressions(self, what: str) -> None:
        if self.screened:
            raise DagpenError(
                f"{what} does not apply to a screen, whose edges come from tests of the "
                "perturbations, and not from an ordering or from regressions among the variables."
            )

    def needs_ordering(self, what: str) -> None:
        self.needs_regressions(what)
        if self.timed:
            raise DagpenError(
                f"{what} does not apply to a time course, where time gives the order."
            )

    def remembered(
        self, stage: str, key: Any, compute: Callable[[], Value], keep: int = 1
    ) -> Value:
        """A result that depends on the problem and on `key`."""
        return self.memo.get(stage, (self.posed.identity, key), compute, keep)

    def solution(self, choice: Choice) -> Fit:
        def compute() -> Fit:
            return fit_choices(self.problem, [choice], self.workers)[0]

        return self.remembered("solution", choice, compute, keep=6)

    def fit(self, choice: Choice) -> Network:
        within = self.analysis.knowledge.learned_within if self.learned else None

        def name() -> Network:
            network = self.problem.network(self.solution(choice))
            if self.unordered:
                settled = settled_pairs(self.problem, network)
                return replace(network, edges=oriented_only(network.edges, settled))
            if within is None:
                return network
            return replace(network, edges=network.edges.assign(oriented=network.oriented(within)))

        return self.remembered("network", (choice, within, self.unordered), name, keep=3)

    @property
    def network(self) -> Network:
        if self._network is None and self.screened:
            alpha = self.analysis.settings.alpha
            return self.remembered("network", alpha, lambda: self.screen_results.network(alpha))
        return self._network or self.fit(self.analysis.settings)

    @cached_property
    def known(self) -> pd.DataFrame | None:
        """The known network, unless none of its edges joins two of the variables in use."""
        if not (edges := self.analysis.knowledge.known):
            return None

        def usable() -> pd.DataFrame | None:
            known = pd.DataFrame(edges, columns=["source", "target", "sign"])
            return known if can_be_scored(known, set(self.variables)) else None

        return self.memo.get("known", (edges, self.variables), usable)

    def _reference(self, network: Network) -> Reference | None:
        known, skeleton = self.known, self.skeleton
        if known is None:
            return None
        key = network._prior, self.analysis.knowledge.known, skeleton
        return self.memo.get("reference", key, lambda: Reference(network._prior, known, skeleton))

    def score_of(self, network: Network) -> Score | None:
        reference = self._reference(network)
        return reference.score(network) if reference else None

    def edges_of(self, network: Network) -> pd.DataFrame:
        """The edges; with a known network, also the missed ones and a `status`."""
        reference = self._reference(network)
        if reference is None:
            return network.edges
        edges = reference.judged_edges(network)
        if self.screened:
            untested = ~edges.source.isin(network._prior.tiers[0]) & (edges.status == RULED_OUT)
            edges = edges.assign(status=edges.status.mask(untested, NOT_PERTURBED))
        if self.unordered and "oriented" in edges:  # missed pairs follow the table's order too
            edges = edges.assign(oriented=edges.oriented.eq(True).fillna(False).astype(bool))
        return edges

    def with_directions(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """Any table of sources and targets. With no ordering, it gains the column `oriented`."""
        if not self.unordered:
            return pairs
        # Only interventions need the fit, which a ranking does without.
        if self.intervened:
            return oriented_only(pairs, settled_pairs(self.problem, self.network))
        return oriented_only(pairs, {*self._fixed_edges[1]})

    @cached_property
    def score(self) -> Score | None:
        return self.score_of(self.network)

    def inclusion_request(self) -> Request:
        self.needs_regressions("Resampling")
        analysis = self.analysis
        return evidence.inclusion(self.problem, analysis.settings, analysis.questions.plan)

    def prediction_request(self) -> Request:
        self.needs_ordering("Predicting new edges")
        if self.known is None:
            idle = " None of its edges joins two of the variables in use."
            raise DagpenError(
                "Predicting new edges needs a known network to learn from."
                + idle * bool(self.analysis.knowledge.known)
            )
        problem, seed = self.problem, self.analysis.questions.seed
        key = problem.identity, self.analysis.knowledge.known, seed
        return Request("prediction", key, partial(learn_from_known, problem, self.known, seed))

    def decoy_request(self) -> Request:
        """The tests behind the verdict."""
        if self.screened:
            asked = self.analysis.settings.alpha, self.analysis.questions.seed
            shuffle = partial(self.screen_results.shuffled, *asked)
            return Request("decoys", (self.screen.identity, asked), shuffle)
        problem, settings, seed = self.problem, self.analysis.settings, self.analysis.questions.seed
        work = partial(run_tests, problem, self.solution(settings), settings, seed)
        return Request("decoys", (problem.identity, settings, seed), work)

    def awaited(self, request: Request) -> Any:
        """Its result, which is computed now unless it has been."""
        if (result := self.result_of(request)) is not None:
            return result
        return self.memo.get(request.name, request.key, partial(request.work, self.workers))

    def result_of(self, request: Request) -> Any:
        """None if it has not been computed for the analysis as it is now."""
        key, result = self.computed.get(request.name, (None, None))
        return result if key == request.key else None

    @property
    def predicted(self) -> Prediction | None:
        if self.self_directed or self.known is None or not self.computed:
            return None
        return self.result_of(self.prediction_request())

    @cached_property
    def rows_behind(self) -> Ints:
        """For each estimated edge, the few samples that it rests on, if it does."""
        network = self.network
        # A pickled network has left its samples behind, and a caller may have edited the names.
        ends = {*network.edges.source.unique(), *network.edges.target.unique()}
        if self.screened or self.prepared.data.empty or not ends.issubset(self.variables):
            return np.empty((0, 0), np.int64)
        return self.remembered("rows", network, lambda: self.problem.rows_behind(network.edges))

    @cached_property
    def edges(self) -> pd.DataFrame:
        """As `edges_of` the estimate, with whatever has been computed for each."""
        edges = evidence.with_few_samples(self.edges_of(self.network), self.rows_behind)
        resampled = self.computed and not self.screened
        if resampled and (tables := self.result_of(self.inclusion_request())):
            edges = evidence.with_inclusion(edges, tables[self.analysis.settings.method])
        if self.predicted:
            edges = edges.assign(probability=self.predicted.of_pairs(edges))
        # Last, so that programs which count the columns find the others in their places.
        late = {OPPOSITE_SIGN: 1, RESTS_ON: 1, "oriented": 2 * self.unordered}
        return edges[sorted(edges.columns, key=lambda name: late.get(name, 0))]

    @property
    def estimated_edges(self) -> pd.DataFrame:
        return self.edges.iloc[: len(self.network.edges)]

    def check_knowledge(self) -> None:
        """Raise if the prior knowledge contradicts itself, without fitting anything."""
        if self.screened:
            Unordered.among(pd.Index(self.variables), None, *self._fixed_edges)
        elif self.timed:
            Unordered.among(pd.Index(self.variables), self.regulators, *self._fixed_edges)
        else:
            self._check_required_unordered()
            Prior.for_columns(pd.Index(self.variables), self.tiers, *self._fixed_edges)
