"""What each label of the samples probably stands for, from its name and its values."""

import re
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.questions.guides import targets_of
from dagpen.tables.covariates import as_quantity
from dagpen.tables.protocol import ON_PURPOSE
from dagpen.tables.sparse_frames import dense_frame
from dagpen.tables.specimens import numbered
from dagpen.tables.table import MOST_NAMED, NAME_STEM, WHOLE_NAME, Table, label_column, name_stems
from dagpen.tables.time_points import as_times

MOST_REPEATS, FEWEST_SPECIMENS, FEWEST_TIMES, MOST_LEVELS, MOST_CODES = 10, 8, 3, 5000, 50
PANEL, AT_EACH_END = 200, 12  # of more variables, only the outer ones can be labels
TARGETS_TRIED = 30
COUNTER = "counter"  # numbers the rows within something else, and has no role of its own
# The one that fits last in a heading wins, as in "mouse strain"; of those, the first here.
_WORDS = {
    "time": r"time|time ?point|pseudotime|day|hour|hr|minute|week|hpi|dpi|hpf|dpf|zt",
    "batch": r"batch|plate|lane|run|date|flow ?cell|chip|slide|gel|operator|project|study|"
    r"experiment|plex",
    "specimen": r"specimen|bio(logical)? ?(rep|replicate|sample)|extract|lysate|library",
    COUNTER: r"(tech(nical)? ?)?(rep|replicate|repeat)|injection|well",
    "donor": r"donor|patient|subject|individual|participant|mouse|mice|rat|animal|embryo|series",
    "perturbation": r"perturbation|perturbed|knock ?(down|out)|kd|ko|s[hig] ?rna|g ?rna|guide|"
    r"target|crispr[ai]?",
    "treatment": r"treatment|condition|group|genotype|dose|drug|stimulus|stimulation|strain|diet|"
    r"sex|gender|tissue|type|status|stage|cluster",
    "sample": r"sample",
}
_BESIDE = r"( (id|name|no|nr|number|s|sec|min|h|hr|hrs|hours|d|days))?"
_LIKE_A_GENE = re.compile(r"\w{1,4}|minute", re.IGNORECASE)  # run, rep, Hrs and hpf are genes
_PERTURBED = re.compile(
    r"(?<![A-Za-z])(si|sh|sg)[-_ ]?[A-Z]|K[DO](?![A-Za-z])|Δ|-/-|"
    r"(?i:(?<![a-z])(k[do]|oe|s[hig]rna)(?![a-z])|knock|crispr)"
)


def _as_words(name: Hashable) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", str(name))
    return " ".join(re.sub(r"[\W_]+", " ", spaced).lower().split())


def named_as(name: Hashable, whole: bool = False) -> str | None:
    """What a heading says. With `whole` it must say nothing else, or it could be a gene's."""
    words, ends = _as_words(name), {}
    for role, pattern in _WORDS.items():
        sought = rf"^({pattern})s?{_BESIDE}$" if whole else rf".*\b({pattern})s?\b"
        if found := re.match(sought, words):
            ends[role] = found.end()
    return max(ends, key=ends.__getitem__, default=None)


def times_in(label: pd.Series) -> np.ndarray | None:
    """None unless there are enough of them for a course."""
    with suppress(DagpenError):
        if len(np.unique(times := as_times(label, []))) >= FEWEST_TIMES:
            return times
    return None


def _is_laid_out(numbers: pd.Series, timed: bool) -> bool:
    """Whether they follow a plan, as no measurement does: in order, or each about as often."""
    sizes = numbers.value_counts()
    if len(sizes) < (FEWEST_TIMES if timed else 2):
        return False
    codes = timed or (numbers.min() >= 1 and (numbers % 1 == 0).all())
    even = sizes.min() >= max(2, sizes.max() - 1)
    return bool(codes and (even or numbers.is_monotonic_increasing))


def _is_label(name: Hashable, table: Table) -> bool:
    if len(str(name)) <= 2 or (role := named_as(name, whole=True)) is None:
        return False
    numbers = dense_frame(table.data[[name]])[name]
    if _LIKE_A_GENE.fullmatch(str(name)) and _as_words(name) not in ("time", "day", "days", "dose"):
        return _is_laid_out(numbers, role == "time")
    numbering = role in ("sample", "donor", "specimen", COUNTER) and (numbers % 1 == 0).all()
    return bool(role == "time" or numbering or as_quantity(numbers) is None)


def _numbered_labels(table: Table) -> list[Hashable]:
    names = table.data.columns
    if len(names) > PANEL:
        names = names[[*range(AT_EACH_END), *range(-AT_EACH_END, 0)]]
    return [name for name in names if _is_label(name, table)]


def _names_say_what_was_hit(table: Table, labels: dict[Hashable, pd.Series]) -> bool:
    """As in a set of deletion strains with one sample each, unless a label says so too."""
    index, variables = table.data.index, table.data.columns
    if index.inferred_type != "string" or not FEWEST_SPECIMENS <= len(index) <= MOST_NAMED:
        return False

    def naming(values: Any) -> bool:
        some = [*map(str, values[:TARGETS_TRIED])]
        return 2 * len(dict(targets_of(some, variables))) > len(some)

    return naming(index) and not any(naming(label.unique()) for label in labels.values())


def candidates(table: Table) -> dict[Hashable, pd.Series]:
    """The labels, columns of numbers that are named like labels, and groups among the names."""
    found = {name: label_column(table, name) for name in (*table.labels, *_numbered_labels(table))}
    grouped = any(1 < label.nunique() < len(label) for label in found.values())
    if not grouped and (stems := name_stems(table)) is not None:
        found[NAME_STEM] = stems
    elif _names_say_what_was_hit(table, found):
        found[WHOLE_NAME] = label_column(table, WHOLE_NAME)
    return found


def _are_lowered(pairs: list[tuple[str, Any]], label: pd.Series, table: Table) -> bool:
    """A knock-down lowers the variable that it names. A stimulus or a cell type raises it."""
    texts, lowered = label.astype(str), []
    for value, variable in pairs[:TARGETS_TRIED]:
        numbers, hit = dense_frame(table.data[[variable]])[variable], (texts == value).to_numpy()
        error = numbers.std() / np.sqrt(hit.sum())
        lowered.append(numbers[hit].mean() < numbers[~hit].mean() - 1.5 * error)
    return bool(np.mean(lowered) >= 0.6)


def _are_perturbations(values: list[str], label: pd.Series, table: Table, said: bool) -> bool:
    """Naming variables is not enough, since stimuli and cell types do that too."""
    if len(values) > MOST_LEVELS or not (pairs := targets_of(values, table.data.columns)):
        return False
    naming = {value for value, _ in pairs}
    if said or all(_PERTURBED.search(value) for value in naming):
        return True
    return len(naming) >= max(2, 0.6 * len(values)) and _are_lowered(pairs, label, table)


def _role(name: Hashable, label: pd.Series, table: Table) -> str:
    said, rows, groups = (
        None if name in (NAME_STEM, WHOLE_NAME) else named_as(name),
        len(label),
        label.nunique(),
    )
    if groups < 2:
        return "nothing"
    values = label.drop_duplicates().dropna().astype(str).tolist()
    quantity = as_quantity(label) is not None
    durations = all(re.fullmatch(r"0|[\d.]+ ?(s|sec|min|h|hrs?|d|days?)", v) for v in values)
    # A survival time is no time of sampling, and shows it by being each sample's own.
    timed = said == "time" and (named_as(name, whole=True) == "time" or not quantity)
    if (timed or durations) and times_in(label) is not None:
        return "time"
    if quantity:
        return "nothing"
    numbers = pd.to_numeric(pd.Series(values), errors="coerce").notna().all()
    if not numbers and _are_perturbations(values, label, table, said == "perturbation"):
        return "perturbation"
    if groups > 0.9 * rows:
        return COUNTER if said == COUNTER else "nothing"
    if said in ("sample", "specimen"):
        return "specimen"
    if said in ("batch", "donor", COUNTER):
        return said
    return "nothing" if numbers and groups > MOST_CODES else "treatment"


def _combinations(*labels: pd.Series) -> int:
    return int(numbered(*labels).max()) + 1


def _within_design(
    name: Hashable, roles: dict[Hashable, str], labels: dict[Hashable, pd.Series]
) -> str:
    """A label's role, given how its values cross those of the others."""
    role, label = roles[name], labels[name]
    design = [labels[other] for other in roles if roles[other] in ON_PURPOSE]
    if role == "batch":  # one that only repeats a treatment would take the treatment out
        twins = (other for other in design if other.nunique() == label.nunique())
        return "nothing" if any(_combinations(label, t) == label.nunique() for t in twins) else role
    if role not in ("specimen", "donor"):
        return role
    donors = [labels[other] for other in roles if roles[other] == "donor"]
    specimens = _combinations(label, *design, *donors)
    repeated = specimens >= FEWEST_SPECIMENS and 1 < len(label) / specimens <= MOST_REPEATS
    if role == "donor":
        counted = COUNTER in roles.values() and "specimen" not in roles.values()
        return "specimen" if repeated and counted else role
    if repeated:
        return role
    if named_as(name) == "specimen" and len(label) == specimens:
        return "nothing"
    few = specimens < FEWEST_SPECIMENS and len(label) <= PANEL
    return "treatment" if few else "donor"


def proposed(table: Table) -> dict[Hashable, str]:
    """One of `ROLES` for each of the `candidates`. A label in doubt is taken for a treatment,
    since that is never taken out without evidence."""
    labels = candidates(table)
    alone = {name: _role(name, label, table) for name, label in labels.items()}
    roles = {name: _within_design(name, alone, labels) for name in labels}
    for single in ("specimen", "donor", "time", "perturbation"):
        rivals = [name for name in roles if roles[name] == single]
        rivals.sort(key=lambda name: (named_as(name) != single, -labels[name].nunique()))
        for name in rivals[1:]:  # which may only say the same again, as a guide's gene does
            first = labels[rivals[0]]
            adds = _combinations(first, labels[name]) > _combinations(first)
            twin = single == "perturbation" and not adds
            roles[name] = "treatment" if single in ON_PURPOSE and not twin else "nothing"
    return {name: "nothing" if role == COUNTER else role for name, role in roles.items()}


def series_for(table: Table, time: Hashable) -> Hashable | None:
    """The label with the fewest values within which no time repeats."""
    times, sizes = label_column(table, time).to_numpy(), {}
    for name, label in candidates(table).items():
        repeats = pd.MultiIndex.from_arrays([label.to_numpy(), times]).has_duplicates
        if name != time and not repeats and 1 < label.nunique() <= len(label) / FEWEST_TIMES:
            sizes[name] = label.nunique()
    return min(sizes, key=sizes.__getitem__, default=None)
