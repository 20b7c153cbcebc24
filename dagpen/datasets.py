"""The example data sets. data/README.md gives their sources and licences."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io import kao
from dagpen.resources import ROOT
from dagpen.tables.table import Table

__all__ = ["NAMES", "Dataset", "load"]

DESCRIPTIONS = {
    "sachs": "Flow cytometry of 11 signalling molecules in 7,466 human T cells under nine "
    "conditions (Sachs et al. 2005).",
    "ecoli": "RNA-seq of seven E. coli transcription factors and their known targets in 278 "
    "samples (Sastry et al. 2019).",
    "ecoli-genome": "RNA-seq of 188 E. coli factors and their targets (Sastry et al. 2019). This "
    "is the example for scale: agreement with the known network is poor.",
    "ecoli-kao": "The paper's own E. coli arrays (Kao et al. 2004). This public copy allows 5 "
    "factors, 38 genes and 23 arrays, where the paper used 7, 40 and 24.",
}
NAMES = tuple(DESCRIPTIONS)
_SACHS_ORDER = ("PIP3", "Plcg", "PIP2", "PKC", "PKA", "Raf", "Mek", "Erk", "Akt", "P38", "Jnk")


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset(Table):
    """A table (`data`, `labels`) with its `order` and its `known` edges (source, target, sign)."""

    order: list[Any] = field(repr=False)
    known: pd.DataFrame = field(repr=False)
    description: str


def load(name: str, *, download: bool = False) -> Dataset:
    """Load "sachs", "ecoli", "ecoli-genome" or "ecoli-kao".

    Only "ecoli-kao" is not bundled. With `download`, it is fetched once and kept in the folder
    `DAGPEN_DATA_DIR`, or else in the user's cache folder.
    """
    if name not in NAMES:
        raise DagpenError(f"There is no example called {name!r}. Choose {', '.join(NAMES)}.")
    if name == "ecoli-kao":
        if download and not kao.is_cached():
            kao.download()
        data, labels, known = kao.read()
    else:
        index = None if name == "sachs" else "sample"
        frame = pd.read_csv(ROOT / "data" / f"{name}.csv.gz", index_col=index)
        labels = frame[["condition" if name == "sachs" else "project"]]
        data = frame.drop(columns=labels.columns).astype(float).copy()
        known = pd.read_csv(ROOT / "data" / f"{name}-known.csv")
    genes = data.columns.isin(known.target)
    tiers = [data.columns[~genes].tolist(), data.columns[genes].tolist()]
    order: list[Any] = list(_SACHS_ORDER) if name == "sachs" else tiers
    return Dataset(data, labels, order=order, known=known, description=DESCRIPTIONS[name])
