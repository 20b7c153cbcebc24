"""How well the decoys, the spread and the shuffled series judge a network, and what they cost."""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import header, median_seconds, row

import dagpen
from dagpen.evaluation import designs, flawed_data
from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.io import kao
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.model.prior import as_tiers
from dagpen.model.tier_edits import regulators_first
from dagpen.tables.reading import Reading
from dagpen.tables.table import as_table
from dagpen.workbench import advice, answers, from_files, verdict
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.verdict import Trust

FAMILIES = r"(STAT|GATA|IRF|FOX|KLF|TBX|RUNX|SOX|E2F|ELF|CEBP|JUN|FOS|SPI|NFKB|TCF)[A-Z]?\d*$"
METHODS = "adaptive", "calibrated", "fdr"


def shares(some: dict, seeds: int) -> None:
    header("Design", *(f"`{method}`: true, by decoys" for method in METHODS))
    errors: dict[str, list[float]] = {method: [] for method in METHODS}
    runs = wrongly_sound = wrongly_false = 0
    for name, make in some.items():
        found: dict[str, list[tuple[float, float]]] = {method: [] for method in METHODS}
        for seed in range(seeds):
            truth = make(np.random.default_rng(seed))
            first = Workbench(Analysis("", as_table(truth.data)).ordered(as_tiers(truth.order)))
            for method in METHODS:
                bench = Workbench(first.analysis.tuned(method=method), first.memo)
                if bench.network.edges.empty:
                    continue
                true = 1 - dagpen.score(bench.network, truth.known).precision
                tests = bench.awaited(bench.decoy_request())
                trust = verdict.by_tests(tests)[0]
                found[method].append((true, tests.false_share))
                errors[method].append(abs(true - tests.false_share))
                runs += 1
                wrongly_sound += true > 0.5 and trust is Trust.SOUND
                wrongly_false += true < 0.1 and trust is Trust.MOSTLY_FALSE
        cells = (np.mean(pairs, axis=0) if pairs else None for pairs in found.values())
        row(name, *("no edges" if one is None else "{:.2f}, {:.2f}".format(*one) for one in cells))
    row("Mean error of one run", *(f"{np.mean(errors[method]):.3f}" for method in METHODS))
    print(
        f"\nOf {runs} runs, {wrongly_sound} with a share over 0.5 were called sound, and "
        f"{wrongly_false} with a share under 0.1 mostly false."
    )


def _judged(table, **options) -> tuple[float, float, bool]:
    found = dagpen.decoy_control(table, **options)
    calm = found.attrs["verdict"].startswith("No sign") or "No edge" in found.attrs["verdict"]
    return found.false_share, found.spread, not calm


def spreads(seeds: int) -> None:
    header("60 variables in full order", "Spread", "Flagged")
    usual = Scenario(60, 120, 80, negative_share=0.3)
    cases = {
        "Sound, 120 samples": (usual, lambda truth, rng: truth),
        "Sound, 40 samples": (replace(usual, samples=40), lambda truth, rng: truth),
        "Sound, with hubs": (replace(usual, graph="hub"), lambda truth, rng: truth),
        "Sound, 120 weak edges": (replace(usual, edges=120, coefficient=0.3), lambda t, rng: t),
        "Three repeats each": (usual, designs.repeated),
        "Two hidden factors": (usual, designs.under_factors),
        "Drift": (usual, designs.drifting),
        "Eight donors": (usual, lambda truth, rng: designs.in_groups(truth, rng, 8, 1.0)),
    }
    for name, (scenario, spoil) in cases.items():
        sets = (spoil(simulate(scenario, s), np.random.default_rng([s, 1])) for s in range(seeds))
        _, spread, flagged = np.array([_judged(truth.data) for truth in sets]).T
        row(name, f"{spread.min():.2f}–{spread.max():.2f}", f"{flagged.sum():.0f} of {seeds}")


def series(seeds: int) -> None:
    header("Time course", "False share by shuffles: mean (range)")
    cases = {
        "Ten real series of 50": lambda s: simulate_time_course(20, 10, 50, seed=s)[0],
        "A hundred real series of 5": lambda s: simulate_time_course(5, 100, 5, seed=s)[0],
        "Destructive replicates, two undeclared conditions": lambda s: (
            designs.destructive_replicates(np.random.default_rng(s))
        ),
    }
    for name, make in cases.items():
        columns = {"time_column": "time", "series_column": "series"}
        share = np.array([_judged(make(seed), **columns)[0] for seed in range(seeds)])
        row(name, f"{np.nanmean(share):.2f} ({np.nanmin(share):.2f}–{np.nanmax(share):.2f})")


def costs() -> None:
    header("Data", "Method", "`estimate`", "`decoy_control`, which includes it", "Ratio")
    rng = np.random.default_rng(0)
    sets = {name: dagpen.datasets.load(name) for name in ("sachs", "ecoli", "ecoli-genome")} | {
        "60 × (20 + 300)": flawed_data.planted(60, 320, 20, 60, rng),
        "500 × (1,000 + 19,000)": flawed_data.planted(500, 20_000, 1000, 5000, rng),
        "120 × 60, in full order": simulate(Scenario(60, 120, 80), 0),
        "500 × 2,000, in full order": simulate(Scenario(2000, 500, 2000), 0),
    }
    for name, one in sets.items():
        for method in ("lasso", "adaptive", "fdr"):
            fit, test = (
                median_seconds(lambda: run(one.data, one.order, method=method), 0.5)  # noqa: B023
                for run in (dagpen.estimate, dagpen.decoy_control)
            )
            row(name, method, f"{fit:.3f} s", f"{test:.3f} s", f"{test / fit:.1f}")


def _real_analyses(folder: Path) -> dict[str, Analysis]:
    """The real sets come with no regulators, so some well-known families of factors stand in."""

    def read(name: str, samples: str | None = None) -> Analysis:
        sheet = None if samples is None else Source.of(folder / samples)
        return from_files.from_sources([Source.of(folder / name)], Reading(), samples=sheet)[0]

    def with_factors(analysis: Analysis) -> Analysis:
        genes = analysis.table.data.columns
        return analysis.ordered(regulators_first(genes[genes.str.match(FAMILIES)], genes))

    counts = with_factors(read("nk_counts.txt.gz", "nk_samples.csv"))
    course = read("k562_course.tsv.gz").preparing(transform="log1p", most_variable=200)
    return {
        "nk_counts": counts,
        "nk_counts, fdr": counts.tuned(method="fdr"),
        "k562_course": course.following(time_column=course.table.labels.columns[0]),
        "pbmc": with_factors(read("pbmc.h5ad")),
    }


def verdicts(folder: Path | None) -> None:
    header("Data", "Edges", "Verdict", "Edges with the remedies", "Verdict")
    names = [name for name in dagpen.datasets.NAMES if name != "ecoli-kao" or kao.is_cached()]
    analyses = {name: example_analysis(name) for name in names}
    for name, analysis in (analyses | (_real_analyses(folder) if folder else {})).items():
        given, cells = Workbench(analysis), []
        for bench in (given, Workbench(advice.remedied(given))):
            figures = answers.decoy_figures(bench).dropna().round(2).to_dict()
            cells += [f"{len(bench.network.edges):,}", f"{verdict.of(bench).sentence} {figures}"]
        row(f"{name}, {len(analysis.regulators)} regulators", *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument(
        "parts", nargs="*", default=["shares", "tricky", "spreads", "series", "costs", "verdicts"]
    )
    parser.add_argument("--real", type=Path, help="the folder of the real data sets")
    asked = parser.parse_args()
    warnings.simplefilter("ignore", dagpen.DataWarning)
    parts = {
        "shares": lambda: shares(designs.DESIGNS, asked.seeds),
        "tricky": lambda: shares(designs.TRICKY_DESIGNS, asked.seeds),
        "spreads": lambda: spreads(10 * asked.seeds),
        "series": lambda: series(2 * asked.seeds),
        "costs": costs,
        "verdicts": lambda: verdicts(asked.real),
    }
    for part in asked.parts:
        parts[part]()
        print()
