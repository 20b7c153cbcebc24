import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import pairs, weighted_lasso

import dagpen
from dagpen import DagpenError, DataWarning, estimate_lagged
from dagpen.evaluation.lag_simulation import simulate_time_course

COLUMNS = {"time_column": "time", "series_column": "series"}
TABLE, KNOWN = simulate_time_course(6, 4, 30)
FRAME = TABLE.data.join(TABLE.labels.astype(int))
SERIES = [part for _, part in TABLE.data.groupby(FRAME.series)]


def same(left, right):
    pd.testing.assert_frame_equal(left.edges, right.edges)


@pytest.mark.parametrize("method", ["lasso", "adaptive", "calibrated"])
@pytest.mark.parametrize("seed", range(4))
def test_a_system_with_feedback_is_recovered_with_its_lags(method, seed):
    table, known = simulate_time_course(20, 10, 50, seed=seed)
    net = estimate_lagged(table, 2, method=method, **COLUMNS)
    assert dagpen.score(net, known).mcc >= 0.9
    found = set(net.edges[["source", "target", "lag"]].itertuples(index=False))
    assert {("X1", "X2", 1), ("X2", "X3", 2), ("X3", "X1", 1)} <= found
    assert dagpen.score(net, known.assign(lag=3 - known.lag)).mcc < 0.1
    assert net.to_networkx().number_of_edges() == len(net.edges) and len(net.variables) == 20


def test_weights_match_scikit_learn_and_lags_never_cross_series():
    rows = np.vstack([np.hstack([s[2:], s[1:-1], s[:-2]]) for s in map(np.asarray, SERIES)])
    Z, level = stats.zscore(rows), stats.norm.isf(0.1 / (2 * 6 * 12)) / np.sqrt(len(rows))
    expected = np.array(
        [weighted_lasso(Z[:, 6:], Z[:, target], np.full(12, level)) for target in range(6)]
    )
    found = np.zeros((6, 12))
    for edge in estimate_lagged(SERIES, 2, method="lasso").edges.itertuples():
        found[int(edge.target[1:]) - 1, 6 * (edge.lag - 1) + int(edge.source[1:]) - 1] = edge.weight
    assert expected.any()
    np.testing.assert_allclose(found, expected, atol=1e-7)


@pytest.mark.parametrize(
    "times",
    [
        FRAME.time / 4,
        FRAME.time.map("{} min".format),
        pd.to_datetime(FRAME.time, unit="D"),
        pd.to_timedelta(FRAME.time, unit="h"),
    ],
    ids=["numbers", "units", "dates", "durations"],
)
def test_unsorted_times_are_sorted(times):
    with pytest.warns(DataWarning, match="were sorted"):
        net = estimate_lagged(FRAME.assign(time=times).sample(frac=1, random_state=0), 2, **COLUMNS)
    same(net, estimate_lagged(SERIES, 2))


def test_no_lag_crosses_a_gap():
    with pytest.warns(DataWarning, match="usual step is 1. Found 1 gap"):
        net = estimate_lagged(FRAME.drop(index=10), 2, **COLUMNS)
    same(net, estimate_lagged([SERIES[0][:10], SERIES[0][11:], *SERIES[1:]], 2))


def test_uneven_times_count_as_steps():
    with pytest.warns(DataWarning, match="unevenly spaced"):
        net = estimate_lagged(FRAME.assign(time=1.5**FRAME.time), 2, **COLUMNS)
    same(net, estimate_lagged(SERIES, 2))


@pytest.mark.filterwarnings("ignore:The rows were not")
def test_repeated_times_are_averaged():
    twice = pd.concat([FRAME.assign(X1=FRAME.X1 + FRAME.X2), FRAME.assign(X1=FRAME.X1 - FRAME.X2)])
    with pytest.warns(DataWarning, match=r"averaged \(120 repeats"):
        net = estimate_lagged(twice, 2, **COLUMNS)
    same(net, estimate_lagged(SERIES, 2))


def test_fixed_pairs_and_a_variables_own_past():
    smooth = [part.assign(X6=part.X6.rolling(4, min_periods=1).mean()) for part in SERIES]
    net = estimate_lagged(smooth, 2, forbidden=[("X2", "X3")], required=[("X6", "X1")])
    assert ("X2", "X3") not in pairs(net.edges) and {("X6", "X1"), ("X6", "X6")} <= pairs(net.edges)
    score = dagpen.score(net, pairs(KNOWN))
    assert score.tp + score.fp + score.fn + score.tn == 30 and score.ruled_out == 1


@pytest.mark.parametrize(
    ("series", "lag", "options", "message"),
    [
        (SERIES, 0, {}, "max_lag must"),
        (SERIES, 30, {}, "Too few samples"),
        ([], 1, {}, "empty"),
        ([SERIES[0], SERIES[1].drop(columns="X2")], 1, {}, "do not share X2"),
        (FRAME, 1, {"time_column": "hour"}, "no column hour"),
        (FRAME.assign(time=["5 min", "1 h"] * 60), 1, COLUMNS, "cannot be read as times"),
        (FRAME.assign(time=FRAME.time.shift()), 1, COLUMNS, "time is missing in 1 row"),
        (FRAME.assign(X1=FRAME.X1.shift()), 1, COLUMNS, "missing or infinite values: X1"),
        (FRAME.assign(note="x"), 1, COLUMNS, "not numeric: note"),
    ],
)
def test_bad_input(series, lag, options, message):
    with pytest.raises(DagpenError, match=message):
        estimate_lagged(series, lag, **options)


def test_on_the_command_line(run):
    FRAME.to_csv("course.csv", index=False)
    flags = "course.csv", "--time-column=time", "--series-column=series", "--max-lag=2"
    _, output, notes = run("fit", *flags)
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(output)), estimate_lagged(SERIES, 2).edges
    )
    assert "No ordering" not in notes
    assert run("fit", *flags, "--output=a.dagpen", "--output=a.svg", "--output=a.sif")[0] == 0
    assert (
        run("fit", "a.dagpen")[1] == output
        and "X2\tactivates_lag2\tX3" in Path("a.sif").read_text()
    )
    assert run("inclusion", *flags, "--resamples=5")[1].startswith("source,target,inclusion,lag")
    assert run("effects", *flags, "--source=X1")[0] == 2


@pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
@pytest.mark.parametrize(
    "written",
    [
        "day-{}".format,
        "T-{:02}".format,
        "week–{} am".format,
        "day - {}".format,
        lambda time: f"day {time - 40}",
        lambda time: f"T{time - 9:+}",
        lambda time: f"day-{time - 9}",
        lambda time: f"−{40 - time} h",
        lambda time: f"{time * 100:,} s",
        lambda time: f"{time / 4} h".replace(".", ","),
    ],
)
def test_times_in_words_run_forward(written):
    net = estimate_lagged(FRAME.assign(time=FRAME.time.map(written)), 2, **COLUMNS)
    same(net, estimate_lagged(SERIES, 2))


def test_the_reading_of_a_hyphen_is_stated():
    with pytest.warns(DataWarning, match=r"from day-0 \(0\) to day-29 \(29\)"):
        estimate_lagged(FRAME.assign(time=FRAME.time.map("day-{}".format)), 2, **COLUMNS)
