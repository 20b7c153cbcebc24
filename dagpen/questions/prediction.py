"""New edges from the known ones: a probability for every allowed pair."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints, Mask, Singles
from dagpen.estimation.regression.likeness import (
    ROWS_AT_ONCE,
    Likeness,
    damped_profiles,
    kernel_likeness,
)
from dagpen.estimation.regression.logistic import Logistic, fit_logistic
from dagpen.estimation.regression.ridge import ridge_coefficients
from dagpen.estimation.running.threads import serial_blas
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import check_count
from dagpen.model.prior import Pairs, as_pairs
from dagpen.model.problem import Problem
from dagpen.questions.rankings import best_first, check_listable
from dagpen.text import count

MOST_PAIRS = 40_000_000
# More examples than this are split among several kernel models, whose results are averaged.
EXAMPLES_AT_ONCE = 6000
MOST_OTHER_PAIRS = 600_000
FEWEST_EDGES, FEWEST_CLUSTERS = 20, 10
CLEAR_GAIN = 1.15
FOLDS = 4


class Recovery(NamedTuple):
    """Average precision on hidden known edges, of the prediction and of three baselines."""

    prediction: float
    counting: float
    expression: float
    chance: float
    edges: int
    clusters: int  # of tightly co-expressed targets, each hidden as a whole

    @property
    def caution(self) -> str:
        if self.edges < FEWEST_EDGES or self.clusters < FEWEST_CLUSTERS:
            return (
                f"Too little is known to learn from: {count(self.edges, 'usable edge')} into "
                f"{count(self.clusters, 'independent group')} of targets, where at least "
                f"{FEWEST_EDGES} and {FEWEST_CLUSTERS} are needed. Do not rely on these "
                "probabilities."
            )
        if (
            self.prediction
            < self.counting + (CLEAR_GAIN - 1) * min(self.counting, 1 - self.counting) + 1e-9
        ):
            return (
                "This prediction is no better than just favouring regulators with many known "
                "targets, so your measurements add little or nothing to it."
            )
        return ""

    @property
    def sentence(self) -> str:
        return (
            "As a test, some known edges were hidden. The prediction scores "
            f"{self.prediction:.2f} at finding them again (average precision; 1 is perfect). Just "
            f"favouring regulators with many known targets scores {self.counting:.2f}, expression "
            f"alone {self.expression:.2f}, and chance {self.chance:.2g}."
        )


MEANING = (
    "A probability says how often a pair like this one was a known edge, in a test that hid some. "
    "That test only used targets with a known regulator, so for other targets it may be too high."
)


@dataclass(frozen=True, eq=False)
class Prediction:
    """Its matrices have targets in rows and sources in columns, by position."""

    names: pd.Index
    allowed: Mask
    known: Mask
    probability: Singles
    likeness: Singles
    expression: Singles  # the ridge coefficient
    profiles: Singles
    recovery: Recovery

    def _pairs(self, target: Ints, source: Ints) -> pd.DataFrame:
        ends = {"source": self.names.take(source), "target": self.names.take(target)}
        found = {
            "probability": self.probability[target, source].astype(float),
            "known": self.known[target, source],
        }
        return pd.DataFrame(ends | found, copy=False)

    def table(self) -> pd.DataFrame:
        return self._pairs(*best_first(self.allowed, self.probability))

    def of_pairs(self, pairs: pd.DataFrame) -> Floats:
        """NaN where a pair is not allowed."""
        target, source = self.names.get_indexer(pairs.target), self.names.get_indexer(pairs.source)
        inside = source < self.allowed.shape[1]
        source = np.where(inside, source, 0)
        return np.where(
            inside & self.allowed[target, source], self.probability[target, source], np.nan
        ).astype(float)

    def new_edges(
        self, most: int, regulator: Hashable | None = None, least: float = 0.0
    ) -> pd.DataFrame:
        """The likeliest pairs that are not known, with the evidence for each."""
        wanted = self.allowed & ~self.known & (self.probability >= least)
        if regulator is not None:
            wanted &= self.names[: wanted.shape[1]] == regulator
        if wanted.sum() > most:
            wanted &= self.probability >= np.partition(self.probability[wanted], -most)[-most]
        target, source = (end[:most] for end in best_first(wanted, self.probability))
        closest = []
        for row, column in zip(target.tolist(), source.tolist(), strict=True):
            members = np.flatnonzero(self.known[:, column])
            alike = np.abs(self.profiles[members] @ self.profiles[row])
            closest.append(self.names[members[alike.argmax()]] if len(members) else "")
        return (
            self._pairs(target, source)
            .drop(columns="known")
            .assign(
                likeness=self.likeness[target, source].astype(float),
                most_like=closest,
                expression=self.expression[target, source].astype(float),
                known_targets=self.known.sum(axis=0)[source],
            )
        )


def _evidence(alike: np.ndarray, expression: np.ndarray, share: np.ndarray) -> list[np.ndarray]:
    positive = np.maximum(alike, 0)
    return [alike, np.sqrt(positive), np.log(positive + 0.05), np.abs(expression), np.log(share)]


def _shares(known: Singles, group: Ints) -> Singles:
    """For each example, every regulator's share of the examples outside its group."""
    members = sparse.csr_array((np.ones(len(group), np.float32), (group, np.arange(len(group)))))
    others = (known.sum(axis=0) - members @ known + 0.5) / (len(group) - np.bincount(group) + 1)[
        :, None
    ]
    return others.astype(np.float32)[group]


def average_precision(score: np.ndarray, true: Mask, weight: Floats) -> float:
    order = np.argsort(-score, kind="stable")
    cuts = np.flatnonzero(np.diff(score[order], append=-np.inf))  # ties stand or fall together
    hits, called = np.cumsum((weight * true)[order])[cuts], np.cumsum(weight[order])[cuts]
    return float(np.diff(hits, prepend=0) @ (hits / called) / hits[-1])


def _known_cells(problem: Problem, known: Pairs, free: Mask) -> Mask:
    position, cells = problem.prior.position, np.zeros(free.shape, bool)
    pairs = [
        pair
        for pair in as_pairs(known, "known edges")
        if pair[0] in position and pair[1] in position
    ]
    source, target = problem.prior.positions(pairs)
    cells[target[source < free.shape[1]], source[source < free.shape[1]]] = True
    if not (cells & free).any():
        raise DagpenError(
            "There is nothing to learn from: no known edge joins two variables in a direction that "
            "the ordering allows. Give a known network from the regulators to their targets."
        )
    return cells


def _likeness(
    profiles: Singles, examples: Ints, known: Singles, seed: int, workers: Workers
) -> Likeness:
    parts = -(-len(examples) // EXAMPLES_AT_ONCE)
    part = np.random.default_rng(seed).integers(parts, size=len(profiles))[examples]
    whole = Likeness(
        np.zeros((len(profiles), known.shape[1]), np.float32),
        known.copy(),
        np.zeros(len(examples), np.int64),
    )
    for number in range(parts):
        rows = part == number
        found = kernel_likeness(
            profiles, examples[rows], known[rows], workers.part(number, parts).report
        )
        whole.own_hidden[:] += found.own_hidden / parts
        whole.cluster_hidden[rows] = found.cluster_hidden
        whole.cluster[rows] = found.cluster + (whole.cluster.max() + 1 if number else 0)
    return whole


def _cross_fitted(
    evidence: list[np.ndarray], true: Mask, weight: Floats, fold: Ints
) -> tuple[list[Logistic], Floats]:
    """For each fold of targets a model from the others, and the probabilities that those give."""
    models, fitted = [], np.empty(len(true))
    for own in (fold == number for number in range(FOLDS)):
        rest = ~own if 0 < true[~own].sum() < (~own).sum() else np.ones(len(own), bool)
        models.append(fit_logistic([part[rest] for part in evidence], true[rest], weight[rest]))
        fitted[own] = models[-1].probability(part[own] for part in evidence)
    return models, fitted


@serial_blas
def learn_from_known(
    problem: Problem, known_edges: Pairs, seed: int, workers: Workers = ALL_THREADS
) -> Prediction:
    """The model is fitted and scored with whole clusters hidden, since close genes give each other
    away. Each target's own probabilities then use every known edge but its own.
    """
    check_count("seed", seed, 0)
    check_listable(problem, MOST_PAIRS)
    targets, data = problem.design.targets, problem.standardized
    allowed, required = targets.allowed, (targets.required.row, targets.required.source)
    free = allowed.copy()
    free[required] = False
    known = _known_cells(problem, known_edges, free) & allowed
    examples = np.flatnonzero((known & free).any(axis=1))
    if (known[examples] | ~free[examples]).all():
        raise DagpenError(
            "There is nothing to learn from: each known target is already joined to every "
            "regulator. Prediction needs at least two regulators."
        )
    expression, profiles = (
        ridge_coefficients(problem.design, data).astype(np.float32),
        damped_profiles(data.z),
    )
    workers.report(0.1)
    taught = known[examples].astype(np.float32)
    alike = _likeness(
        profiles,
        examples,
        taught,
        seed,
        replace(workers, progress=lambda done: workers.report(0.1 + 0.6 * done)),
    )

    sampled = min(1.0, MOST_OTHER_PAIRS / free[examples].sum())
    drawn = np.random.default_rng(seed).random(free.shape, np.float32)[examples] < sampled
    row, source = np.nonzero(free[examples] & (drawn | known[examples]))
    true, ridge = known[examples[row], source], expression[examples[row], source]
    weight = np.where(true, 1.0, 1 / sampled)
    evidence = _evidence(
        alike.cluster_hidden[row, source], ridge, _shares(taught, alike.cluster)[row, source]
    )
    models, fitted = _cross_fitted(evidence, true, weight, examples[row] % FOLDS)
    workers.report(0.85)
    # Counting sees every known edge, hidden or not, so it is the harder mark to beat.
    sizes = taught.sum(axis=0)
    precision = partial(average_precision, true=true, weight=weight)
    recovery = Recovery(
        precision(fitted),
        precision(sizes[source]),
        precision(np.abs(ridge)),
        float(true.sum() / weight.sum()),
        int(true.sum()),
        int(alike.cluster.max()) + 1,
    )

    probability = np.empty(allowed.shape, np.float32)
    for first in range(0, len(allowed), ROWS_AT_ONCE * FOLDS):
        for number, model in enumerate(models):
            rows = slice(first + number, first + ROWS_AT_ONCE * FOLDS, FOLDS)
            own = (known[rows] & free[rows]).any(axis=1, keepdims=True)
            share = (sizes - known[rows] * own + 0.5) / (len(examples) - own + 1)
            probability[rows] = model.probability(
                _evidence(alike.own_hidden[rows], expression[rows], share)
            )
    probability[required] = 1.0
    workers.report(1.0)
    names = problem.names.take(problem.columns)
    return Prediction(
        names, allowed, known, probability, alike.own_hidden, expression, profiles, recovery
    )
