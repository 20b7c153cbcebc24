"""`learn_order` beside causal-learn's BOSS, on shuffled and standardised columns."""

import random

import numpy as np
import pandas as pd
from causallearn.search.PermutationBased.BOSS import boss
from common import header, row, timed

import dagpen
from dagpen.evaluation.simulation import Scenario, simulate

REPLICATES = 20


def ours(data: pd.DataFrame) -> dagpen.Network:
    return dagpen.estimate(data, dagpen.learn_order(data), method="calibrated")


def our_links(data: pd.DataFrame) -> set[frozenset]:
    return links(ours(data).edges)


def boss_links(data: pd.DataFrame) -> set[frozenset]:
    random.seed(0)
    graph = boss(data.to_numpy(), verbose=False).graph
    return {frozenset(data.columns[pair]) for pair in np.argwhere(graph != 0)}


def links(edges: pd.DataFrame) -> set[frozenset]:
    return set(map(frozenset, zip(edges.source, edges.target, strict=True)))


def measure(find: object, scenario: Scenario, replicates: int) -> np.ndarray:
    """Mean skeleton SHD and seconds."""
    results = []
    for seed in range(replicates):
        truth = simulate(scenario, seed)
        data = truth.data[truth.order]
        seconds, found = timed(lambda data=data: find((data - data.mean()) / data.std()))
        results.append((len(found ^ links(truth.known)), seconds))
    return np.mean(results, axis=0)


def main() -> None:
    sachs = dagpen.datasets.load("sachs")
    logged = np.log(sachs.data)
    adjusted = logged - logged.groupby(sachs.labels.condition).transform("mean")
    for name, data in (("raw", sachs.data), ("logged and centred within condition", adjusted)):
        net, known, theirs = ours(data), links(sachs.known), boss_links(data)
        score, sure = dagpen.score(net, sachs.known, skeleton=True), net.edges[net.oriented()]
        right = len(sure.merge(sachs.known, on=["source", "target"]))
        print(
            f"Sachs, {name}: {score.tp} true and {score.fp} false links, SHD {score.shd} (BOSS "
            f"{len(theirs ^ known)}); {len(sure)} oriented, of which {len(links(sure) & known)} "
            f"are known links and {right} point the known way"
        )
    header("p", "SHD, dagpen", "SHD, BOSS", "Seconds, dagpen", "Seconds, BOSS", "Speed-up")
    for size in (50, 100):
        scenario = Scenario(size, shuffled_share=1)
        fast, slow = (measure(find, scenario, REPLICATES) for find in (our_links, boss_links))
        row(
            size,
            *(f"{v:.2f}" for v in (fast[0], slow[0], fast[1], slow[1])),
            f"{slow[1] / fast[1]:.0f}×",
        )
    shd, seconds = measure(our_links, Scenario(500, edges=500, shuffled_share=1), 3)
    row("500, with 500 edges", f"{shd:.1f}", "not run", f"{seconds:.1f}", "", "")


if __name__ == "__main__":
    main()
