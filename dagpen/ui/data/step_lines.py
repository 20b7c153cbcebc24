"""The one line that each step of the Data page has: what was settled, or what is left to do."""

from collections.abc import Callable
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.questions.checks.finding import Finding
from dagpen.tables import blocks
from dagpen.text import count, listing
from dagpen.ui.visit import state
from dagpen.workbench import (
    advice,
    cautions,
    experiment,
    experiment_words,
    from_files,
    organism,
    pointing,
)
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun

TABLE, EXPERIMENT, KNOWLEDGE, CHECK = "Table", "Experiment", "Prior knowledge", "Check"
DONE, TO_DO, BROKEN, WAITING = "done", "to-do", "broken", "waiting"
FLAWED = "flawed"  # nothing is left to do, but a tick would say that all is well
_USED_AS_THEY_ARE = "logs", "other"
_TRANSFORMED = {
    "log": "logged",
    "log1p": "logged",
    "sqrt": "square roots",
    "arcsinh": "arcsinh",
    "rank-normal": "ranked",
}
_GAPS = {
    "drop-rows": "rows with gaps dropped",
    "drop-variables": "variables with gaps dropped",
    "impute": "gaps filled in",
}


class Line(NamedTuple):
    status: str
    text: str
    notes: int = 0  # that the open step shows


def _sentence(*parts: str) -> str:
    text = "; ".join(filter(None, parts))
    return text[:1].upper() + text[1:]


def preparation_error(bench: Workbench) -> str:
    try:
        bench.prepared  # noqa: B018 (raises if it cannot be done)
    except DagpenError as error:
        return str(error)
    return ""


def _table(bench: Workbench) -> Line:
    failed, analysis = state.visit().failed, bench.analysis
    if failed and failed.unfinished:
        return Line(TO_DO, "Your marks do not give a table yet")
    if failed:
        title = from_files.title_of(one.file_name for one in failed.upload.sources)
        return Line(BROKEN, f"{title} could not be read")
    text, notes = pointing.summary(analysis.table), len(cautions.on_table(analysis.table))
    if analysis.table.doubts:
        return Line(TO_DO, f"Is this right? {text}", notes)
    return Line(DONE, f"An example: {text}" if analysis.example else text, notes)


def _unprepared_kinds(bench: Workbench) -> list[str]:
    """What seems to have been measured, if that calls for a preparation which is not yet chosen."""
    analysis = bench.analysis
    if analysis.example or not experiment.awaits_preparation(analysis):
        return []
    joined = analysis.table.blocks
    answers = experiment.table_answers(bench) if joined else {"": experiment.value_answer(bench)}
    return [kind for kind, given in answers.values() if not given and kind not in _USED_AS_THEY_ARE]


def asks_about_experiment(bench: Workbench) -> bool:
    return experiment.is_open(bench) or bool(_unprepared_kinds(bench))


def _experiment(bench: Workbench) -> Line:
    said = experiment_words.summary(bench.analysis).removesuffix(".")
    if not asks_about_experiment(bench):
        return Line(DONE, said or "Nothing needs to be asked about this table")
    asked = ["what was measured"] * (not experiment.values_are_said(bench.analysis))
    if labels := experiment.open_labels(bench):
        asked.append(f"the {'labels' if len(labels) > 1 else 'label'} {listing(labels, 3)}")
    return Line(TO_DO, _sentence(said, f"confirm {', and '.join(asked)}"))


def _ordering(bench: Workbench) -> str:
    if bench.unordered:
        return "no ordering yet"
    if bench.screened:
        return "the perturbations give the directions"
    regulators = bench.regulators
    named = f"{count(len(regulators), 'regulator')}: {listing(regulators, 3)}" if regulators else ""
    if bench.timed:
        return _sentence("time gives the order", named)
    if bench.learned:
        return "an ordering learned from the data"
    if named:
        return named
    tiers = bench.tiers
    first = " → ".join(listing(tier, 2) for tier in tiers[:3]) + " → …" * (len(tiers) > 3)
    return f"an ordering in {count(len(tiers), 'step')}: {first}"


def knowledge_facts(bench: Workbench) -> list[str]:
    """Without that of having no ordering, which the line and the way on say themselves."""
    facts = cautions.facts_on_knowledge(bench)
    return [fact for fact in facts if fact != cautions.COLUMN_ORDER_NOTE]


def _knowledge(bench: Workbench) -> Line:
    if preparation_error(bench):
        return Line(WAITING, "First mend the preparation, under Check")
    bench.check_knowledge()
    edges = [
        count(len(listed), f"{kind} edge")
        for kind in ("known", "forbidden", "required")
        if (listed := getattr(bench.analysis.knowledge, kind))
    ]
    text = _sentence(_ordering(bench), ", ".join(edges))
    notes = len(knowledge_facts(bench)) + len(cautions.to_act_on(bench))
    if offer := bench.analysis.knowledge.tiers is None and organism.on_offer(bench):
        return Line(
            DONE if bench.screened else TO_DO, f"{text}; these look like {offer} genes", notes
        )
    return Line(TO_DO if bench.unordered else DONE, text, notes)


def _preparation(analysis: Analysis) -> str:
    how, table = analysis.preparation, analysis.table
    each = [blocks.setup_of(one.name, how, analysis.protocol)[0] for one in table.blocks] or [how]
    noun, factors = row_noun(analysis), how.hidden_factors
    done = {
        "normalised": any(one.normalize != "none" for one in each),
        **{_TRANSFORMED.get(one.transform, ""): one.transform != "none" for one in each},
        "rare variables dropped": any(one.min_detected for one in each),
        count(len(how.variables or ()), "chosen variable"): how.variables,
        f"the {how.most_variable or 0:,} most variable": how.most_variable,
        f"{count(len(how.drop_samples), noun)} left out": how.drop_samples,
        f"{noun}s chosen by {listing(name for name, _ in how.keep_rows)}": any(
            values for _, values in how.keep_rows
        ),
        _GAPS.get(how.missing, ""): how.missing in _GAPS,
        f"adjusted for {listing(how.adjusted_for, 3)}": how.adjusted_for,
        "hidden factors removed": factors,
    }
    return ", ".join(words for words, is_so in done.items() if is_so) or "values used as they are"


def preparation_notes(bench: Workbench) -> list[str]:
    """Raises if the data cannot be prepared, or cannot be adjusted as asked."""
    how = bench.prepared.how
    adjusted = bench.self_directed or how.adjusted_for or how.hidden_factors
    return [*bench.prepared.notes, *(bench.posed.notes if adjusted else ())]


def _check(bench: Workbench) -> Line:
    notes, prepared = len(preparation_notes(bench)), _preparation(bench.analysis)
    found = findings(bench)
    left = f"{count(len(found), 'finding')} left" if found else "no flaw found"
    status = FLAWED if any(finding.serious for finding in found) else DONE
    status = TO_DO if any(finding.remedy for finding in found) else status
    if bench.screened and status == DONE:
        left += "; see whether the perturbations worked"
    return Line(status, _sentence(prepared, left), notes)


def findings(bench: Workbench) -> list[Finding]:
    try:
        return advice.findings(bench)
    except DagpenError:  # the prior knowledge may not fit yet, which its own step says
        return list(bench.check.findings)


_LINES: dict[str, Callable[[Workbench], Line]] = {
    TABLE: _table,
    EXPERIMENT: _experiment,
    KNOWLEDGE: _knowledge,
    CHECK: _check,
}
STEPS = tuple(_LINES)


def line_of(step: str, bench: Workbench) -> Line:
    if step != TABLE and bench.analysis.table.doubts:
        return Line(WAITING, "First answer the question about the table")
    try:
        return _LINES[step](bench)
    except DagpenError as error:
        return Line(BROKEN, str(error))


def next_to_do(bench: Workbench) -> str:
    """An example is there to be replaced. What is broken comes before what is merely open."""
    if line_of(TABLE, bench).status != DONE:
        return TABLE
    if preparation_error(bench):
        return CHECK
    if bench.analysis.example:
        return TABLE
    statuses = {step: line_of(step, bench).status for step in STEPS[1:]}
    wanting = (step for kind in (BROKEN, TO_DO) for step in statuses if statuses[step] == kind)
    return next(wanting, CHECK)
