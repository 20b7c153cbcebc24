"""Data and plain reference implementations for the tests."""

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.linear_model import Lasso

HOSTILE_NAMES = [
    "<img src=x onerror=window.top.hacked=1>",
    "</script>",
    "**a**",
    'a"b',
    "href",
    "=1+1",
]


def correlated(seed, samples, variables, strength=0.7):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((samples, variables))
    for column in range(1, variables):
        parents = rng.choice(column, min(column, 2), replace=False)
        values[:, column] += values[:, parents] @ rng.choice([-strength, strength], len(parents))
        values[:, column] /= values[:, column].std()
    return pd.DataFrame(values, columns=[f"g{number}" for number in range(variables)])


def pairs(edges):
    return set(zip(edges.source, edges.target, strict=True))


def weighted_lasso(X, y, levels):
    """scikit-learn's solution, by the identity that weighting is rescaling a column."""
    theta, finite = np.zeros(X.shape[1]), np.isfinite(levels)
    if finite.any():
        unit = levels[finite].min()
        scale = unit / levels[finite]
        model = Lasso(unit, fit_intercept=False, tol=1e-13, max_iter=1_000_000)
        theta[finite] = model.fit(X[:, finite] * scale, y).coef_ * scale
    return theta


def _calibrated(X, y, q, q0, gamma):
    n, k = X.shape
    t0 = stats.t.isf(q0, n - 2)
    h = min(stats.norm.isf(q0) / np.sqrt(n), t0 / np.sqrt(n - 2 + t0**2))
    support = None
    for _ in range(20):
        found = np.flatnonzero(weighted_lasso(X, y, np.full(k, h)))
        if support is None and not len(found):
            return np.zeros(k)
        if support is not None and (not len(found) or len(found) > n / 3):
            break
        support, d = found, n - len(found) - 1
        b = np.linalg.lstsq(X[:, support], y)[0]
        sigma = np.sqrt(((y - X[:, support] @ b) ** 2).sum() / d)
        lower = stats.t.isf(q0, d) * sigma / np.sqrt(n)
        if lower >= 0.999 * h:
            break
        h = lower
    tau = stats.t.isf(q, d) * sigma / np.sqrt(n)
    levels = np.full(k, np.inf)
    levels[support] = tau * (tau / np.abs(b)) ** gamma
    return weighted_lasso(X, y, levels)


def reference_weights(data, method, alpha=0.1, gamma=1.0, candidates=None):
    """The method as docs/method.md states it, one scikit-learn fit at a time."""
    if method == "fdr":
        return reference_fdr(data, alpha, candidates)[0]
    Z = stats.zscore(np.asarray(data))
    n, p = Z.shape
    weights = np.zeros((p, p))
    for target in range(p):
        sources = list(range(target)) if candidates is None else candidates(target)
        if not sources:
            continue
        X, y, k = Z[:, sources], Z[:, target], len(sources)
        q, q0 = (min(rate / (2 * p * k), 0.5) for rate in (alpha, 5 * alpha))
        if method == "calibrated":
            weights[sources, target] = _calibrated(X, y, q, q0, gamma)
            continue
        w = np.ones(k)
        if method != "lasso":
            first = np.abs(weighted_lasso(X, y, w * stats.norm.isf(q0) / np.sqrt(n)))
            if method == "adaptive":
                w = np.maximum(1, np.maximum(first, 1e-4) ** -gamma)
                w /= w.mean()
            else:
                with np.errstate(divide="ignore"):
                    w = np.maximum(1, first**-gamma)
        weights[sources, target] = weighted_lasso(X, y, w * stats.norm.isf(q) / np.sqrt(n))
    return np.where(np.abs(weights) > 1e-4, weights, 0)


def _t_tests(Z, target, parents):
    """The coefficients and two-sided p-values of a regression with an intercept."""
    X = np.c_[Z[:, parents], np.ones(len(Z))]
    b, freedom = np.linalg.lstsq(X, Z[:, target])[0], len(Z) - X.shape[1]
    variance = ((Z[:, target] - X @ b) ** 2).sum() / freedom * np.diag(np.linalg.inv(X.T @ X))
    return b[:-1], 2 * stats.t.sf(np.abs(b / np.sqrt(variance))[:-1], freedom)


def reference_fdr(data, alpha=0.1, candidates=None):
    """The weights, p-values and q-values of "fdr", one plain regression at a time."""
    Z = stats.zscore(np.asarray(data))
    n, p = Z.shape
    allowed = [list(range(t)) if candidates is None else candidates(t) for t in range(p)]
    start = reference_weights(data, "calibrated", alpha, candidates=candidates)
    parents = [np.flatnonzero(start[:, target]).tolist() for target in range(p)]
    while True:
        weights, P, Q = np.zeros((p, p)), np.ones((p, p)), np.ones((p, p))
        for target, S in enumerate(parents):
            weights[S, target], P[S, target] = _t_tests(Z, target, S)
            others = {s: _t_tests(Z, target, [*S, s])[1][-1] for s in allowed[target] if s not in S}
            if others and len(S) < n // 3:
                P[min(others, key=others.get), target] = min(others.values())
        tested = tuple(zip(*((s, t) for t in range(p) for s in allowed[t]), strict=True))
        Q[tested] = stats.false_discovery_control(P[tested])
        before = [list(S) for S in parents]
        for target, S in enumerate(parents):
            if any(Q[S, target] > alpha):
                S.remove(S[np.argmax(P[S, target])])
            else:
                S += [s for s in allowed[target] if s not in S and Q[s, target] <= alpha]
        if parents == before:
            return weights, P, Q
