"""Regulator activity: known deletions, shuffled groups, and speed. The peer is decoupler.

python benchmarks/activity.py [NK_COUNTS NK_SAMPLES]
"""

import itertools
import sys
import warnings

import numpy as np
import pandas as pd
from common import ROOT, header, in_new_process, median_seconds, row, timed
from scipy import stats

import dagpen
from dagpen.io.genes.catalogue import bundled

sys.path.append(str(ROOT / "tests"))
from genes import DELETIONS

warnings.simplefilter("ignore")


def ranking(data, known, groups, between):
    """And whether dagpen warns that it may be noise."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        table = dagpen.regulator_activity(data, known, groups=groups, between=between)
    return table, any("may be noise" in str(one.message) for one in said)


def shuffles(labels, between, most=100):
    """Each new group has as even a share of both true ones as it can, and so no true difference."""
    first, second = (np.flatnonzero(labels == name) for name in between)
    halves = (itertools.combinations(rows, len(rows) // 2) for rows in (first, second))
    for one, other in itertools.islice(itertools.product(*halves), most):
        shuffled = np.where(np.isin(labels, between), "a", "")
        shuffled[[*one, *other]] = "b"
        yield shuffled


def report(name, data, known, labels, between, regulator, lowest):
    table, warned = ranking(data, known, labels, between)
    place = table.regulator.tolist()[:: -1 if lowest else 1].index(regulator) + 1
    null = [ranking(data, known, one, ("a", "b")) for one in shuffles(labels, between)]
    largest = np.median([one.score.abs().max() for one, _ in null])
    share = f"{sum(warned for _, warned in null)} of {len(null)}"
    score = table.set_index("regulator").score[regulator]
    row(name, f"{place} of {len(table)}", f"{score:.1f}", warned, f"{largest:.1f}", share)


def accuracy():
    header("Comparison", "Place", "Score", "Warned", "Shuffled: largest score", "Shuffled: warned")
    genome = dagpen.datasets.load("ecoli-genome")
    labels = genome.data.index.str.rsplit("__", n=1).str[0].to_numpy(str)
    for regulator, *between in DELETIONS:
        report(between[1], genome, genome.known, labels, between, regulator, lowest=True)
    if sys.argv[1:]:
        table = dagpen.with_organism(dagpen.read_table(sys.argv[1], samples=sys.argv[2]), "human")
        prepared, stages = dagpen.prepare(table, values="counts"), table.labels.Stage.to_numpy(str)
        report("NK cells", prepared, table.known, stages, ["Stage3", "Stage5"], "TBX21", False)


def simulated(genes=20_000):
    ids = bundled("human").query("uniprot != ''").ensembl.str.split().str[0].dropna()
    ids = [*dict.fromkeys([*ids, *bundled("human").ensembl.str.split().str[0].dropna()])][:genes]
    rng = np.random.default_rng(0)
    means = rng.lognormal(4, 1.5, genes) * rng.lognormal(0, 0.2, (12, genes))
    return pd.DataFrame(rng.poisson(means), columns=ids), ["a", "b"] * 6


def first_call():
    """The knowledge is read from disk in this time, too."""
    counts, groups = simulated()
    _ = dagpen.with_organism, dagpen.regulator_activity
    naming, table = timed(lambda: dagpen.with_organism(counts, "human"))
    prepared = dagpen.prepare(table, values="counts")
    return naming, timed(lambda: dagpen.regulator_activity(prepared, table.known, groups=groups))[0]


def speed():
    import decoupler

    counts, groups = simulated()
    table = dagpen.with_organism(counts, "human")
    prepared = dagpen.prepare(table, values="counts")
    net = table.known.assign(weight=np.where(table.known.sign < 0, -1, 1))

    def peer():
        t = stats.ttest_ind(prepared.data[1::2], prepared.data[::2]).statistic
        return decoupler.mt.ulm(pd.DataFrame([t], ["t"], prepared.data.columns).fillna(0), net)

    ours = median_seconds(lambda: dagpen.regulator_activity(prepared, table.known, groups=groups))
    peer()  # compiles
    header("Symbols and knowledge, first call", "Activity, first call", "Again", "To decoupler")
    first = (f"{seconds:.2f} s" for seconds in in_new_process(first_call))
    row(*first, f"{ours:.2f} s", f"{ours / median_seconds(peer):.2f}")


if __name__ == "__main__":
    accuracy()
    print()
    speed()
