"""What the labels suggest of the experiment, and the user has not said."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from dagpen.estimation.adjusting.adjustment import leading_components
from dagpen.questions import guides, roles
from dagpen.questions.checks.excerpt import Excerpt
from dagpen.questions.checks.finding import Components, Finding, changed
from dagpen.questions.checks.labels import CHANCE, effect_of
from dagpen.tables.covariates import as_quantity
from dagpen.tables.protocol import ON_PURPOSE
from dagpen.tables.specimens import numbered, specimen_numbers
from dagpen.text import count, in_words, listing

Roles = Mapping[Hashable, str]
FEWEST_REPEATED = 5
# The share of the variance that makes rows repeats, by what the label is called.
REPEATS_SHARE, IF_CALLED_SO, IF_CALLED_A_TREATMENT = 0.7, 0.4, 0.9
TREND_COMPONENTS, TREND_DEGREE, TREND_FIT, TREND_SHARE = 4, 3, 0.8, 0.12


def _having(guessed: Roles, role: str) -> Hashable | None:
    return next((name for name in guessed if guessed[name] == role), None)


def _picture(excerpt: Excerpt, label: pd.Series) -> Components:
    return Components(excerpt.components[1], label.iloc[excerpt.rows])


def numbered_labels(excerpt: Excerpt, guessed: Roles) -> Finding | None:
    data, chosen = excerpt.prepared.data, excerpt.how.variables or ()
    if not (names := [name for name in guessed if name in data.columns and name not in chosen]):
        return None
    one = len(names) == 1
    return Finding(
        "numbered labels",
        f"{'a label' if one else 'labels'} among the variables",
        f"{listing(names)} {'is' if one else 'are'} in the network like any measurement, but "
        f"{'seems' if one else 'seem'} to describe the {excerpt.noun}s.",
        _picture(excerpt, data[names[0]]),
        "Make it a label" if one else "Make them labels",
        {"labels": tuple(names)},
        serious=False,
    )


def _as_specimen(name: Hashable, excerpt: Excerpt, guessed: Roles) -> dict[str, Any]:
    """The remedy. Rows that seem to be of another donor, treatment or time are kept apart."""
    labels, protocol = excerpt.labels, excerpt.prepared.protocol
    remedy: dict[str, Any] = {"specimen": name}
    specimens = numbered(labels[name]).max()
    for other, role in guessed.items():
        unsaid = other in labels and protocol.roles.get(other, "nothing") == "nothing"
        # Any unknown label is proposed as a treatment, and could part every two rows.
        sure = role in ("time", "perturbation") or roles.named_as(other) == role
        if unsaid and sure and numbered(labels[name], labels[other]).max() > specimens:
            if role in ON_PURPOSE:
                remedy["treatments"] = (*remedy.get("treatments", ()), other)
            elif role == "donor" and protocol.donor is None:
                remedy["donor"] = other
    return remedy


def _repeats_of(name: Hashable, excerpt: Excerpt, guessed: Roles) -> tuple[float, Finding] | None:
    remedy = _as_specimen(name, excerpt, guessed)
    merging = changed(excerpt.prepared.protocol, remedy)
    numbers = specimen_numbers(excerpt.labels, merging)
    rows, groups = len(numbers), int(numbers.max()) + 1
    if rows / groups > roles.MOST_REPEATS or groups < max(FEWEST_REPEATED, rows / groups):
        return None
    label = pd.Series(pd.Categorical(numbers), name=name)
    needed = REPEATS_SHARE
    if guessed[name] == "specimen":
        needed = IF_CALLED_SO
    elif guessed[name] in ON_PURPOSE and roles.named_as(name) in ON_PURPOSE:
        needed = IF_CALLED_A_TREATMENT
    if not (effect := effect_of(excerpt, label)) or effect.share < needed or effect.chance > CHANCE:
        return None
    same = in_words([*map(str, (name, *remedy.get("treatments", ())))])
    return effect.share + (guessed[name] == "specimen"), Finding(
        "repeats",
        f"repeats of each {name}",
        f"Rows with the same {same} are much alike (that explains {effect.share:.0%} of the "
        f"variation), so these {rows:,} rows look like technical repeats of {groups:,} samples. "
        "Counting them as separate samples makes false edges.",
        _picture(excerpt, label),
        "Merge the repeats",
        remedy,
        label=name,
    )


def repeats(excerpt: Excerpt, guessed: Roles) -> Finding | None:
    protocol = excerpt.prepared.protocol
    if protocol.specimen is not None:
        return None
    found = [
        _repeats_of(name, excerpt, guessed)
        for name, label in excerpt.labels.items()
        if name in guessed and protocol.roles.get(name, "nothing") == "nothing"
        if roles.named_as(name) != roles.COUNTER or guessed[name] != "nothing"
        if guessed[name] != "batch" and as_quantity(label) is None
    ]
    return max(filter(None, found), key=lambda pair: pair[0], default=(0, None))[1]


def perturbations(excerpt: Excerpt, guessed: Roles) -> Finding | None:
    prepared = excerpt.prepared
    name = _having(guessed, "perturbation")
    if name not in excerpt.labels or prepared.protocol.roles.get(name, "nothing") != "nothing":
        return None
    values = excerpt.labels[name].dropna().astype(str).unique()
    if not (pairs := guides.targets_of(values, prepared.data.columns)):
        return None
    hit = len({target for _, target in pairs})
    way = (
        "(--intervention-column). Their edges are then easier to find."
        if guides.are_few(hit, prepared.data.shape[1])
        else "(--screen). They then give the directions, and no ordering is needed."
    )
    return Finding(
        "perturbations",
        "possible knock-downs",
        f"The values of “{name}” name {count(hit, 'variable')}, "
        f"as {pairs[0][0]} does. If you knocked those down or otherwise changed them on purpose, "
        f"say so {way}",
        _picture(excerpt, excerpt.labels[name]),
        serious=False,
    )


def followed_in_time(excerpt: Excerpt, guessed: Roles) -> Finding | None:
    prepared, name = excerpt.prepared, _having(guessed, "time")
    if name not in excerpt.labels or prepared.protocol.roles.get(name, "nothing") != "nothing":
        return None
    series = roles.series_for(prepared.source, name)
    if series is None or roles.named_as(series) not in ("donor", "specimen"):
        return None
    return Finding(
        "time course",
        "a possible time course",
        f"Each {series} seems to have been measured at every {name}. If so, say that it is a time "
        "course (--time-column), and edges then run from earlier times to later ones.",
        _picture(excerpt, excerpt.labels[name]),
        serious=False,
    )


def trend(excerpt: Excerpt, guessed: Roles) -> Finding | None:
    """Where each time has a single sample, time cannot be told from what changes with it."""
    name = _having(guessed, "time")
    if name not in excerpt.labels or (times := roles.times_in(excerpt.labels[name])) is None:
        return None
    steps = np.unique(times, return_inverse=True)[1]
    if 2 * (steps.max() + 1) <= len(steps) or len(steps) < 2 * (TREND_DEGREE + 1):
        return None
    values, scores = leading_components(excerpt.wide.z, TREND_COMPONENTS)
    curves = np.polynomial.legendre.legvander(2 * steps / steps.max() - 1, TREND_DEGREE)
    curves = curves[excerpt.rows]
    fitted = curves @ np.linalg.lstsq(curves, scores)[0]
    smooth = fitted.var(axis=0) >= TREND_FIT * scores.var(axis=0)
    if (share := values[smooth].sum() / len(excerpt.wide.z)) < TREND_SHARE:
        return None
    ask = " If the same individual was measured each time, say so (--time-column)."
    return Finding(
        "trend",
        "shared trends over time",
        f"{share:.0%} of the variation is a trend over time, and variables that share it look "
        "linked. Removing it would remove the response itself. Only replicate series can tell "
        "real edges from a shared trend."
        + ask
        * (excerpt.prepared.protocol.roles.get(name) != "time"),
        _picture(excerpt, pd.Series(times, name=name)),
        label=name,
    )
