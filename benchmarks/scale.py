"""Our methods beside scikit-learn, glmnet, skglm and the bare product, on the same data.

Each contender runs in a process of its own. dagpen is timed from DataFrame to edge table; the
others get standardised data for free.
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from common import (
    ROOT,
    checked_out,
    header,
    in_new_process,
    median_seconds,
    peak_megabytes,
    row,
    timed,
)
from scipy.stats import norm

import dagpen
from dagpen.estimation.settings import METHODS
from dagpen.evaluation.simulation import Scenario, simulate

SHAPES = ["100x200", "500x2000", "200x5000", "500x20000", "500000x40", "ecoli-genome"]
# Beyond this many variables a p × p product is made in blocks, and the loops visit every 20th
# target, with their time scaled up.
HUGE, STRIDE = 10_000, 20
Edges = set[tuple[int, int]]


def load(shape: str) -> tuple[pd.DataFrame, list | None, np.ndarray]:
    """The data with columns in order, the ordering, and each target's number of candidates."""
    if shape in dagpen.datasets.NAMES:
        example = dagpen.datasets.load(shape)
        sizes = [len(tier) for tier in example.order]
        return example.data, example.order, np.repeat([0, sizes[0]], sizes)
    samples, variables = map(int, shape.split("x"))
    return simulate(Scenario(variables, samples, variables)).data, None, np.arange(variables)


def regressions(reach: np.ndarray) -> pd.DataFrame:
    target = (
        np.flatnonzero(reach)[STRIDE // 2 :: STRIDE] if len(reach) > HUGE else np.flatnonzero(reach)
    )
    return pd.DataFrame({"target": target, "reach": reach[target]})


def bare_product(Z: np.ndarray) -> None:
    if Z.shape[1] <= HUGE:
        Z.T @ Z
        return
    for start in range(0, Z.shape[1], 1000):  # one triangle, as NumPy does for the whole
        Z[:, start : start + 1000].T @ Z[:, : start + 1000]


def _found(weights: np.ndarray, target: int) -> Edges:
    return {(int(source), target) for source in np.flatnonzero(np.abs(weights) > 1e-4)}


def scikit_learn(Z: np.ndarray, jobs: pd.DataFrame, gram: bool) -> Edges:
    """No input checks and no copies; with `gram`, one shared Gram matrix."""
    from sklearn.linear_model import Lasso

    edges, widest = set(), jobs.reach.max()
    shared = Z[:, :widest].T @ Z[:, :widest] if gram else None
    for target, k, level in jobs.itertuples(index=False):
        precompute = np.ascontiguousarray(shared[:k, :k]) if gram else False
        model = Lasso(
            level,
            fit_intercept=False,
            precompute=precompute,
            copy_X=False,
            tol=1e-6,
            max_iter=100_000,
        )
        edges |= _found(model.fit(Z[:, :k], Z[:, target], check_input=False).coef_, target)
    return edges


def skglm(Z: np.ndarray, jobs: pd.DataFrame) -> Edges:
    from skglm import Lasso

    warnings.filterwarnings("ignore", "'@' is faster")
    edges = set()
    for target, k, level in jobs.itertuples(index=False):
        model = Lasso(level, fit_intercept=False, tol=1e-6)
        edges |= _found(model.fit(Z[:, :k], Z[:, target]).coef_, target)
    return edges


def glmnet(Z: np.ndarray, jobs: pd.DataFrame) -> tuple[float, float, Edges]:
    with tempfile.TemporaryDirectory() as folder:
        Z.T.tofile(Path(folder) / "z.f64")
        jobs.to_csv(Path(folder) / "jobs.csv", index=False)
        script = Path(__file__).with_name("glmnet_loop.R")
        printed = subprocess.check_output(["Rscript", script, folder, *map(str, Z.shape)])
        edges = np.loadtxt(Path(folder) / "edges.txt", dtype=int).tolist()
    return *map(float, printed.split()), set(map(tuple, edges))


def measure(contender: str, shape: str) -> tuple[float, float, Edges | None]:
    """Median seconds, the process's peak megabytes, and the lasso's edges by position."""
    data, order, reach = load(shape)
    jobs = regressions(reach)
    if contender in METHODS:
        edges = dagpen.estimate(data, order, method=contender).edges  # loads the kernels
        seconds = median_seconds(lambda: dagpen.estimate(data, order, method=contender).edges, 1)
        pairs = zip(
            *(data.columns.get_indexer(edges[end]).tolist() for end in ("source", "target")),
            strict=True,
        )
        visited = set(jobs.target)
        return seconds, peak_megabytes(), {pair for pair in pairs if pair[1] in visited}

    Z = np.asfortranarray((data - data.mean()) / data.std(ddof=0))
    if contender == "product":
        return median_seconds(lambda: bare_product(Z), 1), peak_megabytes(), None
    jobs["level"] = norm.isf(0.1 / (2 * len(reach) * jobs.reach)) / np.sqrt(len(Z))
    scale = np.count_nonzero(reach) / len(jobs)
    if contender == "glmnet":
        seconds, megabytes, edges = glmnet(Z, jobs)
        return seconds * scale, megabytes, edges
    loops: list[Callable[[pd.DataFrame], Edges]] = [lambda part: skglm(Z, part)]
    if contender == "scikit-learn":
        ways = (False, True) if jobs.reach.max() <= len(Z) else (False,)
        loops = [lambda part, gram=gram: scikit_learn(Z, part, gram) for gram in ways]
    times, edges = [], set()
    for loop in loops:
        loop(jobs[:5])
        times.append(median_seconds(lambda loop=loop: edges.update(loop(jobs)), 2))
    return min(times) * scale, peak_megabytes(), edges


def growth() -> None:
    """Ten times the samples, and the figures behind the manual's estimate for a cluster."""
    print()
    for few, many in (("500x2000", "5000x2000"), ("50000x40", "500000x40")):
        tables = [load(shape)[0] for shape in (few, many)]
        ratios = []
        for _ in range(5):
            less, more = (
                median_seconds(partial(dagpen.estimate, t, method="lasso"), 0.5) for t in tables
            )
            ratios.append(more / less)
        print(f"{many} takes {np.median(ratios):.1f}× the time of {few}")
    data = load("10000x8000")[0]
    for name, order in (
        ("a full ordering", None),
        ("450 regulators", np.split(data.columns.to_numpy(), [450])),
    ):
        seconds = timed(partial(dagpen.edge_inclusion, data, order, resamples=2, threads=1))[0] / 2
        print(f"One resample of 10000x8000 on one core, with {name}: {seconds:.1f} s")


def measure_from(source: Path, method: str, shape: str) -> tuple[float, float, Edges | None]:
    """With the dagpen in `source`. A spawned process takes over this one's `sys.path`."""
    sys.path.insert(0, str(source))
    try:
        return in_new_process(_measure_in, source, method, shape)
    finally:
        sys.path.remove(str(source))


def _measure_in(source: Path, method: str, shape: str) -> tuple[float, float, Edges | None]:
    assert Path(dagpen.__file__).is_relative_to(source), "another dagpen was imported"
    return measure(method, shape)


def beside(commit: str, shapes: list[str]) -> None:
    header("n × p", "Method", "Seconds", f"× {commit}", "Peak MB", "Its MB", "Edges that differ")
    with tempfile.TemporaryDirectory() as folder:
        sources = ROOT, checked_out(commit, Path(folder))
        for shape, method in product(shapes, METHODS):
            turns = [[measure_from(source, method, shape) for source in sources] for _ in range(3)]
            ours, theirs = (
                sorted(runs, key=lambda run: run[0])[1] for runs in zip(*turns, strict=True)
            )
            times = f"{ours[0]:.3g}", f"{ours[0] / theirs[0]:.2f}"
            row(
                shape,
                method,
                *times,
                f"{ours[1]:,.0f}",
                f"{theirs[1]:,.0f}",
                len(ours[2] ^ theirs[2]),
            )


def main() -> None:
    quick, peers = ["product", *METHODS], ["scikit-learn", "glmnet", "skglm"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", default=SHAPES)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--beside", metavar="COMMIT", help="compare with it, in place of the peers")
    flags = parser.parse_args()
    if flags.beside:
        beside(flags.beside, flags.shapes)
        return
    header("n × p", "Contender", "Seconds", "× product", "× lasso", "Peak MB", "Edges that differ")
    for shape in flags.shapes:
        # The quick contenders take turns, so that a busy spell on the machine hits them alike.
        rounds = [[in_new_process(measure, name, shape) for name in quick] for _ in range(3)]
        results = {
            name: sorted(runs, key=lambda run: run[0])[1]
            for name, *runs in zip(quick, *rounds, strict=True)
        }
        if not flags.no_peers:
            results |= {name: in_new_process(measure, name, shape) for name in peers}
        limit, (lasso, _, expected) = results["product"][0], results["lasso"]
        for name, (seconds, megabytes, edges) in results.items():
            differing = f"{len(edges ^ expected)} of {len(expected):,}" if name in peers else ""
            ratios = f"{seconds / limit:.2f}", f"{seconds / lasso:.1f}"
            row(shape, name, f"{seconds:.3g}", *ratios, f"{megabytes:,.0f}", differing)
            assert name not in peers or len(edges ^ expected) <= 0.005 * len(expected)
    if flags.shapes == SHAPES:
        growth()


if __name__ == "__main__":
    main()
