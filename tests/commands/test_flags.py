"""No flag is accepted and ignored."""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import correlated

from dagpen.commands.main import main
from dagpen.text import as_flag

COMMANDS = {
    "fit": [],
    "inclusion": ["--resamples=3"],
    "rank": ["--resamples=3"],
    "predict": ["--known=edges.csv"],
    "sensitivity": ["--resamples=3"],
    "effects": ["--resamples=3", "--source=g0"],
    "compare": ["--groups=arm"],
    "activity": ["--groups=arm", "--known=edges.csv"],
    "check": ["--alpha=1e-12"],  # at which the samples are too few
    "control": ["--resamples=3"],
}
# For every flag, a value that is neither the default nor the guess.
VALUES = {
    **dict.fromkeys(["--transpose", "--compensate", "--download", "--apply-remedies"]),
    **dict.fromkeys(["--learn-order", "--unlisted-last", "--skeleton", "--no-donor", "--join"]),
    **{"--samples": "sheet.csv", "--sheet": "Sheet1", "--encoding": "utf-16", "--separator": ";"},
    **{"--decimal": ",", "--header-line": 2, "--names-column": 2, "--quantity": "TPM"},
    **{"--variable-names": "id", "--keep-column": "arm", "--ignore-column": "g1"},
    **{"--variables": "some.txt", "--most-variable": 4, "--normalize": "median"},
    **{"--min-detected": 0.9, "--transform": "log1p", "--cofactor": 2, "--missing": "impute"},
    **{"--keep-rows": "plate=p", "--drop-sample": "s3", "--adjust-for": "plate"},
    **{"--hidden-factors": 1, "--order": "some.txt", "--regulators": "some.txt"},
    **{"--forbidden": "edges.csv", "--required": "edges.csv", "--known": "fewer.csv"},
    **{"--matrix-sources": "columns", "--time-column": "hour", "--series-column": "plate"},
    **{"--max-lag": 2, "--intervention-column": "plate", "--intervene": "p=g2", "--alpha": 0.9},
    **{"--method": "lasso", "--gamma": 0, "--initial-alpha": 0.0001, "--seed": 5},
    **{"--output": "out.csv", "--adjacency": "matrix.csv", "--resamples": 9, "--new": 2},
    **{"--scheme": "subsample", "--disturbed": 0.9, "--source": "g1", "--groups": "plate"},
    **{"--group": "x", "--baseline": "y", "--values": "intensities", "--specimen": "hour"},
    **{"--donor": "plate", "--treatment": "arm", "--label": "g4"},
    **{"--data-lines": "2-60", "--data-columns": "2-9", "--label-lines": 2, "--label-columns": 2},
    **{"--sample-column": "arm", "--cells": "arm=x", "--most-cells": 50, "--cell-seed": 1},
    **{"--per-table": "data:transform=log1p", "--tier": "data", "--organism": "human"},
    **{"--screen": "arm", "--control": "x", "--perturbations": "p.csv", "--total-effects": "t.csv"},
}
# These choose who computes, and must not change the result. The rest state what is guessed.
HARMLESS = {"--help", "--threads", "--scheduler", "--no-transpose", "--no-compensate", "--no-join"}


@pytest.fixture
def folder(run):
    rng = np.random.default_rng(0)
    logs = correlated(0, 80, 18, 0.5) + np.outer([0, 0, 1, 1] * 20, rng.normal(size=18))
    table = np.exp(logs / 2).round(4).set_axis([f"s{n}" for n in range(80)])
    table.iloc[0, 1], table.iloc[:20, 5] = np.nan, 0.0
    labels = {"arm": [*"xy"] * 40, "plate": [*"ppqq"] * 20, "hour": [f"{n} h" for n in range(80)]}
    table.assign(**labels).to_csv("data.csv", index_label="sample")
    sheet = pd.DataFrame({"litter": rng.choice([*"uv"], 80)}, table.index)
    sheet.to_csv("sheet.csv", index_label="sample")
    Path("some.txt").write_text("g2\ng0\ng3\n")
    Path("edges.csv").write_text(
        "source,target\n" + "".join(f"g{n % 2},g{n}\n" for n in range(2, 18))
    )
    Path("fewer.csv").write_text("source,target\ng0,g1\n")


def flags_of(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    listed = re.findall(r"^  (-.*?)(?:  |$)", capsys.readouterr()[0], re.MULTILINE)
    return set(re.findall(r"--[a-z-]+", " ".join(listed))) - HARMLESS


@pytest.mark.parametrize(
    "command", [pytest.param(name, marks=[pytest.mark.slow] * (name != "fit")) for name in COMMANDS]
)
def test_each_flag_changes_the_outcome_or_is_answered(command, run, folder, capsys):
    usual = [command, "data.csv", *COMMANDS[command]]
    before, silent = run(*usual), []
    assert before[0] == 0
    for flag in sorted(flags_of(command, capsys)):
        value = "ridge" if (command, flag) == ("rank", "--method") else VALUES[flag]
        others = [word for word in usual if not word.startswith(f"{flag}=")]
        after = run(*others, flag, *([] if value is None else [value]))
        if after == before and not (flag == "--adjacency" and Path(value).exists()):
            silent.append(flag)
    # A prediction draws at random only from tables far larger than this one.
    assert silent == ["--seed"] * (command == "predict")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["fit", "--cofactor=2"], "needs --transform arcsinh"),
        (["fit", "--compensate"], "--compensate"),
        (["fit", "--sheet=Sheet1"], "--sheet"),
        (["effects", "--source=g0", "--source=g1"], "was given g0 and g1"),
        (["fit", "--known=edges.csv", "--known=fewer.csv"], "takes one value"),
    ],
)
def test_a_flag_that_would_mislead_is_refused(flags, message, run, folder):
    code, output, notes = run(flags[0], "data.csv", *flags[1:])
    assert (code, output) == (2, "") and message in notes


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["fit", "--method=lasso", "--gamma=2"], "--gamma has no effect"),
        (["fit", "--method=fdr", "--initial-alpha=1"], "--initial-alpha has no effect"),
        (["rank", "--method=ridge", "--threads=1"], "--threads has no effect"),
        (["fit", "--alpha=0.2", "--alpha=0.3"], "--alpha 0.2 was overridden by --alpha 0.3"),
        (["fit", "--known=edges.csv", "--matrix-sources=columns"], "has no effect on it"),
        (["effects", "--regulators=some.txt", "--source=g1"], "it is not a regulator"),
    ],
)
def test_a_flag_with_nothing_to_act_on_is_named(flags, message, run, folder):
    code, _, notes = run(flags[0], "data.csv", *flags[1:])
    assert code == 0 and message in notes


def test_wildcards_are_expanded_where_the_shell_leaves_them(run):
    Path("runs [1]").mkdir()
    paths = [f"runs [1]/{name}.csv" for name in "ab"]
    for seed, path in enumerate(paths):
        correlated(seed, 30, 4).to_csv(path, index=False)
    assert run("fit", "runs [1]/*.csv") == run("fit", *paths)
    assert "No file matches *.fcs" in run("fit", "*.fcs")[2]
    assert "one of the inputs" in run("fit", "runs [1]/?.csv", "--output", paths[0])[2]


@pytest.mark.parametrize(
    ("platform", "value", "written"),
    [
        ("win32", "row 7", '--drop-sample "row 7"'),
        ("win32", "a&b(1)", '--drop-sample "a&b(1)"'),
        ("win32", "it's!", '--drop-sample "it\'s!"'),
        ("linux", "row 7", '--drop-sample "row 7"'),
        ("linux", "$HOME", "--drop-sample '$HOME'"),
        ("linux", "-Dox", "--drop-sample=-Dox"),
    ],
)
def test_remedies_are_quoted_for_the_users_shell(platform, value, written, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert as_flag("drop_sample", value) == written


def test_a_figures_cautions_are_told(run):
    correlated(0, 200, 5).rename(columns={"g0": "\U00013000"}).to_csv("data.csv", index=False)
    assert "a.png: No font here has" in run("fit", "data.csv", "--output=a.png")[2]
