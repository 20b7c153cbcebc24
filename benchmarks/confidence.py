"""Resampling, the simulation lab, PC beside causal-learn, and ranking beside random forests."""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT
from causallearn.utils.PCUtils.SkeletonDiscovery import skeleton_discovery
from common import header, median_seconds, row, timed
from joblib import Parallel, delayed
from sklearn.ensemble import RandomForestRegressor

import dagpen
from dagpen.estimation.settings import METHODS
from dagpen.evaluation.comparison import ranking_curves
from dagpen.evaluation.experiments import Experiment, run_experiment
from dagpen.evaluation.pc import pc_skeleton
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.io import kao
from dagpen.model.prior import Prior


def speed() -> None:
    sachs = dagpen.datasets.load("sachs")
    seconds = median_seconds(lambda: dagpen.edge_inclusion(sachs.data, sachs.order))
    print(f"200 bootstrap fits of Sachs: {seconds:.2f} s")
    experiment = Experiment(sizes=(50,), methods=(*METHODS[:4], "pc"), replicates=100)
    run_experiment(replace(experiment, replicates=1))
    seconds = median_seconds(lambda: run_experiment(experiment))
    print(f"p = 50, 100 replicates, our four methods and PC, five values of α: {seconds:.2f} s")

    values = simulate(Scenario(100)).data.to_numpy()

    def ours() -> np.ndarray:
        return pc_skeleton(np.corrcoef(values.T), len(values), 0.01, depth_limit=100)

    def theirs() -> np.ndarray:
        found = skeleton_discovery(values, 0.01, CIT(values, "fisherz"), True, show_progress=False)
        return found.G.graph != 0

    assert (ours() == theirs()).all()
    fast, slow = median_seconds(ours), median_seconds(theirs)
    print(
        f"PC at p = n = 100: {fast * 1e3:.2f} ms; causal-learn {slow:.2f} s; {slow / fast:.0f}×\n"
    )


def forest_ranks(data: pd.DataFrame, prior: Prior) -> pd.DataFrame:
    """GENIE3: a forest per standardised target, with √k candidates at each split."""
    names = np.array(prior.variables)
    scaled = ((data - data.mean()) / data.std())[names].to_numpy()

    def importances(target: int, reach: int) -> pd.DataFrame:
        forest = RandomForestRegressor(300, max_features="sqrt", random_state=0)
        forest.fit(scaled[:, :reach], scaled[:, target])
        score = forest.feature_importances_
        return pd.DataFrame({"source": names[:reach], "target": names[target], "score": score})

    jobs = (delayed(importances)(t, k) for t, k in enumerate(prior.targets.reach) if k)
    return pd.concat(Parallel(-1)(jobs))


def ranking_cases(genes: int) -> Iterator[tuple[str, pd.DataFrame, list, pd.DataFrame]]:
    for name in ("ecoli", "ecoli-genome", "ecoli-kao", "sachs"):
        if name != "ecoli-kao" or kao.is_cached():
            example = dagpen.datasets.load(name)
            order = example.order
            if name == "ecoli-genome" and genes < len(order[1]):
                order = [order[0], np.random.default_rng(0).permutation(order[1])[:genes].tolist()]
                yield (
                    f"{name}, {genes} genes",
                    example.data[order[0] + order[1]],
                    order,
                    example.known,
                )
            else:
                yield name, example.data, order, example.known
    for name, scenario in {
        "simulated, the paper's, p = 100": Scenario(100),
        "simulated, hubs, t₄ noise": Scenario(80, 40, 120, 0.6, 0.4, "hub", "t4"),
        "simulated, weak edges": Scenario(60, 150, 90, 0.25, 0.5),
    }.items():
        simulated = simulate(scenario, seed=7)
        yield name, simulated.data, simulated.order, simulated.known


def ranking(genes: int) -> None:
    header(
        "Data",
        "Chance",
        "AP, stability",
        "AP, ridge",
        "AP, forests",
        "Stability",
        "Forests",
        "Speed-up",
    )
    for name, data, order, known in ranking_cases(genes):
        prior = Prior.for_columns(data.columns, order)
        ours = ranking_curves(dagpen.rank_edges(data, order), prior, known)
        fast = median_seconds(lambda data=data, order=order: dagpen.rank_edges(data, order), 1)
        slow, ranks = timed(lambda data=data, prior=prior: forest_ranks(data, prior))
        theirs = ranking_curves(ranks, prior, known)
        ridge = ranking_curves(dagpen.rank_edges(data, order, method="ridge"), prior, known)
        precisions = ours.chance, *(one.average_precision for one in (ours, ridge, theirs))
        row(
            name,
            *(f"{v:.3f}" for v in precisions),
            f"{fast:.2f} s",
            f"{slow:.0f} s",
            f"{slow / fast:.0f}×",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--genes", type=int, default=300, help="random targets of ecoli-genome")
    flags = parser.parse_args()
    speed()
    ranking(flags.genes)
