import io
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import pairs, weighted_lasso

import dagpen
from dagpen import DagpenError, DataWarning, estimate_lagged
from dagpen.evaluation.comparison import ranking_curves
from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.model.prior import Unordered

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
        (FRAME.assign(time=["5 min", "later"] * 60), 1, COLUMNS, "cannot be read as times"),
        (FRAME.assign(time=np.nan), 1, COLUMNS, "time is missing in 120 rows"),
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
        lambda time: f"{time // 2} h" if time % 2 == 0 else f"{30 * time}min",
        lambda time: f"day {time // 4}" if time % 4 == 0 else f"{6 * time}h",
        lambda time: f"{time // 4}:{time % 4 * 15:02}",
        lambda time: f"{time // 3}h{time % 3 * 20}min" if time else "0",
        lambda time: f"{time / 4} h".replace(".", ","),
    ],
)
def test_times_in_words_run_forward(written):
    net = estimate_lagged(FRAME.assign(time=FRAME.time.map(written)), 2, **COLUMNS)
    same(net, estimate_lagged(SERIES, 2))


def test_the_reading_of_a_hyphen_is_stated():
    with pytest.warns(DataWarning, match=r"from day-0 \(0\) to day-29 \(29\)"):
        estimate_lagged(FRAME.assign(time=FRAME.time.map("day-{}".format)), 2, **COLUMNS)


def short_series(seed, series=200, points=6, memory=0.0, variables="AB"):
    """Only A → B, and each series has its own levels."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(series, points + 30, len(variables)))
    for step in range(1, points + 30):
        values[:, step] += memory * values[:, step - 1]
        values[:, step, 1] += 0.7 * values[:, step - 1, 0]
    values = values[:, 30:] + 3 * rng.normal(size=(series, 1, len(variables)))
    which, time = np.divmod(np.arange(series * points), points)
    frame = pd.DataFrame(values.reshape(-1, len(variables)), columns=list(variables))
    return frame.assign(time=time, series=which)


@pytest.mark.parametrize("memory", [0.0, 0.5])
def test_adjusting_for_short_series_invents_no_feedback(memory):
    found = []
    for seed in range(30):
        with pytest.warns(DataWarning, match="Nickell's bias.*was corrected"):
            net = estimate_lagged(
                short_series(seed, memory=memory),
                1,
                condition_column="series",
                method="lasso",
                **COLUMNS,
            )
        found.append(net.edges)
    edges = pd.concat(found).groupby(["source", "target"]).effect
    assert edges.size()["A", "B"] == 30 and edges.mean()["A", "B"] == pytest.approx(0.7, abs=0.04)
    assert edges.size().get(("B", "A"), 0) <= 3
    if memory:
        assert edges.mean()["A", "A"] == pytest.approx(memory, abs=0.06)
    else:
        assert edges.size().get(("A", "A"), 0) <= 3


def test_short_series_of_too_many_variables_are_warned_of():
    data = short_series(0, series=12, variables=[f"g{number}" for number in range(40)])
    with pytest.warns(DataWarning, match="too short to be adjusted for"):
        estimate_lagged(data, 1, condition_column="series", **COLUMNS)


def test_only_regulators_and_a_variables_own_past_are_sources(run):
    frame = FRAME.assign(X6=FRAME.X6.rolling(4, min_periods=1).mean())
    net = estimate_lagged(frame, 2, regulators=["X3", "X1"], **COLUMNS)
    others = [(a, b) for a in ("X2", "X4", "X5", "X6") for b in TABLE.data if a != b]
    same(net, estimate_lagged(frame, 2, forbidden=others, **COLUMNS))
    assert {("X3", "X1"), ("X6", "X6")} <= pairs(net.edges) and ("X2", "X3") not in pairs(net.edges)
    score = dagpen.score(net, [("X2", "X3")])
    assert (score.ruled_out, score.fp + score.tn) == (1, 10)

    frame.to_csv("course.csv", index=False)
    Path("tfs.txt").write_text("X3\nX1\n")
    flags = "course.csv", "--time-column=time", "--series-column=series", "--max-lag=2"
    output = run("fit", *flags, "--regulators=tfs.txt")[1]
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(output)), net.edges)
    ranked = pd.read_csv(io.StringIO(run("rank", *flags, "--regulators=tfs.txt")[1]))
    assert set(ranked.source[ranked.source != ranked.target]) == {"X1", "X3"}


def test_replicate_numbers_are_pointed_to_as_the_series(run):
    FRAME.rename(columns={"series": "replicate"}).to_csv("numbers.csv", index=False)
    code, _, notes = run("fit", "numbers.csv", "--time-column=time")
    assert code == 2 and "replicate tells them apart: name it as the series column" in notes
    assert "drop" not in notes.lower()
    FRAME.assign(series=FRAME.series.map("mouse {}".format)).sort_values("time").to_csv(
        "words.csv", index=False
    )
    assert "series tells them apart" in run("fit", "words.csv", "--time-column=time")[2]


def test_ignoring_direction_scores_each_link_once():
    known = pd.DataFrame([("X2", "X1"), ("X6", "X3"), ("X4", "X5")], columns=["source", "target"])
    every = pd.DataFrame(itertools.permutations(TABLE.data, 2), columns=known.columns)
    perfect = every.assign(score=[pair in pairs(known) for pair in every.itertuples(index=False)])
    scope = Unordered.among(TABLE.data.columns, None)
    curves = ranking_curves(perfect.astype({"score": float}), scope, known, skeleton=True)
    assert (curves.average_precision, curves.chance) == (1, 3 / 15)


@pytest.mark.parametrize("regulators", [None, ["X3", "X2"]])
@pytest.mark.parametrize("both_ways", [False, True])
def test_a_link_is_ruled_out_only_if_both_directions_are(regulators, both_ways):
    forbidden = [("X2", "X3"), ("X1", "X3"), ("X3", "X1")][: 2 + both_ways]
    net = estimate_lagged(SERIES, 2, forbidden=forbidden, regulators=regulators)
    score = dagpen.score(net, [("X3", "X1")], skeleton=True)
    assert (score.tp, score.ruled_out) == (1 - both_ways, both_ways)
    allowed = set(itertools.product(regulators or TABLE.data, TABLE.data)) - set(forbidden)
    links = {frozenset(pair) for pair in allowed if pair[0] != pair[1]}
    assert score.tp + score.fp + score.tn == len(links)


@pytest.mark.parametrize("lags", [1, 2])
@pytest.mark.parametrize("asked", [2, "auto"])
@pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
def test_hidden_factors_are_removed_at_every_lag(lags, asked):
    rng = np.random.default_rng(0)
    own, factors = rng.normal(size=(300, 120)), rng.normal(size=(300, 2))
    own[1:, 10:30] += 0.8 * own[:-1, np.arange(20) % 10]
    for step in range(1, 300):
        factors[step] += 0.6 * factors[step - 1]
    table = pd.DataFrame(own + factors @ rng.normal(size=(2, 120)))
    true = {(at % 10, 10 + at) for at in range(20)}
    assert len(pairs(dagpen.estimate_lagged(table, lags).edges) - true) > 20
    found = pairs(dagpen.estimate_lagged(table, lags, hidden_factors=asked).edges)
    assert len(found & true) >= 19 and len(found - true) <= 1
