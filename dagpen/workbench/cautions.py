"""What must be read before a result is believed."""

from dagpen.estimation.lasso.estimators import convergence_note
from dagpen.tables.table import Table
from dagpen.text import Step, cause_and_assumption, count, listing
from dagpen.workbench.bench import Workbench

COLUMN_ORDER_NOTE = (
    "No ordering was given, so edges have no direction: each says only that two variables are "
    "linked. The fit went through the variables in the table's order, and another order could "
    "link other pairs."
)
LEARNED_NOTE = (
    "The ordering was learned from these data, so α's promise does not cover it. Edges that are "
    "not oriented (no arrowhead) fit equally well either way."
)


def on_knowledge(bench: Workbench) -> list[str]:
    knowledge, notes = bench.analysis.knowledge, []
    if knowledge.tiers is None and not bench.timed:
        notes.append(COLUMN_ORDER_NOTE)
    if bench.timed and knowledge.tiers is not None and not bench.analysis.regulators:
        notes.append("The ordering is not used, because in a time course time gives the order.")
    present = set(bench.variables)
    if lost := [name for name in bench.analysis.regulators if name not in present]:
        notes.append(
            f"Not in use after the preparation: {count(len(lost), 'regulator')} ({listing(lost)})."
        )
    if bench.learned:
        notes.append(LEARNED_NOTE)
    if bench.omitted:
        fate = "put in a last tier" if knowledge.unlisted_last else "left out"
        notes.append(
            f"The ordering omits {count(len(bench.omitted), 'variable')}, which "
            f"{'is' if len(bench.omitted) == 1 else 'are'} {fate}: {listing(bench.omitted)}."
        )
    for kind, pairs in (("forbidden", knowledge.forbidden), ("required", knowledge.required)):
        if idle := sorted(set(pairs) - set(bench.applicable(pairs)), key=str):
            edges = listing(f"{source} → {target}" for source, target in idle)
            notes.append(f"These {kind} edges name unused variables and are ignored: {edges}.")
    if knowledge.known and bench.known is None:
        notes.append(
            "There is no score, because no known edge joins two of the variables in use. The "
            "preparation or the ordering may have left them out."
        )
    declared = dict.fromkeys(variable for _, variable in bench.analysis.protocol.interventions)
    if ignored := [variable for variable in declared if variable not in bench.intervened]:
        reason = "this is a time course" if bench.timed else "those variables are not in use"
        notes.append(f"Interventions on {listing(ignored)} are ignored, because {reason}.")
    return notes


def on_problem(bench: Workbench) -> list[str]:
    """Those that hold whatever the method."""
    return [*on_knowledge(bench), *bench.problem.notes]


def on_trust(bench: Workbench) -> list[str]:
    """Those that the verdict gives among its reasons."""
    steps = [note for note in bench.problem.notes if isinstance(note, Step)]
    unconverged = convergence_note(bench.network._violation)
    return [*steps, *filter(None, [unconverged])]


def beside_verdict(bench: Workbench) -> list[str]:
    given = on_trust(bench)
    return [note for note in on_problem(bench) if note not in given]


def on_reading(bench: Workbench) -> list[str]:
    """The open doubts, for a reader who has no flags to give."""
    return [
        f"{cause} It was assumed that {assumed}, which nobody has confirmed." if assumed else cause
        for cause, assumed in map(cause_and_assumption, bench.analysis.table.doubts)
    ]


def on_table(table: Table) -> list[str]:
    """Its notes, except for those that an open doubt says already."""
    return [note for note in table.notes if not any(note in doubt for doubt in table.doubts)]


def on_data(bench: Workbench) -> list[str]:
    return [*on_table(bench.analysis.table), *bench.prepared.notes]
