"""What must be read before a result is believed."""

from collections.abc import Iterator

from dagpen.estimation.lasso.estimators import convergence_note
from dagpen.tables.table import Table
from dagpen.text import Step, cause_and_assumption, count, listing
from dagpen.workbench import organism, reordering
from dagpen.workbench.bench import Workbench

COLUMN_ORDER_NOTE = (
    "No ordering was given, so edges have no direction: each says only that two variables are "
    "linked. The fit went through the variables in the table's order, and another order could "
    "link other pairs."
)
LEARNED_NOTE = (
    "The ordering was learned from these same data, so there may be more false edges than α "
    "allows. An edge with no arrowhead fits the data equally well in either direction."
)
FLATTERED_NOTE = (
    "The ordering is the known network's own, so scores against that network are flattered: the "
    "directions were bound to agree, and the data only chose which pairs to link."
)


def _facts_on_ordering(bench: Workbench) -> Iterator[str]:
    analysis = bench.analysis
    if bench.unordered:
        yield COLUMN_ORDER_NOTE
    if bench.timed and analysis.knowledge.tiers is not None and not analysis.regulators:
        yield "The ordering is not used, because in a time course time gives the order."
    if bench.screened and analysis.knowledge.tiers and not analysis.knowledge.factors_first:
        yield "The ordering is not used, because in a screen the perturbations give the directions."
    if bench.learned:
        yield LEARNED_NOTE
    if reordering.follows_known(bench):
        yield FLATTERED_NOTE
    if why := bench.why_factors_wait:
        yield f"The transcription factors are not yet used as the regulators. {why}"
    elif (
        analysis.knowledge.factors_first
        and not bench.screened
        and (lost := len(analysis.regulators) - len(bench.regulators or ()))
    ):
        yield f"The preparation left out {lost:,} of the transcription factors."
    if bench.omitted and analysis.knowledge.unlisted_last:
        yield f"{_omission(bench)} put last: {listing(bench.omitted)}."


def _omission(bench: Workbench) -> str:
    number = len(bench.omitted)
    return f"The ordering omits {count(number, 'variable')}, which {'is' if number == 1 else 'are'}"


def to_act_on(bench: Workbench) -> list[str]:
    """What the user gave and is not being used, each with what would mend that."""
    knowledge, present, notes = bench.analysis.knowledge, set(bench.variables), []
    # Of all transcription factors, many are silent in any one tissue.
    named = () if knowledge.factors_first or bench.screened else bench.analysis.regulators
    if lost := [name for name in named if name not in present]:
        notes.append(
            f"Preparing the data removed {count(len(lost), 'regulator')} ({listing(lost)}). The "
            "notes on the data say why; change that step to keep them."
        )
    if bench.omitted and not knowledge.unlisted_last:
        notes.append(
            f"{_omission(bench)} left out: {listing(bench.omitted)}. To use them, add them to the "
            "ordering or put unlisted variables last."
        )
    for kind, pairs in (("forbidden", knowledge.forbidden), ("required", knowledge.required)):
        if idle := sorted(set(pairs) - set(bench.applicable(pairs)), key=str):
            edges = listing(f"{source} → {target}" for source, target in idle)
            notes.append(
                f"These {kind} edges are ignored, because one end is not in the analysis: {edges}. "
                "Bring those variables back, or take the edges off the list."
            )
    if knowledge.known and bench.known is None and not knowledge.from_literature:
        notes.append(
            "There is no score, because no known edge joins two of the variables in use. Check "
            "whether the preparation or the ordering left them out."
        )
    if not bench.self_directed and (ignored := _ignored_interventions(bench)):
        notes.append(
            f"Interventions on {ignored} are ignored, because those variables are not in the "
            "analysis. Check whether the preparation or the ordering left them out."
        )
    return notes


def _ignored_interventions(bench: Workbench) -> str:
    declared = dict.fromkeys(variable for _, variable in bench.analysis.protocol.interventions)
    ignored = [variable for variable in declared if variable not in bench.intervened]
    return listing(ignored) if ignored else ""


def facts_on_knowledge(bench: Workbench) -> list[str]:
    """What follows from the user's own choices, and needs no mending."""
    notes = list(_facts_on_ordering(bench))
    if bench.timed and (ignored := _ignored_interventions(bench)):
        notes.append(f"Interventions on {ignored} are ignored, because this is a time course.")
    return notes


def on_knowledge(bench: Workbench) -> list[str]:
    return [*facts_on_knowledge(bench), *to_act_on(bench)]


def on_problem(bench: Workbench) -> list[str]:
    """Those that hold whatever the method."""
    return [*on_knowledge(bench), *bench.posed.notes]


def on_trust(bench: Workbench) -> list[str]:
    """Those that the verdict gives among its reasons."""
    steps = [note for note in bench.problem.notes if isinstance(note, Step)]
    unconverged = convergence_note(bench.network._violation)
    return [*steps, *filter(None, [unconverged])]


def facts(bench: Workbench) -> list[str]:
    """All that stands beside the verdict and is not `to_act_on`."""
    plain = [note for note in bench.posed.notes if bench.screened or not isinstance(note, Step)]
    return [*facts_on_knowledge(bench), *plain]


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
    return [*on_table(bench.analysis.table), *organism.notes(bench), *bench.prepared.notes]
