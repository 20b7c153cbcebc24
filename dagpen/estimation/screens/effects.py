"""How far each perturbation moves each variable, and how far noise alone would."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import chdtri

from dagpen.estimation.arrays import Floats, Ints, Mask
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.screens.layout import NOT_SPANNED, Layout
from dagpen.estimation.screens.outliers import MEDIAN_DEVIATION, usual

MANY = 20  # perturbations, from which most leave any one variable alone
BLOCK_CELLS = 2_000_000
RESTLESS_BY_CHANCE = 0.005
SURE_AS = 0.7  # a spread that ignores outliers is as sure as one from this share of the rows
SPARE_FOR_LINKS, LINKED_FROM = 20, 4


class Effects(NamedTuple):
    """Perturbations are rows. An effect's variance is its `noise` times the variable's."""

    hit: Ints
    total: Floats
    noise: Floats  # between the perturbations
    variance: Floats  # infinite for a variable that has no noise to judge by
    covariance: Floats  # of the variables that were hit, with all
    freedom: int
    linked: Mask  # pairs that also move together among rows that were treated alike
    lean: Floats | float = 0.0  # the skewness of each effect's noise
    unrest: Floats | float = 1.0  # see `unrest_of`
    repeated: bool = False  # whether the variances come from such rows
    widened: float = 1.0  # how much wider chance was than the repeats suggested

    @property
    def own(self) -> Mask:
        return self.hit[:, None] == np.arange(self.total.shape[1])

    @property
    def z(self) -> Floats:
        return self.total / np.sqrt(np.outer(self.noise.diagonal(), self.variance))


class Regression:
    """Of every variable on the conditions and the nuisances. Only a block is dense at a time."""

    def __init__(self, values: Any, layout: Layout) -> None:
        self.values, self.layout, self.design = values, layout, layout.design()
        gram = (self.design.T @ self.design).toarray()
        self.inverse = np.linalg.pinv(gram, NOT_SPANNED, hermitian=True)
        self.freedom = len(layout.rows) - round(float(np.vdot(self.inverse, gram)))
        sums = np.zeros((len(gram), values.shape[1]))
        for part, block in self._blocks():
            sums += self.design[part].T @ block
        self.coefficients = self.inverse @ sums

    def _blocks(self) -> Iterator[tuple[slice, Floats]]:
        rows, height = self.layout.rows, max(BLOCK_CELLS // self.values.shape[1], 256)
        for start in range(0, len(rows), height):
            block = self.values[rows[part := slice(start, start + height)]]
            yield part, block.toarray() if sparse.issparse(block) else block

    def residuals(self, workers: Workers) -> Iterator[tuple[slice, Floats]]:
        for part, block in self._blocks():
            yield part, block - self.design[part] @ self.coefficients
            workers.report(min(part.stop / len(self.layout.rows), 1))


def _linked(covariance: Floats, variance: Floats, hit: Ints, freedom: int) -> Mask:
    """By the partial correlation, given the other variables that were hit."""
    if freedom < len(hit) + SPARE_FOR_LINKS:
        return np.zeros(covariance.shape, bool)
    scale = np.sqrt(variance)
    correlation = covariance / np.outer(scale[hit], scale)
    precision = np.linalg.inv(correlation[:, hit] + 1e-6 * np.eye(len(hit)))
    slopes, diagonal = precision @ correlation, precision.diagonal()
    left = (1 - (correlation * slopes).sum(axis=0)).clip(1e-12)
    partial = slopes / np.sqrt(np.outer(diagonal, left) + slopes**2)
    partial[:, hit] = precision / np.sqrt(np.outer(diagonal, diagonal)) - np.eye(len(hit))
    return np.abs(partial) > np.tanh(LINKED_FROM / np.sqrt(freedom - len(hit)))


def unrest_of(squares: Floats, sizes: Ints, variance: Floats) -> Floats:
    """How many times noisier each perturbation's rows are than chance would make them; at least 1.

    One stray row among three moves their mean, as a few rare counts do, but it also shows here.
    """
    by_chance = chdtri(np.maximum(sizes - 1, 1), RESTLESS_BY_CHANCE)
    return np.sqrt((squares / np.outer(by_chance, variance)).clip(1))


def unskewed(z: Floats, lean: Floats | float) -> Floats:
    """A mean of rare counts is often far out on one side (Wilson and Hilferty 1931)."""
    lean = np.where(lean * z > 1e-6, lean, np.copysign(1e-6, z))
    normal = 6 / lean * (np.cbrt(1 + lean * z / 2) - 1) + lean / 6
    return np.sign(z) * np.minimum(np.abs(z), np.abs(normal))


def against(noise: Floats, baseline: Floats) -> Floats:
    """The noise of the conditions' levels, once this mean of them is taken from each."""
    shared = noise @ baseline
    return noise - shared - shared[:, None] + baseline @ shared


def _between_conditions(z: Floats, noise: Floats) -> float:
    """The further noise, as of wells or guides, under which most effects look like chance."""
    excess = noise * ((z / MEDIAN_DEVIATION) ** 2 - 1)
    return max(float(np.quantile(excess, 0.5, method="lower")), 0.0) if len(z) else 0.0


def _against_the_unmoved(
    levels: Floats, noise: Floats, variance: Floats, layout: Layout
) -> tuple[Floats, Floats, float]:
    """The controls may be few, or odd. So conditions that leave a variable alone join them."""
    sizes, hit = layout.sizes, layout.hit
    present, own = sizes > 0, np.r_[hit, -1][:, None] == np.arange(levels.shape[1])
    shares = sizes / sizes.sum()
    each = against(noise, shares).diagonal() + 1 / sizes.sum()
    typical, ignored = float(np.median(each[:-1])), own | ~present[:, None]
    middle = np.nanmedian(np.where(ignored, np.nan, levels), axis=0)
    z = (levels - middle) / np.sqrt(np.outer(each, variance))
    _, spread, unmoved = usual(z, ignored, least_spread=1.0)
    weights = unmoved / (each[:, None] + typical * (spread**2 - 1).clip(0))
    total = (levels - (weights * levels).sum(axis=0) / weights.sum(axis=0))[:-1]
    counted = ~own[:-1] & np.isfinite(variance)
    rows = np.nonzero(counted)[0]
    further = _between_conditions(
        (total / np.sqrt(np.outer(each[:-1], variance)))[counted], each[rows]
    )
    shares = present / (each + further)
    noise = against(noise + further * np.eye(len(noise)), shares / shares.sum())
    return total, noise[:-1, :-1], float(np.sqrt(1 + further / typical))


def from_repeats(fit: Regression, workers: Workers) -> Effects:
    layout, (conditions, variables) = fit.layout, (len(fit.layout.sizes), fit.values.shape[1])
    hit, levels = layout.hit, fit.coefficients[:conditions]
    products, within = np.zeros((len(hit), variables)), np.zeros(levels.shape)
    members, cubes = layout.conditions(), np.zeros(variables)
    for part, left in fit.residuals(workers):
        products += left[:, hit].T @ left
        within += members[part].T @ (squared := left * left)
        cubes += np.einsum("ij,ij->j", squared, left)
    squares = within.sum(axis=0)
    silent = squares <= 1e-20 * len(layout.rows) * (levels**2).max(axis=0)
    squares[silent] = np.inf
    variance, covariance = squares / fit.freedom, products / fit.freedom
    noise, widened = fit.inverse[:conditions, :conditions], 1.0
    if len(hit) >= MANY:
        total, noise, widened = _against_the_unmoved(levels, noise, variance, layout)
    else:
        total, noise = levels[:-1] - levels[-1], against(noise, np.eye(conditions)[-1])[:-1, :-1]
    linked = _linked(covariance, variance, hit, fit.freedom)
    unrest = unrest_of(within[:-1], layout.sizes[:-1], variance)
    lean = np.outer(layout.sizes[:-1] ** -0.5, cubes * np.sqrt(len(layout.rows)) / squares**1.5)
    return Effects(
        hit, total, noise, variance, covariance, fit.freedom, linked, lean, unrest, True, widened
    )


def _without_nuisances(values: Floats, layout: Layout, own: Mask) -> Floats:
    """A batch's level is its median, which the few real effects do not move."""
    values = values.copy()
    for batch in np.unique(layout.batch):
        rows = layout.batch == batch
        values[rows] -= np.nanmedian(np.where(own, np.nan, values)[rows], axis=0)
    if layout.covariates.shape[1]:
        unmoved = usual(values, own)[2]
        values -= layout.covariates @ np.linalg.lstsq(layout.covariates, values * unmoved)[0]
    return values


def from_single_rows(values: Any, layout: Layout) -> Effects:
    """With no repeats, a variable's noise is its spread over the rows that leave it alone."""
    values, hit, sizes = values[layout.rows], layout.hit, layout.sizes[:-1]
    own = np.r_[hit, -1][layout.condition, None] == np.arange(values.shape[1])
    dense = values.toarray() if sparse.issparse(values) else values
    values, rows = _without_nuisances(dense, layout, own), len(layout.rows)
    centre, spread, _ = usual(values, own)
    total = (layout.conditions().T @ (values - centre))[:-1] / sizes[:, None]
    # A variable that is steady but for its own knock-out still shows that this worked.
    spread = np.where(spread > 0, spread, 1e-3 * np.abs(total).max(axis=0))
    variance = np.where(spread > 0, spread**2, np.inf)
    covariance = np.zeros(total.shape)
    covariance[np.arange(len(hit)), hit] = spread[hit] ** 2
    spare = rows - 1 - len(np.unique(layout.batch)) - layout.covariates.shape[1]
    freedom = max(round(SURE_AS * spare), 1)
    noise, none = np.diag(1 / sizes) + 1 / rows, np.zeros(total.shape, bool)
    return Effects(hit, total, noise, variance, covariance, freedom, none)
