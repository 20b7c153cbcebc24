"""Ordinary experiments with planted networks, as the sheets that a lab would have."""

import numpy as np
import pandas as pd

CASCADE = ["Tlr4", "Myd88", "Irak4", "Traf6", "Nfkb1", "Il6"]
CASCADE_EDGES = {("Tlr4", "Myd88"), ("Irak4", "Traf6"), ("Nfkb1", "Il6")}


def triplicates(mice=40, seed=0):
    """Cts, with a row for each well of each mouse."""
    rng = np.random.default_rng(seed)
    levels = pd.DataFrame(rng.normal(size=(mice, len(CASCADE))), columns=CASCADE)
    for source, target in sorted(CASCADE_EDGES):
        levels[target] += 1.5 * levels[source]
    wells = levels.loc[levels.index.repeat(3)].reset_index(drop=True)
    sheet = {
        "Mouse": np.repeat(range(1, mice + 1), 3),
        "Treatment": np.repeat(["vehicle", "LPS"], mice * 3 // 2),
        "Replicate": [1, 2, 3] * mice,
    }
    return pd.DataFrame(sheet).join((24 + wells + rng.normal(0, 0.15, wells.shape)).round(2))


def knock_downs(genes=30, each=4, seed=0):
    """Intensities, their sample sheet and the planted edges. Each gene is knocked down."""
    rng = np.random.default_rng(seed)
    names = [f"KIN{number}" for number in range(1, genes + 1)]
    hit = np.repeat([*names, "Ctrl", "Ctrl", "Ctrl"], each)
    edges = dict(zip(names[1::2], names[::2], strict=True))
    logs = pd.DataFrame(index=[f"S{number}" for number in range(len(hit))])
    for name in names:
        caused = 0.9 * logs[edges[name]] if name in edges else 0
        logs[name] = np.where(hit == name, -3, caused) + rng.normal(size=len(hit))
    sheet = pd.DataFrame({"sample": logs.index, "condition": [f"si{name}" for name in hit]})
    return np.exp(8 + 0.7 * logs).round(1), sheet, {(a, b) for b, a in edges.items()}
