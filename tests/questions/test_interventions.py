import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import correlated, pairs

import dagpen

WEIGHTS = {("a", "b"): 0.8, ("b", "c"): -0.7, ("a", "c"): 0.3, ("c", "d"): 0.6, ("b", "e"): 0.5}


def run_system(samples, seed=0, **forced):
    """`forced` gives, for a variable, the values that it is set to, or NaN to leave it alone."""
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.standard_normal((samples, 5)), columns=[*"abcde"])
    for name in data:
        data[name] += sum(
            w * data[source] for (source, target), w in WEIGHTS.items() if target == name
        )
        if name in forced:
            data[name] = np.where(np.isnan(forced[name]), data[name], forced[name])
    return data


CLAMPED = np.arange(4000) % 2 == 1
DATA = run_system(4000, b=np.where(CLAMPED, np.random.default_rng(9).normal(-2, 0.5, 4000), np.nan))


def effects_of(net):
    return net.edges.set_index(["source", "target"]).effect.to_dict()


@pytest.mark.parametrize("method", ["lasso", "adaptive", "calibrated"])
def test_declaring_an_intervention_removes_its_bias(method):
    assert effects_of(dagpen.estimate(DATA, method=method))["a", "b"] < 0.5
    declared = effects_of(dagpen.estimate(DATA, method=method, intervened={"b": CLAMPED}))
    assert {pair: declared[pair] for pair in WEIGHTS} == pytest.approx(WEIGHTS, abs=0.06)


def test_the_variable_gets_its_own_n_and_no_other_is_touched():
    declared = dagpen.estimate(DATA, method="lasso", intervened={"b": CLAMPED}).edges
    free = DATA[~CLAMPED]
    shrunk = free.a.corr(free.b) - stats.norm.isf(0.1 / (2 * 5)) / np.sqrt(2000)
    in_own_units = shrunk * free.b.std() / free.a.std()
    assert declared.weight[0] == pytest.approx(in_own_units * DATA.a.std() / DATA.b.std())
    pd.testing.assert_frame_equal(declared[1:], dagpen.estimate(DATA, method="lasso").edges[1:])


def test_resampling_ranking_and_the_search_honour_interventions():
    rng = np.random.default_rng(0)
    x = rng.normal(size=600)
    set_rows = np.arange(600) >= 100
    data = pd.DataFrame({"x": x, "y": np.where(set_rows, x, 0) + rng.normal(size=600)})
    assert dagpen.edge_inclusion(data).inclusion.item() == 1
    assert dagpen.edge_inclusion(data, intervened={"y": set_rows}).inclusion.sum() < 0.5
    assert dagpen.rank_edges(data, intervened={"y": set_rows}).score.item() < 0.2
    order = dagpen.learn_order(DATA.iloc[:, ::-1], intervened={"b": CLAMPED})
    assert order.index("a") < order.index("b") < order.index("c") < order.index("d")


@pytest.mark.parametrize(
    ("intervened", "message"),
    [
        ({"z": CLAMPED}, "names z, which is not a variable"),
        ({"b": [3, 4]}, "one True or False per row"),
        ({"b": np.ones(4000, bool)}, "all but 0 rows"),
    ],
)
def test_bad_interventions(intervened, message):
    with pytest.raises(dagpen.DagpenError, match=message):
        dagpen.estimate(DATA, intervened=intervened)


@pytest.mark.parametrize("source", ["a", "b"])
def test_total_effects_agree_with_simulated_interventions(source):
    data = run_system(5000)
    table = dagpen.downstream_effects(data, source=source, method="calibrated").set_index("target")
    low, high = (run_system(100, 1, **{source: np.full(100, v)}) for v in (0, data[source].std()))
    actual = (high - low).mean().drop(source)
    actual = actual[actual != 0]
    assert table.change.to_dict() == pytest.approx(actual.to_dict(), abs=0.05)
    in_deviations = (actual / data.std())[table.index]
    assert ((table.low < in_deviations) & (in_deviations < table.high)).mean() >= 2 / 3
    assert ((table.low < table.total) & (table.total < table.high)).all()
    assert (table.high - table.low).max() < 0.1
    assert table.direct["d"] == 0 and table.indirect["d"] == table.total["d"]


def test_total_effects_are_a_row_of_the_inverse():
    data = correlated(0, 300, 25)
    refits = dagpen.estimate(data).edges.pivot(index="source", columns="target", values="refit")
    refits = refits.reindex(index=data.columns, columns=data.columns).fillna(0)
    expected = pd.Series(np.linalg.inv(np.eye(25) - refits)[1], data.columns)
    table = dagpen.downstream_effects(data, source="g1", resamples=2).set_index("target")
    np.testing.assert_allclose(
        table.total.reindex(data.columns[2:], fill_value=0), expected[2:], atol=1e-12
    )
    assert dagpen.downstream_effects(data, source="g24").empty
    with pytest.raises(dagpen.DagpenError, match="no variable zz"):
        dagpen.downstream_effects(data, source="zz")


def test_on_the_command_line(run):
    DATA.assign(treatment=np.where(CLAMPED, "dose=5", "none")).to_csv("data.csv", index=False)
    flags = "data.csv", "--intervention-column=treatment", "--intervene", "dose=5=b"
    found = pd.read_csv(io.StringIO(run("effects", *flags, "--source=a", "--resamples=10")[1]))
    expected = dagpen.downstream_effects(DATA, source="a", resamples=10, intervened={"b": CLAMPED})
    pd.testing.assert_frame_equal(found, expected)
    assert pairs(pd.read_csv(io.StringIO(run("fit", *flags)[1]))) >= set(WEIGHTS)
    code, _, message = run("fit", *flags[:3], "drug=b")
    assert code == 2 and "The labels are none, dose=5" in message
