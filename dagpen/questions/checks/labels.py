"""Labels that shift many variables at once, and what normalising leaves of depth."""

from collections.abc import Collection, Hashable

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from dagpen.estimation.arrays import Floats, Ints
from dagpen.questions.checks.excerpt import Excerpt
from dagpen.questions.checks.finding import Components, Finding
from dagpen.tables.covariates import as_quantity
from dagpen.tables.preparation import DEPTH

MOST_LABELS, MOST_LEVELS = 30, 200
CHANCE = 0.002


def _candidates(excerpt: Excerpt, ignored: Collection[Hashable]) -> dict[Hashable, pd.Series]:
    prepared, how = excerpt.prepared, excerpt.how
    names = [name for name in prepared.labels.columns if name not in (*how.adjusted_for, *ignored)]
    found = {name: prepared.labels[name] for name in names[:MOST_LABELS]}
    if how.normalize == "depth" and DEPTH not in how.covariates:
        found[DEPTH] = pd.Series(prepared.sizes)
    return found


def _as_columns(label: pd.Series, rows: Ints) -> Floats | None:
    if (numbers := as_quantity(label)) is not None:
        return None if numbers.isna().any() else numbers.to_numpy()[rows, None]
    codes = pd.factorize(label.iloc[rows], use_na_sentinel=False)[0]
    return np.eye(codes.max() + 1)[codes] if codes.max() < MOST_LEVELS else None


def _explained(excerpt: Excerpt, label: pd.Series) -> float:
    """The mean share of variance beyond chance; 0 if chance could give it, or it costs too much."""
    if (columns := _as_columns(label, excerpt.rows)) is None:
        return 0.0
    (z, _, samples), basis = excerpt.wide, excerpt.basis(columns)
    cost, left = basis.shape[1], samples - 1 - basis.shape[1]
    if not 0 < cost <= samples / 2 or left < 2:
        return 0.0
    share = min(float(((z @ basis) ** 2).sum()) / len(z), 1 - 1e-12)
    # Variables that move together count as fewer in the F test.
    independent = len(z) / max(float(excerpt.components[0][0]), 1)
    chance = fdtrc(cost * independent, left * independent, share / cost / (1 - share) * left)
    return 1 - (1 - share) * (samples - 1) / left if chance < CHANCE else 0.0


def strong_label(excerpt: Excerpt, ignored: Collection[Hashable]) -> Finding | None:
    labels = _candidates(excerpt, ignored)
    shares = {name: _explained(excerpt, label) for name, label in labels.items()}
    name = max(shares, key=shares.__getitem__, default=None)
    # The more samples, the smaller the share that already shows up as edges.
    if name is None or shares[name] < np.clip(0.5 / np.sqrt(len(excerpt.values)), 0.01, 0.05):
        return None
    picture = Components(excerpt.components[1], labels[name].iloc[excerpt.rows].rename(name))
    if name == DEPTH:
        return Finding(
            "depth left",
            "depth that normalising leaves",
            f"Even once normalised, depth explains {shares[name]:.0%} of the variance, because "
            "shallow samples have more zeros.",
            picture,
            "Adjust for depth too",
            {"normalize": "depth", "adjust_for": (DEPTH,)},
        )
    return Finding(
        "label",
        f"differences by {name}",
        f"The label {name} explains {shares[name]:.0%} of the variance, and variables that it "
        "shifts look linked.",
        picture,
        "Adjust for this label",
        {"adjust_for": (name,)},
    )
