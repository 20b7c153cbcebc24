"""Whether activity follows expression is judged after the adjustments."""

import numpy as np
import pandas as pd
import pytest

from dagpen.model.analysis import Analysis
from dagpen.questions import regulators
from dagpen.tables.table import as_table
from dagpen.workbench import regulons
from dagpen.workbench.bench import Workbench

BATCH = np.arange(200) // 100
KNOWN = [(tf, f"{tf}{n}", 1) for tf in ("ligand", "level") for n in range(4)]


def measured():
    """A batch shifts every gene. Only the targets of `level` follow their regulator's level."""
    noise = iter(np.random.default_rng(0).standard_normal((100, 200)))
    genes = {"ligand": next(noise), "level": next(noise)}
    drive = {"ligand": next(noise), "level": genes["level"]}
    genes |= {target: drive[tf] + 0.4 * next(noise) for tf, target, _ in KNOWN}
    genes |= {f"other{n}": next(noise) for n in range(60)}
    return pd.DataFrame(genes) + 3 * BATCH[:, None]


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
    by_batch = regulons.activities(bench).ligand.groupby(BATCH).mean()
    assert by_batch[1] - by_batch[0] > 1


def test_without_an_adjustment_the_data_are_taken_as_they_are():
    assert following(bench_for())["ligand"] > 0.6


def test_a_regulator_is_no_witness_of_its_own_activity():
    known = pd.DataFrame([*KNOWN, ("ligand", "ligand", 1)], columns=["source", "target", "sign"])
    pd.testing.assert_frame_equal(
        *(regulators.activities(measured(), k) for k in (known, known[:-1]))
    )
