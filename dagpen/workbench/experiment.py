"""The questions about the experiment: the answers that dagpen proposes, and what each one does."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.questions import guides, roles
from dagpen.questions.checks.run import usual_preparation
from dagpen.tables import blocks
from dagpen.tables.covariates import group_numbers, informative
from dagpen.tables.preparation import DEPTH, Preparation
from dagpen.tables.specimens import specimen_numbers
from dagpen.tables.table import label_column, label_frame, values_of_label
from dagpen.tables.time_points import restarts
from dagpen.tables.value_kinds import kind_of
from dagpen.workbench import screens
from dagpen.workbench.bench import Workbench
from dagpen.workbench.memo import Memo

ROWS_TO_ADJUST = {"donor": 10, "batch": 2}  # a group, on average
LONG_SERIES = 8  # time points
VARIABLE = "variable"  # the answer for a column of numbers that is no label after all
_FIELDS = {
    "specimen": "specimen",
    "donor": "donor",
    "time": "sampling_time",
    "perturbation": "intervention_column",
}


class Answer(NamedTuple):
    value: str
    given: bool  # by the user, or else proposed


def declared_roles(analysis: Analysis) -> dict[Hashable, str]:
    said = dict.fromkeys(analysis.protocol.measured, VARIABLE) | analysis.protocol.roles
    adjusted = (name for name in analysis.preparation.adjusted_for if name != DEPTH)
    roleless = None, "nothing", VARIABLE
    return said | {name: "batch" for name in adjusted if said.get(name) in roleless}


def proposed_roles(bench: Workbench) -> dict[Hashable, str]:
    table = bench.analysis.table
    return bench.memo.get("roles", table, lambda: roles.proposed(table))


def label_answers(bench: Workbench) -> dict[Hashable, Answer]:
    """For each label. Where the check finds rows nearly equal, that outweighs a name."""
    proposed, declared = dict(proposed_roles(bench)), declared_roles(bench.analysis)
    with suppress(DagpenError):
        for finding in bench.check.findings:
            if (specimen := finding.remedy.get("specimen")) is not None:
                proposed |= {name: "nothing" for name in proposed if proposed[name] == "specimen"}
                proposed[specimen] = "specimen"
    taken = set(declared.values()) & set(_FIELDS)
    answers = {n: Answer("nothing" if r in taken else r, False) for n, r in proposed.items()}
    return answers | {name: Answer(role, True) for name, role in declared.items()}


def value_answer(bench: Workbench) -> Answer:
    analysis = bench.analysis
    if analysis.protocol.values is not None:
        return Answer(analysis.protocol.values, True)
    labels = tuple(name for name, (role, _) in label_answers(bench).items() if role != VARIABLE)
    key = analysis.table, labels
    return Answer(bench.memo.get("kind", key, lambda: kind_of(*key)), False)


def table_answers(bench: Workbench) -> dict[str, Answer]:
    """What was measured, for each of several joined tables."""
    analysis = bench.analysis
    how = blocks.spelled_out(analysis.table, analysis.preparation, analysis.protocol)[0]
    key = analysis.table, Preparation(per_table=how.per_table), analysis.protocol.columns
    kinds = bench.memo.get("kinds", key, lambda: blocks.kinds_of(*key))
    return {name: Answer(kind, "values" in how.steps_of(name)) for name, kind in kinds.items()}


def values_are_said(analysis: Analysis) -> bool:
    own = ["values" in analysis.preparation.steps_of(one.name) for one in analysis.table.blocks]
    return analysis.protocol.values is not None or (bool(own) and all(own))


def open_labels(bench: Workbench) -> dict[Hashable, str]:
    """The proposed roles that would change something. An example has none."""
    if bench.analysis.example is not None:
        return {}
    return {
        name: role
        for name, (role, given) in label_answers(bench).items()
        if not given and (role != "nothing" or name in bench.analysis.table.data.columns)
    }


def is_open(bench: Workbench) -> bool:
    """Whether there is anything to ask. There is not of an example, nor of a plain table."""
    return bool(open_labels(bench))


def with_values(
    analysis: Analysis, kind: str, memo: Memo | None = None, table: str | None = None
) -> Analysis:
    """With the usual preparation of that kind, in place of any normalising and transform.

    `table` is one of several that were joined.
    """
    steps = "normalize", "transform", "cofactor"
    if table is None:
        plain = {step: getattr(Preparation, step) for step in steps}
        analysis = analysis.following(values=kind).preparing(**plain)
    else:
        analysis = for_table(analysis, table, values=kind, **dict.fromkeys(steps))
    analysis = without_idle_depth(analysis)
    regulators = () if analysis.protocol.screened else analysis.regulators
    usual = usual_preparation(Workbench(analysis, memo).prepared, regulators, table)
    return replace(analysis, preparation=usual)


def for_table(analysis: Analysis, table: str, **steps: Any) -> Analysis:
    """With these steps for one of several joined tables. None takes a step back."""
    how, protocol = blocks.spelled_out(analysis.table, analysis.preparation, analysis.protocol)
    return replace(analysis, preparation=how.for_table(table, **steps), protocol=protocol)


def without_idle_depth(analysis: Analysis) -> Analysis:
    how = analysis.preparation
    if how.uses("normalize", "depth"):
        return analysis
    return analysis.preparing(covariates=tuple(name for name in how.covariates if name != DEPTH))


def _specimens(analysis: Analysis) -> np.ndarray:
    """A number for each row, which its technical repeats share."""
    table, protocol = analysis.table, analysis.protocol
    if protocol.specimen is None:
        return np.arange(len(table.data))
    return specimen_numbers(label_frame(table, protocol.columns), protocol)


def adjusting_if_sound(analysis: Analysis, column: Hashable, rows_each: int) -> Analysis:
    """Unless its groups are smaller than that, or merging repeats mixes them, or the other
    adjustments already span it."""
    table, how = analysis.table, analysis.preparation
    label, specimens = label_column(table, column), _specimens(analysis)
    few = label.nunique() * rows_each > specimens.max() + 1
    if column in how.adjusted_for or few or label.groupby(specimens).nunique().max() > 1:
        return analysis
    wider = analysis.adjusting_for([*how.adjusted_for, column]).preparation
    covariates = [name for name in wider.covariates if name != DEPTH]
    groups = None if wider.condition is None else label_column(table, wider.condition)
    columns = table.labels[[]].assign(**{str(n): label_column(table, n) for n in covariates})
    try:
        useful = informative(columns, group_numbers(groups))
    except DagpenError:  # it has gaps, or too many groups for a covariate
        return analysis
    kept = [name for name in wider.covariates if name == DEPTH or str(name) in useful]
    if not set(how.adjusted_for) <= {wider.condition, *kept}:
        return analysis
    return replace(analysis, preparation=replace(wider, covariates=tuple(kept)))


def matching_targets(analysis: Analysis) -> Analysis:
    """Each perturbation sets the variables that its label names."""
    table = analysis.table
    values = values_of_label(table, analysis.protocol.intervention_column)
    pairs = tuple(guides.targets_of(values, table.data.columns))
    return analysis.following(interventions=pairs, screened=False, control_labels=())


def with_perturbations(analysis: Analysis, column: Any, screened: bool) -> Analysis:
    """They give the directions, as in a screen; or else they only help an ordering."""
    if (earlier := analysis.protocol.intervention_column) not in (None, column):
        analysis = _as_plain_label(analysis, earlier)
    if not screened:
        matched = analysis.protocol.interventions  # some perhaps by hand
        analysis = matching_targets(analysis.following(intervention_column=column))
        others = (pair for pair in analysis.protocol.interventions if pair[0] not in dict(matched))
        return analysis.following(interventions=(*matched, *others))
    if (time := analysis.protocol.time_column) is not None:
        analysis = with_time(analysis, time, followed=False)
    values, names = values_of_label(analysis.table, column), analysis.table.data.columns
    usual = guides.targets_of(values, names)
    by_hand = [pair for pair in analysis.protocol.interventions if pair not in usual]
    return screens.as_screen(analysis, column, corrections=by_hand)


def with_targets(analysis: Analysis, value: str, variables: list[Any]) -> Analysis:
    others = (pair for pair in analysis.protocol.interventions if pair[0] != value)
    controls = tuple(
        one for one in analysis.protocol.control_labels if one != value or not variables
    )
    pairs = (*others, *((value, name) for name in variables))
    return analysis.following(interventions=pairs, control_labels=controls)


def without_role(analysis: Analysis, column: Hashable) -> Analysis:
    """Nor the adjustment that came with its role."""
    if declared_roles(analysis).get(column) in ROWS_TO_ADJUST:
        adjusted = analysis.preparation.adjusted_for
        analysis = analysis.adjusting_for(name for name in adjusted if name != column)
    if analysis.protocol.time_column == column:
        analysis = analysis.following(series_column=None)
    return replace(analysis, protocol=analysis.protocol.without(column))


def _as_plain_label(analysis: Analysis, column: Hashable) -> Analysis:
    analysis = without_role(analysis, column)
    return analysis.following(labels=(*analysis.protocol.labels, column))


def with_role(analysis: Analysis, column: Hashable, role: str) -> Analysis:
    """A column that had a role of which there is only one is left with none."""
    label_column(analysis.table, column)  # raises if there is none
    if role in ("nothing", "batch"):
        analysis = _as_plain_label(analysis, column)
        adjusted = analysis.preparation.adjusted_for
        return analysis.adjusting_for([*adjusted, column]) if role == "batch" else analysis
    analysis = without_role(analysis, column)
    protocol = analysis.protocol
    if role == VARIABLE:
        return analysis.following(measured=(*protocol.measured, column))
    if role == "treatment":
        return analysis.following(treatments=(*protocol.treatments, column))
    course = protocol.time_column if role == "time" else None
    if (rival := getattr(protocol, _FIELDS[role]) or course) is not None:
        analysis = _as_plain_label(analysis, rival)
    analysis = analysis.following(**{_FIELDS[role]: column})
    if role == "donor":
        if protocol.time_column is not None and analysis.protocol.series_column is None:
            analysis = analysis.following(series_column=column)
        return adjusting_if_sound(analysis, column, ROWS_TO_ADJUST[role])
    if role == "perturbation":
        return with_perturbations(analysis, column, screens.seems_a_screen(analysis, column))
    return analysis


def _series(analysis: Analysis, time: Hashable) -> Any:
    """The label whose samples were each seen at several times."""
    table, protocol = analysis.table, analysis.protocol
    for name in filter(None, (protocol.donor, protocol.specimen)):
        seen = label_column(table, time).groupby(label_column(table, name).to_numpy()).nunique()
        if seen.median() >= roles.FEWEST_TIMES:
            return name
    return roles.series_for(table, time)


def seems_followed(analysis: Analysis, time: Hashable) -> bool:
    """Whether the same individuals were probably measured again. Replicates often were not,
    nor single cells."""
    times = roles.times_in(label_column(analysis.table, time))
    ordered = analysis.knowledge.tiers and not analysis.regulators
    if times is None or ordered or analysis.protocol.screened:
        return False
    points = len(np.unique(times))
    if (series := _series(analysis, time)) is not None:
        most_rows = label_column(analysis.table, series).nunique() * points * roles.MOST_REPEATS
        return roles.named_as(series) in ("donor", "specimen") and len(times) <= most_rows
    if points == len(times):
        steps = np.diff(np.sort(times))
        return bool((np.diff(times) > 0).all() or np.allclose(steps, steps[0]))
    return points >= LONG_SERIES and restarts(times) is not None


def with_time(analysis: Analysis, time: Any, followed: bool) -> Analysis:
    """If the same individuals were followed it is a time course, and otherwise a set of groups."""
    analysis = with_role(analysis, time, "time")
    if not followed:
        return analysis
    series = _series(analysis, time)
    if analysis.protocol.screened:
        analysis = with_perturbations(analysis, analysis.protocol.intervention_column, False)
    return analysis.following(sampling_time=None, time_column=time, series_column=series)


def answered(analysis: Analysis, column: Hashable, role: str | None) -> Analysis:
    """As `with_role`, with a time as it seems to have been used. None takes the answer back."""
    if role is None:
        return without_role(analysis, column)
    if role == "time":
        return with_time(analysis, column, seems_followed(analysis, column))
    return with_role(analysis, column, role)


def with_proposed_roles(bench: Workbench) -> Analysis:
    analysis = bench.analysis
    proposals = {name: role for name, (role, given) in label_answers(bench).items() if not given}

    def accept() -> Analysis:
        # The design comes first, since it says which rows are repeats and what can be adjusted for.
        order = "nothing", "treatment", "perturbation", "time", "specimen", "donor", "batch"
        new = analysis
        for name in sorted(proposals, key=lambda name: order.index(proposals[name])):
            if (role := proposals[name]) == "batch":
                new = adjusting_if_sound(_as_plain_label(new, name), name, ROWS_TO_ADJUST[role])
            else:
                new = with_role(new, name, role)
        time = new.protocol.sampling_time
        return answered(new, time, "time") if time in proposals else new

    key = analysis.table, analysis.preparation, analysis.protocol, analysis.knowledge, proposals
    new = bench.memo.get("proposed roles", key, accept)
    return replace(analysis, preparation=new.preparation, protocol=new.protocol)


def awaits_preparation(analysis: Analysis) -> bool:
    how = analysis.preparation
    if analysis.table.blocks:
        return any(not how.steps_of(block.name) for block in analysis.table.blocks)
    return analysis.protocol.values is None and how.normalize == how.transform == "none"


def _tables_as_proposed(bench: Workbench, memo: Memo | None) -> Analysis:
    analysis = with_proposed_roles(bench)
    for name, (kind, _) in table_answers(bench).items():
        untouched = not analysis.preparation.steps_of(name).keys() - {"min_detected"}
        analysis = for_table(analysis, name, values=kind)
        if untouched:
            with suppress(DagpenError):
                analysis = with_values(analysis, kind, memo, name)
    return analysis


def as_proposed(bench: Workbench, memo: Memo | None = None) -> Analysis:
    """With every open question answered as proposed. A preparation that the user chose stays."""
    if bench.analysis.table.blocks:
        return _tables_as_proposed(bench, memo)
    kind, analysis = value_answer(bench).value, with_proposed_roles(bench)
    if awaits_preparation(analysis):
        with suppress(DagpenError):  # the page shows it beside the controls that mend it
            return with_values(analysis, kind, memo)
    return analysis.following(values=kind)
