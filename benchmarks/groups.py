"""What `compare_groups` finds and invents, and how long it takes."""

import warnings

import numpy as np
from common import header, median_seconds, row

import dagpen
from dagpen.evaluation.simulation import Scenario, simulate_groups

SEEDS = range(500)
CASES = {
    "100 and 100 samples": ((100, 100), "normal"),
    "160 and 40": ((160, 40), "normal"),
    "40 and 160": ((40, 160), "normal"),
    "12 and 12": ((12, 12), "normal"),
    "100 and 100, t₄ noise": ((100, 100), "t4"),
}


def called(sizes: tuple[int, int], noise: str, vanished: int, seed: int) -> tuple[int, int]:
    """How many differences pass at an FDR of 0.1, and how many of them are real."""
    data, groups, lost = simulate_groups(Scenario(100, noise=noise), sizes, vanished, seed)
    table = dagpen.compare_groups(data, groups=groups).query("q_value <= 0.1")
    return len(table), len(table.merge(lost))


def main() -> None:
    warnings.simplefilter("ignore", dagpen.DataWarning)
    header("Groups", "Found of 10", "False share", "With no change, any reported")
    for name, case in CASES.items():
        passed, real = np.array([called(*case, 10, seed) for seed in SEEDS]).T
        null = np.mean([called(*case, 0, seed)[0] > 0 for seed in SEEDS])
        row(
            name,
            f"{real.mean():.1f}",
            f"{np.mean((passed - real) / np.maximum(passed, 1)):.3f}",
            f"{null:.1%}",
        )
    genome = dagpen.datasets.load("ecoli-genome")
    halves = np.arange(len(genome.data)) % 2
    seconds = median_seconds(lambda: dagpen.compare_groups(genome, genome.order, groups=halves))
    print(f"ecoli-genome, split in two: {seconds:.2f} s")


if __name__ == "__main__":
    main()
