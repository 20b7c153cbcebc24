import csv
import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import networkx
import numpy as np
import pandas as pd
import pydot
import pytest
from PIL import Image
from support import HOSTILE_NAMES, correlated, pairs

from dagpen import DagpenError
from dagpen.estimation.settings import Settings
from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.figures import outputs
from dagpen.figures.graphs.scene import estimate_line
from dagpen.io.knowledge.edges import read_edges
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis, Knowledge, Protocol, Questions
from dagpen.tables.preparation import DEPTH, Preparation
from dagpen.tables.reading import Reading
from dagpen.workbench import advice, from_files, reordering
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.recipe import python_lines

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
NAMES = [*HOSTILE_NAMES, "$x^2$ NF-κB", "-5\\"]


def analysis_of(data, name="table.csv"):
    source = Source.unpacked(name, data.to_csv(index=False).encode())
    return from_files.from_sources([source], Reading())[0]


@pytest.fixture(scope="module")
def bench():
    analysis = analysis_of(correlated(1, 300, 8).set_axis(NAMES, axis=1))
    return Workbench(analysis.ordered(tuple(zip(NAMES))))


def made(bench, kind):
    return outputs.OUTPUTS[kind].make(bench)


@pytest.mark.parametrize("kind", ["csv", "adjacency"])
def test_spreadsheets_get_no_formulas_and_keep_negative_numbers(bench, kind):
    cells = [
        cell
        for row in csv.reader(io.StringIO(made(bench, kind).decode("utf-8-sig")))
        for cell in row
    ]
    assert {"'=1+1", "'-5\\", 'a"b'} <= set(cells)
    risky = [float(cell) for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert min(risky) <= bench.network.edges.weight.min() < 0


@pytest.mark.parametrize("kind", ["csv", "adjacency", "sif"])
def test_an_export_reads_back_as_a_known_network(bench, kind):
    sheet = Sheet.of(Source.unpacked(f"net.{kind}", made(bench, kind)))
    edges, _ = read_edges(sheet, bench.analysis.table)
    assert set(edges) == {(e.source, e.target, np.sign(e.weight)) for e in bench.edges.itertuples()}


def test_graphml(bench):
    graph = networkx.read_graphml(io.BytesIO(made(bench, "graphml")))
    assert list(graph) == NAMES
    found = {(a, b): weight for a, b, weight in graph.edges(data="weight")}
    assert found == bench.edges.set_index(["source", "target"]).weight.to_dict()


def test_dot(bench):
    (graph,) = pydot.graph_from_dot_data(made(bench, "dot").decode())
    ends = {
        (json.loads(e.get_source()), json.loads(e.get_destination())) for e in graph.get_edges()
    }
    assert ends == pairs(bench.edges)


def test_figures(bench):
    texts = {element.text for element in ElementTree.fromstring(made(bench, "svg")).iter()}
    assert set(NAMES[1:]) <= texts
    picture = Image.open(io.BytesIO(made(bench, "png")))
    assert picture.width >= 2400 and np.asarray(picture).std() > 10


def test_the_report_has_scores_methods_and_citation():
    page = made(Workbench(example_analysis("sachs")), "html").decode()
    for text in ("<th>TP</th><td>15</td>", "11 variables in 7,466 cells", "Biometrika 97"):
        assert text in page


def elaborate(tmp_path):
    data = np.exp(correlated(2, 120, 8)).assign(batch=[*"abc"] * 40, keep=["y"] * 110 + ["n"] * 10)
    data.loc[3, "g2"] = np.nan
    data.rename(columns={"g6": "006"}).to_csv(tmp_path / "table.csv", index=False)
    return (
        from_files.from_sources([Source.of(tmp_path / "table.csv")], Reading())[0]
        .preparing(transform="log", condition="batch", keep_rows=(("keep", ("y",)),))
        .ordered((("g1", "g0"), ("g2",), ("g3", "g4", "g5"), ("g7",)))
        .knowing(forbidden=(("g0", "g2"),), required=(("g1", "g7"),), known=(("g0", "g3", -1),))
        .tuned(method="calibrated", alpha=0.2, gamma=0.5, initial_alpha=0.3)
    )


@pytest.mark.parametrize(
    "origin", ["example", "file", "pasted", "learned", "time course", "remedied"]
)
def test_the_python_lines_reproduce_the_result(origin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    analysis = example_analysis("ecoli") if origin == "example" else elaborate(tmp_path)
    if origin == "learned":
        analysis = analysis.following(intervention_column="batch", interventions=(("a", "g3"),))
        analysis = reordering.order_search(Workbench(analysis))(None)
    if origin == "time course":
        table, _ = simulate_time_course(5, 3, 30)
        table.data.join(table.labels).to_csv("course.csv", index=False)
        analysis = from_files.from_sources([Source.of("course.csv")], Reading())[0]
        analysis = analysis.following(time_column="time", series_column="series", max_lag=2)
        analysis = analysis.preparing(transform="arcsinh", condition="series")
    if origin == "remedied":
        analysis = (
            analysis.tuned(method="fdr")
            .preparing(
                normalize="depth", min_detected=0.1, drop_samples=("row 2",), hidden_factors=1
            )
            .adjusting_for(["batch", DEPTH])
        )
        reopened = saved.open_analysis(Source.unpacked("a.dagpen", saved.save_analysis(analysis)))
        assert reopened.preparation == analysis.preparation
    if origin == "pasted":
        analysis = replace(analysis, files=())
        Path("analysis.dagpen").write_bytes(saved.save_analysis(analysis))
    names = {}
    exec(python_lines(Workbench(analysis)), names)
    pd.testing.assert_frame_equal(names["net"].edges, Workbench(analysis).network.edges)


def test_a_saved_analysis_opens_whole(tmp_path):
    before = elaborate(tmp_path)
    after = saved.open_analysis(Source.unpacked("a.dagpen", saved.save_analysis(before)))
    assert replace(after, table=before.table) == before
    pd.testing.assert_frame_equal(after.table.data, before.table.data, check_exact=True)
    pd.testing.assert_frame_equal(after.table.labels, before.table.labels)
    assert after.table.notes == before.table.notes


def test_a_version_1_file_opens_whole():
    """The fixture is never regenerated: users' files of this version must open for good."""
    opened = saved.open_analysis(Source.of(Path(__file__).parents[1] / "fixtures/version-1.dagpen"))
    tiers = (("PIP3", "Plcg"), ("PKA", "Raf", "Mek"))
    assert replace(opened, table=None) == Analysis(
        "cells.csv",
        None,
        None,
        ("cells.csv",),
        Reading(None, "utf-8", ";", ",", 1, 0, False),
        Preparation(
            ("Raf", "Mek", "Plcg", "PIP3", "PKA"),
            5,
            "arcsinh",
            150,
            "impute",
            (("condition", ("PMA", "β2cAMP")),),
            "condition",
        ),
        Knowledge(
            (("PIP3",), ("Plcg",), ("PKA",), ("Raf",), ("Mek",)),
            tiers,
            True,
            (("PIP3", "Mek"),),
            (("PKA", "Raf"),),
            (("Raf", "Mek", 1),),
            tiers,
        ),
        Protocol(None, "condition", 2, "condition", (("β2cAMP", "PKA"),)),
        Settings("calibrated", 0.05, 2, 0.2),
        Questions(50, "subsample", 7, 0.5, "Raf"),
        True,
    )
    assert opened.table.data.shape == (162, 11) and opened.table.data.isna().sum().sum() == 1
    assert opened.table.labels.condition.iloc[-1] == "β2cAMP" and opened.table.notes == ("A note.",)
    assert Workbench(opened).network.edges.weight.tolist() == pytest.approx(
        [0.6932729, -0.0271072, 0.5662385], abs=1e-6
    )


def rewritten(content, **changes):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        new.writestr("analysis.json", json.dumps(json.loads(old.read("analysis.json")) | changes))
        new.writestr("values.f64", old.read("values.f64"))
    return file.getvalue()


def test_damaged_and_newer_analyses_are_refused(bench):
    content = made(bench, "dagpen")
    for broken, message in [
        (content[:-40], "not a whole dagpen analysis"),
        (rewritten(content, version=saved.FORMAT_VERSION + 1), "newer dagpen"),
        (rewritten(content, knowledge={"tiers": [[1]]}), "not a whole dagpen analysis"),
        (rewritten(content, settings={"alpha": 7}), "alpha must"),
    ]:
        with pytest.raises(DagpenError, match=message):
            from_files.from_sources([Source.unpacked("a.dagpen", broken)], Reading())


def test_an_empty_graph_says_why():
    few = analysis_of(correlated(0, 5, 60))
    assert "With 60 variables and only 5 samples" in advice.why_empty(Workbench(few))
    one_tier = few.ordered((tuple(few.table.data.columns),))
    assert "put some variables before others" in advice.why_empty(Workbench(one_tier))
    weak = analysis_of(correlated(0, 100, 2, strength=0)).tuned(method="lasso")
    assert "correlation of at least 0.20" in advice.why_empty(Workbench(weak))


def test_a_new_setting_repeats_only_the_fit():
    first = Workbench(example_analysis("sachs").preparing(transform="log"))
    second = Workbench(first.analysis.tuned(alpha=0.001), first.memo)
    assert not second.network.edges.equals(first.network.edges)
    assert second.prepared is first.prepared and second.problem.products is first.problem.products


def test_an_edge_whose_refit_has_the_other_sign_is_not_shown_as_sure():
    ecoli = replace(example_analysis("ecoli"), knowledge=Knowledge())
    bench = Workbench(ecoli.ordered(tuple(zip(ecoli.table.data.columns))).tuned(method="lasso"))
    unsure = pairs(bench.edges[bench.edges.weight * bench.edges.refit < 0])
    lines = [estimate_line(edge) for edge in bench.edges.to_dict("records")]
    assert unsure and {line[:2] for line in lines if line.head == "unsigned"} == unsure
    assert {line[:2] for line in lines if "not certain" in line.tooltip} == unsure
    relations = [line.split("\t") for line in made(bench, "sif").decode().splitlines()]
    assert {tuple(row[::2]) for row in relations if "affects" in row} == unsure
    assert made(bench, "dot").count(b"arrowhead=vee") == len(unsure)


@pytest.mark.parametrize("case", ["names column", "equal names", "equal uploads", "mixed layouts"])
def test_the_python_lines_read_several_files_again(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = ["a/x.csv", "b/x.csv"] if "equal" in case else ["x.csv", "y.csv"]
    for seed, path in enumerate(map(Path, paths)):
        genes = correlated(seed, 40, 5).T.add_prefix("s").reset_index(names="symbol")
        genes.insert(seed * (case == "mixed layouts"), "id", [*"vwxyz"])
        path.parent.mkdir(exist_ok=True)
        genes.to_csv(path, index=False)
    sources = [Source.of(tmp_path / path) for path in paths]
    if case == "equal uploads":
        sources = [Source.unpacked("x.csv", source.content) for source in sources]
    analysis = from_files.from_sources(sources, Reading(), ["g0", "g1"])[0]
    bench, names = Workbench(analysis.ordered((("g0", "g1"), ("g2", "g3", "g4")))), {}
    Path("analysis.dagpen").write_bytes(saved.save_analysis(analysis))
    exec(python_lines(bench), names)
    pd.testing.assert_frame_equal(names["net"].edges, bench.network.edges)
    assert analysis.files == (tuple(paths) if case in ("names column", "equal names") else ())
