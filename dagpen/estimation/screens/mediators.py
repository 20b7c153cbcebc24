"""What is left of each effect on a variable, once its other regulators are allowed for.

Each perturbation is an instrument for the variable that it hits, so loops and hidden causes do
not bias the slopes.
"""

from typing import NamedTuple

import numpy as np

from dagpen.estimation.arrays import Floats, Mask
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.screens.effects import Effects

BAR, BAR_IF_LINKED = 3, 1  # the z from which a variable is allowed for
MOST_MEDIATORS = 50


class Direct(NamedTuple):
    change: Floats  # of the target
    z: Floats
    slope: Floats  # per unit of the source


class _Target:
    def __init__(self, effects: Effects, among_hit: tuple[Floats, Floats], column: int) -> None:
        self.moves, self.between = among_hit
        self.noise, self.variance = effects.noise, effects.variance[column]
        self.total, self.covariance = effects.total[:, column], effects.covariance[:, column]

    def _left(self, members: list[int], slopes: Floats) -> Floats:
        """The variance of the target less its mediators, for each column of `slopes`."""
        explained = slopes * (self.between[np.ix_(members, members)] @ slopes)
        left = self.variance - 2 * self.covariance[members] @ slopes + explained.sum(axis=0)
        return np.maximum(left, 1e-12 * self.variance)

    def given(self, members: list[int]) -> Direct:
        """Each member is tested given the others."""
        inverse = np.linalg.inv(self.moves[np.ix_(members, members)])
        slopes, shares = inverse @ self.total[members], self.moves[:, members] @ inverse
        change = self.total - self.moves[:, members] @ slopes
        inner = self.noise[np.ix_(members, members)]
        noise = self.noise.diagonal() + (
            shares * (shares @ inner - 2 * self.noise[:, members])
        ).sum(axis=1)
        variance = noise * self._left(members, slopes[:, None])
        pivot = inverse.diagonal()
        change[members], own = slopes / pivot, inverse / pivot[:, None]
        without_each = slopes[:, None] - inverse * change[members]
        variance[members] = (own * (own @ inner)).sum(axis=1) * self._left(members, without_each)
        slope = change / self.moves.diagonal()
        slope[members] = slopes
        return Direct(change, change / np.sqrt(variance), slope)

    def settled(self, bar: Floats, usable: Mask, kept: Mask) -> Direct:
        """Drops the weakest member that is under its bar, or else adds the strongest other."""
        members, seen = np.flatnonzero(kept & usable).tolist(), set()
        found = self.given([])
        while frozenset(members) not in seen and len(members) <= MOST_MEDIATORS:
            seen.add(frozenset(members))
            try:
                found = self.given(members)
            except np.linalg.LinAlgError:  # two of them were moved just alike
                break
            gain = np.where(usable & ~kept, found.z**2 - bar**2, 0)
            if gain[members].min(initial=0) < 0:
                members.pop(int(gain[members].argmin()))
                continue
            gain[members] = 0
            members += [int(gain.argmax())] * bool(gain.max() > 0)
        return found


def direct_effects(effects: Effects, usable: Mask, kept: Mask, workers: Workers) -> Direct:
    """For each target, the `usable` sources may be mediators, and the `kept` always are."""
    among_hit = effects.total[:, effects.hit], effects.covariance[:, effects.hit]
    bars, found = np.where(effects.linked, BAR_IF_LINKED, BAR), np.zeros((3, *usable.shape))
    with np.errstate(divide="ignore", invalid="ignore"):  # for a source that did not move at all
        for column in np.flatnonzero(np.isfinite(effects.variance)).tolist():
            target = _Target(effects, among_hit, column)
            found[..., column] = target.settled(bars[:, column], usable[:, column], kept[:, column])
            workers.report(column / usable.shape[1])
    return Direct(*np.nan_to_num(found, posinf=0, neginf=0))
