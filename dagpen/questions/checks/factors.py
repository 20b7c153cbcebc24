"""Hidden factors, told apart from the strong components that a real network has too."""

from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from dagpen.estimation.adjusting.adjustment import (
    basis_of,
    clear_factors,
    leading_components,
    project_out,
)
from dagpen.estimation.adjusting.standardize import Standardized
from dagpen.estimation.arrays import Entries, Floats, Ints
from dagpen.estimation.design import Design
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.ordering import Targets
from dagpen.estimation.running.workers import ONE_THREAD
from dagpen.estimation.settings import Settings
from dagpen.questions.checks.excerpt import Excerpt
from dagpen.questions.checks.finding import Components, Finding
from dagpen.tables.value_kinds import evenly
from dagpen.text import count

FEWEST_VARIABLES, FITTED_VARIABLES = 20, 150
DOMINANT_SHARE = 0.08
FITTING_ROUNDS = 6
DENSE = 1.75  # edges for each variable
# Of a regulator's variance: what a factor explains, and how much more than of the next one's.
FOLLOWING, ALONE = 0.65, 0.3


def _stand_ins(z: Floats, scores: Floats) -> Ints:
    """The variables that best span the factors, as master regulators would; the best first."""
    basis, chosen = np.empty((len(scores), 0)), []
    loadings = z @ scores
    for _ in range(min(2 * scores.shape[1], len(scores) // 3, 20)):
        along = z @ basis
        gain = ((loadings - along @ (basis.T @ scores)) ** 2).sum(axis=1)
        chosen.append(np.argmax(gain / np.maximum(1 - (along**2).sum(axis=1), 1e-6)))
        basis = basis_of(z[chosen].T, None)
    return np.array(chosen, np.int64)


def _network(data: Standardized) -> tuple[Floats, int]:
    """A sparse network in row order, as I − A in the units of `scale`; and its size."""
    size, settings = len(data.z), [Settings("fdr", 0.05)]
    targets = Targets(np.arange(size), np.arange(size), Entries.empty(), size)
    design = Design(data.z.T, targets.position, None, targets)
    [found] = design.fit(data, Products.of(data, size), settings, ONE_THREAD)
    matrix, ratio = np.eye(size), data.scale[found.target] / data.scale[found.source]
    matrix[found.target, found.source] = -found.refit * ratio
    return matrix, len(found.source)


def _misfit(noise: Floats, factors: int) -> float:
    """The log determinant of a factor analysis of the rows of `noise`, which is its deviance."""
    variance = np.maximum((noise**2).sum(axis=1), 1e-9)
    own, misfit = variance, float(np.log(variance).sum())
    for _ in range(FITTING_ROUNDS if factors else 0):
        scaled = noise / np.sqrt(own)[:, None]
        values, scores = leading_components(scaled, factors)
        values = np.maximum(values, 1)
        beyond = np.sum(variance / own) - len(own) - np.sum(values - 1)
        misfit = float(np.log(own).sum() + np.log(values).sum() + beyond)
        own = np.maximum(variance - (noise @ scores) ** 2 @ (1 - 1 / values), 1e-3 * variance)
    return misfit


def _score(z: Floats, samples: int, scores: Floats) -> float:
    """An extended BIC of a sparse network with these hidden factors. Lower is better."""
    size, factors = len(z), scores.shape[1]
    matrix, edges = _network(project_out(Standardized(z.copy(), np.ones(size), samples), scores))
    price = edges * np.log(samples * size) + factors * size * np.log(samples)
    return samples * _misfit(matrix @ z, factors) + price


def _network_alone(data: Standardized, scores: Floats) -> tuple[Ints, float]:
    """The variables that are fitted, and the score without these factors.

    The network is tried in column order, and with the likeliest regulators first.
    """
    first = _stand_ins(data.z, scores)
    ordered = np.union1d(first, evenly(len(data.z), FITTED_VARIABLES))
    led = np.array([*dict.fromkeys([*first, *ordered])])
    orders = ordered, led
    return ordered, min(_score(data.z[order], data.samples, scores[:, :0]) for order in orders)


def beats_a_network(data: Standardized, size: Floats, regulators: Ints) -> bool:
    """Whether one shared size explains the data better than a network or a regulator does."""
    fitted, without = _network_alone(data, size)
    z, samples = data.z[fitted], data.samples
    # Taking the mean out of a few variables links them, so it is also tried with no edges.
    alone = samples * _misfit(z, 1) + len(z) * np.log(samples)
    better = min(alone, _score(z, samples, size)) < without
    # With enough edges a network imitates anything, as it must where there are further flaws.
    dense = _network(Standardized(z, np.ones(len(z)), samples))[1] > DENSE * len(z)
    return bool(better or dense) and not _are_measured(data, size, regulators)


def _worth_having(data: Standardized, scores: Floats) -> int:
    """How many factors explain the data better than a network alone; 0 if none do."""
    ordered, without = _network_alone(data, scores)
    # The weaker components may be the network's own, and their price could hide the others.
    # Fewer get a second try, which must win by the price of one more.
    margin = 0.0
    for number in dict.fromkeys([scores.shape[1], -(-scores.shape[1] // 4)]):
        if _score(data.z[ordered], data.samples, scores[:, :number]) < without - margin:
            return number
        margin = len(ordered) * np.log(data.samples)
    return 0


def _are_measured(data: Standardized, scores: Floats, regulators: Ints) -> bool:
    """Whether as many of the named regulators explain the data as well as these factors do."""
    number, samples = scores.shape[1], data.samples
    if len(regulators) < number:
        return False
    hubs = np.unique(regulators[_stand_ins(data.z[regulators], scores)[:number]])
    others = data.z[np.setdiff1d(evenly(len(data.z), FITTED_VARIABLES), hubs)]
    size, z = len(others) + len(hubs), data.z[hubs]
    left = project_out(
        Standardized(others.copy(), np.ones(len(others)), samples), basis_of(z.T, None)
    )
    matrix, edges = _network(left)
    misfit = _misfit(matrix @ (left.z * left.scale[:, None]), 0) + np.linalg.slogdet(z @ z.T)[1]
    price = edges * np.log(samples * size) + number * (size - 1) * np.log(samples)
    return samples * misfit + price < _score(np.vstack([z, others]), samples, scores)


def unless_a_regulator(
    finding: Finding, z: Floats, scores: Floats, names: pd.Index, regulators: Collection[Hashable]
) -> Finding:
    """A nuisance moves many regulators alike. One that follows it alone may well be its cause."""
    named = np.flatnonzero(names.isin(regulators))
    if len(named) < 2:
        return finding
    shared = (z[named] @ scores) ** 2
    second, best = np.sort(shared, axis=0)[-2:]
    if not (alone := (best > FOLLOWING) & (best - second > ALONE)).any():
        return finding
    name = names[named[shared[:, alone.argmax()].argmax()]]
    return finding.withheld(
        f"But the regulator {name} follows that pattern far more closely than any other, and may "
        "be its cause, so removing the pattern is not recommended. If you measured a reference, "
        "such as a housekeeping gene, adjust for that (--adjust-for)."
    )


def _with_factors_kept(excerpt: Excerpt) -> Excerpt:
    how = replace(excerpt.how, hidden_factors=0)
    return Excerpt(replace(excerpt.prepared, how=how))


def dominant_factors(excerpt: Excerpt, regulators: Collection[Hashable] = ()) -> Finding | None:
    data = excerpt.wide
    if len(data.z) < FEWEST_VARIABLES or data.samples < 10:
        return None
    if excerpt.components[0][0] < DOMINANT_SHARE / 3 * len(data.z):
        return None
    values, scores = clear_factors(data)
    removed = excerpt.every_variable.factors
    # With more than half of the components gone, what is left looks like factors in any data.
    room = max(len(data.z) // 2 - removed, 0)
    values, scores = values[:room], scores[:, :room]
    if values.sum() < DOMINANT_SHARE * len(data.z) or not (number := _worth_having(data, scores)):
        return None
    named = np.flatnonzero(excerpt.prepared.data.columns.isin(regulators))
    if _are_measured(data, scores[:, :number], named):
        return None
    # Components that are taken from a network with hubs leave marks that look like factors.
    if removed and dominant_factors(_with_factors_kept(excerpt), regulators) is None:
        return None
    share = values[:number].sum() / len(data.z)
    factors = count(number, "hidden factor")
    found, action = f"{share:.0%} of the variation follows {factors}", f"Remove {factors}"
    if removed:
        found = (
            f"With {count(removed, 'hidden factor')} removed, {share:.0%} of the variation that "
            f"is left follows {number} more"
        )
        action = f"Remove {removed + number} hidden factors in all"
    finding = Finding(
        "factors",
        "hidden factors",
        f"{found} (patterns that many variables share). The cause may be a batch or a cell state, "
        "which makes false edges. Or it may be one real cause of very many variables, whose edges "
        "the remedy would remove too.",
        Components(excerpt.components[1]),
        action,
        {"hidden_factors": removed + number},
    )
    return unless_a_regulator(
        finding, data.z, scores[:, :number], excerpt.prepared.data.columns, regulators
    )
