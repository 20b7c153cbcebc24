import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import correlated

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
    with pytest.warns(DataWarning, match="in 2 cells: dropped 2 of 40 rows"):
        prepared = prepare(
            with_gaps(([3], "g1"), ([7], "g2")).assign(label=range(40)).astype({"label": str})
        )
    pd.testing.assert_frame_equal(prepared.data, DATA.drop([3, 7]))
    assert "3" not in set(prepared.labels.label)


def test_scattered_gaps_do_not_cost_most_of_the_data():
    data = with_gaps(*((range(at, 40, 5), f"g{at}") for at in range(5)), (range(30), "g5"))
    prepared = prepare(data)
    pd.testing.assert_frame_equal(prepared.data, data.fillna(data.median()).drop(columns="g5"))
    assert "dropped 1 variable (g5); filled 40 cells" in prepared.notes[0]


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
        (DATA, {"transform": "sqrt"}, "transform must be"),
    ],
)
def test_bad_requests(data, options, message):
    with pytest.raises(DagpenError, match=message):
        prepare(data, **options)
