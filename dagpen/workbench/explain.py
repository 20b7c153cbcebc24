"""Sentences about methods and results, shared by the dashboard, the command line and the report."""

from contextlib import suppress

from dagpen.errors import DagpenError
from dagpen.estimation.settings import TWO_STAGE_METHODS, Settings
from dagpen.evaluation.baselines import Choice
from dagpen.evaluation.pc import DEPTH_LIMIT
from dagpen.evaluation.scores import Score
from dagpen.tables.preparation import DEPTH
from dagpen.text import count, in_words, listing
from dagpen.version import __version__
from dagpen.workbench import advice, two_groups
from dagpen.workbench.bench import Workbench

CITATION = (
    "Shojaie A, Michailidis G (2010). Penalized likelihood methods for estimation of sparse "
    "high-dimensional directed acyclic graphs. Biometrika 97(3), 519–538."
)
METHOD_NAMES = {
    "lasso": "Lasso",
    "adaptive": "Adaptive lasso",
    "adaptive-literal": "Adaptive lasso, literal",
    "calibrated": "Calibrated adaptive lasso",
    "fdr": "False discovery rate",
    "pc": "PC algorithm",
    "glasso": "Graphical lasso",
}
METHOD_SENTENCES = {
    "lasso": "Penalises every possible edge equally.",
    "adaptive": "Fits twice, and goes easy on edges that looked strong the first time.",
    "adaptive-literal": "The weights as the paper prints them; very cautious, often nearly empty.",
    "calibrated": "Our variant: it adapts the penalty to each variable's noise.",
    "fdr": "Tests every possible edge. It finds weak ones too, and lets a share α be false.",
    "pc": f"Tests each pair at level α, given up to {DEPTH_LIMIT} others; the ordering gives the "
    "arrows.",
    "glasso": "Finds undirected links without the ordering, which then gives the arrows.",
}
INCLUSION_MEANING = (
    "Inclusion says how often an edge comes back when the samples are redrawn. It is not the "
    "probability that the edge is real: a wrong ordering, a hidden common cause or pooled "
    "conditions give false edges that come back every time."
)
SCORE_SENTENCES = {
    "TP": "True positives: estimated edges that are in the known network.",
    "FP": "False positives: estimated edges that are not in it. Some may be real but unrecorded.",
    "FN": "False negatives: known edges that the estimate misses.",
    "Precision": "The share of estimated edges that are known.",
    "Recall": "The share of known edges that are found.",
    "SHD": "Structural Hamming distance: extra plus missed edges. Lower is better.",
    "MCC": "Matthews correlation: 1 is perfect agreement, 0 is chance.",
}


def settings_text(settings: Choice) -> str:
    text = f"{METHOD_NAMES[settings.method]}, α = {settings.alpha:g}"
    if isinstance(settings, Settings) and settings.method in TWO_STAGE_METHODS:
        text += f", γ = {settings.gamma:g}, α₀ = {settings.first_alpha:g}"
    return text


def score_figures(score: Score) -> dict[str, str]:
    return {
        "TP": f"{score.tp:,}",
        "FP": f"{score.fp:,}",
        "FN": f"{score.fn:,}",
        "Precision": f"{score.precision:.2f}" if score.tp + score.fp else "–",
        "Recall": f"{score.recall:.2f}" if score.tp + score.fn else "–",
        "SHD": f"{score.shd:,}",
        "MCC": f"{score.mcc:.2f}",
    }


def score_remarks(score: Score) -> list[str]:
    remarks = []
    if score.ruled_out:
        remarks.append(f"Missed because the ordering rules them out: {score.ruled_out:,}.")
    if score.set_aside:
        remarks.append(
            f"Known edges set aside (self-loops, or variables not in use): {score.set_aside:,}."
        )
    return remarks


def time_course_text(bench: Workbench) -> str:
    longest = bench.analysis.protocol.max_lag
    text = "edges look back " + ("one step" if longest == 1 else f"1 to {longest} steps")
    if bench.regulators:
        text += (
            f" and come from {count(len(bench.regulators), 'regulator')} or a variable's own past"
        )
    return text


def methods_paragraph(bench: Workbench) -> str:
    analysis, problem = bench.analysis, bench.problem
    how, prior = analysis.preparation, problem.scope
    transform = {
        "none": "",
        "arcsinh": f"transformed by arcsinh(x/{how.cofactor:g}), ",
        "rank-normal": "replaced by normal scores of their ranks, ",
    }.get(how.transform, f"{how.transform}-transformed, ")
    normalized = {
        "none": "",
        "depth": "normalised for sequencing depth, ",
        "median": "normalised to equal sample medians, ",
    }[how.normalize]
    within = "" if how.condition is None else f" within each level of {how.condition}"
    removed = ["log sequencing depth" if name == DEPTH else str(name) for name in how.covariates]
    if problem.factors:
        removed.append(f"{count(problem.factors, 'hidden factor')} (leading principal components)")
    within += f", adjusted by regression for {in_words(removed)}," if removed else ""
    estimated = (
        "A directed network was estimated by penalised regression of each variable on those "
        "before it (Shojaie and Michailidis 2010), "
    )
    if bench.timed:
        ordering = f"time within each series: {time_course_text(bench)}"
    elif bench.learned:
        ordering = (
            "an ordering learned from the same data by a search with a sparse Gaussian score; "
            "edges that the data cannot orient are marked"
        )
    elif analysis.knowledge.tiers is None:
        ordering = "the order of the table's variables"
    elif len(prior.tiers) == len(prior.variables):
        ordering = "a given ordering of the variables"
    else:
        ordering = f"{len(prior.tiers)} given tiers of variables, with no edges inside a tier"
    sentences = [
        f"Values of {count(len(prior.variables), 'variable')} in "
        f"{count(len(bench.prepared.data), 'sample')} were {normalized}{transform}centred{within} "
        "and scaled to unit variance.",
        *bench.prepared.notes,
        *problem.notes,
        f"{estimated}with dagpen {__version__} ({settings_text(analysis.settings)}).",
        {
            "adaptive": "The adaptive weights were rescaled to mean 1 for each variable.",
            "calibrated": "This variant, which scales each penalty by the residual standard "
            "deviation, is dagpen's own and not part of that paper.",
            "fdr": "From that start, parents were added and dropped by t tests until all passed "
            "the Benjamini–Hochberg threshold over the allowed pairs, and were fitted by least "
            "squares. This step is dagpen's own and not part of that paper.",
        }.get(analysis.settings.method, ""),
        f"Edge directions follow {ordering}.",
    ]
    if prior.forbidden or prior.required:
        forbidden = count(len(prior.forbidden), "edge")
        sentences.append(f"Prior knowledge forbade {forbidden} and required {len(prior.required)}.")
    if bench.intervened:
        sentences.append(
            "Samples in which a variable was set from outside were left out of its own regression "
            f"({listing(bench.intervened)})."
        )
    sentences.append(f"The estimate has {count(len(bench.network.edges), 'edge')}.")
    if two_groups.is_set_up(bench):
        with suppress(DagpenError):  # the comparison itself says why it cannot be made
            sentences.append(two_groups.methods_sentence(bench))
    if titles := [finding.title for finding in advice.flaws(bench)]:
        sentences.append(
            f"No correction was made for {in_words(titles)}, so the nominal error rate may not "
            "hold."
        )
    return " ".join(filter(None, sentences))
