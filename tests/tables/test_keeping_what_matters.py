"""Which variables count as most variable after ranking, and which rows survive a few gaps."""

import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen.tables import sparse_frames

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")

VARYING = [7, 19, 33, 41, 58]
NAMES = [f"g{n}" for n in range(60)]


def logarithms():
    """The genes that vary most are not the most abundant."""
    spread, level = np.full(60, 0.2), np.linspace(5, 8, 60)
    spread[VARYING], level[VARYING] = 1, 3
    return level + spread * np.random.default_rng(0).standard_normal((80, 60))


def kept(data, **options):
    table = dagpen.prepare(data, transform="rank-normal", most_variable=5, **options)
    return [NAMES.index(name) for name in table.data.columns], table


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        (logarithms(), "the values"),
        (logarithms() - 6, "the values"),
        (np.exp(logarithms()).round(), "log(1 + x)"),
    ],
)
@pytest.mark.parametrize("stored", [float, pd.SparseDtype(float, 0.0)])
def test_variability_is_judged_before_ranking(values, scale, stored, monkeypatch):
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    data = pd.DataFrame(values, columns=NAMES).astype(stored)
    chosen, table = kept(data)
    assert chosen == VARYING and f"variance of {scale} before ranking" in table.notes[0]
    ranked = dagpen.prepare(data, transform="rank-normal").data
    pd.testing.assert_frame_equal(table.data, ranked.iloc[:, VARYING])


@pytest.mark.parametrize("how", [{"condition": "batch"}, {"covariates": ["batch"]}])
def test_a_batch_does_not_make_a_gene_variable(how):
    values, batch = logarithms(), np.arange(80) % 2
    values[:, :10] += 6 * batch[:, None]
    values[:20, 0] = np.nan
    data = pd.DataFrame(values, columns=NAMES).assign(batch=batch.astype(str))
    assert kept(data, **how)[0] == VARYING


def with_gaps(samples, variables, gaps):
    values = np.random.default_rng(1).standard_normal((samples, variables))
    values[3, :gaps] = np.nan
    return pd.DataFrame(values)


def test_a_scarce_sample_is_not_lost_to_a_few_gaps():
    data = with_gaps(16, 1375, 4)
    table = dagpen.prepare(data)
    pd.testing.assert_frame_equal(table.data, data.fillna(data.median()))
    assert "filled in 4 with" in table.notes[0]


@pytest.mark.parametrize("shape", [(16, 1375, 300), (200, 10, 1), (500, 100, 1)])
def test_a_row_goes_if_it_lacks_much_or_rows_are_plenty(shape):
    data = with_gaps(*shape)
    pd.testing.assert_frame_equal(dagpen.prepare(data).data, data.dropna())
