"""Made-up counts of real human and mouse genes, and real deletions."""

from functools import cache

import numpy as np
import pandas as pd

from dagpen.io.genes.catalogue import bundled

RISEN = "GATA1"
# In the example ecoli-genome: a factor, its wild type, and the strain that lacks it.
DELETIONS = [
    ("fur", "fur__wt_fe", "fur__delfur_fe2"),
    *((f"gad{x}", "acid__wt_ph5", f"acid__delgad{x.lower()}_ph5") for x in "XWE"),
    *((n, "oxidative__wt_pq", f"oxidative__del{n.lower()}_pq") for n in ("oxyR", "soxR", "soxS")),
    ("ompR", "ompr__wt_nacl", "ompr__bw_delompr_nacl"),
    *(("cra", f"cra_crp__wt_{food}", f"cra_crp__delcra_{food}") for food in ("ac", "fru")),
    ("crp", "crp__wt_glyc", "crp__delcrp_glyc"),
]


@cache
def human_genes():
    """Three factors' known targets and some other genes, each with one id of every kind."""
    genes, edges = bundled("human").set_index("symbol"), bundled("literature")
    ids = genes[["ensembl", "entrez", "uniprot"]]
    ids = ids[(ids != "").all(axis=1) & ~ids.ensembl.str.contains(" ")]
    ids = ids.assign(uniprot=ids.uniprot.str.split().str[-1])
    ids = ids[~(ids.ensembl.duplicated(keep=False) | ids.uniprot.duplicated(keep=False))]
    factors = [RISEN, "TP53", "TBX21"]
    targets = edges[edges.source.isin(factors) & edges.target.isin(ids.index)]
    targets = targets.groupby("source").target.head(30)
    return ids.loc[[*dict.fromkeys([*factors, *targets, *ids.index[::150]])]]


def counts(each=3, effect=1.5, seed=0):
    """By symbol, with the label `arm`. In `drug`, the targets of `RISEN` move as it moves them."""
    names, rng = human_genes().index, np.random.default_rng(seed)
    signs = bundled("literature").query("source == @RISEN").set_index("target").sign.astype(int)
    shift = np.outer(np.repeat([0, effect], each), signs.reindex(names, fill_value=0))
    depth = rng.normal(0, 0.3, (2 * each, 1))
    logs = rng.normal(4, 1.5, len(names)) + shift + depth + rng.normal(0, 0.15, shift.shape)
    table = pd.DataFrame(rng.poisson(np.exp(logs)), [f"s{n}" for n in range(2 * each)], names)
    return table.rename_axis(columns=None).assign(arm=np.repeat(["control", "drug"], each))


def by_id(table, kind="ensembl"):
    return table.rename(columns=human_genes()[kind])
