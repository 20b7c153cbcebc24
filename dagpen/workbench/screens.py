"""Making an analysis a screen, and a screen something else."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from dagpen.model.analysis import Analysis
from dagpen.questions.guides import are_few, read_guides
from dagpen.questions.screen import with_guides
from dagpen.tables.table import WHOLE_NAME, Table, values_of_label


def column_named(table: Table, name: Hashable) -> Hashable:
    """A label that differs in every row may have been read as the samples' names."""
    as_names = f"Column {name} holds the samples' names." in table.notes
    return WHOLE_NAME if as_names and name not in table.labels else name


def as_screen(
    analysis: Analysis,
    column: Hashable,
    controls: Sequence[str] = (),
    corrections: Sequence[tuple[str, Any]] = (),
) -> Analysis:
    table, protocol = analysis.table, analysis.protocol
    label: Any = column_named(table, column)
    values = values_of_label(table, label)
    named = replace(protocol.without(label), intervention_column=label)
    screened = with_guides(named, values, table.data.columns, controls, corrections)
    return replace(analysis, protocol=screened)


def with_controls(analysis: Analysis, labels: Sequence[str]) -> Analysis:
    """A label that is no longer a control hits whatever it names, as does one of a gene beside
    a new control."""
    protocol, names = analysis.protocol, analysis.table.data.columns
    values = values_of_label(analysis.table, protocol.intervention_column)
    unread = (*protocol.control_labels, *read_guides(values, names).several)
    again = [label for label in unread if label not in dict(protocol.interventions)]
    pairs = (*protocol.interventions, *read_guides(again, names, labels).hits)
    hits = tuple(pair for pair in pairs if pair[0] not in labels)
    return analysis.following(control_labels=tuple(labels), interventions=hits)


def seems_a_screen(analysis: Analysis, column: Hashable) -> bool:
    """Whether its perturbations should give the directions, and not an ordering."""
    table, knowledge = analysis.table, analysis.knowledge
    if analysis.protocol.time_column or (knowledge.tiers and not knowledge.factors_first):
        return False
    hits = read_guides(values_of_label(table, column), table.data.columns).hits
    return bool(hits) and not are_few(len({name for _, name in hits}), table.data.shape[1])


def with_new_labels(analysis: Analysis, before: Table) -> Analysis:
    """Another reading may bring guides that were not there, or the genes that some of them hit."""
    protocol, table = analysis.protocol, analysis.table
    column, controls = protocol.intervention_column, protocol.control_labels
    same = before.data.columns.equals(table.data.columns) and column in before.labels
    known = {
        *dict(protocol.interventions),
        *controls,
        *(values_of_label(before, column) if same else ()),
    }
    new = [value for value in values_of_label(table, column) if value not in known]
    guides = read_guides(new, table.data.columns)
    return analysis.following(
        interventions=(*protocol.interventions, *guides.hits),
        control_labels=(*controls, *guides.controls),
    )
