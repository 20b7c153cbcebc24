"""Rerun the paper's seven findings. docs/findings.md interprets the output."""

from dataclasses import replace

import numpy as np
import pandas as pd
from common import header, row

import dagpen
from dagpen.estimation.settings import METHODS
from dagpen.evaluation.baselines import choice
from dagpen.evaluation.experiments import PRESETS, run_experiment
from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.io import kao
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis

GRAPHS, REPLICATES = 10, 10


def runs_of(preset: str, **changes: object) -> pd.DataFrame:
    """Several graphs, so that no finding rests on one lucky draw."""
    experiment = replace(PRESETS[preset], replicates=REPLICATES, **changes)
    return pd.concat(run_experiment(replace(experiment, seed=seed)).runs for seed in range(GRAPHS))


def show(title: str, table: pd.DataFrame, digits: int = 1) -> None:
    print(f"\n{title}\n")
    table = table.round(digits).reset_index()
    header(*map(str, table.columns))
    for cells in table.itertuples(index=False):
        row(*cells)


def usual(runs: pd.DataFrame, value: str, how: str = "mean") -> pd.DataFrame:
    return runs[runs.usual].pivot_table(value, "method", "variables", how)


def ecoli_arrays() -> None:
    if not kao.is_cached():
        print("\n7. Skipped: run `dagpen fit ecoli-kao --download` first.")
        return
    bench, scores = Workbench(example_analysis("ecoli-kao")), {}
    for method, alpha in [("pc", 0.01), ("pc", 0.1), ("lasso", 0.1), ("adaptive", 0.1)]:
        score = dagpen.score(bench.fit(choice(method, alpha)), bench.known)
        scores[f"{method}, α = {alpha}"] = score.tp, score.fp, round(100 * (1 - score.recall))
    show("7. The E. coli arrays", pd.DataFrame(scores, ["TP", "FP", "% missed"]).T)


def accuracy() -> None:
    """Our methods at the defaults."""
    shd = {}
    for size in (50, 100, 200):
        sets = [simulate(Scenario(size), seed) for seed in range(300)]
        shd[size] = {
            method: np.mean(
                [dagpen.score(dagpen.estimate(s.data, method=method), s.known).shd for s in sets]
            )
            for method in METHODS
        }
    show("Mean SHD over 300 graphs", pd.DataFrame(shd))
    courses = [simulate_time_course(seed=seed) for seed in range(50)]
    columns = {"time_column": "time", "series_column": "series"}
    mcc = {
        method: [
            dagpen.score(dagpen.estimate_lagged(t, 2, method=method, **columns), k).mcc
            for t, k in courses
        ]
        for method in METHODS
    }
    show("MCC, lags included, on 50 time courses", pd.DataFrame(mcc).agg(["mean", "min"]), 2)


def main() -> None:
    main_runs = runs_of("The lassos against PC")
    show("1 and 2. Mean SHD by α", main_runs.pivot_table("shd", ["variables", "method"], "alpha"))
    runs = runs_of("Sensitivity to γ", alphas=(0.1,), sizes=(50, 100, 200))
    show("2. Mean SHD of the adaptive lasso by γ", runs.pivot_table("shd", "variables", "gamma"))
    sums = runs_of("The graphical lasso", alphas=(0.1,)).groupby("method")
    rates = {"FP rate, %": 100 * sums.fpr.mean(), "TP rate, %": 100 * sums.tpr.mean()}
    rates["FPs that marry parents, %"] = 100 * sums.married.sum() / sums.fp.sum()
    show("3. At p = 50", pd.DataFrame(rates))
    for preset in ("Heavy-tailed noise (t₄)", "Mixed noise (normal and t₃)"):
        show(f"4. Mean SHD. {preset}", usual(runs_of(preset, alphas=(0.01, 0.1)), "shd"))
    runs = runs_of("A shuffled ordering", alphas=(0.01, 0.1))
    show("5. Mean skeleton SHD with a shuffled ordering", usual(runs, "shd"))
    show("6. Median milliseconds", 1e3 * usual(runs_of("Running time"), "seconds", "median"))
    ecoli_arrays()
    accuracy()
    null = run_experiment(replace(PRESETS["No true edges: false alarms"], replicates=2000)).runs
    shares = null.pivot_table("joins_unrelated", "method", "alpha")
    show("Share of data sets with any edge among 50 independent variables", shares, 3)


if __name__ == "__main__":
    main()
