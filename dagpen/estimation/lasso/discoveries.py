"""Edges at a false discovery rate: stepwise tests under one Benjamini–Hochberg threshold."""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.special import stdtr

from dagpen.estimation.arrays import Entries, Floats, Ints, Mask
from dagpen.estimation.lasso.discovery_kernel import partial_tests
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.ordering import Targets
from dagpen.estimation.running.threads import in_threads

ROUNDS = 50
ROWS_PER_TASK = 768


def q_values(p: Floats, tests: int) -> Floats:
    """Benjamini–Hochberg's, where `p` are the smallest p-values of `tests` tests."""
    order, q = np.argsort(p), np.empty(len(p))
    q[order] = np.minimum.accumulate((p[order] * tests / np.arange(1, len(p) + 1))[::-1])[::-1]
    return np.minimum(q, 1)


def _p_values(strength: Floats, freedom: Ints) -> Floats:
    usable = np.maximum(freedom, 1)
    return np.where(freedom > 0, 2 * stdtr(usable, -np.sqrt(strength * usable)), 1.0)


def _test_block(products: Products, task: tuple[Targets, Entries]) -> tuple[np.ndarray, ...]:
    targets, parents = task
    screen, screen_row = products.screen, np.arange(len(products.z))
    if products.streamed:
        needed = np.union1d(targets.position, parents.source)
        screen_row[needed] = np.arange(len(needed))
        screen = screen[needed] @ screen[: targets.sources].T
    return partial_tests(
        products.z,
        products.exact,
        screen,
        screen_row,
        targets.position,
        targets.reach,
        (targets.fixed.row, targets.fixed.source),
        (parents.row, parents.source),
    )


class _Tests:
    """The parents of some targets, with their p-values and that of each one's best other source."""

    def __init__(
        self, products: Products, targets: Targets, start: Fit, threads: int | None
    ) -> None:
        self.products, self.targets, self.threads = products, targets, threads
        self.violation, self.required = start.violation, targets.required
        row = np.searchsorted(targets.position, start.target)
        self.parents = Entries(row, start.source, start.refit)
        self.p, self.best = np.ones(len(row)), np.full(len(targets), -1)
        self.best_p = np.ones(len(targets))
        self._renew(np.flatnonzero(targets.reach))

    def _renew(self, rows: Ints) -> None:
        if not len(rows):
            return
        sizes, samples = self.parents.sizes(len(self.targets)), self.products.samples
        block = np.cumsum(1 + sizes[rows]) // ROWS_PER_TASK
        blocks = np.split(rows, np.flatnonzero(np.diff(block)) + 1)
        tasks = [(self.targets.subset(part), self.parents.of_rows(part)) for part in blocks]
        found = in_threads(partial(_test_block, self.products), tasks, self.threads)
        coefficient, strength, best, best_strength = map(np.concatenate, zip(*found, strict=True))
        renewed, value = np.isin(self.parents.row, rows), self.parents.value.copy()
        value[renewed], self.best[rows] = coefficient, best
        self.parents = self.parents.with_values(value)
        self.p[renewed] = _p_values(strength, samples - sizes[self.parents.row[renewed]] - 1)
        # With more parents than this, the next would mostly fit noise.
        has_room = sizes[rows] < max(samples // 3, 1)
        self.best_p[rows] = _p_values(best_strength * has_room, samples - sizes[rows] - 2)

    @property
    def tested(self) -> Mask:
        return ~np.isin(self.parents.pairs(), self.required.pairs())

    @property
    def p_values(self) -> Floats:
        return np.r_[self.p[self.tested], self.best_p[self.best_p < 1]]

    def step(self, bar: float, may_add: bool) -> bool:
        """In each target, drop the worst parent that fails, or else add the best that passes."""
        parents = self.parents
        failing = np.flatnonzero(self.tested & (self.p > bar))
        failing = failing[np.argsort(-self.p[failing], kind="stable")]
        shrinking, worst = np.unique(parents.row[failing], return_index=True)
        passing = (self.best_p <= bar) & (self.best_p < 1) & may_add
        growing = np.setdiff1d(np.flatnonzero(passing), shrinking)
        stays = np.delete(np.arange(len(self.p)), failing[worst])
        every = Entries(
            np.r_[parents.row[stays], growing],
            np.r_[parents.source[stays], self.best[growing]],
            np.r_[parents.value[stays], np.zeros(len(growing))],
        )
        order = np.argsort(every.pairs())
        self.parents = Entries(every.row[order], every.source[order], every.value[order])
        self.p = np.r_[self.p[stays], self.best_p[growing]][order]
        self._renew(np.union1d(shrinking, growing))
        return bool(len(shrinking) + len(growing))

    def fit(self, q_value: Floats) -> Fit:
        """`q_value` is that of each of `p_values`. A required edge is not tested, and has none."""
        (row, source, value), tested = self.parents, self.tested
        q = np.full(len(row), np.nan)
        q[tested] = q_value[: tested.sum()]
        return Fit(source, self.targets.position[row], value, value, self.violation, self.p, q)


def refined(
    parts: Sequence[tuple[Products, Targets]],
    starts: Sequence[Fit],
    alpha: float,
    threads: int | None,
) -> list[Fit]:
    """Each part's fit, from its start. One threshold serves all parts together."""
    tests = [_Tests(*part, start, threads) for part, start in zip(parts, starts, strict=True)]
    pairs = sum(int(targets.candidates.sum()) for _, targets in parts)
    for number in itertools.count():
        each = [part.p_values for part in tests]
        p = np.concatenate(each)
        q = q_values(p, pairs)
        # The last rounds only drop, so that the search ends with every edge passing.
        moved = [part.step(p[q <= alpha].max(initial=-1.0), number < ROUNDS) for part in tests]
        if not any(moved):
            break
    shares = np.split(q, np.cumsum([len(values) for values in each[:-1]], dtype=int))
    return [part.fit(share) for part, share in zip(tests, shares, strict=True)]
