"""Labels that shift many variables at once, and what normalising leaves of depth."""

from collections.abc import Collection, Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from dagpen.estimation.adjusting.adjustment import SPANNED
from dagpen.estimation.arrays import Floats, Ints
from dagpen.questions.checks.excerpt import Excerpt, Part, indicators
from dagpen.questions.checks.finding import Components, Finding
from dagpen.questions.checks.sample_sizes import LEAST_SPREAD
from dagpen.tables.covariates import as_quantity
from dagpen.tables.preparation import DEPTH

CHANCE, CHANCE_OF_ANY = 0.002, 0.02
# Of labels that explain this much of what the best does, the one with the fewest groups is named.
NEARLY = 0.9


class Effect(NamedTuple):
    share: float  # of the variance, beyond chance
    chance: float
    groups: int  # in the whole table; 0 for a quantity


def _candidates(excerpt: Excerpt, ignored: Collection[Hashable]) -> dict[Hashable, pd.Series]:
    prepared, how = excerpt.prepared, excerpt.how
    done = (*how.adjusted_for, *ignored)
    found = {name: label for name, label in excerpt.labels.items() if name not in done}
    uneven = prepared.sizes is not None and prepared.sizes.std() >= LEAST_SPREAD
    if how.uses("normalize", "depth") and uneven and DEPTH not in done:
        found[DEPTH] = pd.Series(prepared.sizes)
    return found


def _along_quantity(part: Part, numbers: Floats) -> tuple[float, int]:
    """The sum of squares that the numbers explain, and the samples it costs. A gap is the mean."""
    seen = np.isfinite(numbers)
    if not seen.any():
        return 0.0, 0
    own = part.without_adjustments(np.where(seen, numbers, numbers[seen].mean()))
    return float(((own @ part.by_sample) ** 2).sum()), int(own.any())


def _between_groups(part: Part, codes: Ints) -> tuple[float, int]:
    """The same from the groups' sums, allowing for what they share with the adjustments."""
    groups = indicators(codes)
    sums = groups @ part.by_sample
    directions, cosines, _ = np.linalg.svd(part.along_adjustments(groups), full_matrices=False)
    own = 1 - cosines**2
    new = own > SPANNED
    regained = ((directions[:, new].T @ sums) ** 2).sum(axis=1) @ (1 / own[new] - 1)
    return float(np.vdot(sums, sums) + regained), len(sums) - int((~new).sum())


def effect_of(excerpt: Excerpt, label: pd.Series) -> Effect | None:
    """None if the label says nothing: it is constant, or nearly every row has its own."""
    part, groups = excerpt.every_variable, 0
    if (numbers := as_quantity(label)) is not None:
        explained, cost = _along_quantity(part, numbers.to_numpy()[part.rows])
    else:
        codes = pd.factorize(label, use_na_sentinel=False)[0]
        if not 1 < (groups := int(codes.max()) + 1) <= 0.9 * len(codes):
            return None
        # Among rows that are drawn from many small groups, few meet another of their own.
        if len(np.unique(codes[part.rows])) > 0.75 * len(part.rows):
            part = excerpt.every_sample
        explained, cost = _between_groups(part, codes[part.rows])
    z, _, samples = part.data
    if not cost or (left := samples - 1 - cost) < max(2, samples // 10):
        return None
    share = min(explained / len(z), 1 - 1e-12)
    # Variables that move together count as fewer in the F test.
    independent = min(len(excerpt.wide.z) / max(float(excerpt.components[0][0]), 1), len(z))
    chance = fdtrc(cost * independent, left * independent, share / cost / (1 - share) * left)
    return Effect(1 - (1 - share) * (samples - 1) / left, float(chance), groups)


def _finding(excerpt: Excerpt, name: Hashable, label: pd.Series, effect: Effect) -> Finding:
    picture = Components(excerpt.components[1], label.iloc[excerpt.rows].rename(name))
    share, size = effect.share, len(label) / max(effect.groups, 1)
    if name == DEPTH:
        return Finding(
            "depth left",
            "leftover effects of depth",
            f"Even after normalising, sequencing depth explains {share:.0%} of the variation, "
            f"because {excerpt.noun}s with fewer counts have more zeros.",
            picture,
            "Adjust for depth too",
            {"normalize": "depth", "adjust_for": (DEPTH,)},
            label=name,
        )
    title = f"differences by {name}"
    text = (
        f"The label “{name}” explains {share:.0%} of the variation. Variables that change with it "
        "look linked, even if they are not."
    )
    if size < 2:
        text += (
            f" Its {effect.groups:,} groups are too small to adjust for: that would use up over "
            f"half of the {excerpt.noun}s."
        )
        return Finding("label", title, text, picture, label=name)
    if not effect.groups and not np.isfinite(pd.to_numeric(label, errors="coerce")).all():
        text += " Fill in its missing values, or leave those rows out, to adjust for it."
        return Finding("label", title, text, picture, label=name)
    remedy = {"adjust_for": (name,)}
    return Finding("label", title, text, picture, "Adjust for this label", remedy, label=name)


def strong_label(excerpt: Excerpt, ignored: Collection[Hashable]) -> Finding | None:
    labels = _candidates(excerpt, ignored)
    tested = {name: found for name, label in labels.items() if (found := effect_of(excerpt, label))}
    level = min(CHANCE, CHANCE_OF_ANY / max(len(tested), 1))
    # The more samples, the smaller the share that already shows up as edges.
    least = np.clip(0.5 / np.sqrt(len(excerpt.values)), 0.01, 0.05)
    strong = {name: e for name, e in tested.items() if e.chance < level and e.share >= least}
    if not strong:
        return None
    enough = NEARLY * max(effect.share for effect in strong.values())
    name = min(
        (name for name, effect in strong.items() if effect.share >= enough),
        key=lambda name: (strong[name].groups, -strong[name].share),
    )
    return _finding(excerpt, name, labels[name], strong[name])
