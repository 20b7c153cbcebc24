"""What a screen shows: which perturbations worked, their effects, and the direct ones."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.special import expit

from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.screens import effects as moves
from dagpen.estimation.screens.effects import Effects
from dagpen.estimation.screens.shuffling import passing_by_chance
from dagpen.estimation.screens.testing import Tests, run_tests
from dagpen.model.network import Network
from dagpen.questions.screen import Screen

SOURCE_MOVED = "source_moved"


class ShuffledLabels(NamedTuple):
    edges: int  # of the estimate, without the required ones
    by_chance: float  # NaN if there are no repeats to shuffle among

    @property
    def false_share(self) -> float:
        return float(np.minimum(self.by_chance / self.edges, 1)) if self.edges else np.nan


@dataclass(frozen=True, eq=False)
class ScreenResults:
    screen: Screen
    effects: Effects
    tests: Tests

    @classmethod
    def of(cls, screen: Screen, workers: Workers) -> Self:
        values, layout, scope = screen.values, screen.layout, screen.scope
        if layout.has_repeats:
            effects = moves.from_repeats(moves.Regression(values, layout), workers.part(0, 2))
        else:
            effects = moves.from_single_rows(values, layout)
        fixed = ~screen.marked(scope.forbidden), screen.marked(scope.required)
        tests = run_tests(effects, *fixed, workers.part(1, 2))
        workers.report(1)
        return cls(screen, effects, tests)

    @cached_property
    def change(self) -> Floats:
        """The total effects, in standard deviations."""
        return self.effects.total / np.sqrt(self.effects.variance)

    @cached_property
    def direction(self) -> Floats:
        """+1 for a perturbation that raises its variable. One that did not work follows most."""
        own, worked = np.sign(self.change[self.effects.own]), self.tests.worked
        return np.where(worked, own, 1.0 if own[worked].sum() > 0 else -1.0)

    def _found(self, alpha: float) -> Mask:
        found = self.tests.tested & (self.tests.q <= alpha) & (self.tests.p < 1)
        return found & ~self.screen.marked(self.screen.scope.required)

    def edges(self, alpha: float) -> Mask:
        return self._found(alpha) | self.screen.marked(self.screen.scope.required)

    def _moved(self, alpha: float) -> Mask:
        return self.edges(alpha) | (self.tests.total_q <= alpha)

    def _pairs(self, source: Ints, target: Ints, **columns: np.ndarray) -> pd.DataFrame:
        ends = {"source": self.screen.sources[source], "target": self.screen.names[target]}
        return pd.DataFrame(ends | {name: one[source, target] for name, one in columns.items()})

    def _best_first(self, chosen: Mask) -> tuple[Ints, Ints]:
        source, target = np.nonzero(chosen)
        order = np.argsort(-self.tests.log_odds[chosen], kind="stable")
        return source[order], target[order]

    def network(self, alpha: float) -> Network:
        tests, (source, target) = self.tests, self._best_first(self.edges(alpha))
        weight = tests.direct.change / np.sqrt(self.effects.variance) * self.direction[:, None]
        effect = np.where(tests.worked[:, None], tests.direct.slope, np.nan)
        columns = {"weight": weight, "refit": weight, "effect": effect}
        edges = self._pairs(source, target, **columns, p_value=tests.p, q_value=tests.q)
        edges[SOURCE_MOVED] = tests.worked[source]
        return Network(edges, tuple(self.screen.names.tolist()), self.screen.scope)

    def perturbations(self, alpha: float) -> pd.DataFrame:
        own = self.effects.own
        return pd.DataFrame(
            {
                "variable": self.screen.sources,
                "rows": self.screen.layout.sizes[:-1],
                "guides": self.screen.guides,
                "own_change": self.change[own],
                "z": self.effects.z[own],
                "worked": self.tests.worked,
                "variables_moved": self._moved(alpha).sum(axis=1),
                "edges": self.edges(alpha).sum(axis=1),
            }
        )

    def total_effects(self, alpha: float) -> pd.DataFrame:
        """Those that stand clear of chance, and every edge's; the largest first."""
        direct = self.edges(alpha)
        source, target = np.nonzero(self._moved(alpha))
        columns = {"change": self.change, "total_q_value": self.tests.total_q, "direct": direct}
        table = self._pairs(source, target, **columns)
        return table.sort_values("change", key=abs, ascending=False, ignore_index=True)

    def ranking(self) -> pd.DataFrame:
        """Every tested pair with a score from 0 to 1, best first."""
        # Tempered, or all clear edges would be tied at 1.
        score = expit(np.arcsinh(self.tests.log_odds))
        return self._pairs(*self._best_first(self.tests.tested), score=score)

    def shuffled(self, alpha: float, seed: int, workers: Workers) -> ShuffledLabels:
        found, tests, screen = self._found(alpha), self.tests, self.screen
        if not (found.any() and self.effects.repeated):
            return ShuffledLabels(int(found.sum()), np.nan)
        bar = float((tests.p / tests.priority)[found].max())  # that of the weakest edge
        given = screen.values, screen.layout, self.effects, tests
        return ShuffledLabels(int(found.sum()), passing_by_chance(*given, bar, seed, workers))
