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
from dagpen.workbench.bench import Workbench


def flaws(bench: Workbench) -> list[Finding]:
    """The findings that can make false edges."""
    return [finding for finding in bench.check.findings if finding.serious]


def findings(bench: Workbench) -> list[Finding]:
    few = power.too_few_samples(bench.problem, bench.analysis.settings)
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


def may_be_false(causes: Sequence[str]) -> str:
    return f"Many edges may be false, because of {in_words(causes)}." if causes else ""


def flaws_line(found: Sequence[Finding]) -> str:
    return may_be_false([finding.title for finding in found])


def alpha_promise(settings: Settings, voided_by: Sequence[Finding] = ()) -> str:
    """It speaks of sound data, and leaves these data to the verdict."""
    chance = "With sound data, the chance of any edge between unrelated variables is"
    if voided_by:
        return f"α promises nothing for these data as they are, because of {voided_by[0].title}."
    if settings.method == "fdr":
        return f"With sound data, about {settings.alpha * 100:g}% of the edges would be false."
    if settings.method == "adaptive":
        if settings.first_alpha >= 1:
            return (
                f"{chance} not limited: this method holds it only to about α₀, which is too high."
            )
        return f"{chance} held only to about α₀ = {settings.first_alpha * 100:g}%, not to α."
    if settings.method == "calibrated":
        return f"{chance} about {settings.alpha * 100:g}% (measured, not proved)."
    return f"{chance} at most {settings.alpha * 100:g}%."


def _what_would_help(bench: Workbench) -> str:
    """A bolder setting is not among them: `bolder` names one only after trying it."""
    many = len(bench.variables) > 30
    ways = {
        "the remedies that the check of the data recommends": any(f.remedy for f in flaws(bench)),
        "a list of regulators": many and not bench.regulators,
        "fewer variables": many,
        "more samples": True,
    }
    return f"Try {in_words([way for way, helps in ways.items() if helps], 'or')}."


def why_empty(bench: Workbench) -> str:
    problem, settings = bench.problem, bench.analysis.settings
    if not len(needed := power.needed_correlations(problem, settings)):
        return (
            "No edges: the ordering and the forbidden pairs allow none. Edges only run from an "
            "earlier tier to a later one, so split the variables into at least two tiers."
        )
    samples, variables = problem.standardized.samples, problem.design.targets.variables
    size = f"{count(samples, 'sample')} and {count(variables, 'variable')}"
    if needed.min() >= 1:
        return (
            f"No edge can pass with {size}, whatever the data: it would take a correlation above "
            f"1. {_what_would_help(bench)}"
        )
    literal = " The literal weights raise that bar much further." * (
        settings.method == "adaptive-literal"
    )
    return (
        f"No edge is strong enough. With {size}, an edge needs a correlation of at least "
        f"{needed.min():.2f}.{literal} {_what_would_help(bench)}"
    )


def why_thin(bench: Workbench) -> str:
    """Empty unless the samples are too few, or most variables have no parent for a high bar."""
    problem, settings, edges = bench.problem, bench.analysis.settings, bench.network.edges
    if edges.empty:
        return ""
    if few := power.too_few_samples(problem, settings):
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
    if source not in bench.tiers[-1]:
        return f"Nothing follows from {source}: the estimate has no edge from it."
    place = "is not a regulator" if bench.regulators else "comes last in the ordering"
    return f"Nothing can follow from {source}, because it {place}."


def control_work(bench: Workbench, resamples: int = CONTROLS) -> Callable[[Workers], Control]:
    if bench.timed:
        raise DagpenError(
            "The negative control does not apply to a time course: shuffling would remove the "
            "trends that make its false edges."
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
        f"{' besides the required ones' * bool(required)}. The {len(found.edges)} control data "
        f"sets keep {in_words(found.kept)}, and gave {found.edges.min():,} to "
        f"{found.edges.max():,}. They lack any flaw that the check missed, so a low count does not "
        "show that the edges are real."
    )
    return text, edges > 0 and usual > 0.25 * edges
