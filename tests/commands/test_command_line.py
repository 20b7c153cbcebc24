import io
from importlib import import_module
from pathlib import Path

import networkx
import pandas as pd
import pytest
from support import correlated

import dagpen
from dagpen.io.results.saved import save_analysis
from dagpen.model.analysis import Analysis, Questions
from dagpen.tables.table import Table

DATA = correlated(0, 200, 6)


def assert_edges(output, net):
    found = pd.read_csv(io.StringIO(output))
    pd.testing.assert_frame_equal(found[net.edges.columns], net.edges)


def test_fit_prints_edges_and_tells_scores(run, sachs):
    code, output, notes = run("fit", "sachs", "--method", "lasso")
    assert code == 0 and output.startswith("source,target,weight")
    assert_edges(output, dagpen.estimate(sachs.data, sachs.order, method="lasso"))
    assert "TP 16  FP 16  FN 4" in notes


def test_preparing(run):
    _, _, notes = run("fit", "sachs", "--method=lasso", "--transform=log", "--adjust-for=condition")
    assert "TP 9  FP 1" in notes
    Path("some.txt").write_text("raf\nmek\nerk\n")
    _, _, notes = run("fit", "sachs", "--variables=some.txt", "--keep-rows", "condition=PMA")
    assert "3 variables, from 913 cells" in notes and "flattered" not in notes


def test_the_check_says_what_its_remedies_would_give(run):
    now, after = (
        run("fit", "sachs", *flags)[1].count("\n") - 1 for flags in ([], ["--apply-remedies"])
    )
    assert (
        f"Now: {now} edges. With the recommended remedies: {after} edges."
        in run("check", "sachs")[2]
    )


def test_column_order_is_announced(run):
    DATA.to_csv("data.csv", index=False)
    _, output, notes = run("fit", "data.csv", "--alpha", 0.01, "--gamma", 2)
    assert_edges(output, dagpen.estimate(DATA, alpha=0.01, gamma=2))
    assert "No ordering was given" in notes


def test_regulators_show_that_genes_are_in_rows(run):
    DATA.T.to_csv("data.csv", sep=";", decimal=",")
    Path("tfs.txt").write_text("G0\ng1\n")
    _, output, notes = run("fit", "data.csv", "--regulators", "tfs.txt")
    assert_edges(output, dagpen.estimate(DATA, [["g0", "g1"], ["g2", "g3", "g4", "g5"]]))
    assert "each row is a variable" in notes
    assert_edges(run("fit", "data.csv", "--transpose")[1], dagpen.estimate(DATA))


def test_omitted_variables_are_named(run):
    DATA.to_csv("data.csv", index=False)
    Path("order.txt").write_text("g2\ng1\ng0\ng3\n")
    _, output, notes = run("fit", "data.csv", "--order", "order.txt")
    assert_edges(output, dagpen.estimate(DATA[["g2", "g1", "g0", "g3"]]))
    assert "left out: g4, g5" in notes
    _, output, notes = run("fit", "data.csv", "--order", "order.txt", "--unlisted-last")
    assert_edges(output, dagpen.estimate(DATA, ["g2", "g1", "g0", "g3", ["g4", "g5"]]))


def test_outputs_and_reopening(run):
    code, output, _ = run("fit", "sachs", "--alpha=0.01", "--output=a.dagpen", "--output=e.csv")
    assert (code, output) == (0, "")
    assert run("fit", "a.dagpen")[1] == Path("e.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit"], "required: DATA"),
        (["fit", "nowhere.csv"], "no file nowhere.csv"),
        (["fit", "."], "Cannot read"),
        (["fit", "sachs", "--alpha", "2"], "alpha must"),
        (["fit", "sachs", "--alpha", "x"], "invalid float"),
        (["fit", "sachs", "--method", "ridge"], "invalid choice"),
        (["fit", "sachs", "--order", "a", "--regulators", "b"], "not allowed with"),
        (["fit", "sachs", "--known", "nowhere"], "Cannot read nowhere"),
        (["fit", "sachs", "--keep-rows", "PMA"], "COLUMN=VALUE"),
        (["fit", "sachs", "--output", "no/edges.csv"], "no folder"),
        (["fit", "data.csv", "--output", "data.csv"], "one of the inputs"),
        (["fit", "data.csv", "--encoding", "klingon"], "no text encoding"),
        (["fit", "data.csv", "--transform", "log"], "above 0"),
        (["fit", "ecoli-kao"], "not on this computer"),
        (["fit", "sachs", "--adjacency", "x.graphml"], "does not write .graphml"),
        (["fit", "sachs", "--output", "x.json"], "does not write .json"),
        (["rank", "sachs", "--output", "x.svg"], "Use one of csv, tsv, graphml"),
        (["effects", "sachs"], "--source"),
        (["app", "--port", "99999"], "1 to 65535"),
    ],
)
def test_bad_input_exits_with_one_message(run, arguments, message):
    DATA.to_csv("data.csv", index=False)
    code, output, notes = run(*arguments)
    assert (code, output) == (2, "")
    assert message in notes and notes.count("\n") == 1


@pytest.mark.parametrize(
    ("command", "function", "asked"),
    [
        ("inclusion", dagpen.edge_inclusion, {"scheme": "subsample"}),
        ("rank", dagpen.rank_edges, {}),
        ("sensitivity", dagpen.order_sensitivity, {"disturbed": 0.75}),
        ("effects", dagpen.downstream_effects, {"source": "g1"}),
    ],
)
def test_a_saved_analysis_brings_its_questions(run, command, function, asked):
    questions = Questions(7, "subsample", 5, 0.75, "g1")
    analysis = Analysis("saved", Table(DATA, DATA[[]]), questions=questions)
    Path("a.dagpen").write_bytes(save_analysis(analysis))
    for flags, seed in (((), 5), (("--seed=0",), 0)):
        found = pd.read_csv(io.StringIO(run(command, "a.dagpen", *flags)[1]))
        pd.testing.assert_frame_equal(found, function(DATA, resamples=7, seed=seed, **asked))


def test_every_output_follows_its_ending(run):
    run("fit", "sachs", "--output=E.TSV", "--output=e.txt", "--adjacency=x.tsv")
    assert pd.read_csv("E.TSV", sep="\t").equals(pd.read_csv("e.txt"))
    assert pd.read_csv("x.tsv", sep="\t", index_col=0).shape == (11, 11)
    run("inclusion", "sachs", "--resamples=4", "--output=x.graphml")
    assert networkx.read_graphml("x.graphml").edges["Raf", "Mek"]["inclusion"] == 1


@pytest.mark.parametrize("module", ["dagpen.cli", "dagpen.commands.main"])
def test_every_released_entry_point_still_runs(module, capsys):
    assert import_module(module).main(["fit", "sachs"]) == 0
    assert capsys.readouterr().out.startswith("source,target,weight")
