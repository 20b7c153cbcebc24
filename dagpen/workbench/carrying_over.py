"""Taking what was chosen for a table along to another reading of its files."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial, reduce
from typing import Any

import numpy as np

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis, Comparison, Protocol
from dagpen.tables import blocks
from dagpen.tables.preparation import DEPTH, OWN_STEPS, Preparation
from dagpen.tables.sparse_frames import is_sparse, to_matrix
from dagpen.tables.specimens import specimen_names
from dagpen.tables.table import (
    NAME_STEM,
    WHOLE_NAME,
    Block,
    Table,
    label_frame,
    name_stems,
    sample_names,
)
from dagpen.text import in_words, listing
from dagpen.workbench import screens
from dagpen.workbench.bench import Workbench
from dagpen.workbench.memo import Memo

_STEP_NAMES = {
    "variables": "the choice of variables",
    "most_variable": "keeping the most variable",
    "transform": "the transform",
    "missing": "the treatment of missing values",
    "keep_rows": "the choice of rows",
    "condition": "the adjustment for groups",
    "normalize": "the normalisation",
    "min_detected": "leaving out rarely detected variables",
    "drop_samples": "leaving out samples",
    "covariates": "the adjustment for covariates",
    "hidden_factors": "the removal of hidden factors",
    "per_table": "each table's own steps",
}
_NAMING_COLUMNS = (
    *("time_column", "series_column", "intervention_column", "sampling_time"),
    *("specimen", "donor", "treatments", "labels", "measured"),
)


def same_numbers(one: Table, other: Table) -> bool:
    """Whether they differ at most in names and labels."""
    a, b = one.data, other.data
    if a.shape != b.shape or is_sparse(a) != is_sparse(b):
        return False
    if not is_sparse(a):
        return np.array_equal(a.to_numpy(), b.to_numpy(), equal_nan=True)
    first, second = to_matrix(a), to_matrix(b)
    return all(
        np.array_equal(getattr(first, part), getattr(second, part), equal_nan=True)
        for part in ("indptr", "indices", "data")
    )


def mostly_same_names(new: Table, earlier: Table) -> bool:
    return bool(new.data.columns.isin(earlier.data.columns).mean() > 0.5)


def _new_names(before: list[Any], after: list[Any]) -> dict[Any, Any]:
    """A name that is still there means what it did, even if it has moved."""
    remaining = set(after)
    return {old: new for old, new in zip(before, after, strict=True) if old not in remaining}


def _renamed(
    analysis: Analysis, variables: Mapping[Hashable, Hashable], samples: Mapping[str, str]
) -> Analysis:
    def new(named: Any) -> Any:
        """A name, or tuples of names to any depth. Signs and places are no names, and stay."""
        return tuple(map(new, named)) if isinstance(named, tuple) else variables.get(named, named)

    def within(part: Any, *names: str) -> Any:
        return replace(part, **{name: new(getattr(part, name)) for name in names})

    how, protocol, appearance = analysis.preparation, analysis.protocol, analysis.appearance
    knowledge = analysis.knowledge
    return replace(
        analysis,
        knowledge=within(knowledge, *(field.name for field in fields(knowledge))),
        preparation=replace(
            within(how, "variables", "condition", "covariates"),
            keep_rows=tuple((new(column), values) for column, values in how.keep_rows),
            drop_samples=tuple(samples.get(name, name) for name in how.drop_samples),
        ),
        protocol=replace(
            within(protocol, *_NAMING_COLUMNS),
            interventions=tuple((label, new(name)) for label, name in protocol.interventions),
        ),
        questions=within(analysis.questions, "source", "regulator", "changes"),
        comparison=within(analysis.comparison, "path_target", "label", "drawn_regulators"),
        appearance=replace(
            within(appearance, "around", "listed", "values_by"),
            arrangements=tuple(within(one, "around", "places") for one in appearance.arrangements),
        ),
    )


def with_renamed_table(analysis: Analysis, table: Table) -> Analysis:
    """`table` differs from its own only in the variables' names, which every choice then takes."""
    names = zip(analysis.table.data.columns.tolist(), table.data.columns.tolist(), strict=True)
    if changed := {old: new for old, new in names if old != new}:
        analysis = _renamed(analysis, changed, {})
    return replace(analysis, table=table)


def _beside_other_tables(earlier: Analysis, table: Table) -> Analysis:
    """Once a table is joined, its steps stay its own, and a shared name becomes a longer one."""
    before, names = earlier.table, dict[Hashable, Hashable]()
    for own in before.blocks or [Block(table.blocks[0].name, tuple(before.data.columns))]:
        names |= {n: own.own_name(n) for n in own.variables if own.own_name(n) in table.data}
    if not before.blocks:
        how, protocol = earlier.preparation, earlier.protocol
        chosen = {"values": protocol.values} | {step: getattr(how, step) for step in OWN_STEPS[1:]}
        own_steps = how.for_table(table.blocks[0].name, **chosen).per_table
        how, protocol = blocks.only_own(how, protocol, own_steps)
        earlier = replace(earlier, preparation=how, protocol=protocol)
    return _renamed(earlier, names, {})


def _holds(table: Table, before: Table) -> bool:
    """Whether it is the earlier table, with others joined to it."""
    if not table.blocks:
        return False
    first, names = table.blocks[0], before.data.columns
    kept = names.isin(table.data.columns) | names.map(first.own_name).isin(table.data.columns)
    return bool(kept.mean() > 0.5)


def _samples_and_specimens(analysis: Analysis) -> set[str]:
    table, protocol = analysis.table, analysis.protocol
    samples = sample_names(table)
    if protocol.specimen is None:
        return set(samples)
    return {*samples, *specimen_names(label_frame(table, protocol.columns), protocol, samples)}


def _without_absent_names(analysis: Analysis) -> tuple[Analysis, list[str]]:
    """Prior knowledge may name what is absent, and the network's cautions then say so."""
    table, how, protocol = analysis.table, analysis.preparation, analysis.protocol
    columns = {*table.data.columns, *table.labels.columns, DEPTH, WHOLE_NAME, None}
    columns |= {NAME_STEM} if name_stems(table) is not None else set()
    lost = []

    def present(names: tuple[Any, ...], among: set[Any], what: str) -> tuple[Any, ...]:
        if absent := [name for name in names if name not in among]:
            lost.append(f"{what} {listing(absent)}")
        return tuple(name for name in names if name in among)

    adjusted = present(how.adjusted_for, columns, "adjusting for")
    filters = present(tuple(name for name, _ in how.keep_rows), columns, "choosing rows by")
    tables = tuple(dict.fromkeys(name for name, _, _ in how.per_table))
    tables = present(tables, {block.name for block in table.blocks}, "the steps for the table")
    analysis = analysis.preparing(
        per_table=tuple(step for step in how.per_table if step[0] in tables),
        variables=present(how.variables or (), set(table.data.columns), "choosing") or None,
        keep_rows=tuple(rule for rule in how.keep_rows if rule[0] in filters),
        condition=how.condition if how.condition in adjusted else None,
        covariates=tuple(name for name in how.covariates if name in adjusted),
    )
    timing = protocol.time_column, protocol.series_column
    if present(timing, columns, "the time course by") != timing:
        analysis = analysis.following(time_column=None, series_column=None)
    if not present((protocol.intervention_column,), columns, "the interventions in"):
        analysis = replace(
            analysis, protocol=analysis.protocol.without(protocol.intervention_column)
        )
    answered = (*analysis.protocol.columns, *protocol.measured)
    for name in set(answered) - set(present(answered, columns, "what you said of")):
        analysis = replace(analysis, protocol=analysis.protocol.without(name))
    if how.drop_samples:
        left_out = present(how.drop_samples, _samples_and_specimens(analysis), "leaving out")
        analysis = analysis.preparing(drop_samples=left_out)
    if not present((analysis.comparison.label,), columns, "the comparison by"):
        analysis = analysis.comparing(label=None, baseline=None, group=None, more_groups=())
    return analysis, lost


def _choices(analysis: Analysis) -> Iterator[tuple[str, Callable[[Analysis], Analysis]]]:
    """Each choice that can keep a table from being prepared: its name, and how to take it back."""
    for field in fields(Preparation):
        default = {field.name: getattr(Preparation(), field.name)}
        if getattr(analysis.preparation, field.name) != default[field.name]:
            name = _STEP_NAMES.get(field.name, f"the {field.name.replace('_', ' ')}")
            yield name, partial(Analysis.preparing, **default)
    if analysis.protocol.specimen is not None:
        yield "merging the repeats", partial(Analysis.following, specimen=None)
    if analysis.protocol != Protocol():
        yield "your answers about the experiment", partial(replace, protocol=Protocol())
    if analysis.comparison.label is not None:
        yield "the comparison of groups", partial(replace, comparison=Comparison())


def _objection(analysis: Analysis, memo: Memo) -> str | None:
    try:
        Workbench(analysis, memo).prepared  # noqa: B018 (raises if it cannot be used)
    except DagpenError as error:
        return str(error)
    return None


def _without_unfit_steps(analysis: Analysis, memo: Memo) -> tuple[Analysis, list[str]]:
    """Without one choice if that is enough, and otherwise without those that are in the way."""
    choices = dict(_choices(analysis))

    def without(names: list[str]) -> Analysis:
        return reduce(lambda fewer, name: choices[name](fewer), names, analysis)

    for name in choices:
        if not _objection(without([name]), memo):
            return without([name]), [name]
    lost = list(choices)
    for name in choices:
        others = [other for other in lost if other != name]
        lost = lost if _objection(without(others), memo) else others
    return without(lost), lost


def carried_over(earlier: Analysis, new: Analysis, memo: Memo) -> tuple[Analysis, list[str]]:
    """`new` with all of `earlier` that fits it, and a caution on whatever does not.

    Where only the names differ, as with symbols for identifiers, the choices take the new names.
    """
    before, table, cautions = earlier.table, new.table, []
    if same_numbers(before, table):
        variables = _new_names(before.data.columns.tolist(), table.data.columns.tolist())
        samples = _new_names(sample_names(before), sample_names(table))
        earlier = _renamed(earlier, variables, samples)
    elif _holds(table, before):
        earlier = _beside_other_tables(earlier, table)
    elif not mostly_same_names(table, before):
        if earlier.knowledge != new.knowledge:
            cautions.append(
                "Read this way, the file has other variables. Your prior knowledge waits until "
                "you read it as before."
            )
        earlier = replace(earlier, knowledge=new.knowledge, skeleton=new.skeleton)
        earlier = earlier.asking(source=None, regulator=None).comparing(path_target=None)
        earlier = earlier.showing(around=None, arrangements=())
    if table.value_kind not in (None, before.value_kind, earlier.protocol.values):
        earlier = earlier.following(values=None)  # another quantity was read
    analysis, lost = _without_absent_names(
        replace(
            earlier,
            title=new.title,
            table=table,
            example=None,
            reading=new.reading,
            files=new.files,
            sample_sheet=new.sample_sheet,
        )
    )
    if analysis.protocol.screened:
        analysis = screens.with_new_labels(analysis, before)
    if lost:
        cautions.append(f"Not kept, as the table no longer has those names: {'; '.join(lost)}.")
    if objection := _objection(analysis, memo):
        analysis, lost = _without_unfit_steps(analysis, memo)
        if lost:
            cautions.append(f"Not kept, as it no longer fits: {in_words(lost)}. {objection}")
    return analysis, cautions
