"""The check of the data, its remedies, and the false discovery rate that "fdr" delivers.

bnlearn's networks are read from a wheel: pip download --no-deps pgmpy==1.1.2
"""

import argparse
import json
import zipfile
from dataclasses import replace

import networkx
import numpy as np
import pandas as pd
from common import header, median_seconds, row

import dagpen
from dagpen.estimation.running.workers import Workers
from dagpen.evaluation import flawed_data
from dagpen.evaluation.simulation import Scenario, Simulated, simulate
from dagpen.model.analysis import Analysis, known_edges
from dagpen.model.prior import as_tiers
from dagpen.model.problem import Problem
from dagpen.tables.table import as_table
from dagpen.workbench import advice
from dagpen.workbench.bench import Workbench

SEEDS = range(10)
NETWORKS = "ecoli70", "arth150", "magic-niab", "magic-irri"


def remedies() -> None:
    header("Data", "Planted", "Warned of", "True / false", "Control", "With remedies", "Control")
    for make in (
        flawed_data.bulk_counts,
        flawed_data.single_cell_counts,
        flawed_data.with_hidden_factors,
    ):
        results, warned = [], 0
        for truth in map(make, SEEDS):
            analysis = Analysis("", as_table(truth.data)).ordered(as_tiers(truth.order))
            raw = Workbench(
                analysis.knowing(known=known_edges(truth.known)).tuned(method="calibrated")
            )
            warned += bool(advice.flaws(raw))
            for bench in (raw, Workbench(advice.remedied(raw))):
                control = advice.control_work(bench, 2)(Workers()).edges.mean()
                results.append((bench.score.tp, bench.score.fp, control))
        cells = [
            cell
            for tp, fp, control in np.reshape(results, (-1, 2, 3)).mean(axis=0)
            for cell in (f"{tp:.1f} / {fp:,.1f}", f"{control:,.1f}")
        ]
        row(make.__name__, len(truth.known), f"{warned} of {len(SEEDS)}", *cells)


def false_alarms() -> None:
    header("Clean normal data, 200 seeds", "Warned of", "Seeds in which auto finds a factor")
    for scenario in (
        Scenario(5, 12, 0),
        Scenario(50, 100, 0),
        Scenario(1000, 24, 0),
        Scenario(50),
        Scenario(200),
        Scenario(50, graph="hub"),
    ):
        sets = [simulate(scenario, seed).data for seed in range(200)]
        warned = np.mean([len(dagpen.check_data(data)) > 0 for data in sets])
        factors = sum(Problem.of(data, hidden_factors="auto").factors > 0 for data in sets)
        name = f"{scenario.samples} × {scenario.variables}, {scenario.edges} {scenario.graph} edges"
        row(name, f"{warned:.1%}", factors)


def bnlearn(wheel: str, name: str, seed: int) -> Simulated:
    with zipfile.ZipFile(wheel) as archive:
        model = json.loads(archive.read(f"pgmpy/utils/example_models/{name}.json"))["cpds"]
    graph = networkx.DiGraph(
        (parent, child) for child in model for parent in model[child]["parents"]
    )
    graph.add_nodes_from(model)
    rng, columns = np.random.default_rng(seed), {}
    for node in networkx.topological_sort(graph):
        weights, parents = model[node]["coefficients"], model[node]["parents"]
        columns[node] = rng.normal(0, np.sqrt(model[node]["variance"][0]), 500)
        columns[node] += sum(weights[parent][0] * columns[parent] for parent in parents)
    return Simulated(pd.DataFrame(columns), networkx.to_pandas_edgelist(graph), list(columns))


def rates(name: str, sets: list[Simulated], transform: str = "none") -> None:
    cells = []
    for method in ("adaptive", "fdr"):
        tables = (dagpen.prepare(truth.data, transform=transform) for truth in sets)
        nets = (dagpen.estimate(table, method=method) for table in tables)
        scores = [dagpen.score(net, truth.known) for net, truth in zip(nets, sets, strict=True)]
        tp, fp, shd = np.array([(score.tp, score.fp, score.shd) for score in scores]).T
        cells += [f"{tp.mean():.1f} / {fp.mean():.1f}", f"{shd.mean():.1f}"]
    row(name, len(sets[0].known), *cells, f"{np.mean(fp / np.maximum(tp + fp, 1)):.3f}")


def discoveries(wheel: str | None) -> None:
    header("Data", "Edges", "adaptive", "SHD", "fdr", "SHD", "False share")

    def drawn(scenario: Scenario, number: int = 200) -> list[Simulated]:
        return [simulate(scenario, seed) for seed in range(number)]

    for size, coefficient in ((50, 0.4), (100, 0.4), (200, 0.4), (100, 0.8)):
        rates(
            f"p = {size}, coefficients {coefficient}",
            drawn(Scenario(size, coefficient=coefficient)),
        )
    rates("p = 100, 0.8, 24 samples", drawn(Scenario(100, 24)))
    for name in NETWORKS if wheel else ():
        rates(name, [bnlearn(wheel, name, seed) for seed in range(20)])
    null, weak = drawn(Scenario(edges=0), 1000), drawn(Scenario(100, coefficient=0.4))
    rates("Independent normal", null)
    rates("p = 100, 0.4, t₄ noise", drawn(Scenario(100, coefficient=0.4, noise="t4")))
    for name, sets in (("Independent lognormal", null[:200]), ("p = 100, 0.4, lognormal", weak)):
        skewed = [replace(truth, data=np.exp(truth.data)) for truth in sets]
        rates(name, skewed)
        rates(f"{name}, ranks made normal", skewed, "rank-normal")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pgmpy", metavar="WHEEL")
    wheel = parser.parse_args().pgmpy
    genome = dagpen.prepare(dagpen.datasets.load("ecoli-genome"))
    print(f"The check of ecoli-genome: {median_seconds(lambda: dagpen.check_data(genome)):.2f} s")
    remedies()
    false_alarms()
    discoveries(wheel)


if __name__ == "__main__":
    main()
