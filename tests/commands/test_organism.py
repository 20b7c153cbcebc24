"""Human genes with no second file, from the command line to Python and the saved analysis."""

import io
from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import pytest
from genes import RISEN, by_id, counts, human_genes

import dagpen
from dagpen.io.results.saved import open_analysis
from dagpen.io.source import Source
from dagpen.workbench import organism, regulons
from dagpen.workbench.bench import Workbench
from dagpen.workbench.recipe import python_lines

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
IDS = human_genes()
ACTIVITY = "activity", "genes.csv", "--organism=human", "--groups=arm"
FIT = "fit", "linked.csv", "--organism=human"


@pytest.fixture(autouse=True)
def tables(run):
    by_id(counts()).to_csv("genes.csv", index_label="sample")
    names, rng = ["TP53", "MYC", "CDKN1A", "MDM2", "ACTB", "TTR"], np.random.default_rng(0)
    ids = "ENSG00000" + pd.Index(["141510", "136997", "124762", "135679", "075624", "118271"])
    data = pd.DataFrame(rng.normal(size=(200, 6)), columns=names)
    data[["CDKN1A", "TTR"]] += data[["TP53", "MYC"]].to_numpy() * [1, 0.7]
    data.set_axis(ids, axis=1).to_csv("linked.csv", index=False)


def printed(result):
    assert result[0] == 0, result[2]
    return pd.read_csv(io.StringIO(result[1]))


def test_three_against_three_from_one_file_of_ids(run):
    table = printed(result := run(*ACTIVITY, "--baseline=control", "--group=drug"))
    assert table.iloc[0][["regulator", "regulator_id"]].tolist() == [RISEN, IDS.ensembl[RISEN]]
    assert "look like counts" in result[2] and "No network is estimated" in result[2]
    assert table.equals(printed(run(*ACTIVITY, "--values=counts")))
    named = dagpen.with_organism(dagpen.read_table("genes.csv"), "human")
    ours = dagpen.regulator_activity(named, named.known, groups="arm")
    pd.testing.assert_frame_equal(ours, table.drop(columns="regulator_id"), check_dtype=False)
    assert "dagpen activity needs only two" in run("compare", *ACTIVITY[1:])[2]


def test_adjusting_for_the_groups_does_not_hide_their_difference(run):
    assert printed(run(*ACTIVITY, "--adjust-for=arm")).equals(printed(run(*ACTIVITY)))


def test_the_saved_analysis_and_its_python_lines_give_the_same(run):
    assert run(*ACTIVITY, "--values=counts", "--output=a.dagpen", "--output=a.svg")[0] == 0
    assert printed(run("activity", "a.dagpen")).equals(table := printed(run(*ACTIVITY)))
    figure = Path("a.svg").read_text(encoding="utf-8")
    assert RISEN in figure and "log2 fold change from control to drug" in figure
    names = {}
    exec(python_lines(Workbench(open_analysis(Source.of("a.dagpen")))), names)
    assert names["activity"].score.tolist() == pytest.approx(table.score.tolist())
    assert run("fit", "a.dagpen", "--output=a.html")[0] == 0
    assert "<h2>Regulator activity</h2>" in Path("a.html").read_text(encoding="utf-8")


def test_edges_keep_their_ids_and_none_is_called_false(run):
    edges = printed(result := run(*FIT)).set_index(["source", "target"])
    assert edges.status.to_dict() == {
        ("TP53", "CDKN1A"): "previously reported",
        ("MYC", "TTR"): "not previously reported",
    }
    assert edges.source_id.tolist() == ["ENSG00000141510", "ENSG00000136997"]
    assert edges.pubmed.notna().tolist() == [True, False]
    assert "where chance would give about" in result[2] and "FP" not in result[2]
    run(*FIT, *(f"--output=a.{ending}" for ending in ("svg", "html", "graphml", "csv")))
    named = dagpen.with_organism(dagpen.read_table("linked.csv"), "human")
    dagpen.estimate(named, named.order).save("b.svg", named.known)
    for name in ("a.svg", "a.html", "b.svg"):
        text = Path(name).read_text(encoding="utf-8")
        assert "not previously reported" in text and "false positive" not in text.lower()
    targets = networkx.get_edge_attributes(networkx.read_graphml("a.graphml"), "target_id")
    assert sorted(targets.values()) == ["ENSG00000118271", "ENSG00000124762"]
    assert printed(run(*FIT, "--known=a.csv")).status.tolist() == ["found", "found"]
    run(*FIT, "--output=a.dagpen")
    targets = regulons.targets(Workbench(open_analysis(Source.of("a.dagpen"))), "MYC")
    assert targets.set_index("target").kind["TTR"] == "not previously reported"


@pytest.mark.parametrize(
    ("source", "target"),
    [("MYC", "TTR"), ("P01106", "7276"), ("ENSG00000136997.4", "P02766"), ("4609", "ttr")],
)
def test_the_users_files_win_under_any_kind_of_name(run, source, target):
    Path("tfs.txt").write_text(f"{source}\n")
    Path("known.csv").write_text(f"source,target\n{source},{target}\n")
    edges = printed(run(*FIT, "--regulators=tfs.txt", "--known=known.csv"))
    assert edges[["source", "target", "status"]].to_numpy().tolist() == [["MYC", "TTR", "found"]]


def test_without_the_flag_it_is_only_suggested(run):
    _, output, notes = run("fit", "linked.csv")
    assert "TP53" not in output and "--organism human adds" in notes
    Path("tfs.txt").write_text("TP53\n")
    assert "(--organism)" in run("fit", "linked.csv", "--regulators=tfs.txt")[2]
    assert "(--known)" in run("activity", "genes.csv", "--groups=arm")[2]


def test_a_known_network_of_unmeasured_regulators_is_read(run):
    edges = [(f"complex {at % 2}", name) for at, name in enumerate(IDS.index[3:23])]
    pd.DataFrame(edges, columns=["source", "target"]).to_csv("known.csv", index=False)
    table = printed(run(*ACTIVITY, "--known=known.csv"))
    assert sorted(table.regulator) == ["complex 0", "complex 1"]


def test_choices_follow_the_symbols_and_back(run):
    Path("edge.csv").write_text("source,target\nENSG00000141510,ENSG00000135679\n")
    run("fit", "linked.csv", "--required=edge.csv", "--output=a.dagpen")
    before = open_analysis(Source.of("a.dagpen"))
    after = organism.with_organism(before, "human")
    assert after.knowledge.required == (("TP53", "MDM2"),) and after.regulators == ("TP53", "MYC")
    back = organism.without_organism(after)
    assert back.knowledge == before.knowledge and back.table.data.equals(before.table.data)


def test_factors_wait_in_a_time_course_that_is_too_large_for_them(run, monkeypatch):
    monkeypatch.setattr("dagpen.questions.time_course.MOST_EXCLUDED_PAIRS", 10_000)
    course = counts(8).drop(columns="arm").assign(hour=range(16))
    course.to_csv("course.csv", index=False)
    flags = "fit", "course.csv", "--organism=human", "--time-column=hour"
    code, _, notes = run(*flags)
    assert code == 0 and "not yet used as the regulators" in notes
    code, _, notes = run(*flags, "--most-variable=30")
    assert code == 0 and "not yet used" not in notes


def test_a_version_4_file_of_genes_opens_whole():
    """The fixture is never regenerated."""
    opened = open_analysis(Source.of(Path(__file__).parents[1] / "fixtures/version-4-genes.dagpen"))
    assert (opened.table.organism, opened.table.identifiers[RISEN]) == ("human", "ENSG00000102145")
    assert opened.knowledge.factors_first and opened.knowledge.from_literature
    assert (opened.comparison.drawn_regulators, opened.appearance.change_in) == ((RISEN,), "drug")
