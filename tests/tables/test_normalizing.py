from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dagpen import prepare
from dagpen.errors import DagpenError
from dagpen.evaluation.flawed_data import single_cell_counts
from dagpen.tables.preparation import DEPTH

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
# Simulated counts; the first column is PyDESeq2 0.5's size factor for each sample.
STORED = pd.read_csv(Path(__file__).parents[1] / "fixtures/counts-pydeseq2.csv")
COUNTS = STORED.drop(columns="size_factor").astype(float)


def test_size_factors_match_pydeseq2():
    expected = COUNTS.div(STORED.size_factor / STORED.size_factor.mean(), axis=0)
    pd.testing.assert_frame_equal(prepare(COUNTS, normalize="depth").data, expected, rtol=1e-9)


def test_sizes_come_from_all_variables_and_before_the_transform():
    whole = prepare(COUNTS, normalize="depth").data
    few = prepare(COUNTS, normalize="depth", transform="log1p", variables=["G5", "G6"]).data
    pd.testing.assert_frame_equal(few, np.log1p(whole[["G5", "G6"]]))


def test_sparse_counts_are_divided_by_their_totals():
    counts = single_cell_counts(0, 200, 300).data
    prepared = prepare(counts, normalize="depth")
    np.testing.assert_allclose(prepared.data.sum(axis=1), counts.sum(axis=1).mean())
    assert "the total counts" in prepared.notes[0]


@pytest.mark.parametrize("logged", [False, True])
def test_equal_medians_undo_loading(logged):
    rng = np.random.default_rng(0)
    logs = rng.normal(20, 2, 101) + rng.normal(0, 0.3, (12, 101))
    logs -= np.median(logs, axis=1, keepdims=True) - 20
    loaded = logs + rng.normal(size=(12, 1))
    found = prepare(loaded if logged else np.exp(loaded), normalize="median").data.to_numpy()
    assert np.ptp((found if logged else np.log(found)) - logs) < 1e-9


def test_barely_detected_variables_and_named_samples_are_left_out():
    counts = COUNTS.assign(rare=np.eye(12)[3] * 9, half=np.arange(12) % 2).rename("s{}".format)
    prepared = prepare(counts, min_detected=0.25, drop_samples=["s0"])
    pd.testing.assert_frame_equal(
        prepared.data, counts.drop(columns="rare", index="s0").astype(float)
    )
    assert (
        "1 sample: s0" in prepared.notes[0]
        and "under 25% of the samples: rare" in prepared.notes[1]
    )


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (COUNTS.assign(G7=-COUNTS.G7), {"normalize": "depth"}, "negative values: G7"),
        (COUNTS.mul(np.arange(12) != 4, axis=0), {"normalize": "depth"}, "no counts.*row 5"),
        (COUNTS, {"normalize": "tpm"}, "normalize must"),
        (COUNTS, {"min_detected": 10}, "share from 0 to 1"),
        (COUNTS, {"drop_samples": ["s1"]}, "no sample s1.*called row 1"),
        (COUNTS, {"covariates": [DEPTH]}, "once the counts are normalised"),
    ],
)
def test_bad_requests(data, options, message):
    with pytest.raises(DagpenError, match=message):
        prepare(data, **options)
