"""The scale on which each kind of values is related by straight lines."""

from typing import Any

import numpy as np

from dagpen.estimation.arrays import Floats
from dagpen.questions.checks.distributions import many, typical_of
from dagpen.questions.checks.excerpt import Excerpt
from dagpen.questions.checks.finding import Finding
from dagpen.tables.preparation import Prepared
from dagpen.tables.selection import selected
from dagpen.tables.value_kinds import straightened_by_log, typical_skew

MASS_COFACTOR, FLOW_COFACTOR = 5.0, 150.0
WIDE_RANGE = 30  # between the levels of high and low variables
_ACTIONS = {"log": "Take logarithms", "log1p": "Take log(1 + x)", "arcsinh": "Take arcsinh"}
_USUALLY = {
    "counts": "Counts",
    "intensities": "Intensities",
    "cytometry": "Cytometry values",
    "proportions": "Proportions",
}


def _lowest(prepared: Prepared) -> float:
    """Of all variables, since the transform comes before the most variable are chosen."""
    if prepared.how.most_variable is None:
        return float(prepared.data.to_numpy().min())
    values = selected(prepared.source, prepared.how, prepared.protocol, []).values
    return float(np.nanmin(values) if isinstance(values, np.ndarray) else values.min())


def _like_a_logarithm(prepared: Prepared, values: Floats) -> dict[str, Any]:
    """Around zero, arcsinh is straight up to the cofactor: the level that can just be detected."""
    lowest, positive = _lowest(prepared), values[values > 0]
    if lowest >= 0 and (prepared.kind == "counts" or prepared.how.normalize == "depth"):
        return {"transform": "log1p"}
    if lowest > 0:
        return {"transform": "log"}
    if prepared.kind == "cytometry":
        flow = lowest < -MASS_COFACTOR or np.median(positive) > FLOW_COFACTOR
        return {"transform": "arcsinh", "cofactor": FLOW_COFACTOR if flow else MASS_COFACTOR}
    floor = max(np.quantile(positive, 0.02), -2 * np.quantile(values, 0.01))
    if lowest == 0 and 0.3 <= floor <= 3:
        return {"transform": "log1p"}
    return {"transform": "arcsinh", "cofactor": float(f"{floor:.1g}")}


def _leaning(values: Floats) -> tuple[Floats, bool]:
    """How far each variable leans to high values, and whether that matters."""
    # Quantiles, so that one outlying sample is not taken for skew.
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9], axis=0)
    lean = (high + low - 2 * middle) / np.maximum(high - low, 1e-300)
    odd = lean > max(0.15, 1.9 / np.sqrt(len(values)))
    # A logarithm changes little where the values stay close to their middle.
    width = np.median((high - low) / np.maximum(np.abs(high) + np.abs(low), 1e-300))
    all_lean = len(lean) >= 10 and np.median(lean) > 0.1 and width > 0.35
    return lean, bool(all_lean or (many(odd) and np.median(lean) > 0.08 and width > 0.2))


def _calls_for_it(prepared: Prepared, values: Floats) -> bool:
    """A kind that is only proposed must show it: a rounded number need not be an intensity."""
    if prepared.kind not in _USUALLY:
        return False
    if prepared.protocol.values or prepared.source.value_kind or prepared.kind != "intensities":
        return True
    low, high = np.quantile(np.abs(values).mean(axis=0), [0.05, 0.95])
    return bool(high > WIDE_RANGE * low or values.min() < 0 or straightened_by_log(values))


def unlogged(excerpt: Excerpt) -> Finding | None:
    prepared, values = excerpt.prepared, excerpt.values[np.ix_(excerpt.rows, excerpt.columns)]
    if excerpt.how.transform != "none" or prepared.kind == "logs" or values.max() <= 0:
        return None
    lean, leaning = _leaning(values)
    if not (_calls_for_it(prepared, values) or (leaning and excerpt.values.min() >= 0)):
        return None
    remedy, serious = _like_a_logarithm(prepared, values), leaning or typical_skew(values) > 0.8
    return Finding(
        "skew",
        "skewed values",
        f"Most values are low and a few are very high, so a few {excerpt.noun}s decide each edge."
        if serious
        else (
            f"{_USUALLY[prepared.kind]} change by folds, not by fixed amounts, so edges show best "
            "on a log scale."
        ),
        typical_of(excerpt, lean, lean >= np.median(lean)),
        _ACTIONS[remedy["transform"]],
        remedy,
        serious=serious,
    )
