"""What `compare_groups` finds and invents, and how long it takes.

With the argument `samples` or `designs`, only that table is made.
"""

import sys
import warnings
from typing import Any, NamedTuple

import numpy as np
from common import header, median_seconds, row

import dagpen
from dagpen.evaluation.grouped_data import from_donors, nested, sequenced
from dagpen.evaluation.simulation import Scenario, simulate_groups

SEEDS = range(500)
CASES = {
    "100 and 100 samples": ((100, 100), "normal"),
    "160 and 40": ((160, 40), "normal"),
    "40 and 160": ((40, 160), "normal"),
    "12 and 12": ((12, 12), "normal"),
    "100 and 100, t₄ noise": ((100, 100), "t4"),
}


class Design(NamedTuple):
    donors: dict[str, range]
    rows_each: int
    depth: float | None = None  # of the last group; None gives normal values, and not counts
    preparation: dict[str, Any] | None = None


DESIGN_SEEDS = range(1000, 1100)
LOGGED, PAIRED = {"normalize": "depth", "transform": "log1p"}, {"a": range(3), "b": range(3)}
DESIGNS = {
    "Counts of 600 cells a group, equal depth": Design(nested(1, 1), 600, 1, LOGGED),
    "Half the depth in one": Design(nested(1, 1), 600, 1 / 2, LOGGED),
    "A third of the depth": Design(nested(1, 1), 600, 1 / 3, LOGGED),
    "A third of the depth, raw counts": Design(nested(1, 1), 600, 1 / 3),
    "3 donors a group, 200 cells each": Design(nested(3, 3), 200),
    "2 donors against 6": Design(nested(2, 6), 200),
    "Three groups of 3 donors": Design(nested(3, 3, 3), 200),
    "3 donors, each in both groups": Design(PAIRED, 200),
    "4 donors, each in both groups": Design({"a": range(4), "b": range(4)}, 200),
    "4 donors a group, 2 of them in both": Design({"a": range(4), "b": range(2, 6)}, 200),
    "3 donors a group, 200 cells each, a third of the depth": Design(
        nested(3, 3), 200, 1 / 3, LOGGED
    ),
    "The same with 500 cells each": Design(nested(3, 3), 500, 1 / 3, LOGGED),
    "15 donors a group, 5 samples each": Design(nested(15, 15), 5),
    "60 donors, one sample in each group": Design({"a": range(60), "b": range(60)}, 1),
}


def called(case: tuple[tuple[int, int], str], vanished: int, seed: int) -> tuple[int, int]:
    """How many differences pass at an FDR of 0.1, and how many of them are real."""
    sizes, noise = case
    data, groups, lost = simulate_groups(Scenario(100, noise=noise), sizes, vanished, seed)
    table = dagpen.compare_groups(data, groups=groups).query("q_value <= 0.1")
    return len(table), len(table.merge(lost))


def called_in(design: Design, vanished: int, seed: int) -> tuple[int, int]:
    last, several = [*design.donors][-1], len(design.donors["a"]) > 1
    grouped = from_donors(seed, design.donors, design.rows_each, vanished, 0.2 * several)
    if design.depth is not None:
        grouped = sequenced(grouped, seed, {last: design.depth})
    table = dagpen.compare_groups(
        dagpen.prepare(grouped.table, **design.preparation or {}),
        regulators=grouped.regulators,
        groups="arm",
        between=[*design.donors],
        donor="donor" if several else False,
    ).query("q_value <= 0.1")
    return len(table), len(table.merge(grouped.vanished.assign(group=last)))


def report(cases: dict[str, Any], call: Any, seeds: range) -> None:
    header("Groups", "Found of 10", "False share", "With no change, any reported")
    for name, case in cases.items():
        passed, real = np.array([call(case, 10, seed) for seed in seeds]).T
        null = np.mean([call(case, 0, seed)[0] > 0 for seed in seeds])
        row(
            name,
            f"{real.mean():.1f}",
            f"{np.mean((passed - real) / np.maximum(passed, 1)):.3f}",
            f"{null:.1%}",
        )


def main() -> None:
    warnings.simplefilter("ignore", dagpen.DataWarning)
    asked = sys.argv[1:] or ["samples", "designs"]
    if "designs" in asked:
        report(DESIGNS, called_in, DESIGN_SEEDS)
    if "samples" in asked:
        report(CASES, called, SEEDS)
        genome = dagpen.datasets.load("ecoli-genome")
        halves = np.arange(len(genome.data)) % 2
        seconds = median_seconds(lambda: dagpen.compare_groups(genome, genome.order, groups=halves))
        print(f"ecoli-genome, split in two: {seconds:.2f} s")


if __name__ == "__main__":
    main()
