import random
from collections import Counter
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen.evaluation import rewiring
from dagpen.evaluation.rewiring import Rewiring
from dagpen.model.prior import Prior, Unordered

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning", "error::RuntimeWarning")


def by_swaps(known, estimated, allowed, skeleton=False, swaps=60_000):
    """The mean overlap along a chain of plain edge swaps."""
    rng, edges, present, estimated = random.Random(0), list(known), set(known), set(estimated)
    overlap, seen = len(present & estimated), []
    for _ in range(swaps):
        i, j = rng.randrange(len(edges)), rng.randrange(len(edges))
        (a, b), (c, d) = edges[i], edges[j][:: rng.choice([1, -1]) if skeleton else 1]
        new = [tuple(sorted(pair)) if skeleton else pair for pair in ((a, d), (c, b))]
        if i != j and all(allowed(pair) and pair not in present for pair in new):
            old, (edges[i], edges[j]) = (edges[i], edges[j]), new
            present.difference_update(old)
            present.update(new)
            overlap += len(estimated.intersection(new)) - len(estimated.intersection(old))
        seen.append(overlap)
    return np.mean(seen[swaps // 3 :])


NAMES = pd.Index(range(30))
BARRED = [(a, b) for a, b in permutations(range(30), 2) if (3 * a + b) % 7 == 0]
PRIORS = {
    "full": Prior.for_columns(NAMES, None),
    "regulators": Prior.for_columns(NAMES, [range(6), range(6, 30)]),
    "tiers, forbidden": Prior.for_columns(NAMES, [range(5), range(5, 15), range(15, 30)], BARRED),
    "time": Unordered.among(NAMES, None),
    "time, regulators, forbidden": Unordered.among(NAMES, range(8), BARRED),
}


def open_pairs(prior, skeleton):
    pairs = [(a, b) for a, b in permutations(prior.variables, 2) if a < b or not skeleton]
    return [pair for pair, ok in zip(pairs, prior.allows(pairs, skeleton), strict=True) if ok]


def with_hubs(pairs, size, seed):
    weight = np.array([1 / (1 + a % 10) / (1 + b % 4) for a, b in pairs])
    chosen = np.random.default_rng(seed).choice(len(pairs), size, False, weight / weight.sum())
    return [pairs[number] for number in chosen]


@pytest.mark.parametrize("skeleton", [False, True])
@pytest.mark.parametrize("case", PRIORS)
def test_the_chance_level_is_that_of_edge_swaps(case, skeleton):
    pairs = open_pairs(PRIORS[case], skeleton)
    known = with_hubs(pairs, 50, 0)
    estimated, rewired = (
        {*known[:20], *with_hubs(pairs, 30, 1)},
        Rewiring(PRIORS[case], known, skeleton),
    )
    sampled = by_swaps(known, estimated, set(pairs).__contains__, skeleton)
    assert rewired.expected(estimated) == pytest.approx(sampled, rel=0.06)
    for name, degree in Counter(a for pair in known for a in pair[: 1 + skeleton]).items():
        own = [pair for pair in pairs if name in pair[: 1 + skeleton]]
        assert rewired.expected(own) == pytest.approx(degree, rel=0.01)


@pytest.mark.parametrize("name", ["sachs", "ecoli"])
def test_the_examples_agree_with_edge_swaps(name):
    example = dagpen.datasets.load(name)
    net = dagpen.estimate(example.data, example.order)
    pairs = set(open_pairs(net._prior, False))
    known = [p for p in zip(example.known.source, example.known.target, strict=True) if p in pairs]
    estimated = zip(net.edges.source, net.edges.target, strict=True)
    sampled = by_swaps(known, estimated, pairs.__contains__)
    assert dagpen.score(net, example.known).chance_tp == pytest.approx(sampled, rel=0.06)


def test_variables_that_share_a_class_change_little(monkeypatch):
    prior = Prior.for_columns(pd.Index(range(200)), None)
    known, estimated = (with_hubs(open_pairs(prior, False), 600, seed) for seed in range(2))
    exact = Rewiring(prior, known).expected(estimated)
    monkeypatch.setattr(rewiring, "MOST_CLASSES", 64)
    assert Rewiring(prior, known).expected(estimated) == pytest.approx(exact, rel=0.06)


@pytest.mark.parametrize("known", [[], [(0, 5), (0, 7), (0, 9)], [(n, n + 1) for n in range(29)]])
def test_a_network_that_cannot_be_rewired_is_found_by_chance_alone(known):
    assert Rewiring(PRIORS["full"], known).expected([*known[:2], (3, 9)]) == len(known[:2])


def test_required_and_ruled_out_edges_are_not_rewired():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 6)), columns=[*"abcxyz"])
    data["y"] += 3 * data.b
    net = dagpen.estimate(data, [[*"abc"], [*"xyz"]], method="lasso", required=[("a", "x")])
    found = dagpen.score(net, [tuple(pair) for pair in ("ax", "by", "cz", "yb", "bb", "bq")])
    assert found == dagpen.Score(2, 0, 2, 6, 1, 2) and found.chance_tp == pytest.approx(1.5, 0.01)


def test_each_lag_is_rewired_by_itself():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 4)), columns=[*"abxy"])
    data["x"] += 2 * data.a.shift(1, fill_value=0)
    net = dagpen.estimate_lagged(data, max_lag=2, method="lasso")
    known = pd.DataFrame({"source": [*"ab"], "target": [*"xy"]})
    chances = [dagpen.score(net, known.assign(lag=lags)).chance_tp for lags in ([1, 1], [1, 2], 2)]
    assert chances == pytest.approx([0.5, 1, 0], abs=0.01)


def test_the_command_and_the_report_give_the_chance_level(run, sachs, tmp_path):
    chance = dagpen.score(dagpen.estimate(sachs, sachs.order), sachs.known).chance_tp
    notes = run("fit", "sachs", f"--output={tmp_path / 'report.html'}")[2]
    assert "TP 15  FP 16" in notes and f"TP would be about {chance:.1f}" in notes
    assert "TP by chance" in (tmp_path / "report.html").read_text("utf-8")
