"""What follows from stating the experiment in a command or a call, beside the steps named there."""

from collections.abc import Collection

from dagpen.model.analysis import Analysis
from dagpen.tables.protocol import Protocol
from dagpen.text import listing
from dagpen.workbench import experiment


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
