import io
import itertools
from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import pytest
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import Ridge
from sklearn.metrics import average_precision_score
from support import correlated, pairs

import dagpen
from dagpen.estimation.regression import likeness
from dagpen.estimation.running.workers import Workers
from dagpen.figures import outputs
from dagpen.figures.graphs.scene import estimate_line
from dagpen.io.results.saved import save_analysis
from dagpen.model.analysis import Analysis, known_edges
from dagpen.model.prior import as_tiers
from dagpen.model.problem import Problem
from dagpen.questions import prediction
from dagpen.tables.table import as_table
from dagpen.workbench import regulons
from dagpen.workbench.bench import Workbench

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")


def simulated(seed=0, genes=300, samples=100):
    """Targets follow hidden activities, of which the regulators' own expression says less."""
    rng = np.random.default_rng(seed)
    tfs, targets = [f"tf{n}" for n in range(12)], [f"g{n}" for n in range(genes)]
    activity = rng.normal(size=(samples, 12))
    source = rng.choice(12, genes, p=np.arange(4, 16) / 114)
    sign = rng.choice([1, -1], genes, p=[0.7, 0.3])
    values = np.c_[0.7 * activity, 0.7 * activity[:, source] * sign] + rng.normal(
        size=(samples, 12 + genes)
    )
    known = pd.DataFrame({"source": np.array(tfs)[source], "target": targets, "sign": sign})
    return pd.DataFrame(values, columns=[*tfs, *targets]), [tfs, targets], known, activity


DATA, ORDER, KNOWN, ACTIVITY = simulated()


def probabilities(data=DATA, known=KNOWN, **options):
    return dagpen.predict_edges(data, ORDER, known, **options).set_index(["source", "target"])


@pytest.mark.parametrize("order", [None, [[*"abc"], [*"de"], [*"fgh"]]])
def test_the_ridge_ranking_is_scikit_learns(order):
    data = correlated(0, 40, 8).set_axis([*"abcdefgh"], axis=1)
    forbidden, set_rows = [("a", "f"), *zip("abcd", "hhhh", strict=True)], np.arange(40) < 15
    ranked = dagpen.rank_edges(
        data, order, method="ridge", forbidden=forbidden, intervened={"e": set_rows}
    )
    assert pairs(ranked) == pairs(dagpen.rank_edges(data, order, forbidden=forbidden, resamples=1))
    assert ranked.score.is_monotonic_decreasing
    for target, rows in ranked.groupby("target"):
        own = data[~set_rows] if target == "e" else data
        z = (own - own.mean()) / own.std(ddof=0)
        np.testing.assert_allclose(
            rows.score, abs(Ridge(len(z)).fit(z[rows.source], z[target]).coef_)
        )


def test_hiding_examples_equals_scikit_learns_refit_without_them():
    rng = np.random.default_rng(0)
    profiles = likeness.damped_profiles(Problem.of(correlated(0, 30, 50, 2)).standardized.z)
    known = (rng.random((40, 3)) < 0.3).astype(np.float32)
    found = likeness.kernel_likeness(profiles, np.arange(40), known, float)
    gram = likeness._kernel(profiles @ profiles.T)

    def refit(hidden, target):
        kept = np.flatnonzero(~hidden)
        model = KernelRidge(likeness.PENALTY, kernel="precomputed").fit(
            gram[np.ix_(kept, kept)], known[kept]
        )
        return model.predict(gram[[target]][:, kept])[0]

    assert 1 < found.cluster.max() < 39
    own = [refit(np.arange(40) == target, target) for target in range(50)]
    clustered = [refit(found.cluster == found.cluster[target], target) for target in range(40)]
    np.testing.assert_allclose(found.own_hidden, own, atol=1e-4)
    np.testing.assert_allclose(found.cluster_hidden, clustered, atol=1e-4)


@pytest.mark.parametrize(("at_once", "precision"), [(6000, 0.9), (120, 0.8)])
def test_hidden_targets_are_found_with_honest_probabilities(at_once, precision, monkeypatch):
    monkeypatch.setattr(prediction, "EXAMPLES_AT_ONCE", at_once)
    table = probabilities(known=KNOWN[:200])
    hidden = table[table.index.get_level_values("target").isin(KNOWN.target[200:])]
    true, sure = hidden.index.isin(pairs(KNOWN)), hidden.probability > 0.5
    assert len(table) == 12 * 300 and table.probability.is_monotonic_decreasing
    assert set(table.index[table.known]) == pairs(KNOWN[:200])
    assert average_precision_score(true, hidden.probability) > precision
    assert abs(true[sure].mean() - hidden.probability[sure].mean()) < 0.1


@pytest.mark.parametrize("instead", [[], ["tf0", "tf1", "tf2"]])
def test_a_targets_own_known_edges_do_not_move_its_probabilities(instead):
    before = probabilities().probability.xs("g7", level="target")
    known = [*pairs(KNOWN[KNOWN.target != "g7"]), *((source, "g7") for source in instead)]
    after = probabilities(known=known).probability.xs("g7", level="target")
    assert before.max() > 0.4 and (before - after).abs().max() < 0.03


@pytest.mark.parametrize("even", [False, True])
def test_shuffled_profiles_fall_to_counting_and_say_so(even):
    known = KNOWN.assign(source=ORDER[0] * 25) if even else KNOWN
    shuffled = DATA.set_axis([*ORDER[0], *np.random.default_rng(0).permutation(ORDER[1])], axis=1)
    with pytest.warns(dagpen.DataWarning, match="no better than just favouring"):
        table = dagpen.predict_edges(shuffled, ORDER, known)
    report = table.attrs["recovery"]
    counts = table.source.map(known.source.value_counts())
    assert report["counting"] == pytest.approx(average_precision_score(table.known, counts))
    assert report["prediction"] == pytest.approx(report["counting"], abs=0.03)
    assert average_precision_score(table.known, table.probability) < report["counting"] + 0.03


def test_the_ordering_and_fixed_pairs_hold(sachs):
    fixed = {"forbidden": [("Raf", "Mek")], "required": [("PIP3", "Jnk")]}
    with pytest.warns(dagpen.DataWarning, match="Too little is known"):
        table = dagpen.predict_edges(
            sachs, sachs.order, [*pairs(sachs.known), ("Jnk", "Raf")], **fixed
        )
    assert pairs(table) == set(itertools.combinations(sachs.order, 2)) - {("Raf", "Mek")}
    assert table.iloc[0].tolist() == ["PIP3", "Jnk", 1, False]


@pytest.mark.parametrize(
    ("order", "known", "message"),
    [
        (ORDER, [("g1", "tf1"), ("x", "y")], "no known edge joins two variables in a direction"),
        ([["tf0"], DATA.columns[1:]], [("tf0", "g1")], "at least two regulators"),
    ],
)
def test_nothing_to_learn_from(order, known, message):
    with pytest.raises(dagpen.DagpenError, match=message):
        dagpen.predict_edges(DATA, order, known)


def test_operons_of_e_coli_are_recovered():
    genome = dagpen.datasets.load("ecoli-genome")
    operon = pd.factorize(genome.known.target.str[:3])[0]
    hidden = genome.known.target[
        np.random.default_rng(0).permutation(operon.max() + 1)[operon] % 3 == 0
    ]
    table = dagpen.predict_edges(
        genome, genome.order, genome.known[~genome.known.target.isin(hidden)]
    )
    table = table[table.target.isin(hidden)]
    true = pd.MultiIndex.from_frame(table[["source", "target"]]).isin(pairs(genome.known))
    assert average_precision_score(true, table.probability) > 0.4


def bench_of(known=KNOWN):
    analysis = Analysis("test", as_table(DATA)).ordered(as_tiers(ORDER)).asking(resamples=10)
    return Workbench(analysis.knowing(known=known_edges(known)).tuned(method="fdr"))


def computed(bench):
    for request in (bench.inclusion_request(), bench.prediction_request()):
        bench.computed[request.name] = request.key, request.work(Workers())
    return bench


def test_activity_is_recovered_with_its_sign():
    found = dagpen.regulator_activity(DATA, KNOWN)[ORDER[0]]
    assert found.corrwith(pd.DataFrame(ACTIVITY, columns=ORDER[0])).min() > 0.8


def test_the_table_of_regulators_and_one_regulators_targets():
    bench = computed(bench_of(KNOWN[:200]))
    table, edges = regulons.table(bench).set_index("regulator"), bench.estimated_edges
    name = table.index[0]
    own, known = edges[edges.source == name], KNOWN[:200].query("source == @name")
    assert len(own) and table.loc[name, "targets":"known_found"].tolist() == [
        len(own),
        (own.weight > 0).sum(),
        (own.weight < 0).sum(),
        len(known),
        len(pairs(own) & pairs(known)),
    ]
    assert table.stability[name] == pytest.approx(own.inclusion.mean())
    kinds = regulons.targets(bench, name).groupby("kind").target.agg(set)
    assert kinds["known"] == set(known.target) - set(own.target)
    assert kinds["predicted"] & set(KNOWN[200:].query("source == @name").target)


def test_whatever_was_computed_reaches_the_table_the_tooltip_and_the_exports():
    bench = computed(bench_of())
    edge = bench.edges.to_dict("records")[0]
    pair = edge["source"], edge["target"]
    shares = dagpen.edge_inclusion(DATA, ORDER, resamples=10, method="fdr").set_index(
        ["source", "target"]
    )
    assert edge["inclusion"] == shares.inclusion[pair]
    assert edge["probability"] == pytest.approx(probabilities().probability[pair])
    assert all(word in estimate_line(edge).tooltip for word in ("q = ", "Inclusion", "probability"))
    made = {kind: outputs.OUTPUTS[kind].make(bench) for kind in ("graphml", "html")}
    for column in ("q_value", "inclusion", "probability"):
        assert (
            networkx.read_graphml(io.BytesIO(made["graphml"])).edges[pair][column] == edge[column]
        )
        assert f"<th>{column}</th>".encode() in made["html"]
    stale = Workbench(bench.analysis.tuned(alpha=0.2), bench.memo)
    stale.computed = bench.computed
    assert "inclusion" not in stale.edges and "probability" in stale.edges


def test_on_the_command_line(run):
    Path("a.dagpen").write_bytes(save_analysis(bench_of(KNOWN[:200]).analysis))
    _, output, notes = run("predict", "a.dagpen")
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(output)), dagpen.predict_edges(DATA, ORDER, KNOWN[:200])
    )
    assert "Just favouring regulators with many known targets" in notes
    new = pd.read_csv(io.StringIO(run("predict", "a.dagpen", "--new=20")[1]))
    assert len(pairs(new) & pairs(KNOWN[200:])) == 20
    assert set(zip(new.source, new.most_like, strict=True)) <= pairs(KNOWN[:200])
    ranked = pd.read_csv(io.StringIO(run("rank", "a.dagpen", "--method=ridge")[1]))
    pd.testing.assert_frame_equal(ranked, dagpen.rank_edges(DATA, ORDER, method="ridge"))
