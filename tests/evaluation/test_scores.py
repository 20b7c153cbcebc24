import itertools

import numpy as np
import pytest
from sklearn import metrics
from support import correlated, pairs

import dagpen
from dagpen.evaluation.scores import judged_edges


@pytest.mark.parametrize("seed", range(5))
def test_scores_match_scikit_learn(seed):
    data = correlated(seed, 80, 12)
    net = dagpen.estimate(data)
    allowed = list(itertools.combinations(data.columns, 2))
    truth = np.random.default_rng(seed).random(len(allowed)) < 0.3
    called = [pair in pairs(net.edges) for pair in allowed]
    score = dagpen.score(net, itertools.compress(allowed, truth))
    assert [score.tn, score.fp, score.fn, score.tp] == [
        *metrics.confusion_matrix(truth, called).flat
    ]
    assert score.mcc == pytest.approx(metrics.matthews_corrcoef(truth, called))
    assert score.precision == pytest.approx(metrics.precision_score(truth, called))
    assert score.recall == pytest.approx(metrics.recall_score(truth, called))
    assert score.shd == (truth != called).sum()


def test_edges_that_cannot_be_found():
    net = dagpen.estimate(correlated(0, 500, 3, 2), ["g0", ["g1", "g2"]], forbidden=[("g0", "g2")])
    known = [("g1", "g0"), ("g1", "g2"), ("g0", "g2"), ("g0", "g0"), ("g0", "absent"), ("g1", "g0")]
    assert pairs(net.edges) == {("g0", "g1")}
    assert dagpen.score(net, known) == dagpen.Score(0, 1, 3, 0, ruled_out=3, set_aside=2)
    assert judged_edges(net, known).status.tolist() == ["extra", *["ruled out by the ordering"] * 3]
    assert dagpen.score(net, known, skeleton=True) == dagpen.Score(1, 0, 2, 0, 2, 2)


def test_an_empty_network_scores_zero():
    net = dagpen.estimate(correlated(0, 4, 30))
    score = dagpen.score(net, [("g0", "g1")])
    assert (score.tp, score.fn, score.mcc, score.precision, score.fpr) == (0, 1, 0, 0, 0)
    assert judged_edges(net, [("g0", "g1")]).status.tolist() == ["missed"]
