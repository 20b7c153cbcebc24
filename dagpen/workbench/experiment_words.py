"""The experiment in a biologist's words: its answers, what accepting does, and what is open."""

import re
from collections.abc import Hashable

from dagpen.model.analysis import Analysis
from dagpen.questions.screen import single_hits
from dagpen.tables.blocks import setup_of
from dagpen.tables.table import Table, values_of_label
from dagpen.text import count, in_words, listing
from dagpen.workbench import advice, experiment, screen_words
from dagpen.workbench.bench import Workbench

KINDS = {
    "counts": "Counts (RNA-seq, single cells)",
    "intensities": "Intensities or concentrations",
    "cytometry": "Flow or mass cytometry",
    "proportions": "Percentages or fractions",
    "logs": "Logarithms (also Ct and NPX)",
    "other": "Something else",
}
ROLES = {
    "treatment": "Treatment or group",
    "specimen": "Specimen, with repeats",
    "donor": "Donor or animal",
    "batch": "Batch, to adjust for",
    "time": "Time",
    "perturbation": "Knock-down or the like",
    "nothing": "Nothing that matters",
    experiment.VARIABLE: "A measured variable",
}
_SHORT_ROLES = {
    "treatment": "groups by {}",
    "specimen": "repeats of each {} merged",
    "donor": "individuals by {}",
    "batch": "adjusted for {}",
    "time": "times in {}",
    "perturbation": "perturbations in {}",
}
_TRANSFORMS = {"log": "take logarithms", "log1p": "take logarithms", "arcsinh": "take the arcsinh"}
_DOUBTS = {
    "specimen": "rows with the same {} look like repeats",
    "perturbation": "{} seems to name knock-downs or the like",
}
MOST_TRIED_AHEAD = 2_000_000  # cells of the table
LONGEST_VALUE = 18


def _shortened(value: str) -> str:
    if re.fullmatch(r"-?\d+\.\d{4,}(e-?\d+)?", value):
        return f"{float(value):.3g}"
    return value if len(value) <= LONGEST_VALUE else f"{value[: LONGEST_VALUE - 1]}…"


def label_line(table: Table, name: Hashable) -> str:
    """The label with a few of its values."""
    values = values_of_label(table, name)
    few = [_shortened(value) for value in values[:3]]
    rest = f" … ({len(values):,})" * (len(values) > len(few))
    return f"{name}: {', '.join(few)}{rest}"


def summary(analysis: Analysis) -> str:
    """What the user has said, in one line."""
    protocol, declared = analysis.protocol, experiment.declared_roles(analysis)
    parts = [KINDS[protocol.values].split(" (")[0].lower()] if protocol.values else []
    parts += [
        f"{KINDS[str(kind)].split(' (')[0].lower()} in {table}"
        for table, step, kind in analysis.preparation.per_table
        if step == "values"
    ]
    for role, words in _SHORT_ROLES.items():
        if names := [name for name in declared if declared[name] == role]:
            course = role == "time" and protocol.time_column is not None
            parts.append(("a time course by {}" if course else words).format(listing(names, 3)))
            if role == "perturbation" and protocol.screened:
                hit = count(len(set(single_hits(protocol).values())), "variable")
                parts[-1] = f"a screen of {hit} by {names[0]}"
            elif role == "perturbation":
                parts[-1] += f" ({len(dict(protocol.interventions)):,} matched)"
    text = "; ".join(parts)
    return f"{text[0].upper()}{text[1:]}." if text else ""


def matches(analysis: Analysis) -> str:
    """Which perturbations set a variable, and which do not."""
    pairs = analysis.protocol.interventions
    values = values_of_label(analysis.table, analysis.protocol.intervention_column)
    matched = dict(pairs)
    if not pairs:
        return "None of its values names a variable, so none is matched yet."
    if analysis.protocol.screened:
        used = {*single_hits(analysis.protocol), *analysis.protocol.control_labels}
        rest = [value for value in values if value not in used]
        unused = f" Left out, as they do not name just one variable: {listing(rest, 3)}."
        return screen_words.design(analysis.protocol) + unused * bool(rest)
    text = f"{len(matched):,} matched: {listing((f'{a} sets {b}' for a, b in pairs), 3)}."
    rest = [value for value in values if value not in matched]
    return text + f" Not matched to any variable: {listing(rest, 5)}." * bool(rest)


def deeds(before: Analysis, after: Analysis) -> list[str]:
    """What changes for the network. They hold none of the user's text, so they fit a button."""
    (old, had), (new, has) = ((one.preparation, one.protocol) for one in (before, after))
    columns, matched = before.table.data.columns, len(dict(has.interventions))
    numeric = sum(name in columns and name not in had.columns for name in has.columns)
    added = {*new.adjusted_for} - {*old.adjusted_for}
    pairs = [
        (setup_of(block.name, old, had)[0], setup_of(block.name, new, has)[0])
        for block in before.table.blocks
    ] or [(old, new)]
    changes = {
        "merge repeats": has.specimen != had.specimen,
        "analyse it as a screen": has.screened and not had.screened,
        f"match {count(matched, 'perturbation')}": has.interventions != had.interventions
        and not has.screened,
        "follow the time course": has.time_column != had.time_column,
        f"set {count(numeric, 'label')} aside": numeric,
        "leave out empty samples": new.drop_samples != old.drop_samples,
        "normalise": any(b.normalize not in (a.normalize, "none") for a, b in pairs),
        "drop rare variables": any(b.min_detected > a.min_detected for a, b in pairs),
        **{
            _TRANSFORMS.get(b.transform, "transform"): True
            for a, b in pairs
            if b.transform not in (a.transform, "none")
        },
        "adjust for donors": has.donor in added,
        "adjust for batches": added - {has.donor},
    }
    return [deed for deed, done in changes.items() if done]


def accepting(bench: Workbench) -> str:
    """What the button says. A large table is not prepared just to find that out."""
    analysis = bench.analysis
    if analysis.table.data.size > MOST_TRIED_AHEAD:
        done = deeds(analysis, experiment.with_proposed_roles(bench))
        done += ["prepare the values as usual"] * experiment.awaits_preparation(analysis)
    else:
        key = analysis.table, analysis.preparation, analysis.protocol, analysis.knowledge
        done = bench.memo.get("deeds", key, lambda: deeds(analysis, experiment.as_proposed(bench)))
    return f"Accept: {in_words(done)}" if done else "Accept these answers"


def doubt(bench: Workbench) -> str:
    """What an open question does to the network, unless the verdict says it already."""
    if not (unsaid := experiment.open_labels(bench)):
        return ""
    said, parts = {flaw.label for flaw in advice.flaws(bench)}, []
    unsaid = {name: role for name, role in unsaid.items() if name not in said}
    if numeric := [name for name in unsaid if name in bench.variables]:
        parts.append(f"{listing(numeric, 3)} may be a label, but is used as a measurement")
    parts += [_DOUBTS[role].format(name) for name, role in unsaid.items() if role in _DOUBTS]
    return f"Still open: {in_words(parts)}." if parts else ""
