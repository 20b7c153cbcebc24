"""Running a command and writing what it found."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from dagpen.commands import idle_flags, remedies
from dagpen.commands.inputs import analysis_from, tell
from dagpen.commands.writing import check_outputs, write_pairs, write_table
from dagpen.errors import DagpenError
from dagpen.estimation.lasso.estimators import convergence_note
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import check_count
from dagpen.evaluation.comparison import ranking_curves
from dagpen.io.results import exports
from dagpen.io.results.destinations import (
    EDGE_FORMATS,
    NETWORK_FORMATS,
    TABLE_FORMATS,
    format_of,
    separator_for,
    write,
)
from dagpen.io.results.exports import FIGURE_FORMATS
from dagpen.io.results.saved import save_analysis
from dagpen.model.tier_edits import described
from dagpen.questions import effects as predictions
from dagpen.questions.checks.finding import Finding
from dagpen.questions.control import CONTROLS
from dagpen.questions.groups.differences import LEVEL_IS_NO_EDGE
from dagpen.questions.prediction import MEANING
from dagpen.text import count
from dagpen.workbench import activity as activities
from dagpen.workbench import (
    advice,
    answers,
    bolder,
    cautions,
    explain,
    organism,
    preview,
    reordering,
    screen_words,
    two_groups,
    verdict,
)
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import few_samples_note
from dagpen.workbench.fair_groups import outcome, too_small_for_edges
from dagpen.workbench.row_words import row_noun

_GIVE_AN_ORDERING = (
    "For directions, give --order or --regulators. If causes come first in the table, give its "
    "variables as --order."
)
_FOR_SCREENS = "fit", "rank", "check", "control"
_ONE_CELL_EACH = "Each edge stands in the row of its earlier variable, which is no direction."
_EFFECTS_UNORDERED = (
    "Warning: with no ordering, these predictions take the table's order for that of cause and "
    "effect. They mean nothing unless it is."
)


def _warnings(bench: Workbench, findings: Sequence[Finding]) -> list[str]:
    lines = [
        f"Warning: {finding.text}" + f" Remedy: {flags}" * bool(flags)
        for finding, flags in zip(findings, remedies.as_flags(bench, findings), strict=True)
    ]
    if flaws := [finding for finding in findings if finding.serious]:
        lines.append(advice.alpha_promise(bench.analysis.settings, flaws))
        lines[-1] += " --apply-remedies applies every remedy." * any(f.remedy for f in flaws)
    return lines


def _open_bench(
    flags: Namespace, client: Any, warn: bool = True, vet: Callable[[Workbench], object] = bool
) -> Workbench:
    """Notes are held back until all input is checked, so that bad input gives one message.

    Doubts are not, since a misread table may be what is wrong with the rest.
    `vet` raises if the command does not apply.
    """
    workers = Workers(getattr(flags, "threads", None), _show_progress, client)
    analysis, notes = analysis_from(flags)
    tell(f"Doubt: {doubt}" for doubt in analysis.table.doubts)
    bench = Workbench(analysis, workers=workers)
    if flags.command not in _FOR_SCREENS:
        bench.needs_regressions(f"dagpen {flags.command}")
    vet(bench)
    if flags.apply_remedies:
        applied = [*filter(None, remedies.as_flags(bench, bench.check.findings))]
        notes.append(
            f"Applied the remedies {' '.join(applied)}"
            if applied
            else "There are no remedies to apply."
        )
        bench = Workbench(advice.remedied(bench), bench.memo, workers)
    if flags.learn_order:
        bench = Workbench(reordering.order_search(bench)(_show_progress), bench.memo, workers)
        notes.append(f"The learned ordering: {described(bench.tiers, len(bench.tiers))}")
    notes = [*cautions.on_data(bench), *notes, *idle_flags.notes_on(flags, bench)]
    if flags.command != "activity":  # which fits no network
        notes += [*cautions.on_problem(bench), *[_GIVE_AN_ORDERING] * bench.unordered]
    if bench.screened:
        notes += filter(None, [screen_words.worked(bench), screen_words.lead_on(bench)])
    if name := organism.on_offer(bench):
        notes.append(
            f"These look like {name} genes. --organism {name} adds their symbols, the "
            "transcription factors and the published edges."
        )
    tell(notes + _warnings(bench, bench.check.findings) if warn else notes)
    return bench


def _verdict(bench: Workbench) -> str:
    return f"Verdict: {verdict.of(bench).sentence}"


def _summary(bench: Workbench) -> list[str]:
    edges, noun = bench.network.edges, row_noun(bench.analysis)
    rows = len(bench.screen.layout.rows if bench.screened else bench.prepared.data)
    lines = [
        f"{explain.method_text(bench)}: {count(len(edges), 'edge')} among "
        f"{count(len(bench.variables), 'variable')}, from "
        f"{count(rows, noun)}."
    ]
    lines += filter(None, [convergence_note(bench.network._violation)])
    lines += filter(None, [few_samples_note(bench.estimated_edges, noun)])
    lines += filter(None, [_verdict(bench), verdict.why_few_edges(bench), bolder.advice_on(bench)])
    if bench.screened:
        lines += screen_words.meaning(bench)
    if bench.score and bench.analysis.knowledge.from_literature:
        lines += [organism.agreement(bench.score), *organism.score_remarks(bench)]
    elif bench.score:
        figures = explain.score_figures(bench.score)
        lines.append("  ".join(f"{name} {figure}" for name, figure in figures.items()))
        lines.append(explain.chance_remark(bench.score))
        lines += ["These scores ignore direction."] * bench.skeleton
        lines += organism.score_remarks(bench)
    return lines


def _write_file(path: str, content: bytes, cautions: Sequence[str]) -> None:
    write(path, content)
    tell(f"{path}: {caution}" for caution in cautions)


def fit(flags: Namespace, client: Any) -> None:
    check_outputs(flags, flags.output or [], NETWORK_FORMATS)
    check_outputs(flags, [flags.adjacency, flags.perturbations, flags.total_effects], TABLE_FORMATS)

    def has_those_tables(bench: Workbench) -> None:
        if (flags.perturbations or flags.total_effects) and not bench.screened:
            raise DagpenError("--perturbations and --total-effects need --screen.")

    bench = _open_bench(flags, client, vet=has_those_tables)
    alpha = bench.analysis.settings.alpha
    if flags.perturbations:
        write_table(bench.screen_results.perturbations(alpha), flags.perturbations, bench)
    if flags.total_effects:
        write_table(bench.screen_results.total_effects(alpha), flags.total_effects, bench)
    for path in flags.output or [None]:
        if (ending := format_of(path)) not in TABLE_FORMATS:
            from dagpen.figures import outputs  # the figure libraries are slow to import

            _write_file(path, *outputs.file_of(bench, ending))
        else:
            # With no ordering there has never been this column, and programs count the others.
            write_table(
                bench.estimated_edges.drop(columns=["oriented"] * bench.unordered), path, bench
            )
    if flags.adjacency:
        # Programs that give no ordering have always been handed a triangular matrix.
        separator, mirrored = separator_for(flags.adjacency), not bench.unordered
        matrix = exports.adjacency_csv(bench.network, separator, mirrored)
        _write_file(flags.adjacency, matrix, [_ONE_CELL_EACH] * bench.unordered)
    tell(_summary(bench))


def _show_progress(share: float) -> None:
    if sys.stderr.isatty():
        print(f"\r{share:4.0%}" if share < 1 else "\r    \r", end="", file=sys.stderr, flush=True)


def inclusion(flags: Namespace, client: Any) -> None:
    check_outputs(flags, [flags.output], EDGE_FORMATS)
    bench = _open_bench(flags, client)
    write_pairs(answers.inclusion(bench), flags.output, bench)
    tell([explain.inclusion_meaning(bench), _verdict(bench)])


def rank(flags: Namespace, client: Any) -> None:
    check_outputs(flags, [flags.output], EDGE_FORMATS)
    bench = _open_bench(flags, client)
    ranked = answers.ranking(bench)
    write_pairs(ranked, flags.output, bench)
    if bench.known is None:
        return
    if curves := ranking_curves(ranked, bench.posed.scope, bench.known, bench.skeleton):
        precision = f"{curves.average_precision:.3f} (chance {curves.chance:.3f})"
        tell([f"Average precision {precision}; area under the ROC curve {curves.roc_area:.3f}."])
        tell(["These scores ignore direction."] * bench.skeleton)


def predict(flags: Namespace, client: Any) -> None:
    check_outputs(flags, [flags.output], EDGE_FORMATS)
    if flags.new is not None:
        check_count("--new", flags.new, 1)
    bench = _open_bench(flags, None, vet=Workbench.prediction_request)
    found = bench.prediction_request().work(bench.workers)
    tell(filter(None, [found.recovery.caution, found.recovery.sentence, MEANING]))
    table = found.table() if flags.new is None else found.new_edges(flags.new)
    write_pairs(table, flags.output, bench)


def _has_comparable_edges(bench: Workbench) -> None:
    try:
        two_groups.compared(bench)
    except DagpenError as error:
        if bench.timed or not too_small_for_edges(bench):
            raise
        raise DagpenError(f"{error} dagpen activity needs only two in each group.") from None


def compare(flags: Namespace, client: Any) -> None:
    check_outputs(flags, flags.output or [], (*EDGE_FORMATS, *FIGURE_FORMATS, "html", "dagpen"))
    bench = _open_bench(flags, client, warn=False, vet=_has_comparable_edges)
    for path in flags.output or [None]:
        if path is None or (ending := format_of(path)) in EDGE_FORMATS:
            write_pairs(two_groups.table(bench), path, bench)
            continue
        from dagpen.figures import journal, outputs  # the figure libraries are slow to import
        from dagpen.figures.plots.group_figures import comparison_scene

        if ending in FIGURE_FORMATS:
            drawing = journal.drawn(comparison_scene(bench), bench, ending)
            _write_file(path, drawing.content, drawing.cautions)
        else:
            _write_file(path, *outputs.file_of(bench, ending))
    question = two_groups.donor_question(bench)
    answer = f" Say so with --donor {outcome(bench).supposed_donor}, or else with --no-donor."
    notes = [
        *_warnings(bench, two_groups.flaws(bench)),
        *two_groups.warnings_on(bench),
        question and question + answer,
        two_groups.thinning_note(bench),
        two_groups.summary(bench),
        f"{two_groups.effects_note(bench)} {LEVEL_IS_NO_EDGE}",
    ]
    tell(filter(None, notes))


def activity(flags: Namespace, client: Any) -> None:
    check_outputs(flags, flags.output or [], (*TABLE_FORMATS, *FIGURE_FORMATS, "dagpen"))
    bench = _open_bench(flags, client, warn=False, vet=activities.table)
    for path in flags.output or [None]:
        if path is None or (ending := format_of(path)) in TABLE_FORMATS:
            write_table(activities.table(bench), path, bench)
        elif ending == "dagpen":
            write(path, save_analysis(bench.analysis))
        else:
            from dagpen.figures import journal  # the figure libraries are slow to import
            from dagpen.figures.activity_scene import activity_scene

            drawing = journal.drawn(activity_scene(bench), bench, ending)
            _write_file(path, drawing.content, drawing.cautions)
    tell(activities.summaries(bench))
    unit = f"own_change is the {activities.changes(bench, 0).unit}."
    tell([*activities.all_notes(bench), f"{activities.READS_ONLY} {unit}"])


def sensitivity(flags: Namespace, client: Any) -> None:
    check_outputs(flags, [flags.output], EDGE_FORMATS)
    bench = _open_bench(
        flags, client, vet=lambda one: one.needs_ordering("Disturbing the ordering")
    )
    write_pairs(answers.persistence(bench), flags.output, bench)
    tell([_verdict(bench)])


def _has_source(bench: Workbench) -> None:
    bench.needs_ordering("Predicting downstream effects")
    if bench.analysis.questions.source is None:
        raise DagpenError("Name the variable to raise with --source.")


def effects(flags: Namespace, client: Any) -> None:
    check_outputs(flags, [flags.output], TABLE_FORMATS)
    bench = _open_bench(flags, client, vet=_has_source)
    table = answers.downstream_effects(bench)
    write_table(table, flags.output, bench)
    tell([_EFFECTS_UNORDERED] * bench.unordered)
    if changes := bench.analysis.questions.changes:
        tell([f"As saved, these are the effects of {predictions.described(changes)}."])
    if table.empty:
        tell(
            [
                "No other variable is predicted to change."
                if changes
                else advice.why_no_effects(bench)
            ]
        )
        return
    tell(["low and high bound total, in standard deviations; change is total in the data's units."])
    tell([predictions.ASSUMPTIONS, _verdict(bench)])


def check(flags: Namespace, client: Any) -> None:
    bench = _open_bench(flags, client, warn=False)
    findings = advice.findings(bench)
    rows = [(found.kind, found.text, found.serious) for found in findings]
    table = pd.DataFrame(rows, columns=["kind", "text", "serious"])
    table["remedy"] = remedies.as_flags(bench, findings)
    sys.stdout.write(table.to_csv(index=False, lineterminator="\n"))
    clear = not findings and not verdict.of(bench).trust.is_bad
    tell([*["The check found nothing wrong."] * clear, _verdict(bench)])
    if any(finding.remedy for finding in findings):
        tell([preview.line(preview.work(bench, advice.remedied(bench))(bench.workers))])


def control(flags: Namespace, client: Any) -> None:
    bench = _open_bench(flags, client)
    if not bench.self_directed:
        found = advice.control_work(bench, CONTROLS if flags.controls is None else flags.controls)(
            bench.workers
        )
        print(advice.control_sentences(bench, found)[0])
    print(_verdict(bench))
    for name, value in answers.decoy_figures(bench).items():
        print(f"{name}: {value:.3f}")
    tell(verdict.of(bench).reasons)
