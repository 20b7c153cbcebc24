"""What dagpen exports, read as a known network."""

import numpy as np
import pandas as pd
import pytest
from support import HOSTILE_NAMES, correlated, pairs

import dagpen
from dagpen.evaluation.comparison import sweep
from dagpen.figures import outputs
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.results import exports
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.model.network import sign_of
from dagpen.workbench import cautions
from dagpen.workbench.bench import Workbench
from dagpen.workbench.from_files import with_knowledge

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
NAMES = [
    *HOSTILE_NAMES,
    "TF",
    "GENE1",
    "GENE2",
    "source",
    "target",
    "weight",
    "# cells",
    "!x",
    "a,b",
    "c;d",
    '"q',
    "-5\\",
    "NF-κB",
    "A -> B",
    "p (S473) x",
    "007",
    "1",
    "NA",
    "no",
    "x|y",
    "node",
    "two\nlines",
]
WRITERS = {
    "csv": lambda edges, _: exports.for_spreadsheet(edges),
    "tsv": lambda edges, _: exports.for_spreadsheet(edges, "\t"),
    "sif": exports.as_sif,
    "graphml": exports.as_graphml,
    "dot": exports.as_dot,
}


def analysis_of(data):
    return Analysis("test", dagpen.Table(data, pd.DataFrame(index=data.index)))


def read_back(data, ending, content):
    sheet = Sheet.of(Source(f"net.{ending}", content))
    return set(with_knowledge(analysis_of(data), "known", sheet)[0].knowledge.known)


def signed(edges):
    return {(edge["source"], edge["target"], sign_of(edge)) for edge in edges.to_dict("records")}


@pytest.mark.parametrize("seed", range(60))
def test_every_format_with_awkward_names(seed):
    rng = np.random.default_rng(seed)
    names = rng.permutation(NAMES)[: rng.integers(2, 12)].tolist()
    data = correlated(seed, 200, len(names)).set_axis(names, axis=1)
    net = dagpen.estimate(data, method="fdr" if seed % 2 else "lasso")
    for ending, write in WRITERS.items():
        assert read_back(data, ending, write(net.edges, names)) == signed(net.edges), ending
    weights = {(e.source, e.target, np.sign(e.weight)) for e in net.edges.itertuples()}
    for separator in ",\t":
        assert read_back(data, "csv", exports.adjacency_csv(net, separator)) == weights


@pytest.mark.parametrize("ending", WRITERS)
def test_lags_uncertain_signs_and_lone_nodes(ending):
    data = correlated(0, 5, 20)
    edges = pd.DataFrame(
        {
            "source": ["g0", "g1"],
            "target": ["g1", "g2"],
            "lag": [1, 2],
            "weight": [0.5, 0.1],
            "refit": [0.5, -0.1],
            "effect": 1.0,
            "status": ["found", "extra"],
        }
    )
    content = WRITERS[ending](edges, list(data))
    assert read_back(data, ending, content) == {("g0", "g1", 1), ("g1", "g2", 0)}


@pytest.mark.parametrize("ending", ["csv", "graphml", "dot"])
def test_edges_that_are_not_oriented(ending):
    data = correlated(0, 200, 5)
    edges = dagpen.estimate(data).edges.assign(oriented=False)
    assert read_back(data, ending, WRITERS[ending](edges, list(data))) == signed(edges)


def test_missed_edges_are_not_part_of_the_estimate():
    data = correlated(0, 200, 5)
    bench = Workbench(analysis_of(data).knowing(known=(("g4", "g0", 0),)))
    content = exports.for_spreadsheet(bench.edges)
    assert read_back(data, "csv", content) == signed(bench.network.edges)


@pytest.mark.parametrize("ending", ["csv", "graphml"])
@pytest.mark.parametrize("make", [dagpen.edge_inclusion, dagpen.rank_edges])
def test_tables_from_resampling(make, ending):
    data = correlated(0, 100, 6)
    table = make(data, resamples=6)
    found = read_back(data, ending, WRITERS[ending](table, list(data)))
    assert {edge[:2] for edge in found} == pairs(table[table.iloc[:, 2] > 0])


@pytest.mark.parametrize(
    ("ending", "name"),
    [("html", "report"), ("svg", "SVG"), ("png", "PNG"), ("dagpen", "saved analysis")],
)
def test_other_exports_are_refused_by_name(ending, name):
    bench = Workbench(analysis_of(correlated(0, 50, 3)))
    content = outputs.OUTPUTS[ending].make(bench)
    with pytest.raises(dagpen.DagpenError, match=name):
        Sheet.of(Source("export", content))


def test_a_known_network_that_cannot_be_scored():
    data = correlated(0, 50, 3)
    bench = Workbench(analysis_of(data).knowing(known=(("g0", "absent", 0), ("g1", "g1", 0))))
    known = pd.DataFrame({"source": ["g0"], "target": ["absent"]})
    with pytest.raises(dagpen.DagpenError, match="No known edge joins two"):
        dagpen.score(bench.network, known)
    assert dagpen.score(bench.network, []).tp == 0
    assert bench.score is None and "There is no score" in " ".join(cautions.on_problem(bench))
    assert list(sweep(bench.problem, bench.analysis.settings, "alpha", known, False)) == ["Edges"]


def test_a_reversed_ordering_is_still_scored():
    analysis = analysis_of(correlated(0, 50, 3)).reordered((("g2",), ("g1",), ("g0",)))
    analysis, notes = with_knowledge(analysis, "known", Sheet.of(Source("known", b"g0,g1")))
    assert Workbench(analysis).score.ruled_out == 1 and "rules out every edge" in notes[-1]
