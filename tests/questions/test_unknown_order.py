import io
import itertools
from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import pytest
from support import correlated, pairs

import dagpen
from dagpen.estimation.directions import equivalence
from dagpen.estimation.directions.order_search import Search
from dagpen.estimation.resampling import Plan, partial_shuffle
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.evaluation.toy_systems import system


def learned_edges(data, tiers=None):
    net = dagpen.estimate(data, dagpen.learn_order(data, tiers), method="calibrated", alpha=0.01)
    return net.edges.assign(oriented=net.oriented(tiers))


def test_a_chain_is_not_oriented():
    edges = learned_edges(system((("a", "b"), ("b", "c")), 0.8, 1000).data)
    assert {*map(frozenset, pairs(edges))} == {frozenset("ab"), frozenset("bc")}
    assert not edges.oriented.any()


def test_a_collider_and_what_follows_it_are_oriented():
    edges = learned_edges(
        system((("a", "c"), ("b", "c"), ("c", "d")), 0.8, 1000).data.iloc[:, ::-1]
    )
    assert pairs(edges) == {("a", "c"), ("b", "c"), ("c", "d")} and edges.oriented.all()


def test_tiers_orient_a_chain():
    edges = learned_edges(system((("a", "b"), ("b", "c")), 0.8, 1000).data, ["a", ["c", "b"]])
    assert pairs(edges) == {("a", "b"), ("b", "c")} and edges.oriented.all()


def colliders(edges):
    near = {*map(frozenset, edges)}
    pairs_into = ((e, f) for e, f in itertools.combinations(edges, 2) if e[1] == f[1])
    return {frozenset((e, f)) for e, f in pairs_into if frozenset((e[0], f[0])) not in near}


@pytest.mark.parametrize("seed", range(60))
def test_orientation_matches_enumerating_the_equivalent_graphs(seed):
    rng = np.random.default_rng(seed)
    edges = [pair for pair in itertools.combinations(range(5), 2) if rng.random() < 0.65]
    given = (rng.random(len(edges)) < 0.2 * (seed % 2)).tolist()
    always = set(edges)
    for place in itertools.permutations(range(5)):
        other = [(a, b) if place[a] < place[b] else (b, a) for a, b in edges]
        if colliders(other) == colliders(edges) and set(itertools.compress(edges, given)) <= set(
            other
        ):
            always &= set(other)
    assert equivalence.oriented(edges, given) == [edge in always for edge in edges]


@pytest.mark.parametrize("seed", range(5))
def test_given_tiers_are_never_broken(seed):
    data = correlated(seed, 100, 20)
    tiers = np.split(np.random.default_rng(seed).permutation(data.columns), [3, 4, 12])
    found = np.split(np.array(dagpen.learn_order(data, tiers, seed=seed)), [3, 4, 12])
    assert [set(tier) for tier in found] == [set(tier) for tier in tiers]


@pytest.mark.parametrize("seed", range(4))
def test_the_search_reaches_the_exhaustive_optimum(seed):
    z = dagpen.prepare(correlated(seed, 200, 6)).data
    z = ((z - z.mean()) / z.std(ddof=0)).to_numpy()
    search = Search(np.corrcoef(z.T)[None], np.zeros(6, int), np.full(6, 200.0), [6], seed)
    local = {}
    for child, size in itertools.product(range(6), range(6)):
        for parents in itertools.combinations(set(range(6)) - {child}, size):
            X = z[:, parents]
            left = np.mean((z[:, child] - X @ np.linalg.lstsq(X, z[:, child])[0]) ** 2)
            local[child, frozenset(parents)] = 200 * np.log(left) + search.penalty * size
    best = {(c, s): min(v for (d, t), v in local.items() if d == c and t <= s) for c, s in local}

    def score(order):
        return sum(best[child, frozenset(order[:at])] for at, child in enumerate(order))

    optimum = min(map(score, itertools.permutations(range(6))))
    assert score(search.run(float).tolist()) == pytest.approx(optimum)


def test_a_shuffled_simulation_is_recovered_in_any_units():
    distances = []
    for seed in range(6):
        truth = simulate(Scenario(50, shuffled_share=1), seed)
        data, shares = truth.data[truth.order], []
        order = dagpen.learn_order(data / data.std(), progress=shares.append)
        net = dagpen.estimate(data, order, method="calibrated")
        distances.append(dagpen.score(net, truth.known, skeleton=True).shd)
    assert np.mean(distances) <= 4
    assert order == dagpen.learn_order(data / data.std() * 2.0 ** np.arange(50))
    assert len(shares) > 20 and shares[-1] == 1


def test_copies_and_few_samples_do_not_stop_the_search():
    data = correlated(0, 8, 30).assign(copy=lambda table: table.g3)
    assert sorted(dagpen.learn_order(data)) == sorted(data.columns)


def test_sensitivity_counts_links_under_each_disturbed_ordering():
    data, plan, links = correlated(0, 200, 8), Plan(25, seed=2), []
    for number in range(25):
        order = data.columns[partial_shuffle(8, 0.5, plan.generator(number))]
        links += [tuple(sorted(pair)) for pair in pairs(dagpen.estimate(data, order).edges)]
    table = dagpen.order_sensitivity(data, disturbed=0.5, resamples=25, seed=2)
    found = table.set_index(["source", "target"]).persistence.to_dict()
    assert found == {link: links.count(link) / 25 for link in links} and min(found.values()) < 1


def test_sensitivity_keeps_fixed_pairs_either_way_round(sachs):
    fixed = {"forbidden": [("Raf", "Mek")], "required": [("PIP2", "Jnk")]}
    table = dagpen.order_sensitivity(sachs, sachs.order, disturbed=1, resamples=20, **fixed)
    assert ("Raf", "Mek") not in pairs(table)
    assert ("PIP2", "Jnk") in pairs(table[table.persistence == 1])


def test_on_the_command_line_and_in_exports(run):
    system((("a", "b"), ("c", "e"), ("d", "e")), 0.8, 1000).data.to_csv("data.csv", index=False)
    outputs = [f"--output=net.{kind}" for kind in ("csv", "sif", "dot", "graphml", "svg", "dagpen")]
    _, _, notes = run(
        "fit", "data.csv", "--learn-order", "--alpha=0.001", "--adjacency=a.csv", *outputs
    )
    assert "learned from these same data" in notes and "No ordering was given" not in notes
    edges = pd.read_csv("net.csv")
    assert pairs(edges[edges.oriented]) == {("c", "e"), ("d", "e")} and len(edges) == 3
    assert (
        Path("net.sif").read_text().count("linked")
        == Path("net.dot").read_text().count("dir=none")
        == 1
    )
    assert sorted(
        flag for *_, flag in networkx.read_graphml("net.graphml").edges(data="oriented")
    ) == [False, True, True]
    matrix = pd.read_csv("a.csv", index_col=0)
    assert matrix.a["b"] == matrix.b["a"] != 0 and matrix.c["e"] == 0
    assert run("fit", "net.dagpen")[1] == Path("net.csv").read_text()
    persistence = pd.read_csv(io.StringIO(run("sensitivity", "data.csv", "--resamples=20")[1]))
    assert ("a", "b") in pairs(persistence[persistence.persistence == 1])


def test_a_learned_ordering_keeps_required_edges(run):
    system((("a", "c"), ("b", "c")), 0.8, 1000).data[["c", "a", "b"]].to_csv(
        "data.csv", index=False
    )
    Path("required.txt").write_text("c,a\n")
    code, output, _ = run("fit", "data.csv", "--learn-order", "--required", "required.txt")
    assert code == 0 and "\nc,a," in output


def test_sensitivity_honours_forbidden_pairs_that_the_ordering_had_excluded():
    data = system((("a", "b"), ("c", "d")), 0.9, 500).data
    order, how = [["a", "b"], ["c", "d"]], {"disturbed": 1, "resamples": 60}

    def persistence(*forbidden):
        table = dagpen.order_sensitivity(data, order, forbidden=forbidden, **how)
        return table.set_index(["source", "target"]).persistence.get(("a", "b"), 0)

    assert persistence(("a", "b"), ("b", "a")) == 0
    assert 0 < persistence(("a", "b")) == pytest.approx(persistence() - persistence(("b", "a")))


@pytest.mark.parametrize(("hit", "rows", "settled"), [("a", 150, 2), ("c", 150, 1), ("a", 4, 0)])
def test_an_intervention_settles_directions_if_it_has_enough_rows(hit, rows, settled):
    """Without one, the chain a → b → c has no arrow that the data could tell."""
    rng, marked, data, parent = np.random.default_rng(1), np.arange(500) < rows, {}, 0.0
    for name in "abc":
        parent = data[name] = rng.normal(size=500) + np.where(marked & (name == hit), 2, parent)
    table, given = pd.DataFrame(data)[[*"cab"]], {"intervened": {hit: marked}}
    net = dagpen.estimate(table, dagpen.learn_order(table, **given), method="calibrated", **given)
    sure = net.edges[net.oriented()]
    assert len(net.edges) == 2 and len(sure) == settled
    assert set(zip(sure.source, sure.target, strict=True)) <= {("a", "b"), ("b", "c")}
