"""Several variables changed together, against a matrix inverse and against doing it."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import correlated

from dagpen.errors import DagpenError
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.io.results.saved import save_analysis
from dagpen.model.analysis import Analysis
from dagpen.model.problem import Problem
from dagpen.questions import effects
from dagpen.tables.table import as_table

WEIGHTS = {("a", "b"): 0.8, ("b", "c"): -0.7, ("a", "c"): 0.5, ("c", "d"): 0.6, ("b", "e"): 0.5}
UNITS = pd.Series({"a": 1, "b": 30, "c": 0.1, "d": 5, "e": 1})
CALIBRATED = Settings("calibrated", alpha=0.01)


def run_system(samples, forced=()):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(samples, 5)), columns=UNITS.index)
    for name in data:
        data[name] += sum(w * data[a] for (a, b), w in WEIGHTS.items() if b == name)
        if name in forced:
            data[name] = forced[name] / UNITS[name]
    return data * UNITS


DATA = run_system(4000)
PROBLEM = Problem.of(DATA)


def predicted(changes, problem=PROBLEM, settings=CALIBRATED):
    return effects.predicted(problem, problem.fit_each([settings])[0], None, tuple(changes.items()))


@pytest.mark.parametrize(
    "changes", [{"b": -2}, {"a": 1, "b": 0}, {"b": -1, "a": 1.5}, {"a": -1, "c": 0, "e": 2}]
)
def test_against_simulated_interventions(changes):
    shifts = pd.Series(changes) * DATA.std()[[*changes]]
    actual = (run_system(10, shifts) - run_system(10, 0 * shifts)).mean().drop([*changes])
    actual = actual[actual != 0] / DATA.std()
    table = effects.with_intervals(
        predicted(changes), PROBLEM, None, CALIBRATED, Plan(30), Workers(1), tuple(changes.items())
    ).set_index("target")
    assert table.total.to_dict() == pytest.approx(actual.dropna().to_dict(), abs=0.06)
    np.testing.assert_allclose(table.change / DATA.std()[table.index], table.total, rtol=1e-3)
    assert ((table.low < table.total) & (table.total < table.high)).all()
    assert (table.high - table.low).max() < 0.2


def test_against_the_inverse_of_the_cut_graph():
    data, changes = correlated(0, 300, 25), {"g9": -1.5, "g1": 1.0, "g4": 0.0}
    problem, names = Problem.of(data), data.columns
    whole = problem.fit(Settings()).edges.pivot(index="source", columns="target", values="refit")
    whole = whole.reindex(index=names, columns=names).fillna(0)
    cut, push = whole.assign(**dict.fromkeys(changes, 0.0)), pd.Series(changes).reindex(names)
    free, push = push.isna().to_numpy(), push.fillna(0).to_numpy()
    total, summed = (push @ np.linalg.inv(np.eye(25) - one) for one in (cut, whole))
    table = predicted(changes, problem, Settings()).set_index("target")
    assert not set(changes) & set(table.index)
    table = table.reindex(names[free], fill_value=0)
    np.testing.assert_allclose(table.total, total[free], atol=1e-12)
    np.testing.assert_allclose(table.direct, (push @ cut)[free], atol=1e-12)
    assert np.abs(total - summed)[free].max() > 0.05  # no sum of single effects


def test_holding_a_variable_fixed_blocks_the_paths_through_it():
    assert set(predicted({"a": 1}).target) == set("bcde")
    blocked = predicted({"a": 1, "b": 0}).set_index("target")
    assert set(blocked.index) == set("cd") and blocked.indirect["c"] == pytest.approx(0)
    assert predicted({"a": 0}).empty


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ((("a", 1), ("zz", 1)), "no variable zz"),
        ((("a", 1), ("a", -1)), "once"),
        ((("a", np.nan),), "finite"),
    ],
)
def test_bad_changes(changes, message):
    with pytest.raises(DagpenError, match=message):
        effects.predicted(PROBLEM, PROBLEM.fit_each([CALIBRATED])[0], "a", changes)


def test_the_command_makes_the_saved_changes_unless_a_source_is_named(run):
    analysis = Analysis("test", as_table(DATA), settings=CALIBRATED).ordered(tuple(zip(DATA)))
    analysis = analysis.asking(source="a", changes=(("a", -1.0), ("b", 0.0)), resamples=3)
    Path("saved.dagpen").write_bytes(save_analysis(analysis))
    _, output, told = run("effects", "saved.dagpen")
    assert set(pd.read_csv(io.StringIO(output)).target) == set("cd")
    assert "inhibiting a by 1 SD and holding b fixed" in told
    _, output, told = run("effects", "saved.dagpen", "--source=a")
    assert set(pd.read_csv(io.StringIO(output)).target) == set("bcde") and "replaced" in told
