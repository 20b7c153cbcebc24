"""A simulated Perturb-seq screen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.estimation.arrays import Floats
from dagpen.tables.row_kinds import ROWS_ARE_CELLS
from dagpen.tables.sparse_frames import to_frame
from dagpen.tables.table import Table

GUIDE, CONTROL = "guide", "non-targeting"
FACTORS, RESPONDING, MOST_FEEDBACK, BLOCK_ROWS = 3, 0.85, 0.85, 2000


@dataclass(frozen=True)
class ScreenScenario:
    """Sizes of effects and of noise are on the scale of natural logarithms."""

    genes: int = 100
    hit: int = 100
    cells: int = 75  # for each gene that is hit
    controls: int = 2000
    edges: int = 200
    loops: bool = False
    knock_down: float = 1.4  # times 0.5 to 1.3, in the cells that respond
    usual_count: float = 5.0
    wells: float = 0.0  # the spread of shifts that all cells with one perturbation share


def _weights(scenario: ScreenScenario, rng: np.random.Generator) -> Floats:
    genes = scenario.genes
    pairs = np.flatnonzero(1 - np.eye(genes) if scenario.loops else np.tri(genes, k=-1).T)
    chosen, weights = rng.permutation(pairs)[: scenario.edges], np.zeros((genes, genes))
    signs = rng.choice([1, -1], len(chosen), p=[0.6, 0.4])
    weights.flat[chosen] = signs * rng.uniform(0.3, 0.8, len(chosen))
    if scenario.loops:  # feedback that grows has no steady state
        weights /= max(1, np.abs(np.linalg.eigvals(weights)).max() / MOST_FEEDBACK)
    order = rng.permutation(genes)
    return weights[np.ix_(order, order)]


def simulate_screen(scenario: ScreenScenario, seed: int = 0) -> tuple[Table, pd.DataFrame]:
    """Counts with hidden factors, partial knock-down and unequal depth; and the true edges."""
    rng, genes = np.random.default_rng(seed), scenario.genes
    names, weights = pd.Index([f"Gene{n + 1}" for n in range(genes)]), _weights(scenario, rng)
    spreading = np.linalg.inv(np.eye(genes) - weights)
    aims = np.repeat(rng.permutation(genes)[: scenario.hit], scenario.cells)
    aims = rng.permutation(np.r_[aims, np.full(scenario.controls, -1)])
    loadings, wells = rng.normal(0, 0.15, (FACTORS, genes)), rng.normal(0, 1, (genes + 1, genes))
    fall = scenario.knock_down * rng.uniform(0.5, 1.3, genes)
    level, blocks = rng.normal(np.log(scenario.usual_count), 1, genes), []
    for aim in np.array_split(aims, 1 + len(aims) // BLOCK_ROWS):
        own = (
            rng.normal(0, 0.4, (len(aim), genes)) + rng.normal(0, 1, (len(aim), FACTORS)) @ loadings
        )
        responding = np.flatnonzero((aim >= 0) & (rng.random(len(aim)) < RESPONDING))
        own[responding, aim[responding]] -= fall[aim[responding]]
        logs = (own @ spreading + scenario.wells * wells[aim]).clip(-8, 6)
        counts = rng.poisson(np.exp(level + logs + rng.normal(0, 0.4, (len(aim), 1))))
        blocks.append(sparse.csr_array(counts.astype(np.float32)))
    guides = [
        f"{name}_g{n}" for name, n in zip(names[aims], rng.integers(1, 4, len(aims)), strict=True)
    ]
    labels = pd.DataFrame({GUIDE: np.where(aims < 0, CONTROL, guides)})
    source, target = np.nonzero(weights)
    signs = np.sign(weights[source, target]).astype(int)
    known = pd.DataFrame({"source": names[source], "target": names[target], "sign": signs})
    return Table(to_frame(sparse.vstack(blocks), None, names), labels, (ROWS_ARE_CELLS,)), known
