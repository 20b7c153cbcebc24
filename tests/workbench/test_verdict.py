"""One verdict, which nothing else contradicts, and advice that it would bear."""

from pathlib import Path

import numpy as np
import pytest

from dagpen.evaluation import designs, flawed_data
from dagpen.model.analysis import Analysis
from dagpen.model.prior import as_tiers
from dagpen.questions.checks import power
from dagpen.tables.table import as_table
from dagpen.workbench import advice, bolder, methods_text, verdict
from dagpen.workbench.bench import Workbench
from dagpen.workbench.verdict import Trust

NK_COUNTS = Path(__file__).parents[3] / "shared/data/real/nk_counts.txt.gz"


def made(name):
    return designs.DESIGNS[name](np.random.default_rng(0))


def bench_of(truth, **settings):
    analysis = Analysis("", as_table(truth.data)).ordered(as_tiers(truth.order))
    return Workbench(analysis.tuned(**settings))


def as_files(truth):
    truth.data.to_csv("data.csv", index=False)
    Path("tfs.txt").write_text("\n".join(truth.order[0]))
    return "data.csv", "--no-transpose", "--regulators=tfs.txt"


def test_sound_data_get_a_share():
    bench = bench_of(made("Clean"), method="fdr")
    found = verdict.of(bench)
    assert found.trust is Trust.SOUND and found.sentence.startswith(
        "A test with decoy genes suggests that about 1"
    )
    assert found.bars[0].value > 5 * found.bars[1].value
    assert "as decoys" in methods_text.paragraph(bench)


@pytest.mark.parametrize("name", ["40 mice, three repeats each", "Thirty small hidden modules"])
def test_every_command_gives_the_verdict_and_nothing_speaks_against_it(name, run):
    flags = *as_files(made(name)), "--method=fdr"
    said = {
        "check": run("check", *flags),
        "fit": run("fit", *flags, "--output=report.html"),
        "control": run("control", *flags, "--resamples=2"),
        "inclusion": run("inclusion", *flags, "--resamples=2"),
    }
    texts = [output + notes for _, output, notes in said.values()]
    for text in (*texts, Path("report.html").read_text("utf-8")):
        assert "random genes get as many edges as your regulators" in text
        assert "nothing wrong" not in text and "of the edges may be false" not in text
    assert "does not prove that your edges are real" in said["control"][1]
    assert "false_share: " in said["control"][1] and "spread: nan" in said["control"][1]


def test_a_flaw_that_the_check_found_is_never_called_sound():
    rng = np.random.default_rng(0)
    truth = designs.favouring_regulators(flawed_data.planted(150, 320, 20, 60, rng), rng, times=5)
    bench = bench_of(truth)
    assert verdict.by_tests(bench.awaited(bench.decoy_request()))[0] is Trust.SOUND
    found = verdict.of(bench)
    assert found.trust.is_bad and "but hidden factors may add more" in found.sentence


def test_fdr_is_recommended_only_where_its_verdict_bears_it():
    rng = np.random.default_rng(0)
    weak = flawed_data.planted(60, 320, 20, 100, rng, 0.55)
    bench, tried = bench_of(weak), bench_of(weak, method="fdr")
    assert f"would find {len(tried.network.edges)} edges" in bolder.advice_on(bench)
    assert "fdr" not in advice.why_thin(bench)
    repeats = designs.repeated(flawed_data.planted(36, 1020, 20, 0, rng), rng)
    assert len(bench_of(repeats, method="fdr").network.edges) > 100
    assert bolder.advice_on(bench_of(repeats)) == ""


def test_too_few_samples_are_said_first_with_about_how_many_would_do():
    def bench_with(samples):
        rng = np.random.default_rng(0)
        return bench_of(flawed_data.planted(samples, 1050, 50, 100, rng, 1.0), method="fdr")

    six = bench_with(6)
    needed = power.samples_needed(six.problem)
    assert verdict.of(six).sentence.startswith("6 samples are too few for 1,050 variables")
    assert f"need about {needed}." in verdict.of(six).sentence and bolder.advice_on(six) == ""
    enough = bench_with(needed)
    assert verdict.of(enough).trust is Trust.SOUND and len(enough.network.edges) > 80


@pytest.mark.skipif(not NK_COUNTS.is_file(), reason="the real data are not beside the project")
def test_real_counts_of_few_samples_are_not_sent_to_fdr(run):
    flags = NK_COUNTS, "--normalize=depth", "--transform=log1p", "--most-variable=2000"
    notes = run("fit", *flags)[2]
    assert "Verdict: 21 samples are too few" in notes and "fdr" not in notes
