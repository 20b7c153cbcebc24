"""Sentences about methods and results, shared by the dashboard, the command line and the report."""

from dagpen.estimation.settings import TWO_STAGE_METHODS, Settings
from dagpen.evaluation.baselines import Choice
from dagpen.evaluation.pc import DEPTH_LIMIT
from dagpen.evaluation.scores import Score
from dagpen.text import count
from dagpen.workbench import screen_words
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import EDGE_COLUMNS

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
    "lasso": "Keeps an edge only if it is strong enough. No edge is favoured over another.",
    "adaptive": "Looks twice: edges that seem strong the first time are easier to keep the second "
    "time.",
    "adaptive-literal": "The adaptive lasso as the paper prints it. Very strict: it often finds "
    "almost no edges.",
    "calibrated": "Our version of the adaptive lasso. It sets how strong an edge must be from "
    "each variable's noise.",
    "fdr": "Tests every possible edge. It finds weak ones too, but a share α of its edges may be "
    "false.",
    "pc": f"Drops a link if up to {DEPTH_LIMIT} other variables explain it (tested at α). Arrows "
    "come from the ordering.",
    "glasso": "Finds links that have no direction. Arrows come from the ordering.",
}
REPORTED, UNREPORTED = "Previously reported", "Not previously reported"
SCORE_SENTENCES = {
    REPORTED: "Estimated edges that are in the literature, for any cell type.",
    UNREPORTED: "Estimated edges that the literature lacks. They may be new, or false.",
    "TP": "True positives: estimated edges that are in the known network, whether or not they "
    "agree on activation or inhibition.",
    "TP by chance": "How many edges would match a shuffled copy of the known network, in which "
    "each variable keeps its number of edges. Hubs match by luck, so only TP above this counts as "
    "success.",
    "FP": "False positives: estimated edges that are not in the known network. Some may be real "
    "but unrecorded.",
    "FN": "False negatives: known edges that the estimate misses.",
    "Precision": "The share of estimated edges that are known.",
    "Recall": "The share of known edges that are found.",
    "SHD": "Extra edges plus missed edges (structural Hamming distance). Lower is better.",
    "MCC": "Overall agreement with the known network (Matthews correlation): 1 is perfect and 0 "
    "is none. Hubs can lift it above 0 by luck, so also compare TP with TP by chance.",
}


def settings_text(settings: Choice) -> str:
    text = f"{METHOD_NAMES[settings.method]}, α = {settings.alpha:g}"
    if isinstance(settings, Settings) and settings.method in TWO_STAGE_METHODS:
        text += f", γ = {settings.gamma:g}, α₀ = {settings.first_alpha:g}"
    return text


def method_text(bench: Workbench) -> str:
    settings = bench.analysis.settings
    return f"A screen, α = {settings.alpha:g}" if bench.screened else settings_text(settings)


def edge_columns(bench: Workbench) -> dict[str, str]:
    """What each means."""
    return EDGE_COLUMNS | (screen_words.EDGE_COLUMNS if bench.screened else {})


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


def chance_figure(score: Score) -> str:
    return f"{score.chance_tp:,.0f}" if score.chance_tp >= 99.95 else f"{score.chance_tp:.1f}"


def figures_with_chance(score: Score, bench: Workbench) -> dict[str, str]:
    """The literature is too incomplete for an edge that it lacks to count as an error."""
    figures = score_figures(score)
    if bench.analysis.knowledge.from_literature:
        return {
            REPORTED: figures["TP"],
            "TP by chance": chance_figure(score),
            UNREPORTED: figures["FP"],
        }
    return {"TP": figures["TP"], "TP by chance": chance_figure(score)} | figures


def chance_remark(score: Score) -> str:
    return (
        f"By chance, TP would be about {chance_figure(score)}: that many edges match a shuffled "
        "copy of the known network, on average."
    )


def score_remarks(score: Score, screened: bool = False) -> list[str]:
    remarks = []
    if score.opposite_sign:
        remarks.append(
            f"Found, but with the opposite of the known sign: {score.opposite_sign:,} of "
            f"{score.tp:,}."
        )
    if score.ruled_out:
        untested = "their source was not perturbed, or they are forbidden"
        why = untested if screened else "the ordering rules them out"
        remarks.append(f"Missed because {why}: {score.ruled_out:,}.")
    if score.set_aside:
        remarks.append(
            "Known edges set aside (from a variable to itself, or of variables not in use): "
            f"{score.set_aside:,}."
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


def inclusion_meaning(bench: Workbench) -> str:
    meaning = (
        "Inclusion is how often an edge comes back when the network is estimated again from "
        f"random draws of your {bench.prepared.row_noun}s. It is not the probability that the "
        f"edge is real: {'a wrong ordering, ' * (not bench.unordered)}a hidden common cause or "
        "mixed conditions give false edges that come back every time."
    )
    if (donor := bench.analysis.protocol.donor) is None:
        return meaning
    if bench.problem.design.donors is None:
        return f"{meaning} Too few donors ({donor}) to draw from: it holds only for these donors."
    return f"{meaning} Whole donors ({donor}) were drawn."
