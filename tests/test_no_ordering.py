"""With no ordering nothing claims a direction, and released programs get what they did."""

import io
import pickle
from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import pydot
import pytest
from support import pairs

import dagpen
from dagpen.evaluation.baselines import BASELINES, choice
from dagpen.figures import journal, outputs
from dagpen.model.analysis import Analysis
from dagpen.tables.table import as_table
from dagpen.workbench.bench import Workbench

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
RELEASED_COLUMNS = ["source", "target", "weight", "refit", "effect"]


def cascade(set_rows=0):
    """c → b → a, listed backwards. In the first `set_rows`, b is set from outside."""
    c, b, a = np.random.default_rng(0).normal(size=(3, 600))
    b[set_rows:] += c[set_rows:]
    return pd.DataFrame({"a": a - b, "b": b, "c": c})


def heads_in(path):
    [graph] = pydot.graph_from_dot_data(Path(path).read_text())
    edges = [edge for edge in graph.get_edges() if edge.get("dir") != "none"]
    return {(edge.get_source().strip('"'), edge.get_destination().strip('"')) for edge in edges}


def test_python_keeps_its_tables_and_scores_and_saves_no_direction(tmp_path):
    data = cascade()
    net, ordered = dagpen.estimate(data), dagpen.estimate(data, list(data))
    assert list(net.edges) == RELEASED_COLUMNS and net.edges.equals(ordered.edges)
    assert net.adjacency.equals(ordered.adjacency) and dagpen.score(net, [("b", "a")]).tp == 0
    pickle.loads(pickle.dumps(net)).save(tmp_path / "none.dot")
    net.save(tmp_path / "edges.csv", [("b", "a"), ("c", "a")])
    assert list(pd.read_csv(tmp_path / "edges.csv")) == [*RELEASED_COLUMNS, "status"]
    ordered.save(tmp_path / "given.dot")
    assert not heads_in(tmp_path / "none.dot")
    assert heads_in(tmp_path / "given.dot") == {("a", "b"), ("b", "c")}
    assert "no direction" in net._repr_html_() and "no direction" not in ordered._repr_html_()
    legend = " ".join(
        text.get_text() for text in net.draw().findobj(lambda a: hasattr(a, "get_text"))
    )
    assert "direction not known" in legend and "activation" not in legend


def test_two_edges_that_meet_in_the_tables_order_prove_nothing():
    a, b, c = np.random.default_rng(0).normal(size=(3, 600))
    bench = Workbench(Analysis("t", as_table(pd.DataFrame({"a": a, "b": b, "c": a + b + c}))))
    assert pairs(bench.edges) == {("a", "c"), ("b", "c")}
    for method in ("lasso", *BASELINES):
        oriented = bench.fit(choice(method)).edges.oriented
        assert len(oriented) >= 2 and not oriented.any()


@pytest.mark.parametrize(("columns", "heads"), [("cba", {("c", "b"), ("b", "a")}), ("abc", set())])
def test_an_intervention_settles_only_a_direction_that_it_agrees_with(columns, heads, tmp_path):
    data = cascade(set_rows=200)[[*columns]]
    net = dagpen.estimate(data, intervened={"b": data.index < 200})
    net.save(tmp_path / "net.dot")
    assert len(net.edges) >= 2 and heads_in(tmp_path / "net.dot") == heads


def test_a_required_edge_keeps_its_direction(tmp_path):
    dagpen.estimate(cascade(), required=[("a", "b")]).save(tmp_path / "net.dot")
    assert heads_in(tmp_path / "net.dot") == {("a", "b")}


def test_a_required_edge_against_the_tables_order_asks_for_an_ordering():
    bench = Workbench(Analysis("t", as_table(cascade())).knowing(required=(("c", "b"),)))
    with pytest.raises(dagpen.DagpenError, match="Give an ordering with c before b"):
        bench.check_knowledge()


def test_a_comparison_of_groups(run):
    cascade(set_rows=300).assign(arm=["set"] * 300 + ["free"] * 300).to_csv("d.csv", index=False)
    run("compare", "d.csv", "--groups=arm", "--output=groups.svg", "--output=groups.graphml")
    figure = Path("groups.svg").read_text()
    assert "direction not known" in figure and "inhibition" not in figure
    kinds = networkx.read_graphml("groups.graphml").edges(data="interaction")
    assert {kind for *_, kind in kinds} == {"linked"}


def test_the_dashboards_files():
    analysis = Analysis("t", as_table(cascade())).knowing(known=(("c", "b", 1), ("c", "a", 0)))
    bench = Workbench(analysis)
    made = {kind: outputs.OUTPUTS[kind].make(bench).decode() for kind in ("adjacency", "html")}
    matrix = pd.read_csv(io.StringIO(made["adjacency"]), index_col=0).to_numpy()
    assert matrix.any() and (matrix == matrix.T).all()
    assert (bench.score.tp, bench.score.fn, bench.score.ruled_out) == (1, 1, 0)
    assert bench.edges.oriented.tolist() == [False] * 3
    assert outputs.OUTPUTS["csv"].make(bench).splitlines()[0].endswith(b"status,oriented")
    for words in ("ignoring direction", "reported without direction", "edges have no direction"):
        assert words in made["html"]
    lines = journal.network_scene(bench).panels[0].lines
    assert {line.head for line in lines if line.style != "missed"} == {"none"}


def test_the_commands(run):
    cascade().to_csv("data.csv", index=False)
    Path("known.txt").write_text("c,b\nb,a\n")
    Path("order.txt").write_text("a\nb\nc\n")
    files = ["--output=e.csv", "--output=n.sif", "--output=n.dot", "--adjacency=m.csv"]
    notes = run("fit", "data.csv", "--known=known.txt", *files)[2]
    assert "These scores ignore direction" in notes and "m.csv: Each edge stands" in notes
    assert list(pd.read_csv("e.csv")) == [*RELEASED_COLUMNS, "status"]
    assert Path("n.sif").read_text() == "a\tlinked\tb\nb\tlinked\tc\n" and not heads_in("n.dot")
    run("fit", "data.csv", "--order=order.txt", "--output=o.dot", "--adjacency=given.csv")
    assert heads_in("o.dot") and Path("m.csv").read_text() == Path("given.csv").read_text()
    for command in ("fit", "rank", "inclusion"):
        run(command, "data.csv", "--output=n.graphml")
        kinds = networkx.read_graphml("n.graphml").edges(data="interaction")
        assert {kind for *_, kind in kinds} == {"linked"}
