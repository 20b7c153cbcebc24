"""Which part of a network is on show, and what its lines say."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dagpen
from dagpen.errors import DagpenError
from dagpen.figures import journal, outputs, palette
from dagpen.figures.graphs import views
from dagpen.figures.graphs.on_screen import graph_data
from dagpen.figures.graphs.scene import choose_view, result_scene
from dagpen.figures.graphs.styles import STYLES
from dagpen.model.analysis import Analysis
from dagpen.model.tier_edits import regulators_first
from dagpen.tables.table import Table
from dagpen.workbench import name_lists, support
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis

HUBS = ["HubA", "HubB", "HubC", "HubD"]


def analysis_of(data):
    return Analysis("test", Table(data, pd.DataFrame(index=data.index)))


def hubs_and_rare_pairs():
    """Each rare pair is counted in the same 7% of samples, and has the largest weight."""
    rng, columns = np.random.default_rng(0), {}
    for hub in HUBS:
        columns[hub] = rng.normal(size=200)
        columns |= {f"{hub}{n}": 0.9 * columns[hub] + rng.normal(size=200) for n in range(8)}
    for n in range(14):
        rare = rng.permutation(np.arange(200) < 14) * rng.uniform(1, 1.2, 200)
        columns |= {f"rare{n}": rare, f"twin{n}": rare * rng.uniform(1, 1.2, 200)}
    return pd.DataFrame(columns)


def scene_of(analysis):
    return journal.network_scene(Workbench(analysis))


def texts(analysis):
    root = ElementTree.fromstring(journal.network_figure(Workbench(analysis), "svg"))
    return " ".join(one.text for one in root.iter("{http://www.w3.org/2000/svg}text"))


def holding(analysis):
    return analysis.showing(arrangements=(views.arrangement_of(Workbench(analysis)),))


@pytest.mark.parametrize("ordered", [True, False])
def test_a_large_network_opens_on_its_hubs_and_not_on_its_heaviest_pairs(ordered):
    data = hubs_and_rare_pairs()
    analysis = analysis_of(data)
    bench = Workbench(analysis.ordered(tuple(zip(data))) if ordered else analysis)
    assert bench.network.edges.nlargest(13, "weight").source.str.startswith("rare").all()
    places = views.view_of(bench).places
    assert len(places) == 26 and {name[:4] for name in places} == set(HUBS) <= set(places)
    for name, at in places.items():
        nearest = min(HUBS, key=lambda hub: np.hypot(*np.subtract(at, places[hub])))
        assert nearest == name[:4]


def test_the_statistic_ranks_as_the_t_test_of_each_edge_does():
    rng = np.random.default_rng(1)
    x = rng.uniform(size=(300, 4)) @ (np.eye(4) + 0.3)
    data = pd.DataFrame(x, columns=[*"abcd"]).assign(y=x @ [1, -2, 3, 4] + rng.uniform(size=300))
    bench = Workbench(analysis_of(data).ordered(regulators_first("abcd", data)))
    edges = pd.DataFrame({"source": [*"abcd"], "target": "y"})
    expected = []
    for name in "abcd":
        others = np.c_[np.ones(300), data.drop(columns=[name, "y"])]
        pair = data[[name, "y"]].to_numpy()
        left = pair - others @ np.linalg.lstsq(others, pair)[0]
        expected.append(np.arctanh(abs(stats.pearsonr(*left.T)[0])) * np.sqrt(300 - 6))
    assert support.statistics(bench.problem, edges).z.tolist() == pytest.approx(expected, rel=0.05)


def test_inclusion_outranks_the_statistic_once_it_is_known():
    data = hubs_and_rare_pairs()
    bench = Workbench(holding(analysis_of(data).ordered(tuple(zip(data)))))
    shares = bench.network.edges[["source", "target"]]
    shares = shares.assign(inclusion=np.where(shares.target.str.contains("[01]$"), 0.3, 0.9))
    before = set(views.view_of(bench).places)
    bench = Workbench(bench.analysis, bench.memo)
    bench.computed = {"inclusion": (bench.inclusion_request().key, {"adaptive": shares})}
    after = set(views.view_of(bench).places)
    assert any(name[-1] in "01" for name in before) and not any(name[-1] in "01" for name in after)


def test_hubs_stay_for_a_small_change_and_follow_a_large_one():
    data = hubs_and_rare_pairs()
    first = holding(analysis_of(data).ordered(tuple(zip(data))))
    assert scene_of(first.tuned(alpha=0.05)).view.places == scene_of(first).view.places
    thin = Workbench(first.tuned(alpha=1e-30))
    drawn = journal.network_scene(thin)
    assert 0 < len(thin.network.edges) < 20
    assert {name for line in drawn.lines for name in line[:2]} == set(drawn.view.places)


def test_a_shaky_edge_is_thinner_and_fainter_whatever_its_weight():
    edges = pd.DataFrame(
        {"source": "a", "target": ["b", "c"], "weight": [0.9, 0.1], "inclusion": [0.36, 0.95]}
    ).assign(refit=1.0, status=["extra", "found"])
    scene = result_scene(edges, None, choose_view(tuple(zip("abc")), edges))
    data = graph_data(scene, 500)
    shaky, firm = data["edges"]
    assert "36%" in shaky["title"] and "bolder = in more resamples" in data["notes"]
    assert shaky["width"] < 0.5 * firm["width"] and shaky["strength"] < 0.5 * firm["strength"]
    svg = journal.printed(scene, "svg", 180).content.decode()
    assert "share of resamples" in svg and f"opacity: {shaky['strength']:.5g}" in svg


@pytest.mark.parametrize("variables", [8, 60])
def test_an_empty_network_says_why_and_draws_no_variable(variables):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(30, variables))).add_prefix("gene")
    analysis = analysis_of(noise).tuned(alpha=1e-4)
    assert texts(analysis).startswith("No edge") and "gene1" not in texts(analysis)
    assert b"No edge" in outputs.report(Workbench(analysis))
    beside = texts(analysis.knowing(known=(("gene6", "gene7", 1),)))
    assert "No edge" in beside and "Known network" in beside and "gene7" in beside


def test_one_variable_has_only_its_own_edges_with_regulators_above():
    sachs = example_analysis("sachs")
    scene, bench = scene_of(sachs.showing(around="Mek")), Workbench(sachs)
    height = {name: y for name, (_, y) in scene.view.places.items()}
    for panel, edges in zip(scene.panels, (bench.edges, bench.known), strict=True):
        pairs = set(zip(edges.source, edges.target, strict=True))
        assert {line[:2] for line in panel.lines} == {pair for pair in pairs if "Mek" in pair}
    assert all(height[line.source] < height[line.target] for line in scene.lines)
    assert graph_data(scene, 462)["panelHeight"] < 300


def test_python_draws_around_a_variable_of_a_small_network():
    chain = np.random.default_rng(0).normal(size=(300, 4)).cumsum(axis=1)
    network = dagpen.estimate(pd.DataFrame(chain, columns=[*"wxyz"]), order=[*"wxyz"], alpha=0.001)
    assert {text.get_text() for text in network.draw(around="w").axes[0].texts} & {*"wxyz"} == {
        *"wx"
    }


@pytest.mark.parametrize("known", [(), (("a", "b", 1), ("d", "c", 1))])
def test_without_an_ordering_nothing_suggests_a_cause(known):
    a, *noise = np.random.default_rng(0).normal(size=(4, 300))
    data = pd.DataFrame({"a": a, "b": a + noise[0], "c": noise[1] - a, "d": noise[2]})
    analysis = analysis_of(data).knowing(known=known).tuned(alpha=0.001)
    scene = scene_of(analysis)
    lines = scene.panels[0].lines
    assert {line.head for line in lines} == {"none"} and not scene.regulators
    assert not scene.view.rows
    said = texts(analysis) + "".join(line.tooltip for line in lines)
    assert "activation" not in said and "inhibition" not in said
    assert "move oppositely" in texts(analysis) and "rise together" in texts(analysis)


def test_differences_borrow_no_colour_that_has_a_meaning():
    differences = "gained", "lost", "stronger", "weaker", "left", "right"
    assert {STYLES[name].colour for name in differences} <= set(palette.SERIES)
    assert (STYLES["positive"].colour, STYLES["negative"].colour) == (palette.UP, palette.DOWN)


def test_a_pasted_list_is_read_in_any_case_and_between_any_separators():
    table = analysis_of(pd.DataFrame(columns=["Raf", "p38 MAPK", "1,3-BPG", "Erk", "Akt"])).table
    found = name_lists.matched("RAF,  p38 mapk;nope\r\n1,3-bpg\n['erk', 'Raf']", table)
    assert found == (("Raf", "p38 MAPK", "1,3-BPG", "Erk"), ["nope"])


def test_a_list_as_the_view_leaves_the_estimate_alone():
    bench = Workbench(example_analysis("sachs"))
    listed, [caution] = name_lists.as_view(bench, "raf mek erk Aktt")
    assert "Aktt (did you mean Akt?)" in caution
    assert set(scene_of(listed).view.places) == {"Raf", "Mek", "Erk"}
    assert Workbench(listed).network.edges.equals(bench.network.edges)
    with pytest.raises(DagpenError, match="none of these: TP53"):
        name_lists.as_view(bench, "TP53")


def test_a_list_as_the_analysis_keeps_regulators_and_is_normalised_by_all_genes():
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(rng.uniform(20, 90, (30, 1)), (30, 80))).add_prefix("g")
    whole = analysis_of(counts.astype(float)).ordered(regulators_first(["g0", "g1"], counts))
    whole = whole.preparing(normalize="depth", transform="log1p")
    chosen = Workbench(name_lists.as_analysis(whole, "G5 g6", with_regulators=True)[0]).prepared
    assert chosen.data.equals(Workbench(whole).prepared.data[["g0", "g1", "g5", "g6"]])
    with pytest.raises(DagpenError, match="starts at a regulator"):
        name_lists.as_analysis(whole, "g5 g6", with_regulators=False)
