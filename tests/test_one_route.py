"""Python, the command line, the recipe and a reopened file give one answer."""

import io
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.workbench.bench import Workbench
from dagpen.workbench.recipe import python_lines

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
GENES = [f"g{number}" for number in range(30)]
REGULATORS, ROWS = GENES[:5], 96


def flawed_counts(rng):
    """Counts with a network, unequal depth, a batch, a covariate, a hidden factor and gaps."""
    labels = pd.DataFrame(
        {
            "batch": rng.choice([*"abc"], ROWS),
            "treatment": rng.choice(["none", "kd"], ROWS),
            "mouse": np.repeat([f"m{number}" for number in range(8)], ROWS // 8),
            "hour": np.tile(np.arange(ROWS // 8), 8),
            "age": rng.normal(50, 10, ROWS).round(3),
        }
    )
    logs = rng.normal(size=(ROWS, 30))
    logs[:, 5:] += 1.2 * logs[:, np.arange(25) % 5]
    shifts = np.c_[pd.get_dummies(labels.batch), (labels.age - 50) / 10, rng.normal(size=ROWS)]
    logs += shifts.astype(float) @ rng.normal(0, 0.7, (5, 30))
    counts = rng.poisson(np.exp(5 + 0.4 * logs + rng.normal(0, 0.4, (ROWS, 1)))).astype(float)
    counts[rng.integers(ROWS, size=3), rng.integers(30, size=3)] = np.nan
    names = pd.Index([f"s{number}" for number in range(ROWS)], name="sample")
    return pd.DataFrame(counts, columns=GENES).join(labels).set_axis(names)


class Mix:
    """One random choice of options, as flags and as arguments."""

    def __init__(self, rng):
        self.flags, self.preparing, self.fitting = ["--no-transpose"], {}, {}
        self.rng, self.timed = rng, rng.random() < 0.25
        self.prepare("transform", "none", "log1p", "arcsinh", "rank-normal")
        self.prepare("normalize", "none", "depth")
        self.prepare("hidden_factors", 0, 0, 1, "auto")
        self.prepare("missing", "auto", "impute")
        self.prepare("most_variable", None, 24)
        self.fit("method", "lasso", "adaptive", "calibrated", "fdr")
        self.fit("alpha", 0.05, 0.2)
        self.adjust()
        self.order()

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def _option(self, arguments, name, choices):
        if (value := self.pick(*choices)) is not None:
            arguments[name] = value
            self.flags += [f"--{name.replace('_', '-')}", value]

    def prepare(self, name, *choices):
        self._option(self.preparing, name, choices)

    def fit(self, name, *choices):
        self._option(self.fitting, name, choices)

    def adjust(self):
        names = self.pick([], ["batch"], ["age"], ["batch", "age"], ["batch", "treatment"])
        self.flags += [f"--adjust-for={name}" for name in names]
        condition = "batch" if "batch" in names else None
        others = [name for name in names if name != condition]
        self.preparing |= {"condition": condition, "covariates": others}
        if self.pick(False, True):
            self.flags.append("--drop-sample=s7")
            self.preparing["drop_samples"] = ["s7"]

    def order(self):
        self.kind = self.pick("regulators", None if self.timed else "order")
        self.intervening = not self.timed and self.pick(False, True)
        self.preparing["always_keep"] = ["g6"] * self.intervening
        if self.timed:
            self.flags += ["--time-column=hour", "--series-column=mouse", "--max-lag=2"]
            self.fitting |= {"time_column": "hour", "series_column": "mouse", "max_lag": 2}
            self.preparing["labels"] = ["hour"]
        if self.intervening:
            self.flags += ["--intervention-column=treatment", "--intervene=kd=g6"]
        if self.kind == "regulators":
            listed = self.fitting["regulators"] = REGULATORS
            self.preparing["always_keep"] += REGULATORS
        if self.kind == "order":  # it omits some, which are then left out
            listed = self.fitting["order"] = self.rng.permutation(GENES[:28]).tolist()
        if self.kind:
            Path("first.txt").write_text("\n".join(listed))
            self.flags += [f"--{self.kind}", "first.txt"]

    def arguments(self, prepared):
        if not self.intervening:
            return self.fitting
        return self.fitting | {"intervened": {"g6": prepared.labels.treatment == "kd"}}


def from_python(prepared, arguments):
    timed = "time_column" in arguments
    net = (dagpen.estimate_lagged if timed else dagpen.estimate)(prepared, **arguments)
    findings = dagpen.check_data(prepared, **arguments)
    control = None if timed else dagpen.negative_control(prepared, resamples=3, **arguments)
    span = None if timed else f"{control.min():,} to {control.max():,}"
    decoys = dagpen.decoy_control(prepared, **arguments)
    printed = [f"{name}: {value:.3f}" for name, value in decoys.items()]
    return net, findings.text.tolist(), printed + [f"gave {span}."] * (not timed)


def from_commands(run, *flags):
    code, output, notes = run("fit", *flags)
    assert code == 0, notes
    findings = pd.read_csv(io.StringIO(run("check", *flags)[1])).text.tolist()
    control = run("control", *flags, "--resamples=3")[1]
    return pd.read_csv(io.StringIO(output)), findings, control


def from_recipe(path, monkeypatch):
    """What the exported lines pass to the estimator, put to the check and the control too."""
    calls = []

    def record(prepared, second=None, **arguments):
        name = "max_lag" if "time_column" in arguments else "order"
        calls.append((prepared, {name: second, **arguments}))
        return dagpen.datasets.load("sachs").known.assign(edges=0)

    with monkeypatch.context() as patch:
        patch.setattr(dagpen, "estimate", record)
        patch.setattr(dagpen, "estimate_lagged", record)
        exec(python_lines(Workbench(saved.open_analysis(Source.of(path)))), {})
    return from_python(*calls[0])


def assert_same_edges(first, second):
    pd.testing.assert_frame_equal(first[second.columns], second, check_dtype=False, atol=1e-9)


@pytest.mark.parametrize(
    "seed",
    [
        *range(2),
        *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8)),
        *(pytest.param(seed, marks=pytest.mark.long) for seed in range(8, 16)),
    ],
)
def test_every_face_gives_the_same_edges_findings_and_control(seed, run, monkeypatch):
    rng = np.random.default_rng(seed)
    flawed_counts(rng).to_csv("counts.csv")
    mix = Mix(rng)
    prepared = dagpen.prepare(dagpen.read_table("counts.csv", transpose=False), **mix.preparing)
    net, findings, figures = from_python(prepared, mix.arguments(prepared))
    net.save("python.dagpen")
    assert run("fit", "counts.csv", *mix.flags, "--output=command.dagpen")[0] == 0

    for flags in (["counts.csv", *mix.flags], ["command.dagpen"], ["python.dagpen"]):
        edges, found, control = from_commands(run, *flags)
        assert_same_edges(edges, net.edges)
        assert found == findings and all(figure in control for figure in figures)
    again, found, same_figures = from_recipe("command.dagpen", monkeypatch)
    assert_same_edges(again.edges, net.edges)
    assert (found, same_figures) == (findings, figures)


@pytest.mark.parametrize(
    "told",
    [
        {"values": "counts", "donor": "mouse"},
        {"values": "intensities", "specimen": "mouse", "treatment": "batch"},
    ],
)
def test_every_face_reads_the_experiment_alike(told, run, monkeypatch):
    flawed_counts(np.random.default_rng(0)).drop(columns=["hour", "age"]).to_csv("counts.csv")
    Path("first.txt").write_text("\n".join(REGULATORS))
    flags = ["--regulators=first.txt", *(f"--{name}={value}" for name, value in told.items())]
    prepared = dagpen.prepare(dagpen.read_table("counts.csv"), always_keep=REGULATORS, **told)
    net, findings, _ = from_python(prepared, {"regulators": REGULATORS})
    rates = dagpen.edge_inclusion(prepared, regulators=REGULATORS, resamples=5)
    net.save("python.dagpen")
    run("fit", "counts.csv", *flags, "--output=command.dagpen")

    for given in (["counts.csv", *flags], ["command.dagpen"], ["python.dagpen"]):
        edges, found, _ = from_commands(run, *given)
        assert_same_edges(edges, net.edges)
        assert found == findings
        printed = run("inclusion", *given, "--resamples=5")[1]
        assert_same_edges(pd.read_csv(io.StringIO(printed)), rates)
    again, found, _ = from_recipe("command.dagpen", monkeypatch)
    assert_same_edges(again.edges, net.edges)
    assert found == findings and len(net.edges)


@pytest.mark.parametrize("seed", range(2))
def test_printed_remedies_add_to_a_saved_analysis(seed, run):
    table = flawed_counts(np.random.default_rng(seed)).rename(columns={"batch": "plate (no.)"})
    table.to_csv("counts.csv")
    run("fit", "counts.csv", "--adjust-for=age", "--drop-sample=s3", "--output=a.dagpen")
    remedies = pd.read_csv(io.StringIO(run("check", "a.dagpen")[1])).remedy.dropna()
    assert '--adjust-for age --adjust-for "plate (no.)"' in " ".join(remedies)
    pasted = run("fit", "a.dagpen", *shlex.split(" ".join(remedies)))
    assert pasted[1] == run("fit", "a.dagpen", "--apply-remedies")[1]
    assert "replaced" not in pasted[2]
    assert "replaced the saved analysis's age" in run("fit", "a.dagpen", "--adjust-for=mouse")[2]
