"""The questions about the experiment: the answers that dagpen proposes, and what each one does."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.questions import roles
from dagpen.questions.checks.run import usual_preparation
from dagpen.tables.covariates import group_numbers, informative
from dagpen.tables.measured import kind_of
from dagpen.tables.preparation import DEPTH, Preparation
from dagpen.tables.table import label_column
from dagpen.workbench.bench import Workbench

ROWS_TO_ADJUST = {"donor": 10, "batch": 2}  # a group, on average
_FIELDS = {"specimen": "specimen", "donor": "donor", "time": "sampling_time"}
_FIELDS |= {"perturbation": "intervention_column"}


class Answer(NamedTuple):
    value: str
    given: bool  # by the user, or else proposed


def declared_roles(analysis: Analysis) -> dict[Hashable, str]:
    said = analysis.protocol.roles
    adjusted = (name for name in analysis.preparation.adjusted_for if name != DEPTH)
    return said | {name: "batch" for name in adjusted if said.get(name, "nothing") == "nothing"}


def label_answers(bench: Workbench) -> dict[Hashable, Answer]:
    """For each label. Where the check finds rows nearly equal, that outweighs a name."""
    table, declared = bench.analysis.table, declared_roles(bench.analysis)
    proposed = dict(bench.memo.get("roles", table, lambda: roles.proposed(table)))
    with suppress(DagpenError):
        for finding in bench.check.findings:
            if finding.kind == "repeats" and finding.remedy:
                proposed |= {n: "nothing" for n in proposed if proposed[n] == "specimen"}
                proposed[finding.label] = "specimen"
    taken = set(declared.values()) & set(_FIELDS)
    answers = {n: Answer("nothing" if r in taken else r, False) for n, r in proposed.items()}
    return answers | {name: Answer(role, True) for name, role in declared.items()}


def value_answer(bench: Workbench) -> Answer:
    analysis = bench.analysis
    if analysis.protocol.values is not None:
        return Answer(analysis.protocol.values, True)
    key = analysis.table, tuple(label_answers(bench))
    return Answer(bench.memo.get("kind", key, lambda: kind_of(*key)), False)


def is_open(bench: Workbench) -> bool:
    """Whether there is anything to ask. There is not of an example, nor of a plain table."""
    analysis = bench.analysis
    return analysis.example is None and any(
        not given and (role != "nothing" or name in analysis.table.data.columns)
        for name, (role, given) in label_answers(bench).items()
    )


def with_values(analysis: Analysis, kind: str) -> Analysis:
    """With the usual preparation of that kind, in place of any normalising and transform."""
    how, plain = analysis.preparation, Preparation()
    analysis = analysis.following(values=kind).preparing(
        normalize=plain.normalize,
        transform=plain.transform,
        cofactor=plain.cofactor,
        covariates=tuple(name for name in how.covariates if name != DEPTH),
    )
    bench = Workbench(analysis)
    usual = usual_preparation(bench.prepared, analysis.regulators)
    return replace(analysis, preparation=usual)


def adjusting_if_sound(analysis: Analysis, column: Hashable, rows_each: int) -> Analysis:
    """Unless its groups are smaller than that, or the other adjustments already span it."""
    table, how = analysis.table, analysis.preparation
    label = label_column(table, column)
    if column in how.adjusted_for or label.nunique() * rows_each > len(label):
        return analysis
    wider = analysis.adjusting_for([*how.adjusted_for, column]).preparation
    covariates = [name for name in wider.covariates if name != DEPTH]
    groups = None if wider.condition is None else label_column(table, wider.condition)
    columns = table.labels[[]].assign(**{str(n): label_column(table, n) for n in covariates})
    useful = informative(columns, group_numbers(groups))
    kept = [name for name in wider.covariates if name == DEPTH or str(name) in useful]
    return replace(analysis, preparation=replace(wider, covariates=tuple(kept)))


def matching_targets(analysis: Analysis) -> Analysis:
    """Each perturbation sets the variables that its label names."""
    labels = label_column(analysis.table, analysis.protocol.intervention_column).dropna()
    pairs = roles.targets_of(labels.astype(str).unique(), analysis.table.data.columns)
    return analysis.following(interventions=tuple(pairs))


def with_role(analysis: Analysis, column: Hashable, role: str) -> Analysis:
    """A column that had a role of which there is only one is left with none."""
    label_column(analysis.table, column)  # raises if there is none
    declared = declared_roles(analysis)
    for other in [column, *(n for n in declared if declared[n] == role and role in _FIELDS)]:
        if declared.get(other) in ROWS_TO_ADJUST:
            analysis = analysis.adjusting_for(set_aside(analysis.preparation.adjusted_for, other))
        protocol = analysis.protocol.without(other)
        labels = (*protocol.labels, *[other] * (other != column or role in ("nothing", "batch")))
        analysis = replace(analysis, protocol=replace(protocol, labels=labels))
    if role == "treatment":
        return analysis.following(treatments=(*analysis.protocol.treatments, column))
    if role in _FIELDS:
        analysis = analysis.following(**{_FIELDS[role]: column})
    if role == "donor":
        return adjusting_if_sound(analysis, column, ROWS_TO_ADJUST[role])
    if role == "batch":
        return analysis.adjusting_for([*analysis.preparation.adjusted_for, column])
    return matching_targets(analysis) if role == "perturbation" else analysis


def set_aside(names: tuple[Hashable, ...], name: Hashable) -> list[Hashable]:
    return [other for other in names if other != name]


def seems_followed(analysis: Analysis, time: Hashable) -> bool:
    """Whether the same individuals were probably measured again. Replicates often were not."""
    if analysis.knowledge.tiers and not analysis.regulators:
        return False
    series = roles.series_for(analysis.table, time)
    if series is None:
        return label_column(analysis.table, time).is_unique
    return roles.named_as(series) in ("donor", "specimen")


def with_time(analysis: Analysis, time: Any, followed: bool) -> Analysis:
    """If the same individuals were followed it is a time course, and otherwise a set of groups."""
    analysis = with_role(analysis, time, "time")
    if not followed:
        return analysis.following(series_column=None)
    series: Any = analysis.protocol.donor or roles.series_for(analysis.table, time)
    return analysis.following(sampling_time=None, time_column=time, series_column=series)


def as_proposed(bench: Workbench) -> Analysis:
    """With every open question answered as proposed. A preparation that the user chose stays."""
    analysis, kind = bench.analysis, value_answer(bench)
    answers = {name: role for name, (role, given) in label_answers(bench).items() if not given}
    for name, role in sorted(answers.items(), key=lambda pair: pair[1] == "time"):
        if role == "time":
            analysis = with_time(analysis, name, seems_followed(analysis, name))
        elif role == "batch":
            analysis = with_role(analysis, name, "nothing")
            analysis = adjusting_if_sound(analysis, name, ROWS_TO_ADJUST[role])
        else:
            analysis = with_role(analysis, name, role)
    how = analysis.preparation
    if kind.given or (how.normalize, how.transform) != ("none", "none"):
        return analysis.following(values=kind.value)
    return with_values(analysis, kind.value)
