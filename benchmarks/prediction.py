"""`predict_edges` on hidden genes, its size limit, and the ridge ranking beside random forests."""

import argparse
from functools import partial

import numpy as np
import pandas as pd
from common import header, in_new_process, median_seconds, peak_megabytes, row, timed
from regulons import Regulons, ecoli, subtilis
from sklearn.ensemble import RandomForestRegressor
from sklearn.metrics import average_precision_score

import dagpen

FOLDS = 5


def matrix(table: pd.DataFrame, column: str, order: list) -> pd.DataFrame:
    return table.pivot(index="target", columns="source", values=column).reindex(
        index=order[1], columns=order[0]
    )


def held_out(data: Regulons, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Probabilities and counts for each target, from an input that lacks its whole group."""
    fold = np.random.default_rng(0).permutation(groups.max() + 1)[groups] % FOLDS
    regulators, targets = map(pd.Index, data.order)
    probability, counts = np.empty((2, len(targets), len(regulators)))
    for hidden in (fold == number for number in range(FOLDS)):
        given = data.known[~data.known.target.isin(targets[hidden])]
        table = dagpen.predict_edges(data.data, data.order, given)
        probability[hidden] = matrix(table, "probability", data.order).to_numpy()[hidden]
        counts[hidden] = given.source.value_counts().reindex(regulators, fill_value=0)
    return probability, counts


def truth_of(data: Regulons) -> np.ndarray:
    return matrix(data.known.assign(known=1), "known", data.order).notna().to_numpy()


def precision(truth: np.ndarray, score: np.ndarray) -> str:
    return f"{average_precision_score(truth.ravel(), score.ravel()):.3f}"


def accuracy(name: str, data: Regulons) -> None:
    truth, operons = truth_of(data), pd.factorize(data.operon)[0]
    probability, counts = held_out(data, operons)
    ridge = matrix(dagpen.rank_edges(data.data, data.order, method="ridge"), "score", data.order)
    seconds, whole = timed(lambda: dagpen.predict_edges(data.data, data.order, data.known))
    scores = ridge.to_numpy(), counts, held_out(data, np.arange(len(operons)))[0], probability
    sure = probability > 0.5
    row(
        name,
        f"{truth.mean():.3f}",
        *(precision(truth, score) for score in scores),
        f"{probability[sure].mean():.2f} / {truth[sure].mean():.2f}",
        f"{whole.attrs['recovery']['prediction']:.2f}",
        f"{seconds:.1f}",
    )


def against_forests(name: str, data: Regulons, targets: int) -> None:
    """GENIE3's forests on random targets, with their time scaled up to all."""
    chosen = np.random.default_rng(0).permutation(len(data.order[1]))[:targets]
    x = data.data[data.order[0]].to_numpy()

    def importance(target: int) -> np.ndarray:
        y = data.data[data.order[1][target]]
        forest = RandomForestRegressor(300, max_features="sqrt", random_state=0, n_jobs=-1)
        return forest.fit(x, y / y.std()).feature_importances_

    slow, forests = timed(lambda: np.array([*map(importance, chosen)]))
    rank = partial(dagpen.rank_edges, data.data, data.order, method="ridge")
    ridge, truth = matrix(rank(), "score", data.order).to_numpy()[chosen], truth_of(data)[chosen]
    ratio = slow * len(data.order[1]) / len(chosen) / median_seconds(rank, 1)
    row(name, len(chosen), precision(truth, ridge), precision(truth, forests), f"{ratio:,.0f}×")


def largest() -> tuple[float, float]:
    rng, names = np.random.default_rng(0), pd.Index([f"g{number}" for number in range(21_500)])
    source, target = rng.integers(1500, size=40_000), rng.integers(1500, 21_500, 40_000)
    values = rng.standard_normal((21_500, 500))
    np.add.at(values, target, 0.5 * values[source])
    known = pd.DataFrame({"source": names[source], "target": names[target]})
    data, order = pd.DataFrame(values.T, columns=names), [names[:1500], names[1500:]]
    return timed(lambda: dagpen.predict_edges(data, order, known))[0], peak_megabytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pymodulon", metavar="WHEEL", help="adds B. subtilis")
    parser.add_argument("--forests", type=int, default=300, metavar="TARGETS", help="0 skips them")
    flags = parser.parse_args()
    sets = {"ecoli-genome": ecoli()} | (
        {"B. subtilis": subtilis(flags.pymodulon)} if flags.pymodulon else {}
    )
    header(
        "Data",
        "Chance",
        "Expression",
        "Counting",
        "Genes hidden",
        "Operons hidden",
        "Stated / observed",
        "Own report",
        "Seconds",
    )
    for name, data in sets.items():
        accuracy(name, data)
    print("20,000 genes × 1,500 regulators: {:.0f} s, {:,.0f} MB".format(*in_new_process(largest)))
    if flags.forests:
        header("Data", "Targets", "Ridge", "Forests", "Faster by")
        for name, data in sets.items():
            against_forests(name, data, flags.forests)


if __name__ == "__main__":
    main()
