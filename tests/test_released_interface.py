"""What programs written against a release rely on. Entries are added here, never changed.

Only the public interface is used, so this file holds however the package is arranged inside.
"""

import inspect
import json
import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagpen

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
FIXTURES = Path(__file__).parent / "fixtures"
RELEASED = json.loads((FIXTURES / "released-interface.json").read_text(encoding="utf-8"))


def named(path):
    found = dagpen
    for part in path.split("."):
        found = getattr(found, part)
    return found


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """What `python -m dagpen` prints."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["dagpen", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            runpy.run_module("dagpen", run_name="__main__")
        output, notes = capsys.readouterr()
        assert ended.value.code == 0, notes
        return output

    return run


def test_names():
    assert set(RELEASED["names"]) <= set(dagpen.__all__)
    assert set(RELEASED["examples"]) <= set(dagpen.datasets.NAMES)
    assert issubclass(dagpen.DagpenError, ValueError)
    assert issubclass(dagpen.DataWarning, UserWarning)
    assert issubclass(dagpen.ConvergenceWarning, UserWarning)


@pytest.mark.parametrize("function", RELEASED["arguments"])
def test_arguments_keep_their_places_and_defaults(function):
    now, then = inspect.signature(named(function)).parameters, RELEASED["arguments"][function]
    by_place = [name for name in now if now[name].kind is not inspect.Parameter.KEYWORD_ONLY]
    assert by_place[: len(then["by place"])] == then["by place"]
    required = {name for name in now if now[name].default is inspect.Parameter.empty}
    assert required <= set(then["required"]) <= set(now)
    assert {name: repr(now[name].default) for name in then["defaults"]} == then["defaults"]


def test_members(sachs):
    net = dagpen.estimate(sachs.data, sachs.order)
    made = {
        "Network": net,
        "Score": dagpen.score(net, sachs.known),
        "Table": sachs,
        "PenalizedDAG": dagpen.PenalizedDAG().fit(sachs.data),
    }
    for kind, members in RELEASED["members"].items():
        assert isinstance(made[kind], named(kind))
        assert [name for name in members if not hasattr(made[kind], name)] == []


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_flags_and_their_choices(command, name):
    text = command(name, "--help")
    for flag, choices in RELEASED["flags"][name].items():
        found = re.search(rf"(?<![\w-]){flag}(?![\w-])(?: \{{(.*?)\}})?", text)
        assert found and set(choices) <= set((found[1] or "").split(",")), flag


def test_page_addresses():
    pages = {path.stem for path in (Path(__file__).parents[1] / "pages").glob("*.py")}
    assert set(RELEASED["pages"]) <= pages


def course():
    values = np.random.default_rng(0).normal(size=(80, 3))
    values[1:, 1] += 0.8 * values[:-1, 0]
    values[2:, 2] -= 0.8 * values[:-2, 1]
    return pd.DataFrame(values, columns=[*"abc"])


def results(sachs):
    data, order = dagpen.prepare(sachs, transform="log").data, sachs.order
    within = {"conditions": sachs.labels.condition}
    few = {"seed": 3, "resamples": 8}
    methods = "lasso", "adaptive", "adaptive-literal", "calibrated"
    return {name: dagpen.estimate(data, order, method=name).edges for name in methods} | {
        "adjusted": dagpen.estimate(data, order, **within).edges,
        "lagged": dagpen.estimate_lagged(course(), 2).edges,
        "bootstrap": dagpen.edge_inclusion(data, order, **few, **within),
        "halves": dagpen.edge_inclusion(data, order, scheme="subsample", **few),
        "ranking": dagpen.rank_edges(data, order, **few, **within),
        "sensitivity": dagpen.order_sensitivity(data, order, **few),
        "effects": dagpen.downstream_effects(data, order, source="PKC", **few),
        "learned": pd.DataFrame({"order": dagpen.learn_order(data, seed=3)}),
    }


def summary(table):
    """Sums that are weighted by place, so that the order of the rows counts too."""
    numbers = table.select_dtypes("number")
    return {
        "columns": list(table.columns),
        "rows": len(table),
        "names": " ".join(table.drop(columns=numbers.columns).head(6).to_numpy().ravel()),
        "sums": (np.arange(1, len(table) + 1) @ numbers.to_numpy(float)).round(7).tolist(),
    }


def test_seeded_results(sachs):
    for name, table in results(sachs).items():
        expected = RELEASED["results"][name]
        assert summary(table) == expected | {"sums": pytest.approx(expected["sums"], abs=1e-5)}


def test_a_saved_analysis_on_the_command_line(command):
    lines = command("fit", FIXTURES / "version-1.dagpen").splitlines()
    assert lines[0] == "source,target,weight,refit,effect,oriented,status"
    weights = [float(line.split(",")[2]) for line in lines[1:]]
    assert weights == pytest.approx([0.6932729, -0.0271072, 0.5662385], abs=1e-6)
