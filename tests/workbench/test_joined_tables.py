"""Each of several joined tables is checked and prepared by its kind, through every face."""

import io
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.tables import thinning
from dagpen.tables.reading import Reading
from dagpen.workbench import experiment, from_files
from dagpen.workbench.bench import Workbench
from dagpen.workbench.carrying_over import carried_over
from dagpen.workbench.memo import Memo
from dagpen.workbench.recipe import python_lines

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
ROWS, GENES, KINASES = 60, [f"G{n}" for n in range(40)], ["pERK", "pAKT", "pS6"]
FILES, COUNTED = ["rna.csv", "phospho.csv"], {"normalize": "depth", "transform": "log1p"}
TRUE = {(KINASES[n % 3], GENES[n]) for n in range(6)}


@pytest.fixture(autouse=True)
def omics(run):
    """Three log-ratios, each of which drives two of 40 genes that were sequenced unequally deep."""
    rng, names = np.random.default_rng(0), pd.Index([f"S{n}" for n in range(ROWS)], name="sample")
    ratios = rng.normal(size=(ROWS, 3)).round(3)
    logs = rng.normal(0, 0.25, (ROWS, 40)) + np.linspace(6, 1, 40) + rng.normal(0, 0.6, (ROWS, 1))
    logs[:, :6] += 0.5 * ratios[:, np.arange(6) % 3]
    pd.DataFrame(rng.poisson(np.exp(logs)), names, GENES).to_csv("rna.csv")
    pd.DataFrame(ratios, names, KINASES).to_csv("phospho.csv")
    amounts = np.exp(rng.normal(12, 1, (ROWS, 5))).round(1)
    pd.DataFrame(amounts, names, [*GENES[:2], "ALB", "APOE", "CRP"]).to_csv("protein.csv")


def analysis_of(*paths):
    return from_files.from_sources([*map(Source.of, paths)], Reading())[0]


def edges_of(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize("files", [FILES, FILES[::-1]])
@pytest.mark.parametrize("steps", [COUNTED, {"values": "counts"}, {"per_table": {"rna": COUNTED}}])
def test_the_steps_for_counts_neither_use_nor_touch_the_log_ratios(files, steps):
    prepared = dagpen.prepare(dagpen.read_table(files), **steps)
    alone = dagpen.prepare(dagpen.read_table("rna.csv"), **COUNTED)
    np.testing.assert_array_equal(prepared.data[GENES], alone.data)
    np.testing.assert_array_equal(prepared.data[KINASES], dagpen.read_table("phospho.csv").data)


def test_each_of_three_kinds_gets_its_usual_preparation():
    bench = Workbench(analysis_of(*FILES, "protein.csv"))
    accepted = experiment.as_proposed(bench)
    assert [accepted.preparation.steps_of(name) for name in ("rna", "phospho", "protein")] == [
        {"values": "counts", **COUNTED},
        {"values": "logs"},
        {"values": "intensities", "transform": "log"},
    ]
    told = dagpen.prepare(bench.analysis.table, values="counts")
    pd.testing.assert_frame_equal(told.data, Workbench(accepted).prepared.data)
    assert "protein (5 variables, intensities, log-transformed)" in told.notes[-1].prose


def test_gaps_repeats_choices_and_numeric_labels_keep_the_rows_together():
    table = dagpen.read_table(FILES)
    data = table.data.copy()
    data.loc["S3", KINASES[:2]] = np.nan
    table = replace(
        table, data=data, labels=table.labels.assign(mouse=[f"m{n // 2}" for n in range(ROWS)])
    )
    prepared = dagpen.prepare(table, most_variable=4, covariates=["pS6"], **COUNTED)
    assert prepared.data.shape == (ROWS - 1, 6) and "S3" not in prepared.data.index
    assert not prepared.data.isna().any().any() and "pS6" in prepared.labels
    merged = dagpen.prepare(table, specimen="mouse", variables=["G0", "G1", "pERK"], **COUNTED)
    np.testing.assert_allclose(merged.data.pERK, data.pERK.groupby(np.arange(ROWS) // 2).mean())
    assert "rna: Rows with the same mouse were summed" in " ".join(merged.notes)


def test_the_check_finds_depth_in_the_counts_and_its_flags_mend_it(run):
    given = *FILES, "--tier=phospho"
    found = edges_of(run("check", *given)[1])
    alone = edges_of(run("check", "rna.csv")[1])
    assert found.text.tolist() == [f"rna: {text}" for text in alone.text]
    assert found.remedy[:2].tolist() == [f"--per-table rna:{k}={v}" for k, v in COUNTED.items()]
    pasted = run("fit", *given, *shlex.split(" ".join(found.remedy)))[1]
    assert pasted == run("fit", *given, "--apply-remedies")[1]
    assert {*zip(edges_of(pasted).source, edges_of(pasted).target, strict=True)} >= TRUE
    assert "each sample's depth" in run("control", *given, "--resamples=2")[1]


def test_python_the_commands_saved_files_and_the_recipe_agree(run):
    prepared = dagpen.prepare(dagpen.read_table(FILES), values="counts")
    net = dagpen.estimate(prepared, prepared.tiers("phospho"))
    net.save("python.dagpen")
    run("fit", *FILES, "--values=counts", "--tier=phospho.csv", "--output=command.dagpen")
    for path in ("python.dagpen", "command.dagpen"):
        pd.testing.assert_frame_equal(edges_of(run("fit", path)[1]), net.edges, check_dtype=False)
    opened, names = saved.open_analysis(Source.of("command.dagpen")), {}
    assert opened.table.blocks == prepared.source.blocks
    exec(lines := python_lines(Workbench(opened)), names)
    pd.testing.assert_frame_equal(names["net"].edges, net.edges)
    assert "prepared.tiers('phospho', 'rna')" in lines and len(net.edges)
    assert (
        "rna (40 variables, counts, not transformed)"
        in run("fit", "command.dagpen", "--transform=none")[2]
    )


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--per-table=dna:transform=log", "There is no table dna"),
        ("--per-table=rna:missing=impute", "own steps are"),
        ("--per-table=rna:transform=root", "transform must be one of"),
        ("--per-table=phospho:normalize=depth", "phospho: Normalising for depth needs counts"),
        ("--tier=dna", "The tables are rna, phospho"),
    ],
)
def test_a_step_that_does_not_fit_is_refused(flag, message, run):
    code, _, notes = run("fit", *FILES, flag)
    assert code == 2 and message in notes


def test_prior_knowledge_may_use_a_name_that_two_tables_share(run):
    Path("known.csv").write_text("source,target\nG0,G1\nALB,G5\n")
    flags = "--tier=protein", "--known=known.csv", "--output=a.dagpen"
    assert "G0 for G0 (rna) and G0 (protein)" in run("fit", "rna.csv", "protein.csv", *flags)[2]
    known = saved.open_analysis(Source.of("a.dagpen")).knowledge.known
    assert known == (("G0 (protein)", "G1 (rna)", 0), ("ALB", "G5", 0))


def test_earlier_choices_stay_with_their_table_when_another_is_joined():
    earlier = analysis_of("rna.csv").preparing(**COUNTED).knowing(forbidden=(("G0", "G5"),))
    new, cautions = carried_over(earlier, analysis_of("rna.csv", "protein.csv"), Memo())
    assert not cautions and new.knowledge.forbidden == (("G0 (rna)", "G5"),)
    assert (new.preparation.steps_of("rna"), new.preparation.steps_of("protein")) == (COUNTED, {})


def test_thinning_keeps_to_the_counts():
    prepared = dagpen.prepare(dagpen.read_table(FILES[::-1]), **COUNTED)
    counts = thinning.counts_behind(prepared)
    fewer = thinning.thinned(prepared, counts, np.full(ROWS, 0.5), 0).data
    assert list(counts.names) == GENES and list(fewer) == list(prepared.data)
    assert fewer[KINASES].equals(prepared.data[KINASES])
    assert (prepared.data.G0 - fewer.G0).mean() == pytest.approx(np.log(2), abs=0.05)
