"""A negative control: the same settings on data with the same flaws and no network."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.adjusting.adjustment import adjusted, basis_of, hidden_factors
from dagpen.estimation.adjusting.standardize import centre_within
from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import Design
from dagpen.estimation.lasso.estimators import report_unconverged
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.tables import blocks, normalizing
from dagpen.tables.covariates import as_quantity
from dagpen.tables.normalizing import empty_samples
from dagpen.tables.preparation import DEPTH, Preparation, Prepared
from dagpen.tables.selection import selected
from dagpen.tables.table import label_column
from dagpen.text import listing

CONTROLS = 20


class Control(NamedTuple):
    edges: Ints  # in each control data set, not counting required ones
    kept: list[str]  # the flaws that those data share with the real ones, in words


class _Flaws(NamedTuple):
    columns: Floats
    strata: Ints  # rows are only exchanged within one
    words: list[str]


def _indicators(codes: Ints) -> Floats:
    return np.eye(codes.max() + 1)[codes]


def _depth_strata(groups: Ints, depth: Floats) -> Ints:
    """Each group in bands of like depth: few enough that no real link shows between bands."""
    by_group, sizes = pd.Series(depth).groupby(groups), np.bincount(groups)[groups]
    band = ((by_group.rank(method="first") - 1) * np.ceil(np.sqrt(sizes) / 2) // sizes).to_numpy(
        int
    )
    return pd.factorize(groups * len(groups) + band)[0]


def _sizes(prepared: Prepared, remedied: Preparation) -> Iterator[tuple[str, Floats]]:
    """For each table that is or should be normalised: how, and each row's size on the log scale."""
    how, protocol = blocks.spelled_out(prepared.source, remedied, prepared.protocol)
    for name, part in blocks.each_of(prepared).items():
        own = blocks.setup_of(name, how, protocol)[0] if name else how
        if own.normalize == "none":
            continue
        raw, names, chosen = selected(part.source, part.how, part.protocol, [])
        raw = raw[chosen.index.get_indexer(part.rows)]
        counted, depth = ~empty_samples(raw), np.zeros(len(part.rows))
        depth[counted] = normalizing.sizes_of(
            raw[counted], names, [], own.normalize, own.transform, part.protocol.values
        ).on_log_scale
        yield own.normalize, depth


def _flaws(problem: Problem, prepared: Prepared, remedied: Preparation) -> _Flaws:
    """What the user adjusts for, and what the check would."""
    design = problem.design
    rows, words = len(design.values), ["each variable's range of values"]
    columns = [np.empty((rows, 0)) if design.covariates is None else design.covariates]
    groupings = [np.zeros(rows, np.int64) if design.groups is None else design.groups]
    labels = [name for name in remedied.adjusted_for if name != DEPTH]
    for name in labels:
        label = label_column(prepared.source, name).iloc[prepared.rows]
        label = prepared.labels.get(name, label)
        if (numbers := as_quantity(label)) is None:
            groupings.append(pd.factorize(label, use_na_sentinel=False)[0])
        else:
            columns.append(numbers.to_numpy()[:, None])
    words += [f"the differences by {listing(labels)}"] * bool(labels)
    strata, *others = sorted(groupings, key=np.max, reverse=True)
    columns += map(_indicators, others)
    for number, (normalize, depth) in enumerate(_sizes(prepared, remedied)):
        columns.append(np.c_[depth, np.exp(depth - depth.max())])
        strata = strata if number else _depth_strata(strata, depth)
        words.append(f"each {prepared.row_noun}'s {'depth' if normalize == 'depth' else 'loading'}")
    if (odd := np.flatnonzero(np.isin(prepared.samples, remedied.drop_samples))).size:
        columns.append((np.arange(rows)[:, None] == odd).astype(float))
        words.append(f"the outlying {prepared.row_noun}s")
    matrix = np.hstack(columns)
    asked = remedied.hidden_factors
    if isinstance(asked, int) and asked > problem.factors:
        data = adjusted(design.values, design.columns, strata, matrix)
        matrix = np.hstack([matrix, hidden_factors(data, asked - problem.factors)])
    words += ["the hidden factors"] * bool(remedied.hidden_factors)
    return _Flaws(matrix, strata, [*dict.fromkeys(words)])


def _fit_control(
    shared: tuple[Design, Floats, Ints], task: tuple[Plan, int, Settings]
) -> tuple[int, float]:
    (design, residuals, strata), (plan, number, settings) = shared, task
    rng, values = plan.generator(number), design.values - residuals
    for rows in np.split(np.argsort(strata, kind="stable"), np.cumsum(np.bincount(strata))[:-1]):
        values[rows] += rng.permuted(residuals[rows], axis=0)
    [found], _ = replace(design, values=values).fit_afresh([settings])
    return len(found.source) - len(design.targets.required.row), found.violation


def fit_controls(
    problem: Problem,
    prepared: Prepared,
    remedied: Preparation,
    settings: Settings,
    plan: Plan,
    workers: Workers,
) -> Control:
    """Each variable keeps what the flaws explain, and the rest is shuffled among like samples."""
    design = problem.design
    columns, strata, words = _flaws(problem, prepared, remedied)
    residuals, basis = centre_within(design.values, strata), basis_of(columns, strata)
    residuals -= basis @ (basis.T @ residuals)
    # The fit took some of the noise with it, and without that the flaws would look larger.
    freedom = len(strata) - strata.max() - 1
    stretch = np.sqrt(freedom / max(freedom - basis.shape[1], 1)) if freedom else 1.0
    design = replace(design, values=design.values + (stretch - 1) * residuals)
    tasks = [(plan, number, settings) for number in range(plan.resamples)]
    shared = design, stretch * residuals, strata
    edges, violations = zip(*workers.map(_fit_control, shared, tasks), strict=True)
    report_unconverged(violations, workers)
    return Control(np.array(edges), words)
