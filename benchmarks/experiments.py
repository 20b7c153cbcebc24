"""Errors with no preparation and with the recommended one, by kind of values and design."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
from common import ROOT, header, row

sys.path.append(str(ROOT / "tests"))
from planted_experiments import DESIGNS, KINDS, SHAPES, declared, errors, planted, remedied

WAYS = "As given", "Nothing declared", "Declared"


def trial(cell: tuple[str, str, str, int]) -> list[int]:
    case = planted(*cell)
    analyses = case.analysis, remedied(case.analysis), remedied(declared(case))
    return [sum(errors(analysis)) for analysis in analyses]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(100, 104), metavar=("FROM", "TO"))
    cells = [*product(SHAPES, KINDS, DESIGNS, range(*parser.parse_args().seeds))]
    with ProcessPoolExecutor() as pool:
        counts = [*pool.map(trial, cells, chunksize=8)]
    names = ["Network", "Values", "Design", "seed"]
    table = pd.DataFrame(counts, pd.MultiIndex.from_tuples(cells, names=names), WAYS)
    for level in names[:3]:
        header(level, *WAYS)
        for name, means in table.groupby(level, sort=False).mean().iterrows():
            row(name, *(f"{mean:.1f}" for mean in means))

    header("Worse by more than one edge and two standard errors", *WAYS)
    for cell, part in table.groupby(names[:3], sort=False):
        extra = part[[*WAYS[1:]]].sub(part[WAYS[0]], axis=0)
        if (extra.mean() > np.maximum(1, 2 * extra.sem())).any():
            row(", ".join(cell), *(f"{mean:.1f}" for mean in part.mean()))


if __name__ == "__main__":
    main()
