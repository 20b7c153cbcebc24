"""What the check of the data and the negative control mean, and what would help."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.model.analysis import Analysis
from dagpen.questions.checks import power
from dagpen.questions.checks.finding import Finding, Setup, with_remedies
from dagpen.questions.control import CONTROLS, Control, fit_controls
from dagpen.text import count, in_words
from dagpen.workbench import screen_words
from dagpen.workbench.bench import Workbench

ONE_LINE = 110  # characters, above the graph


def flaws(bench: Workbench) -> list[Finding]:
    """The findings that can make false edges."""
    return [finding for finding in bench.check.findings if finding.serious]


def findings(bench: Workbench) -> list[Finding]:
    if bench.screened:
        return list(bench.check.findings)
    few = power.too_few_samples(bench.problem, bench.analysis.settings, bench.prepared.row_noun)
    return [*bench.check.findings, *filter(None, [few])]


def remedied(bench: Workbench, alone: Finding | None = None) -> Analysis:
    """With every recommended remedy; or with that of one finding, recommended or not."""
    analysis = bench.analysis
    chosen = [replace(alone, remedy=alone.remedy or alone.offered)] if alone else None
    how, protocol = with_remedies(
        Setup(analysis.preparation, analysis.protocol),
        chosen or bench.check.findings,
        analysis.table,
    )
    return replace(analysis, preparation=how, protocol=protocol)


def on_one_line(before: str, causes: Sequence[str], after: str = ".") -> str:
    """A sentence that names as many causes as fit, and counts the rest. The reasons give all."""
    for named in range(len(causes), 0, -1):
        more = [count(len(causes) - named, "more problem")] * (named < len(causes))
        if len(line := f"{before}{in_words([*causes[:named], *more])}{after}") <= ONE_LINE:
            return line
    return f"{before}{count(len(causes), 'problem') if causes[1:] else causes[0]}{after}"


def may_be_false(causes: Sequence[str]) -> str:
    return on_one_line("Many edges may be false, because of ", causes) if causes else ""


def flaws_line(found: Sequence[Finding]) -> str:
    return may_be_false([finding.title for finding in found])


def alpha_promise(settings: Settings, voided_by: Sequence[Finding] = ()) -> str:
    """It speaks of sound data, and leaves these data to the verdict."""
    risk = "In clean data, the risk of even one edge between unrelated variables is"
    if voided_by:
        return f"α cannot limit false edges here, because of {voided_by[0].title}."
    if settings.method == "fdr":
        return f"In clean data, about {settings.alpha * 100:g}% of the edges would be false."
    if settings.method == "adaptive":
        linked = settings.initial_alpha is None
        if settings.first_alpha >= 1:
            return f"{risk} not limited: {'α' if linked else 'α₀'} is too high."
        origin = "5 × α" if linked else "set by α₀"
        return f"{risk} up to about {settings.first_alpha * 100:g}% ({origin})."
    if settings.method == "calibrated":
        return f"{risk} about {settings.alpha * 100:g}% (measured, not proved)."
    return f"{risk} at most {settings.alpha * 100:g}%."


def promise_for(bench: Workbench, voided_by: Sequence[Finding]) -> str:
    if bench.screened and not voided_by:
        return screen_words.promise(bench.analysis.settings.alpha)
    return alpha_promise(bench.analysis.settings, voided_by)


def rows_in_use(bench: Workbench) -> str:
    noun = "usable time point" if bench.timed else bench.prepared.row_noun
    return count(len(bench.problem.design.values), noun)


def _what_would_help(bench: Workbench) -> str:
    """A bolder setting is not among them: `bolder` names one only after trying it."""
    many = len(bench.variables) > 30
    more = "more time points" if bench.timed else f"more {bench.prepared.row_noun}s"
    if power.samples_needed(bench.problem):
        size = None if bench.timed else power.shortlist_size(bench.problem, bench.analysis.settings)
        few = f"{size} or so" if size else "few"
        return f"Keep only the {few} variables that matter most to you, or measure {more}."
    ways = {
        "the remedies that the check recommends": any(flaw.remedy for flaw in flaws(bench)),
        "a list of regulators": many and not bench.regulators,
        "fewer variables": many,
        more: True,
    }
    return f"Try {in_words([way for way, helps in ways.items() if helps], 'or')}."


def why_empty(bench: Workbench) -> str:
    """What was seen, what it does not mean, and what to do."""
    if bench.screened:
        return screen_words.why_empty(bench)
    problem, settings = bench.problem, bench.analysis.settings
    if not len(needed := power.needed_correlations(problem, settings)):
        if bench.unordered:
            return "Every pair of variables is forbidden, so no edge is possible. Forbid fewer."
        return (
            "The ordering and the forbidden pairs leave no possible edge. An edge runs only from "
            "an earlier variable to a later one, so put some variables before others."
        )
    rows, variables = rows_in_use(bench), count(problem.design.targets.variables, "variable")
    if needed.min() >= 1 or power.samples_needed(problem):
        seen = (
            f"With {variables} and only {rows}, unrelated pairs can correlate so strongly by "
            "chance that no real edge stands "
            f"out{', however strong it is' * bool(needed.min() >= 1)}."
        )
    else:
        seen = (
            f"With {variables} and {rows}, an edge needs a correlation of at least "
            f"{needed.min():.2f} to stand out from chance, and none was strong enough."
        )
    if settings.method == "adaptive-literal":
        seen += " The literal method asks for much more still."
    return f"{seen} That does not mean that nothing is linked. {_what_would_help(bench)}"


def why_thin(bench: Workbench) -> str:
    """Empty unless the samples are too few, or most variables have no parent for a high bar."""
    if bench.screened:
        return ""
    problem, settings, edges = bench.problem, bench.analysis.settings, bench.network.edges
    if edges.empty:
        return ""
    if few := power.too_few_samples(problem, settings, bench.prepared.row_noun):
        return f"{few.text} {_what_would_help(bench)}"
    needed = power.needed_correlations(problem, settings)
    if settings.method == "fdr" or len(edges) >= len(needed) / 2 or np.median(needed) < 0.3:
        return ""
    return (
        f"An edge needs a correlation of about {np.median(needed):.2f} here, so weaker ones are "
        f"missed. {_what_would_help(bench)}"
    )


def why_no_effects(bench: Workbench) -> str:
    source = bench.analysis.questions.source
    if bench.unordered:
        return f"With no ordering, dagpen cannot tell what {source} acts on. Give an ordering."
    if source not in bench.tiers[-1]:
        return f"No effect of {source} was found: the network has no edge from it."
    place = "is not a regulator" if bench.regulators else "comes last in the ordering"
    return f"No effect of {source} can be found, because it {place}."


def control_work(bench: Workbench, resamples: int = CONTROLS) -> Callable[[Workers], Control]:
    bench.needs_regressions("The negative control")
    if bench.timed:
        raise DagpenError(
            "The negative control does not apply to a time course: its false edges come from "
            "shared trends, which shuffling would remove."
        )
    plan = Plan(resamples, seed=bench.analysis.questions.seed)
    return partial(
        fit_controls,
        bench.problem,
        bench.prepared,
        remedied(bench).preparation,
        bench.analysis.settings,
        plan,
    )


def control_sentences(bench: Workbench, found: Control) -> tuple[str, bool]:
    """The sentences, and whether they are bad news."""
    required = len(bench.problem.design.targets.required.row)
    usual, edges = float(found.edges.mean()), len(bench.network.edges) - required
    about = f"{usual:,.0f}" if usual >= 9.5 else f"{round(usual, 1):g}"
    text = (
        f"With no real links, these settings give about {about} edge{'s' * (about != '1')}; you "
        f"have {edges:,}"
        f"{' besides the required ones' * bool(required)}. The {len(found.edges)} shuffled copies "
        f"of your data gave {found.edges.min():,} to {found.edges.max():,}. They keep "
        f"{in_words(found.kept)}, but no flaw that the check missed, so a low count does not "
        "prove that your edges are real."
    )
    return text, edges > 0 and usual > 0.25 * edges
