"""Changing the ordering of an analysis."""

from collections.abc import Callable, Hashable

from dagpen.estimation.running.workers import Progress
from dagpen.model import tier_edits
from dagpen.model.analysis import Analysis
from dagpen.model.tier_edits import restricted
from dagpen.questions.unknown_order import suggest_order
from dagpen.workbench.bench import Workbench


def order_search(bench: Workbench) -> Callable[[Progress | None], Analysis]:
    """The search, to be run later. It keeps tiers, but replaces a full ordering."""
    bench.needs_ordering("The search for an ordering")
    problem, analysis, tiers = bench.problem, bench.analysis, bench.tiers
    within = tiers if len(tiers) < len(bench.variables) else (tuple(bench.variables),)
    if earlier := analysis.knowledge.learned_within:
        kept = restricted(earlier, set(bench.variables))
        ranks = [at for name in bench.variables for at, tier in enumerate(kept) if name in tier]
        within = kept if len(ranks) == len(bench.variables) and ranks == sorted(ranks) else within

    def search(progress: Progress | None) -> Analysis:
        sizes = [len(tier) for tier in within]
        order = suggest_order(
            problem, sizes, analysis.questions.seed, progress, problem.prior.required
        )
        return analysis.with_learned(order, within)

    return search


def moved_by_hand(bench: Workbench, names: list[Hashable], index: int, join: bool) -> Analysis:
    """A learned ordering stays so until the user has placed every variable, or restored theirs."""
    analysis, knowledge = bench.analysis, bench.analysis.knowledge
    tiers = tier_edits.moved(bench.tiers, names, index, join)
    placed = tuple(dict.fromkeys([*knowledge.placed_by_hand, *names]))
    # One variable alone has no order: the others were placed around it.
    if (
        bench.learned
        and len(set(bench.variables) - set(placed)) > 1
        and tiers != knowledge.given_tiers
    ):
        return analysis.knowing(tiers=tiers, placed_by_hand=placed)
    return analysis.reordered(tiers)


def reversed_order(bench: Workbench) -> Analysis:
    """The reverse of a learned ordering comes from the data just as much."""
    within = bench.analysis.knowledge.learned_within
    return bench.analysis.knowing(tiers=bench.tiers[::-1], learned_within=within and within[::-1])
