"""Planted networks, measured in each kind of values and under each common design."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.model.analysis import Analysis, known_edges
from dagpen.model.prior import as_tiers
from dagpen.tables.table import Table
from dagpen.workbench import advice, experiment
from dagpen.workbench.bench import Workbench


class Planted(NamedTuple):
    analysis: Analysis
    kind: str
    roles: dict


def _network(shape, rng):
    """The names, how many are regulators (none in a cascade), and source, target, weight."""
    if shape == "cascade":
        return [f"P{n}" for n in range(8)], 0, [(n, n + 1, 0.8) for n in range(7)]
    regulators, genes, edges = {"panel": (5, 35, 20), "genome": (10, 240, 40)}.get(
        shape, (5, 60, 48)
    )
    names = [f"TF{n}" for n in range(regulators)] + [f"Gene{n}" for n in range(genes)]
    targets = regulators + rng.choice(genes, edges, replace=False)
    if shape == "master":
        return names, regulators, [(0, target, 1.0) for target in targets]
    signs = rng.choice([-1, 1], edges)
    return (
        names,
        regulators,
        [*zip(rng.integers(regulators, size=edges), targets, signs, strict=True)],
    )


def _design(design, names, regulators, rng):
    """Each variable's own part, the labels, their roles, and the cells set from outside."""
    size, set_to = len(names), {}

    def noise(rows):
        return rng.standard_normal((rows, size))

    def groups(number, each, prefix):
        codes = np.repeat(np.arange(number), each)
        return codes, [f"{prefix}{code + 1}" for code in codes]

    if design == "plain":
        return noise(100), {}, {}, set_to
    if design == "repeats":
        codes, label = groups(60, 3, "m")
        return noise(60)[codes], {"mouse": label}, {"mouse": "specimen"}, set_to
    if design == "batches":
        codes, label = groups(4, 25, "b")
        return noise(100), {"plate": label}, {"plate": "batch"}, set_to
    if design == "donors":
        codes, label = groups(8, 40, "d")
        return noise(320) + 0.7 * noise(8)[codes], {"donor": label}, {"donor": "donor"}, set_to
    if design == "upstream treatments":
        codes, label = groups(20, 4, "drug ")
        own = noise(80)
        own[:, : regulators or 1] *= 0.5
        own[:, : regulators or 1] += 1.2 * noise(20)[codes, : regulators or 1]
        return own, {"treatment": label}, {"treatment": "treatment"}, set_to
    if design == "broad treatment":
        codes, label = groups(2, 50, "arm ")
        shift = 2 * rng.standard_normal(size) * (rng.random(size) < 0.5)
        return noise(100) + np.outer(codes, shift), {"arm": label}, {"arm": "treatment"}, set_to
    if design == "times":
        codes, label = groups(6, 16, "day ")
        drift = np.outer(codes / 3, rng.standard_normal(size) * (rng.random(size) < 0.5))
        return noise(96) + drift, {"time": label}, {"time": "time"}, set_to
    hit = [*range(min(size, 20))]
    codes = np.repeat([-1, -1, *hit], 96 // (len(hit) + 2))
    label = ["control" if code < 0 else f"si{names[code]}" for code in codes]
    set_to = {variable: codes == variable for variable in hit}
    return 0.6 * noise(len(codes)), {"siRNA": label}, {"siRNA": "perturbation"}, set_to


def _measured(kind, latent, rng):
    rows, size = latent.shape
    folds, loading = np.exp(0.45 * latent), rng.lognormal(0, 0.4, (rows, 1))
    if kind == "counts":
        return rng.poisson(folds * rng.lognormal(5.5, 1, size) * loading), "counts"
    if kind == "counts of equal depth":
        return rng.poisson(folds * rng.lognormal(5.5, 1, size)), "counts"
    if kind == "LFQ":
        return np.round(
            folds * rng.lognormal(16, 1.5, size) * loading ** (size > 30)
        ), "intensities"
    if kind == "Luminex":
        return np.round(folds * rng.lognormal(6, 0.8, size)), "intensities"
    if kind == "cytometry":
        return folds**1.5 * rng.lognormal(6, 0.7, size) + rng.normal(0, 25, latent.shape), kind
    if kind == "proportions":
        parts = folds * rng.lognormal(0, 1, size)
        return 100 * parts / parts.sum(axis=1, keepdims=True), kind
    if kind == "Ct":
        return rng.uniform(20, 30, size) - 0.6 * latent, "logs"
    if kind == "floored logs":
        return (rng.uniform(0.5, 1.5, size) + 0.4 * latent).clip(0), "logs"
    return 500 + 40 * latent, "other"


SHAPES = "cascade", "panel", "master", "genome"
KINDS = (
    *("counts", "counts of equal depth", "LFQ", "Luminex", "cytometry", "proportions"),
    *("Ct", "floored logs", "other"),
)
DESIGNS = (
    *("plain", "repeats", "batches", "donors", "upstream treatments", "broad treatment"),
    *("times", "knock-downs"),
)


def planted(shape, kind, design, seed):
    rng = np.random.default_rng(
        [seed, SHAPES.index(shape), KINDS.index(kind), DESIGNS.index(design)]
    )
    names, regulators, edges = _network(shape, rng)
    latent, labels, roles, set_to = _design(design, names, regulators, rng)
    for variable in range(len(names)):
        for source, _, weight in (edge for edge in edges if edge[1] == variable):
            latent[:, variable] += weight * latent[:, source]
        if variable in set_to:
            latent[set_to[variable], variable] = rng.normal(-3, 0.3, set_to[variable].sum())
    if design == "repeats":
        latent += 0.25 * rng.standard_normal(latent.shape)
    if design == "batches":
        latent += np.repeat(rng.standard_normal((4, len(names))), 25, axis=0)
    values, said = _measured(kind, latent, rng)
    data = pd.DataFrame(values.astype(float), columns=names)
    known = pd.DataFrame([(names[a], names[b], 0) for a, b, _ in edges])
    order = [names[:regulators], names[regulators:]] if regulators else names
    analysis = Analysis("", Table(data, pd.DataFrame(labels, data.index))).ordered(as_tiers(order))
    known = known.set_axis(["source", "target", "sign"], axis=1)
    return Planted(analysis.knowing(known=known_edges(known)), said, roles)


def declared(case):
    analysis = case.analysis
    for column, role in case.roles.items():
        analysis = experiment.with_role(analysis, column, role)
    return experiment.with_values(analysis, case.kind)


def remedied(analysis):
    return advice.remedied(Workbench(analysis))


def errors(analysis):
    """False edges, and planted ones that are missed, whether or not their variables stayed."""
    score = Workbench(analysis).score
    return score.fp, len(analysis.knowledge.known) - score.tp
