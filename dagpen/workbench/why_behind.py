"""Why the default method scores worse than the one beside it, as far as these results can tell."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from scipy.special import bdtr

from dagpen.estimation.settings import Settings
from dagpen.evaluation.baselines import Choice
from dagpen.evaluation.scores import FOUND, OWN_PAST, Score, as_scored
from dagpen.model.network import Network
from dagpen.model.prior import Pair
from dagpen.text import count, in_words
from dagpen.workbench import advice
from dagpen.workbench.bench import Workbench
from dagpen.workbench.explain import METHOD_NAMES

DEFAULT = Settings().method
BY_CHANCE = 0.05  # a gap that chance gives more often than this is no gap
# What each does that finds the edges which the default misses.
FINDS_MORE = {
    "calibrated": "it asks the same strength of every edge, while the calibrated method asks less "
    "where a variable has little noise",
    "fdr": "it tries to avoid even one false edge, while the false discovery rate accepts a share "
    "of them",
    "pc": "its α covers the whole network, while PC's covers one pair, so the same α is far "
    "stricter",
}


def in_a_sentence(method: str) -> str:
    name = METHOD_NAMES[method].replace("Adaptive lasso, literal", "Literal adaptive lasso")
    return f"the {name if method == 'pc' else name[0].lower() + name[1:]}"


class _Side(NamedTuple):
    choice: Choice
    score: Score
    is_known: dict[Pair, bool]  # of each estimated edge


def _side(bench: Workbench, choice: Choice, network: Network) -> _Side:
    judged, score = bench.edges_of(network).iloc[: len(network.edges)], bench.score_of(network)
    assert score is not None
    judged = judged[judged.status != OWN_PAST]
    pairs = as_scored(judged, network._prior, bench.skeleton)
    return _Side(choice, score, dict(zip(pairs, judged.status == FOUND, strict=True)))


def _votes_for(side: _Side, other: _Side) -> int:
    """The disputed edges on which the known network agrees with `side`."""
    found = sum(known for pair, known in side.is_known.items() if pair not in other.is_known)
    avoided = sum(not known for pair, known in other.is_known.items() if pair not in side.is_known)
    return found + avoided


def _trial(bench: Workbench, settings: Settings) -> Score:
    score = bench.score_of(bench.problem.network(bench.solution(settings)))
    assert score is not None
    return score


def _for_extra_edges(bench: Workbench, settings: Settings, ours: Score, rival: _Side) -> str:
    """A cause is named only if taking it away closes half of the gap."""
    theirs, name = rival.score, in_a_sentence(rival.choice.method)
    halfway, alpha = (ours.fp + theirs.fp) / 2, rival.choice.alpha
    facts = (
        f"it draws {ours.fp:,} edges that are not known, against {theirs.fp:,}, and finds "
        f"{ours.tp:,} known ones against {theirs.tp:,}."
    )
    if alpha < settings.alpha and _trial(bench, replace(settings, alpha=alpha)).fp <= halfway:
        return f"{facts} Its α is higher: give both the same α for a fair comparison."
    if (strict := _trial(bench, replace(settings, initial_alpha=settings.alpha))).fp <= halfway:
        return (
            f"{facts} Its lenient first pass lets the surplus in (with a strict one, "
            f"{strict.fp:,} are left). Unless you think them real but unrecorded, use {name} "
            "or a lower α."
        )
    if ours.fp > ours.tp and ours.mcc >= theirs.mcc:
        return (
            f"{facts} Where most edges are not known, SHD rewards drawing few: an empty network "
            f"would score {ours.tp + ours.fn:,}. Go by MCC instead."
        )
    if flaws := [flaw.title for flaw in advice.flaws(bench)]:
        return (
            f"{facts} The data show {in_words(flaws)}, which can add false edges: see to that "
            "before you choose a method."
        )
    return (
        f"{facts} These scores cannot tell false edges from real but unrecorded ones. If the known "
        f"network is complete, use {name}."
    )


def _for_missed_edges(bench: Workbench, settings: Settings, ours: Score, rival: _Side) -> str:
    theirs, method, alpha = rival.score, rival.choice.method, rival.choice.alpha
    facts = f"it finds {count(ours.tp, 'known edge')} against {theirs.tp:,}"
    halfway = (ours.tp + theirs.tp) / 2
    if alpha > settings.alpha and _trial(bench, replace(settings, alpha=alpha)).tp >= halfway:
        return f"{facts}. Its α is lower: give both the same α for a fair comparison."
    cause = f", because {FINDS_MORE[method]}" if method in FINDS_MORE else ""
    cost = f", at the cost of edges that are not known ({theirs.fp:,} against {ours.fp:,})"
    return (
        f"{facts}{cause}. Use {in_a_sentence(method)} to miss fewer{cost * (theirs.fp > ours.fp)}."
    )


def _explained(bench: Workbench, settings: Settings, other: Choice) -> str:
    ours, rival = (_side(bench, one, bench.fit(one)) for one in (settings, other))
    mine, theirs = ours.score, rival.score
    by_count, by_correlation = mine.shd > theirs.shd, round(mine.mcc, 2) < round(theirs.mcc, 2)
    if not (by_count or by_correlation):
        return ""
    on = "" if by_count and by_correlation else " on SHD" if by_count else " on MCC"
    opening = f"The adaptive lasso scores worse{on} here"
    votes = _votes_for(ours, rival), _votes_for(rival, ours)
    if 2 * bdtr(min(votes), sum(votes), 0.5) > BY_CHANCE:
        disputed = count(sum(votes), "edge")
        if 2 * 0.5 ** sum(votes) > BY_CHANCE:
            return (
                f"{opening}, but the two differ in only {disputed}: too few to say which is better."
            )
        return (
            f"{opening}, but that could be chance: of the {disputed} in which the two differ, the "
            f"known network agrees with it on {votes[0]:,} and with the other on {votes[1]:,}."
        )
    extra = mine.fp - theirs.fp >= mine.fn - theirs.fn if by_count else mine.fn <= theirs.fn
    reason = _for_extra_edges if extra else _for_missed_edges
    return f"{opening}: {reason(bench, settings, mine, rival)}"


def why_behind(bench: Workbench, choices: Sequence[Choice]) -> str:
    """Empty unless one of the two is the default method, and the other beats it."""
    others = [one for one in choices if one.method != DEFAULT]
    if bench.known is None or len(others) != 1:
        return ""
    settings = next(one for one in choices if isinstance(one, Settings) and one.method == DEFAULT)
    key = settings, others[0], bench.analysis.knowledge.known, bench.skeleton
    return bench.remembered("why behind", key, lambda: _explained(bench, settings, others[0]))
