"""What follows from stating the experiment in a command or a call, beside the steps named there."""

from collections.abc import Collection
from dataclasses import replace

from dagpen.model.analysis import Analysis
from dagpen.tables import blocks
from dagpen.tables.preparation import OwnSteps
from dagpen.tables.protocol import Protocol
from dagpen.tables.table import blocks_of
from dagpen.text import listing
from dagpen.workbench import experiment


def with_own_steps(
    analysis: Analysis, given: Collection[str], own: OwnSteps, usual: bool = True
) -> Analysis:
    """For joined tables, with every step under the name of a table.

    The steps that are `given` for no table go to those that they fit, unless `own` has others.
    """
    table, how, protocol = analysis.table, analysis.preparation, analysis.protocol
    own = blocks.named_steps(table, own)
    if not table.blocks:
        return analysis
    earlier, how = how.per_table, replace(how, per_table=(*how.per_table, *own))
    stated = (*blocks.general_steps(table, how, protocol, given), *own)
    said = [name for name, step, _ in stated if step == "values"]
    if protocol.values is not None:  # the others are then prepared by the kind that they seem
        said = [block.name for block in blocks_of(table)]
    how, protocol = blocks.only_own(how, protocol, (*earlier, *stated))
    analysis = replace(analysis, preparation=how, protocol=protocol)
    if not (usual and said):
        return analysis
    for name, kind in blocks.kinds_of(table, how, protocol.columns).items():
        if name in said:
            analysis = experiment.with_values(analysis, kind, table=name)
    steps = (*analysis.preparation.per_table, *stated)
    whole = replace(analysis.preparation, covariates=how.covariates)
    return replace(analysis, preparation=blocks.only_own(whole, protocol, steps)[0])


def with_usual_steps(analysis: Analysis, given: Collection[str]) -> Analysis:
    """`given` names the fields that the user has just set. Those of the preparation stay."""
    protocol, how = analysis.protocol, analysis.preparation
    if "values" in given and protocol.values is not None:
        steps = "normalize", "transform", "cofactor", "min_detected"
        own = {name: getattr(how, name) for name in steps if name in given}
        own |= {"covariates": how.covariates} if "normalize" in own else {}
        analysis = experiment.with_values(analysis, protocol.values).preparing(**own)
    if "donor" in given and protocol.donor is not None:
        rows = experiment.ROWS_TO_ADJUST["donor"]
        analysis = experiment.adjusting_if_sound(analysis, protocol.donor, rows)
    return analysis


def matches_note(protocol: Protocol) -> str:
    pairs = listing(f"{label} sets {name}" for label, name in protocol.interventions)
    return f"Matched by name: {pairs}."
