"""Least squares on given parents, with standard errors, in the data's own units."""

from typing import NamedTuple

import numpy as np

from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import Design
from dagpen.estimation.running.threads import serial_blas

SPANNED = 1e-9


class Slopes(NamedTuple):
    """For each edge. The estimate and its error are NaN where the data cannot give them."""

    estimate: Floats
    error: Floats
    freedom: Ints


def _regression(
    data: Standardized, target: int, parents: Ints, uneven: bool
) -> tuple[Floats, Floats, Ints] | None:
    z, scale, samples = data
    x = z[parents]
    values, vectors = np.linalg.eigh(x @ x.T)
    kept = values > SPANNED
    freedom = samples - 1 - int(kept.sum())
    if freedom < 2 or scale[target] == 0:
        return None
    inverse, shared = (vectors[:, kept] / values[kept]) @ vectors[:, kept].T, x @ z[target]
    slope = inverse @ shared
    error = np.sqrt(max(1 - slope @ shared, SPANNED) / freedom * np.diag(inverse))
    freedoms = np.full(len(parents), freedom)
    if uneven:  # HC3 of MacKinnon and White
        weights = inverse @ x
        left = np.maximum(1 - (weights * x).sum(axis=0) - 1 / x.shape[1], SPANNED)
        error = np.maximum(error, np.linalg.norm(weights * (z[target] - slope @ x) / left, axis=1))
        # A rare gene's slope rests on its few detections. Normal values give n/3 here.
        carrying = (weights**2).sum(axis=1) ** 2 / np.maximum((weights**4).sum(axis=1), SPANNED)
        freedoms = np.clip(3 * (carrying - 1), 1, freedom).astype(np.int64)
    # A parent that is constant, or a blend of the others, has no slope of its own.
    unit = scale[target] / np.where(
        (vectors[:, ~kept] ** 2).sum(axis=1) < 1e-6, scale[parents], np.nan
    )
    return slope * unit, error * unit, freedoms


@serial_blas
def slopes(
    design: Design, data: Standardized, source: Ints, target: Ints, uneven: bool = False
) -> Slopes:
    """The edges are sorted by target. `uneven` allows for noise that varies from row to row."""
    found = Slopes(
        np.full(len(source), np.nan), np.full(len(source), np.nan), np.zeros(len(source), np.int64)
    )
    for position, first, size in zip(
        *np.unique(target, return_index=True, return_counts=True), strict=True
    ):
        edges, own = (
            slice(first, first + size),
            design.own_data(position) if position in design.intervened else data,
        )
        if own and (result := _regression(own, position, source[edges], uneven)):
            found.estimate[edges], found.error[edges], found.freedom[edges] = result
    return found


def edge_points(
    design: Design, measured: Floats, data: Standardized, ends: list[int], parents: list[int]
) -> tuple[Floats, Floats]:
    """An edge's two variables as measured, and with the target's other parents removed."""
    measured = measured[:, design.columns[ends]]
    if ends[1] in design.intervened and (own := design.own_data(ends[1])):
        data, measured = own, measured[~design.intervened[ends[1]]]
    pair, others = data.z[ends].T, data.z[[parent for parent in parents if parent != ends[0]]].T
    if others.size:
        pair = pair - others @ np.linalg.lstsq(others, pair)[0]
    return measured, pair * data.scale[ends] * np.sqrt(len(pair))
