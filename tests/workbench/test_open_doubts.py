"""No result is given without a word on a table that is in doubt."""

from dataclasses import replace

import numpy as np
import pytest

import dagpen
from dagpen.errors import DataWarning
from dagpen.evaluation import designs
from dagpen.figures.outputs import report
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.model.analysis import Analysis
from dagpen.model.prior import as_tiers
from dagpen.tables.table import as_table
from dagpen.text import cause_and_assumption, for_dashboard
from dagpen.workbench import verdict
from dagpen.workbench.bench import Workbench

DOUBT = Doubt(
    "The columns are odd. If only they were not.",
    Answer("they are samples", {"keep_columns": ("a (1)", 'b "2"')}),
    Answer("they are not", {"ignore_columns": ("a (1)", "it's $2")}),
)


def test_a_doubt_is_told_without_its_flags():
    for doubt in (DOUBT, replace(DOUBT, other=None)):
        assert cause_and_assumption(doubt.sentence) == (DOUBT.cause, "they are samples")
        assert "--" not in for_dashboard(doubt.sentence)


def test_a_sound_network_is_not_called_so_and_the_report_says_why():
    truth = designs.DESIGNS["Clean"](np.random.default_rng(0))
    analysis = Analysis("", as_table(truth.data)).ordered(as_tiers(truth.order)).tuned(method="fdr")
    assert verdict.of(Workbench(analysis)).trust is verdict.Trust.SOUND
    bench = Workbench(replace(analysis, table=replace(analysis.table, doubts=(DOUBT.sentence,))))
    found, page = verdict.of(bench), report(bench).decode()
    assert found.trust.is_bad and found.sentence.startswith(verdict.IN_DOUBT)
    assert "odd. If only they were not. It was assumed that they are samples" in page
    assert "--keep-column" not in page


@pytest.mark.parametrize("command", ["fit", "rank", "check", "control"])
def test_a_command_says_it_first_and_once(run, files, command):
    code, output, notes = run(command, files / "luminex_xponent.csv")
    assert code == 0 and notes.startswith("Doubt: The file holds 3 blocks")
    assert (output + notes).count("3 blocks") == 1
    flags = notes.partition("say so (")[2].partition(")")[0].split()
    assert "Doubt" not in run(command, files / "luminex_xponent.csv", *flags)[2]


def test_a_command_says_it_before_an_error_that_it_may_have_caused(run, files):
    code, _, notes = run("effects", files / "luminex_xponent.csv")
    assert code == 2 and notes.startswith("Doubt:") and "--source" in notes


def test_python_warns_again_when_it_estimates(files):
    with pytest.warns(DataWarning):
        table = dagpen.read_table(files / "luminex_xponent.csv")
    for data in (table, dagpen.prepare(table)):
        with pytest.warns(DataWarning, match="3 blocks.*say so"):
            dagpen.estimate(data)
