"""Accuracy, time and memory of screens (Linux).

    python benchmarks/screens.py accuracy [--dream4 FOLDER]
    python benchmarks/screens.py costs

The folder holds knockouts_N.csv, with the label knocked_out, and network_N.csv. The peer is a
t test of each perturbation against the controls, corrected by Benjamini and Hochberg's method.
"""

import argparse
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from common import header, in_new_process, peak_megabytes, row, timed
from scipy import sparse, stats
from sklearn.metrics import average_precision_score

import dagpen
from dagpen.commands.main import main as command
from dagpen.evaluation.screen_simulation import CONTROL, GUIDE, ScreenScenario, simulate_screen
from dagpen.tables.sparse_frames import dense, to_frame, values_of

SEEDS, NULL_SEEDS = 20, 100
USUAL = ScreenScenario()
SCREENS = {
    "No loops": USUAL,
    "Loops": replace(USUAL, loops=True),
    "Well effects of SD 0.1": replace(USUAL, wells=0.1),
    "30% of the genes hit": replace(USUAL, hit=30),
    "Counts of about 0.5 a gene": replace(USUAL, usual_count=0.5),
}
LARGE = ScreenScenario(2000, 300, 90, 3000, 3000, usual_count=0.3)


def prepared(table: dagpen.Table) -> dagpen.Table:
    return dagpen.prepare(table, values="counts", screen=GUIDE)


def t_tests(table: dagpen.Table) -> set[tuple[str, str]]:
    values, names = values_of(table.data), table.data.columns
    values = values.tocsr() if sparse.issparse(values) else values
    gene = table.labels[GUIDE].str.partition("_")[0].to_numpy()

    def moments(label: str) -> tuple[np.ndarray, np.ndarray, int]:
        part = dense(values[np.flatnonzero(gene == label)])
        return part.mean(axis=0), part.std(axis=0, ddof=1), len(part)

    controls, hit = moments(CONTROL), names[names.isin(gene)]
    p = np.array([stats.ttest_ind_from_stats(*moments(name), *controls).pvalue for name in hit])
    others = hit.to_numpy()[:, None] != names.to_numpy()
    p[others] = stats.false_discovery_control(np.nan_to_num(p[others], nan=1))
    return {(hit[a], names[b]) for a, b in np.argwhere(others & (p <= 0.1))}


def pairs(edges: pd.DataFrame) -> set[tuple[str, str]]:
    return set(zip(edges.source, edges.target, strict=True))


def one_screen(scenario: ScreenScenario, seed: int) -> list[float]:
    import networkx

    table, known = simulate_screen(scenario, seed)
    net = dagpen.estimate_screen(ready := prepared(table), GUIDE)
    true, graph = pairs(known[known.source.isin(net.perturbations.variable)]), networkx.DiGraph()
    graph.add_nodes_from(net.variables)
    graph.add_edges_from(pairs(known))
    ours, peer = pairs(net.edges), t_tests(ready)
    figures = [
        (len(one & true) / max(len(true), 1), len(one - true) / max(len(one), 1))
        for one in (ours, peer)
    ]
    unaffected = sum(not networkx.has_path(graph, *pair) for pair in ours) / max(len(ours), 1)
    return [*figures[0], unaffected, *figures[1]]


def accuracy(dream4: Path | None) -> None:
    header(
        "Screen",
        "Found",
        "Not direct",
        "No effect at all",
        "t tests: found",
        "Not direct",
        "With no edges, any",
    )
    for name, scenario in SCREENS.items():
        means = np.mean([one_screen(scenario, seed) for seed in range(SEEDS)], axis=0)
        empty = (simulate_screen(replace(scenario, edges=0), seed)[0] for seed in range(NULL_SEEDS))
        alarms = (
            None
            if scenario.loops
            else [len(dagpen.estimate_screen(prepared(one), GUIDE).edges) > 0 for one in empty]
        )
        row(
            name,
            *(f"{mean:.2f}" for mean in means),
            "" if alarms is None else f"{np.mean(alarms):.0%}",
        )
    for path in sorted(dream4.glob("knockouts_*.csv")) if dream4 else ():
        table, true = (
            dagpen.read_table(path),
            pairs(pd.read_csv(str(path).replace("knockouts_", "network_"))),
        )
        for transform in ("none", "sqrt"):
            net = dagpen.estimate_screen(
                dagpen.prepare(table, transform=transform), "knocked_out", "none"
            )
            listed = [
                pair in true for pair in zip(net.ranking.source, net.ranking.target, strict=True)
            ]
            precision, found = average_precision_score(listed, net.ranking.score), pairs(net.edges)
            print(
                f"{path.name}, {transform}: average precision {precision:.3f}; "
                f"{len(found & true)} true and {len(found - true)} false of {len(true)}"
            )


def write_file(path: Path) -> None:
    import anndata

    table = simulate_screen(LARGE)[0]
    counts = sparse.csr_array(values_of(table.data), dtype=np.float32)
    anndata.AnnData(
        counts, table.labels.rename(index=str), table.data.columns.to_frame()[[]]
    ).write_h5ad(path)


def whole_command(path: Path) -> tuple[float, float]:
    flags = ["--screen", GUIDE, "--control", CONTROL, "--values", "counts"]
    seconds = timed(lambda: command(["fit", str(path), *flags, "--output", f"{path}.csv"]))[0]
    return seconds, peak_megabytes()


def in_python(path: Path, copies: int) -> tuple[float, float, float]:
    """The copies only make it larger."""
    warnings.simplefilter("ignore")
    read = dagpen.read_table(path)
    data = to_frame(sparse.vstack([values_of(read.data)] * copies, "csc"), None, read.data.columns)
    table = dagpen.Table(data, pd.concat([read.labels] * copies, ignore_index=True))
    steps = {"normalize": "depth", "transform": "log1p", "screen": GUIDE}
    preparing, ready = timed(lambda: dagpen.prepare(table, **steps))
    return (
        preparing,
        timed(lambda: dagpen.estimate_screen(ready, GUIDE))[0],
        timed(lambda: t_tests(ready))[0],
    )


def costs() -> None:
    with tempfile.TemporaryDirectory() as folder:
        in_new_process(write_file, path := Path(folder, "screen.h5ad"))
        seconds, megabytes = in_new_process(whole_command, path)
        print(f"dagpen fit: {seconds:.1f} s and {megabytes:,.0f} MB")
        header("Cells", "prepare", "estimate_screen", "t tests", "Ratio")
        for copies in (1, 10):
            times = in_new_process(in_python, path, copies)
            row(
                f"{30_000 * copies:,}",
                *(f"{one:.1f} s" for one in times),
                f"{times[1] / times[2]:.1f}×",
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("part", choices=["accuracy", "costs"])
    parser.add_argument("--dream4", type=Path)
    flags = parser.parse_args()
    warnings.simplefilter("ignore", dagpen.DataWarning)
    costs() if flags.part == "costs" else accuracy(flags.dream4)
