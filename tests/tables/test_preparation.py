from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import correlated

import dagpen
from dagpen import DagpenError, DataWarning, prepare

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
DATA = np.exp(correlated(0, 40, 6))


def with_gaps(*cells):
    data = DATA.copy()
    for rows, column in cells:
        data.loc[rows, column] = np.nan
    return data


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, DATA),
        ({"transform": "log"}, np.log(DATA)),
        ({"transform": "log1p"}, np.log(1 + DATA)),
        ({"transform": "arcsinh", "cofactor": 150}, np.arcsinh(DATA / 150)),
        ({"transform": "rank-normal"}, stats.norm.ppf((stats.rankdata(DATA, axis=0) - 0.5) / 40)),
        ({"variables": ["g4", "g1"]}, DATA[["g1", "g4"]]),
        ({"most_variable": 3}, DATA[sorted(DATA.var().nlargest(3).index)]),
    ],
)
def test_transforms_and_choices(options, expected):
    np.testing.assert_allclose(prepare(DATA, **options).data, expected)


def test_a_few_incomplete_rows_are_dropped():
    with pytest.warns(DataWarning, match="2 missing values: dropped 2 of 40 rows"):
        prepared = prepare(
            with_gaps(([3], "g1"), ([7], "g2")).assign(label=range(40)).astype({"label": str})
        )
    pd.testing.assert_frame_equal(prepared.data, DATA.drop([3, 7]))
    assert "3" not in set(prepared.labels.label)


def test_scattered_gaps_do_not_cost_most_of_the_data():
    data = with_gaps(*((range(at, 40, 5), f"g{at}") for at in range(5)), (range(30), "g5"))
    prepared = prepare(data)
    pd.testing.assert_frame_equal(prepared.data, data.fillna(data.median()).drop(columns="g5"))
    assert "dropped 1 variable (g5); filled in 40 with" in prepared.notes[0]


@pytest.mark.parametrize(
    ("missing", "shape"), [("drop-rows", (30, 6)), ("drop-variables", (40, 5)), ("impute", (40, 6))]
)
def test_chosen_treatments(missing, shape):
    data = prepare(with_gaps((range(10), "g1")), missing=missing).data
    assert data.shape == shape and data.notna().all(axis=None)


def test_infinities_constants_and_copies_are_noted():
    data = DATA.assign(flat=0.1, twice=1 - 2 * DATA.g0)
    data.loc[0, "g1"] = -np.inf
    prepared = prepare(data)
    assert list(prepared.data.columns) == [*DATA.columns, "twice"] and len(prepared.data) == 39
    for words in ("1 infinite value as missing, in g1", "constant: flat", "other: g0 and twice"):
        assert words in " ".join(prepared.notes)


def test_rows_are_filtered_and_a_numeric_column_can_be_the_condition():
    data = DATA.assign(batch=[1, 2] * 20, tissue=["liver"] * 30 + ["gut"] * 10, dose=[5, 7] * 20)
    prepared = prepare(data, keep_rows={"tissue": ["liver"]}, condition="batch")
    pd.testing.assert_frame_equal(prepared.data, DATA[:30])
    assert prepared.labels.batch.tolist() == ["1", "2"] * 15
    assert "constant within each batch: dose" in prepared.notes[1]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA.assign(g2=DATA.g2 - 1), {"transform": "log"}, "above 0.*g2.*log1p"),
        (DATA[:2], {}, "Too few samples: 2"),
        (with_gaps((range(39), "g1")), {"missing": "drop-rows"}, "Too few.*dropped 39 of 40"),
        (DATA * 0, {}, "at least 2 variables.*constant"),
        (DATA, {"condition": "batch"}, "no column batch"),
        (DATA, {"condition": "g0"}, "40 different values"),
        (DATA.assign(t="a"), {"keep_rows": {"t": "b"}}, "No row has t = b. There are a"),
        (DATA, {"variables": ["g11"]}, "g11"),
        (DATA, {"transform": "cube"}, "transform must be"),
    ],
)
def test_bad_requests(data, options, message):
    with pytest.raises(DagpenError, match=message):
        prepare(data, **options)


def batches_with_gaps(seed):
    """Independent variables, a batch shift of 6 SD, and gaps in 15% of the rows."""
    rng = np.random.default_rng(seed)
    batch = np.arange(100) % 2
    values = rng.normal(size=(100, 20)) + 6 * batch[:, None]
    values[(np.arange(100) < 15)[:, None] & (rng.random(values.shape) < 0.4)] = np.nan
    return pd.DataFrame(values).add_prefix("g").assign(batch=np.array([*"ab"])[batch])


def test_gaps_are_filled_within_the_batch():
    data = batches_with_gaps(0)
    data.loc[data.batch == "a", "g0"] = np.nan
    prepared = prepare(data, condition="batch", missing="impute")
    expected = data.drop(columns="batch").fillna(data.groupby("batch").transform("median"))
    pd.testing.assert_frame_equal(prepared.data, expected.fillna(data.g0.median()))
    assert "median in the same batch" in prepared.notes[0]


def test_filled_gaps_make_no_edges_between_independent_variables():
    tables = (prepare(batches_with_gaps(seed), condition="batch") for seed in range(100))
    nets = (dagpen.estimate(t.data, method="lasso", conditions=t.labels.batch) for t in tables)
    assert sum(len(net.edges) > 0 for net in nets) <= 13


def test_regulators_stay_beside_the_most_variable(run):
    genome = dagpen.datasets.load("ecoli-genome")
    kept = prepare(genome, most_variable=500, always_keep=genome.order[0]).data.columns
    assert set(kept) == {*genome.order[0], *genome.data.var().nlargest(500).index}
    notes = run("fit", "ecoli-genome", "--most-variable=500")[2]
    assert "and 161 more that were named as regulators" in notes and "661 variables" in notes
    assert "among 4 variables" in run("fit", "sachs", "--most-variable=4")[2]


def test_a_regulator_that_cannot_be_used_is_named(run):
    DATA.assign(g0=1).to_csv("data.csv", index=False)
    Path("tfs.txt").write_text("g0\ng1\n")
    assert "removed 1 regulator (g0)" in run("fit", "data.csv", "--regulators=tfs.txt")[2]
