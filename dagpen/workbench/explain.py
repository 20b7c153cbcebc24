"""Sentences about methods and results, shared by the dashboard, the command line and the report."""

from dagpen.estimation.settings import TWO_STAGE_METHODS, Settings
from dagpen.evaluation.baselines import Choice
from dagpen.evaluation.pc import DEPTH_LIMIT
from dagpen.evaluation.scores import Score
from dagpen.text import count
from dagpen.workbench.bench import Workbench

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
_INCLUSION_MEANING = (
    "Inclusion says how often an edge comes back when the samples are redrawn. It is not the "
    "probability that the edge is real: a wrong ordering, a hidden common cause or pooled "
    "conditions give false edges that come back every time."
)
SCORE_SENTENCES = {
    "TP": "True positives: estimated edges that are in the known network, whatever their sign.",
    "TP by chance": "How many would be found if the known network were rewired at random, each "
    "variable keeping its number of edges in and out. Hubs alone make agreement, so only what "
    "exceeds this speaks for the estimate.",
    "FP": "False positives: estimated edges that are not in it. Some may be real but unrecorded.",
    "FN": "False negatives: known edges that the estimate misses.",
    "Precision": "The share of estimated edges that are known.",
    "Recall": "The share of known edges that are found.",
    "SHD": "Structural Hamming distance: extra plus missed edges. Lower is better.",
    "MCC": "Matthews correlation: 1 is perfect agreement and 0 is none. Hubs alone can lift it "
    "above 0, so compare TP with its chance level too.",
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


def chance_figure(score: Score) -> str:
    return f"{score.chance_tp:,.0f}" if score.chance_tp >= 99.95 else f"{score.chance_tp:.1f}"


def figures_with_chance(score: Score) -> dict[str, str]:
    figures = score_figures(score)
    return {"TP": figures["TP"], "TP by chance": chance_figure(score)} | figures


def chance_remark(score: Score) -> str:
    return (
        f"By chance, TP would be about {chance_figure(score)}: that is the mean against rewired "
        "known networks with the same degrees."
    )


def score_remarks(score: Score) -> list[str]:
    remarks = []
    if score.opposite_sign:
        remarks.append(
            f"Found, but with the opposite of the known sign: {score.opposite_sign:,} of "
            f"{score.tp:,}."
        )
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


def inclusion_meaning(bench: Workbench) -> str:
    if (donor := bench.analysis.protocol.donor) is None:
        return _INCLUSION_MEANING
    if bench.problem.design.donors is None:
        return f"{_INCLUSION_MEANING} Too few donors ({donor}) to redraw: it holds only for these."
    return f"{_INCLUSION_MEANING} Whole donors ({donor}) were redrawn."
