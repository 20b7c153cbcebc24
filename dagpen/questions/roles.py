"""What each label of the samples probably stands for, from its name and its values."""

import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.tables.covariates import as_quantity
from dagpen.tables.table import NAME_STEM, Table, label_column, name_stems
from dagpen.tables.time_points import as_times

MOST_REPEATS, FEWEST_TIMES, MOST_LEVELS = 10, 3, 5000
PANEL, AT_EACH_END = 200, 12  # of more variables, only the outer ones can be labels
COUNTER = "counter"  # numbers the rows within something else, and has no role of its own
# The first that fits a heading wins.
_WORDS = {
    "time": r"time|time ?point|pseudotime|day|hour|hr|minute|week|hpi|dpi|hpf|dpf|zt",
    "batch": r"batch|plate|lane|run|date|flow ?cell|chip|slide|gel|operator|site|project|study|"
    r"experiment|plex",
    "specimen": r"specimen|bio(logical)? ?(rep|replicate|sample)|extract|lysate|library",
    COUNTER: r"(tech(nical)? ?)?(rep|replicate|repeat)|injection|well",
    "donor": r"donor|patient|subject|individual|participant|mouse|mice|rat|animal|embryo|series",
    "perturbation": r"perturbation|perturbed|knock ?(down|out)|kd|ko|s[hig] ?rna|g ?rna|guide",
    "treatment": r"treatment|condition|group|genotype|dose|drug|stimulus|stimulation|strain|diet",
    "sample": r"sample",
}
_BESIDE = r"( (id|name|no|nr|number|s|sec|min|h|hr|hrs|hours|d|days))?"
_BEFORE_A_TARGET = re.compile(r"^(si|sh|sg|del|kd|ko|oe|Δ)", re.IGNORECASE)
_AFTER_A_TARGET = re.compile(r"(kd|ko|oe|Δ)$", re.IGNORECASE)


def _as_words(name: Hashable) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", str(name))
    return " ".join(re.sub(r"[\W_]+", " ", spaced).lower().split())


def named_as(name: Hashable, whole: bool = False) -> str | None:
    """What a heading says. With `whole` it must say nothing else, or it could be a gene's."""
    words = _as_words(name)
    for role, pattern in _WORDS.items():
        if re.search(rf"^({pattern})s?{_BESIDE}$" if whole else rf"\b({pattern})s?\b", words):
            return role
    return None


def _readings(text: str) -> Iterator[str]:
    """Each run of words, the longest first as in HLA-A; then those without si, KO and the like."""
    spans = [word.span() for word in re.finditer(r"[^\W_]+", text)]
    sizes = range(min(len(spans), 3), 0, -1)
    runs = [text[a[0] : b[1]] for n in sizes for a, b in zip(spans, spans[n - 1 :], strict=False)]
    yield from (text, *runs)
    yield from (_BEFORE_A_TARGET.sub("", run) for run in runs)
    yield from (_AFTER_A_TARGET.sub("", run) for run in runs)


def targets_of(values: Iterable[str], variables: Iterable[Hashable]) -> list[tuple[str, Any]]:
    """Each value with the variables that it names, as siSTAT1, STAT1_g2 and "KO of stat1" do."""
    spelled = {str(name): name for name in variables}
    known = {text.casefold(): name for text, name in spelled.items()} | spelled
    pairs: dict[tuple[str, Any], None] = {}
    for value in values:
        for part in [value] if value in known else re.split(r"[+,;&|]", value):
            readings = list(_readings(part.strip()))
            # A guide's number, as in g2, must not be taken for a variable G2.
            forms = [*readings, *(text.casefold() for text in readings if len(text) > 2)]
            if (form := next((form for form in forms if form in known), None)) is not None:
                pairs[value, known[form]] = None
    return list(pairs)


def times_in(label: pd.Series) -> np.ndarray | None:
    """None unless there are enough of them for a course."""
    with suppress(DagpenError):
        if len(np.unique(times := as_times(label, []))) >= FEWEST_TIMES:
            return times
    return None


def _numbered_labels(table: Table) -> list[Hashable]:
    names = table.data.columns
    if len(names) > PANEL:
        names = names[[*range(AT_EACH_END), *range(-AT_EACH_END, 0)]]
    found = []
    for name in names:
        if len(str(name)) > 2 and (role := named_as(name, whole=True)):
            label = label_column(table, name)
            numbering = role in ("sample", "donor") and (table.data[name] % 1 == 0).all()
            found += [name] * bool(role == "time" or numbering or as_quantity(label) is None)
    return found


def candidates(table: Table) -> dict[Hashable, pd.Series]:
    """The labels, columns of numbers that are named like labels, and groups among the names."""
    found = {name: label_column(table, name) for name in (*table.labels, *_numbered_labels(table))}
    grouped = any(1 < label.nunique() < len(label) for label in found.values())
    if not grouped and (stems := name_stems(table)) is not None:
        found[NAME_STEM] = stems
    return found


def _name_variables(values: list[str], table: Table, said: bool) -> bool:
    if len(values) > MOST_LEVELS:
        return False
    naming = len({value for value, _ in targets_of(values, table.data.columns)})
    return naming >= 1 if said else naming >= max(2, 0.6 * len(values))


def _role(name: Hashable, label: pd.Series, table: Table) -> str:
    said, rows, groups = named_as(name), len(label), label.nunique()
    values = label.dropna().astype(str).unique().tolist()
    durations = all(re.fullmatch(r"0|[\d.]+ ?(s|sec|min|h|hrs?|d|days?)", v) for v in values)
    if (said == "time" or durations) and times_in(label) is not None:
        return "time"
    if groups < 2 or as_quantity(label) is not None:
        return "nothing"
    if _name_variables(values, table, said == "perturbation"):
        return "perturbation"
    if groups > 0.9 * rows:
        return "nothing"
    if said in ("sample", "specimen"):
        return "specimen" if rows / groups <= MOST_REPEATS else "donor"
    return said if said in ("batch", "donor", COUNTER) else "treatment"


def proposed(table: Table) -> dict[Hashable, str]:
    """One of `ROLES` for each of the `candidates`. A label in doubt is taken for a treatment,
    since that is never taken out without evidence."""
    labels = candidates(table)
    roles = {name: _role(name, label, table) for name, label in labels.items()}
    for single in ("specimen", "donor", "time", "perturbation"):
        rivals = [name for name in roles if roles[name] == single]
        rivals.sort(key=lambda name: (named_as(name) is None, -labels[name].nunique()))
        roles |= dict.fromkeys(rivals[1:], "nothing" if single == "specimen" else "treatment")
    return {name: "nothing" if role == COUNTER else role for name, role in roles.items()}


def series_for(table: Table, time: Hashable) -> Hashable | None:
    """The label with the fewest values within which no time repeats."""
    times, sizes = label_column(table, time).to_numpy(), {}
    for name, label in candidates(table).items():
        repeats = pd.MultiIndex.from_arrays([label.to_numpy(), times]).has_duplicates
        if name != time and not repeats and 1 < label.nunique() <= len(label) / FEWEST_TIMES:
            sizes[name] = label.nunique()
    return min(sizes, key=sizes.__getitem__, default=None)
