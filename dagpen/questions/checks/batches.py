"""Labels that shift the variables of a screen, and what the other findings mean for one."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from dagpen.questions.checks import labels
from dagpen.questions.checks.excerpt import Excerpt
from dagpen.questions.checks.finding import Finding
from dagpen.questions.screen import labels_of, single_hits
from dagpen.tables.covariates import as_quantity, group_numbers
from dagpen.tables.preparation import DEPTH
from dagpen.tables.protocol import Protocol

UNEVEN_BY_CHANCE = 0.001
_SET_BEFOREHAND = "batch", "donor", "time"
# Each kind of finding, with what it does to a screen and whether that can make false edges.
_IN_A_SCREEN = {
    "depth": ("A perturbation that changes this then seems to move every variable.", True),
    "loading": ("A sample with more material then seems to have every variable moved.", True),
    "zeros": ("Their effects can hardly be seen.", False),
    "skew": ("Effects are then harder to see.", False),
    "empty samples": ("They only add noise.", False),
}


def for_a_screen(finding: Finding) -> Finding:
    """The usual words end on false links between variables, which a screen does not use."""
    if finding.kind not in _IN_A_SCREEN:
        return finding
    harm, serious = _IN_A_SCREEN[finding.kind]
    seen = finding.text
    for ending in (", so ", ", which ", ". Two of them"):
        seen = seen.partition(ending)[0]
    return replace(finding, text=f"{seen}. {harm}", serious=serious and finding.serious)


def _is_uneven(label: pd.Series, hit: pd.Series) -> bool:
    seen = pd.crosstab(group_numbers(label), hit.to_numpy()).to_numpy()
    expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()
    freedom = (seen.shape[0] - 1) * (seen.shape[1] - 1)
    return bool(chdtrc(freedom, ((seen - expected) ** 2 / expected).sum()) < UNEVEN_BY_CHANCE)


def _renames(label: pd.Series, hit: pd.Series) -> bool:
    """As the gene does for its guides."""
    return bool(hit.groupby(group_numbers(label)).nunique().median() <= 1)


def unadjusted(
    excerpt: Excerpt, protocol: Protocol, roles: Mapping[Hashable, str], done: Collection[Hashable]
) -> Finding | None:
    whole = excerpt.whole
    hit = labels_of(whole, protocol).map(single_hits(protocol)).astype(str).fillna("")
    ignored = [
        name
        for name in excerpt.labels
        if name not in whole.labels
        or name == protocol.intervention_column
        or as_quantity(whole.labels[name]) is not None
        or (hit.nunique() < len(hit) / 2 and _renames(whole.labels[name], hit))
    ]
    if (found := labels.strong_label(excerpt, {*ignored, *done})) is None:
        return None
    if found.label == DEPTH:
        return replace(found, serious=False)
    seen, uneven = (
        found.text.partition(" Variables that")[0],
        _is_uneven(whole.labels[found.label], hit),
    )
    if not uneven:
        return replace(found, text=f"{seen} Comparing within it shows weaker edges.", serious=False)
    found = replace(
        found,
        text=f"{seen} The perturbations are spread unevenly over it, so they seem to cause that.",
    )
    if roles.get(found.label) in _SET_BEFOREHAND:
        return found
    return found.withheld(
        "They may really do so. Adjust for it only if they cannot have changed it."
    )
