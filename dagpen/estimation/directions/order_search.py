"""Searching for an ordering with a sparse Gaussian score.

The move is that of BOSS (Andrews and others, 2023): put one variable in its best place. Around it
runs an iterated local search: scatter a few related variables, mend, and keep what scores better.
"""

from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.directions import order_kernels
from dagpen.estimation.running.workers import Progress

MOST_PARENTS = 25
FEWEST_KICKS = 50
SCATTERED, MENDED = 4, 40
FIRST_DESCENT_SHARE = 0.2
MOVES_PER_REPORT = 50


class _State(NamedTuple):
    order: Ints
    parents: Ints
    counts: Ints
    scores: Floats

    def copy(self) -> "_State":
        return _State(
            self.order.copy(), self.parents.copy(), self.counts.copy(), self.scores.copy()
        )

    def links(self) -> Ints:
        """The parent lists, padded with −1."""
        used = np.arange(self.parents.shape[1]) < self.counts[:, None]
        return np.where(used, self.parents, -1)


class Search:
    """Variable v is scored on `correlations[which[v]]`, from `samples[v]` samples."""

    def __init__(
        self, correlations: Floats, which: Ints, samples: Floats, tier_sizes: list[int], seed: int
    ) -> None:
        self.correlations, self.which, self.samples = correlations, which, samples
        self.size, self.rng = len(which), np.random.default_rng(seed)
        # The extended BIC: the plain one lets in more false parents the more variables there are.
        self.penalty = np.log(samples.max()) + 2 * np.log(self.size)
        ends = np.cumsum(tier_sizes)
        self.bounds = np.repeat(np.c_[ends - tier_sizes, ends - 1], tier_sizes, axis=0)

    def _start(self) -> _State:
        order = np.argsort(self.bounds[:, 0] + self.rng.random(self.size))
        most = max(1, min(MOST_PARENTS, self.size - 1, int(self.samples.min()) // 3))
        parents, place = np.zeros((self.size, most), np.int64), np.argsort(order)
        state = _State(order, parents, np.zeros(self.size, np.int64), np.zeros(self.size))
        basis = np.empty((most + 2, self.size))
        for child, samples in enumerate(self.samples):
            count, left = order_kernels.grow_and_shrink(
                self.correlations[self.which[child]],
                child,
                parents[child],
                0,
                place,
                place[child],
                np.exp(self.penalty / samples),
                basis,
            )
            state.counts[child] = count
            state.scores[child] = samples * np.log(left) + self.penalty * count
        return state

    def _move(self, state: _State, movers: Ints, goals: Ints | None = None) -> int:
        return order_kernels.reinsert(
            self.correlations,
            self.which,
            self.samples,
            self.penalty,
            self.bounds,
            (state.order, state.parents, state.counts, state.scores),
            movers,
            np.full(len(movers), -1) if goals is None else goals,
        )

    def _descend(self, state: _State, progress: Progress) -> None:
        for done in range(100):
            improved, movers = 0, self.rng.permutation(self.size)
            for start in range(0, self.size, MOVES_PER_REPORT):
                improved += self._move(state, movers[start : start + MOVES_PER_REPORT])
                progress(1 - 0.7 ** (done + start / self.size))
            if not improved:
                return

    def _around(self, state: _State, variables: Ints) -> Ints:
        links = state.links()
        children = np.flatnonzero(np.isin(links, variables).any(axis=1))
        near = np.unique(np.concatenate([variables, children, links[variables].ravel()]))
        return self.rng.permutation(near[near >= 0])

    def _kicked(self, state: _State) -> _State:
        state = state.copy()
        scattered = self._around(state, self.rng.integers(self.size, size=1))[:SCATTERED]
        first, last = self.bounds[scattered, 0], self.bounds[scattered, 1]
        self._move(state, scattered, self.rng.integers(first, last, endpoint=True))
        for _ in range(10):
            if not self._move(state, self._around(state, scattered)[:MENDED]):
                break
        return state

    def run(self, progress: Progress) -> Ints:
        best = self._start()
        self._descend(best, lambda share: progress(FIRST_DESCENT_SHARE * share))
        kicks = max(self.size, FEWEST_KICKS)
        for done in range(kicks):
            trial = self._kicked(best)
            # Equal scores are accepted, to wander among orderings of equivalent graphs.
            if trial.scores.sum() < best.scores.sum() + order_kernels.IMPROVEMENT:
                best = trial
            progress(FIRST_DESCENT_SHARE + (1 - FIRST_DESCENT_SHARE) * done / kicks)
        self._descend(best, lambda share: progress(1.0))
        return best.order
