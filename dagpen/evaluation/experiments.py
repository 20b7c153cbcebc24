"""Replicated simulations, with the paper's experiments as presets."""

import time
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.lasso.estimators import Fit, report_unconverged
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import TWO_STAGE_METHODS
from dagpen.evaluation.baselines import Choice, choice, fit_choices
from dagpen.evaluation.scores import Score
from dagpen.evaluation.simulation import Scenario, Simulated, draw_graph, simulate
from dagpen.model.problem import Problem

USUAL_ALPHA, USUAL_PC_ALPHA = 0.1, 0.01
PAPER_METHODS = ("lasso", "adaptive", "pc")


@dataclass(frozen=True)
class Experiment:
    scenario: Scenario = field(default_factory=Scenario)
    sizes: tuple[int, ...] = (50, 100, 200)
    methods: tuple[str, ...] = (*PAPER_METHODS, "calibrated")
    alphas: tuple[float, ...] = (0.001, 0.01, 0.05, 0.1, 0.2)
    gammas: tuple[float, ...] = (1.0,)
    replicates: int = 20
    seed: int = 0

    def choices(self) -> list[tuple[str, float, float]]:
        """Method, α and γ; γ is NaN for a method that has none."""
        return [
            (method, alpha, gamma)
            for method, alpha in product(self.methods, self.alphas)
            for gamma in (self.gammas if method in TWO_STAGE_METHODS else (np.nan,))
        ]

    def usual_alpha(self, method: str) -> float:
        """The α at which a method is shown when α is not on an axis."""
        wanted = USUAL_PC_ALPHA if method == "pc" else USUAL_ALPHA
        return min(self.alphas, key=lambda alpha: abs(np.log(alpha / wanted)))

    @property
    def usual_gamma(self) -> float:
        return min(self.gammas, key=lambda gamma: abs(gamma - 1))

    def data_set(self, size: int, replicate: int) -> Simulated:
        """All replicates of one size share a graph, so that their estimates can be laid over it."""
        scenario = replace(self.scenario, variables=size)
        graph = draw_graph(scenario, np.random.default_rng([self.seed, size]))
        return simulate(scenario, (self.seed, size, replicate + 1), graph)


@dataclass(frozen=True, eq=False)
class Outcome:
    experiment: Experiment
    runs: pd.DataFrame  # one row per size, replicate and choice; `usual` marks the usual α and γ
    truth: dict[int, np.ndarray]  # by size; sources in rows
    inclusion: dict[tuple[int, str], np.ndarray]  # by size and method, at the usual α and γ


def _relations(truth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which pairs are unrelated, and which are parents of a common child."""
    descends = np.eye(len(truth), dtype=bool)  # row: an ancestor or the variable itself
    for target in range(len(truth)):
        descends[:, target] |= descends[:, truth[:, target]].any(axis=1)
    lineage, parents = descends.astype(float), truth.astype(float)
    return lineage.T @ lineage == 0, parents @ parents.T > 0


def _timed_fit(
    simulated: Simulated, problem: Problem, one: Choice, fresh: bool
) -> tuple[Fit, float]:
    start = time.perf_counter()
    if fresh:  # so that every method pays for its own standardising and products
        problem = Problem.of(simulated.data, simulated.order)
    found = fit_choices(problem, [one])[0]
    return found, time.perf_counter() - start if fresh else np.nan


def run_experiment(experiment: Experiment, workers: Workers = ALL_THREADS) -> Outcome:
    """Pairs are scored without direction; under the true ordering that changes nothing."""
    if not (experiment.sizes and experiment.choices()):
        raise DagpenError("Choose at least one number of variables, one method, one α and one γ.")
    rows, truths, violations = [], {}, []
    inclusion: dict[tuple[int, str], np.ndarray] = {}
    total = len(experiment.sizes) * experiment.replicates * len(experiment.choices())
    for size, replicate in product(experiment.sizes, range(experiment.replicates)):
        simulated = experiment.data_set(size, replicate)
        problem = Problem.of(simulated.data, simulated.order)
        if replicate == 0:
            truth = truths[size] = np.zeros((size, size), bool)
            ends = simulated.known.source, simulated.known.target
            truth[tuple(map(problem.names.get_indexer, ends))] = True
            (unrelated, married), edges = _relations(truth), int(truth.sum())
        for method, alpha, gamma in experiment.choices():
            usual = alpha == experiment.usual_alpha(method)
            usual &= bool(np.isnan(gamma)) or gamma == experiment.usual_gamma
            one = choice(method, alpha, np.nan_to_num(gamma, nan=1))
            found, seconds = _timed_fit(simulated, problem, one, usual)
            pairs = tuple(np.sort(problem.columns[[found.source, found.target]], axis=0))
            tp = int(truth[pairs].sum())
            fp = len(found.source) - tp
            scored = Score(tp, fp, edges - tp, size * (size - 1) // 2 - edges - fp)
            if usual:
                shares = inclusion.setdefault((size, method), np.zeros((size, size)))
                shares[pairs] += 1 / experiment.replicates
            rows.append(
                {
                    "variables": size,
                    "replicate": replicate,
                    "method": method,
                    "alpha": alpha,
                    "gamma": gamma,
                    "usual": usual,
                    "shd": scored.shd,
                    "mcc": scored.mcc,
                    "fpr": scored.fpr,
                    "tpr": scored.recall,
                    "fp": fp,
                    "seconds": seconds,
                    "false_share": fp / max(tp + fp, 1),
                    "married": int((married[pairs] & ~truth[pairs]).sum()),
                    "joins_unrelated": float(unrelated[pairs].any()),
                    "unrelated": int(unrelated[pairs].sum()),
                }
            )
            violations.append(found.violation)
            workers.report(len(rows) / total)
    report_unconverged(violations, workers)
    return Outcome(experiment, pd.DataFrame(rows), truths, inclusion)


PRESETS = {
    "The lassos against PC": Experiment(),
    "Sensitivity to γ": Experiment(
        sizes=(50, 100), methods=("lasso", "adaptive"), gammas=(0.5, 1.0, 2.0)
    ),
    "The graphical lasso": Experiment(
        sizes=(50,), methods=("lasso", "adaptive", "glasso"), alphas=(0.01, 0.1), replicates=10
    ),
    "Heavy-tailed noise (t₄)": Experiment(Scenario(noise="t4"), methods=PAPER_METHODS),
    "Mixed noise (normal and t₃)": Experiment(Scenario(noise="mixture"), methods=PAPER_METHODS),
    "A shuffled ordering": Experiment(Scenario(shuffled_share=1.0), methods=PAPER_METHODS),
    "Running time": Experiment(
        sizes=(50, 100, 200, 500), methods=PAPER_METHODS, alphas=(0.01, 0.1), replicates=10
    ),
    "Weak edges: the false discovery rate": Experiment(
        Scenario(coefficient=0.4),
        methods=("adaptive", "calibrated", "fdr"),
        alphas=(0.01, 0.05, 0.1, 0.2),
    ),
    "No true edges: false alarms": Experiment(
        Scenario(edges=0), (50,), ("lasso", "adaptive", "calibrated", "fdr"), replicates=200
    ),
}
