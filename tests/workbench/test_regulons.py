"""Whether activity follows expression is judged after the adjustments."""

import numpy as np
import pandas as pd
import pytest

from dagpen.model.analysis import Analysis
from dagpen.tables.table import as_table
from dagpen.workbench import activity, regulons
from dagpen.workbench.bench import Workbench

BATCH = np.arange(200) // 100
KNOWN = [(tf, f"{tf}{n}", 1) for tf in ("ligand", "level") for n in range(6)]


def measured():
    """A batch shifts regulators and targets. Only the targets of `level` follow its level."""
    noise = iter(np.random.default_rng(0).standard_normal((100, 200)))
    genes = {"ligand": next(noise), "level": next(noise)}
    drive = {"ligand": next(noise), "level": genes["level"]}
    genes |= {target: drive[tf] + 0.4 * next(noise) for tf, target, _ in KNOWN}
    others = {f"other{n}": next(noise) + 3 * BATCH * (-1) ** n for n in range(60)}
    return pd.DataFrame({name: gene + 3 * BATCH for name, gene in genes.items()} | others)


def bench_for(timed=False, **how):
    data = measured().assign(batch=BATCH.astype(str), hour=[*map(str, range(100))] * 2)
    analysis = Analysis("t", as_table(data)).knowing(known=tuple(KNOWN)).preparing(**how)
    if timed:
        analysis = analysis.following(time_column="hour", series_column="batch")
    return Workbench(analysis)


def following(bench):
    return regulons.table(bench).set_index("regulator").activity_follows_expression


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize(
    "how", [{"condition": "batch"}, {"covariates": ("batch",)}, {"hidden_factors": 1}]
)
def test_a_batch_alone_is_no_agreement(how, timed):
    bench = bench_for(timed, **how)
    assert abs(following(bench)["ligand"]) < 0.15 and following(bench)["level"] > 0.9
    by_batch = activity.by_sample(bench).ligand.groupby(BATCH).mean()
    assert by_batch[1] - by_batch[0] > 1


def test_without_an_adjustment_the_data_are_taken_as_they_are():
    assert following(bench_for())["ligand"] > 0.6
