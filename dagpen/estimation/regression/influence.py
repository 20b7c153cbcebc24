"""The edges that rest on a few samples. docs/single-cells.md gives the rule.

With u and v the source's and the target's residuals, at length 1, sample i adds uᵢvᵢ to the edge's
partial correlation. In normal data u + v points in a uniformly random direction, however strong
the edge is, so the share of its squares that lies in k given samples has a Beta distribution.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from dagpen.estimation.adjusting.adjustment import basis_of
from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Entries, Floats, Ints, Mask
from dagpen.estimation.design import Design
from dagpen.estimation.regression.least_squares import SPANNED
from dagpen.estimation.running.threads import serial_blas

ALWAYS_FEW, FEW = 5, 10  # between these, few is 1% of the samples
CHANCE = 1e-3  # that normal data hold any k samples as extreme
CELLS_PER_BLOCK = 1 << 16
NO_ROW = -1


@cache
def _extreme_shares(samples: int, freedom: int) -> Floats:
    """For k = 1, 2, …, the share that no k samples of normal data reach."""
    k = np.arange(1, min(max(ALWAYS_FEW, samples // 100), FEW, freedom // 4) + 1)
    return special.betainccinv(k / 2, (freedom - k) / 2, CHANCE / special.comb(samples, k))


class _Regressions(NamedTuple):
    """Of targets with equally many parents, one target in each row."""

    target: Ints
    parents: Ints
    inverse: Floats  # of the parents' correlations
    slope: Floats
    own: Floats  # the product of the target and each parent's u
    left: Floats  # the length of the target's residual without that parent

    @classmethod
    def of(cls, target: Ints, parents: Ints, gram: Floats, shared: Floats) -> "_Regressions":
        inverse = np.asarray(np.linalg.inv(gram + SPANNED * np.eye(parents.shape[1])), float)
        slope = (inverse @ shared[..., None])[..., 0]
        own = slope / np.sqrt(np.abs(inverse.diagonal(axis1=1, axis2=2)))
        unexplained = np.maximum(1 - (slope * shared).sum(axis=1, keepdims=True), SPANNED)
        return cls(target, parents, inverse, slope, own, np.sqrt(unexplained + own**2))

    def where(self, keep: Mask) -> "_Regressions":
        fields: list[Any] = [field[keep] for field in self]
        return _Regressions(*fields)

    @property
    def to_u(self) -> Floats:
        """What turns the parents into each one's u, signed so that the edge is positive."""
        length = np.sqrt(np.abs(self.inverse.diagonal(axis1=1, axis2=2)))
        return self.inverse / np.copysign(length, self.own)[..., None]

    def may_rest_on_few(self, peaks: Floats) -> Mask:
        """False where the variables' largest values are too small, without reading a sample."""
        u = (np.abs(self.to_u) @ peaks[self.parents, None])[..., 0]
        residual = peaks[self.target] + (np.abs(self.slope) * peaks[self.parents]).sum(axis=1)
        own = np.abs(self.own)
        # They must carry half of the edge. A quarter leaves room for their pull on the other terms.
        return (FEW * u * (residual[:, None] + own * u) > own / 4).any(axis=1)


def _left_out(hat: Floats, u: Floats, v: Floats, correlation: Floats) -> tuple[Mask, Floats]:
    """Without the first 1, 2, … samples: is half the correlation gone, and what share of (u + v)²?

    `hat` is their block of the hat matrix of all other terms, which are thereby fitted again.
    """
    count = u.shape[1]
    rest, ends = np.eye(count) - hat, np.stack([u, v], axis=1)
    sums = np.where(np.eye(2, dtype=bool), 1.0, correlation[:, None, None])
    halved, share = np.empty(u.shape, bool), np.empty(u.shape)
    for k in range(count):
        pivot = np.where(rest[:, k, k] > 1e-6, rest[:, k, k], np.inf)[:, None, None]
        row, end = rest[:, None, k] / pivot, ends[:, :, k, None]
        sums = sums - end * end.transpose(0, 2, 1) / pivot
        ends, rest = ends - end * row, rest - rest[:, :, k, None] * row
        spread = np.sqrt(np.abs(sums[:, 0, 0] * sums[:, 1, 1]))
        constant = np.minimum(sums[:, 0, 0], sums[:, 1, 1]) < 1e-7
        halved[:, k] = constant | (sums[:, 0, 1] < correlation / 2 * spread)
        share[:, k] = 1 - sums.sum(axis=(1, 2)) / (2 + 2 * correlation)
    return halved, share


class _Samples:
    """The rows that some targets are fitted on. `exact` holds their correlations, or nothing."""

    def __init__(self, design: Design, data: Standardized, exact: Floats) -> None:
        self.design, self.z, self.freedom, self.exact = design, data.z, data.samples, exact

    @cached_property
    def peaks(self) -> Floats:
        return np.maximum(self.z.max(axis=1), -self.z.min(axis=1))

    @cached_property
    def _adjustments(self) -> tuple[Ints, Floats, Floats]:
        """Each sample's group and its share of it, and the basis of the covariates."""
        groups, covariates, size = self.design.groups, self.design.covariates, self.z.shape[1]
        basis = np.empty((size, 0)) if covariates is None else basis_of(covariates, groups)
        groups = np.zeros(size, np.int64) if groups is None else groups
        return groups, 1 / np.bincount(groups)[groups], basis

    def _hat(self, rows: Ints, x: Floats, inverse: Floats, u: Floats) -> Floats:
        groups, share, basis = self._adjustments
        hat = (groups[rows, None] == groups[rows][:, None]) * share[rows, None]
        hat += basis[rows] @ basis[rows].transpose(0, 2, 1)
        return hat + x.transpose(0, 2, 1) @ inverse @ x - u[:, :, None] * u[:, None]

    def _regressions(self, target: Ints, parents: Ints) -> _Regressions:
        if len(self.exact):
            gram = self.exact[parents[:, :, None], parents[:, None]]
            return _Regressions.of(target, parents, gram, self.exact[target[:, None], parents])
        x = self.z[parents]
        shared = (x @ self.z[target, :, None])[..., 0]
        return _Regressions.of(target, parents, x @ x.transpose(0, 2, 1), shared)

    def _leading(self, fits: _Regressions, count: int) -> Iterator[tuple[Ints, Floats, Floats]]:
        """For a few parents at a time, the samples that add most, and u and v in them."""
        x, to_u, own = self.z[fits.parents], fits.to_u, np.abs(fits.own)[..., None]
        residual = self.z[fits.target, None] - fits.slope[:, None] @ x
        step = max(1, CELLS_PER_BLOCK // x.shape[2])
        for part in (slice(start, start + step) for start in range(0, x.shape[1], step)):
            u = to_u[:, part] @ x
            added = own[:, part] * u
            added += residual
            added *= u
            rows = np.argpartition(added, -count)[..., -count:]
            rows = np.take_along_axis(rows, np.argsort(-np.take_along_axis(added, rows, 2)), 2)
            u = np.take_along_axis(u, rows, 2)
            v = np.take_along_axis(residual, rows, 2) + own[:, part] * u
            yield rows, u, v / fits.left[:, part, None]

    def _block(self, target: Ints, parents: Ints) -> Ints:
        found = np.full((*parents.shape, FEW), NO_ROW)
        limits = _extreme_shares(self.z.shape[1], self.freedom - parents.shape[1])
        if not (count := len(limits)):
            return found
        fits = self._regressions(target, parents)
        if not (open_ := fits.may_rest_on_few(self.peaks)).any():
            return found
        fits = fits.where(open_)
        parts = zip(*self._leading(fits, count), strict=True)
        rows, u, v = (np.concatenate(part, axis=1) for part in parts)
        correlation = np.abs(fits.own) / fits.left
        # Only those that come half-way to both conditions are worth fitting again.
        near = np.cumsum((u + v) ** 2, axis=2) / (2 + 2 * correlation[..., None]) > limits / 2
        near &= np.cumsum(u * v, axis=2) > correlation[..., None] / 4
        at, parent = edges = np.nonzero(near.any(axis=2))
        if len(at):
            rows, u = rows[edges], u[edges]
            x = self.z[fits.parents[at, :, None], rows[:, None]]
            hat = self._hat(rows, x, fits.inverse[at], u)
            halved, share = _left_out(hat, u, v[edges], correlation[edges])
            last = halved.argmax(axis=1)[:, None]
            marked = np.take_along_axis(halved & (share > limits), last, 1)
            rows = np.where(marked & (np.arange(count) <= last), rows, NO_ROW)
            found[np.flatnonzero(open_)[at], parent, :count] = rows
        return found

    def rows_behind(self, source: Ints, target: Ints) -> Ints:
        """The edges are sorted by target."""
        found = np.full((len(source), FEW), NO_ROW)
        _, first, sizes = np.unique(target, return_index=True, return_counts=True)
        for size in np.unique(sizes):
            edges = first[sizes == size, None] + np.arange(size)
            step = max(1, CELLS_PER_BLOCK // (size * max(self.z.shape[1], size * size)))
            for start in range(0, len(edges), step):
                block = edges[start : start + step]
                found[block] = self._block(target[block[:, 0]], source[block])
        return found


class Influence:
    """It remembers its last answer, since a move of α leaves most targets their parents."""

    def __init__(self, design: Design, data: Standardized, exact: Floats) -> None:
        self._design, self._all = design, _Samples(design, data, exact)
        self._last = np.empty(0, np.int64), np.empty((0, FEW), np.int64)

    def _afresh(self, source: Ints, target: Ints) -> Ints:
        design, found = self._design, np.full((len(source), FEW), NO_ROW)
        plain = ~np.isin(target, [*design.intervened])
        found[plain] = self._all.rows_behind(source[plain], target[plain])
        for position in np.unique(target[~plain]):
            into = target == position
            variables = np.append(source[into], position)
            # Only these columns are copied, where `own_data` would copy all.
            narrow = Design(
                design.values[:, design.columns[variables]],
                np.arange(len(variables)),
                design.groups,
                design.targets,
                covariates=design.covariates,
            ).of_rows(np.flatnonzero(~design.intervened[position]))
            own, parents = _Samples(narrow, narrow.standardized(), np.empty(0)), into.sum()
            found[into] = own.rows_behind(np.arange(parents), np.full(parents, parents))
        return found

    @serial_blas
    def rows_behind(self, source: Ints, target: Ints) -> Ints:
        """For each edge, the few samples that it rests on, filled up with `NO_ROW`.

        They are numbered among the target's own rows. A required edge rests on none.
        """
        pairs = Entries(target, source, np.empty(0)).pairs()
        order, (before, answers) = np.argsort(pairs), self._last
        pairs, source, target = pairs[order], source[order], target[order]
        changed = np.isin(target, np.setxor1d(pairs, before, assume_unique=True) >> 32)
        found = np.empty((len(pairs), FEW), np.int64)
        found[~changed] = answers[np.searchsorted(before, pairs[~changed])]
        found[changed] = self._afresh(source[changed], target[changed])
        found[np.isin(pairs, self._design.targets.required.pairs())] = NO_ROW
        self._last = pairs, found
        return found[np.argsort(order)]
