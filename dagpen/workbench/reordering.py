"""Changing the ordering of an analysis."""

from collections.abc import Callable, Hashable

from dagpen.errors import DagpenError
from dagpen.estimation.running.workers import Progress
from dagpen.model import tier_edits
from dagpen.model.analysis import Analysis
from dagpen.model.known_order import KnownOrder, known_order
from dagpen.model.prior import Tiers
from dagpen.model.tier_edits import regulators_first, restricted
from dagpen.questions.unknown_order import MOST_VARIABLES, suggest_order
from dagpen.text import count
from dagpen.workbench.bench import Workbench


def in_table_order(analysis: Analysis) -> Analysis:
    return analysis.reordered(tuple(zip(analysis.table.data.columns.tolist())))


def _known_order(bench: Workbench) -> KnownOrder:
    """Over the whole table, so that another preparation leaves the ordering as it is."""
    table, knowledge = bench.analysis.table, bench.analysis.knowledge

    def compute() -> KnownOrder:
        pairs = (edge[:2] for edge in knowledge.known)
        return known_order(table.data.columns.tolist(), pairs, knowledge.required)

    return bench.memo.get("known order", (table, knowledge.known, knowledge.required), compute)


def known_networks_order(bench: Workbench) -> tuple[Analysis, str]:
    """The analysis under that ordering, and what the user should know of it."""
    tiers, edges, lost = _known_order(bench)
    cost = (
        f"Its loops had to be broken, which rules out {lost:,} of its {count(edges, 'edge')}."
        if lost
        else "It has no loops, so none of its edges is ruled out."
    )
    return bench.analysis.reordered(tiers), (
        f"The known network gave an ordering of {len(tiers):,} steps. {cost} Variables with no "
        "known target come last. Scores against this same network are now flattered."
    )


def follows_known(bench: Workbench) -> bool:
    """Whether the ordering is the known network's own, but for what was moved by hand.

    It is recognised, not recorded, so that this holds in a reopened analysis and from Python too.
    """
    knowledge = bench.analysis.knowledge
    if knowledge.tiers is None or bench.self_directed or bench.learned or bench.known is None:
        return False
    if len(knowledge.tiers) == 2 and knowledge.tiers == knowledge.given_tiers:
        return False  # a list of regulators, which may well be those of the known network
    unmoved = {name for tier in knowledge.tiers for name in tier} - set(knowledge.placed_by_hand)
    tiers = restricted(knowledge.tiers, unmoved)
    sources = {edge[0] for edge in (*knowledge.known, *knowledge.required)}
    if len(tiers) < 2 or not all(map(sources.issuperset, tiers[:-1])):
        return False
    return [*map(set, tiers)] == [*map(set, restricted(_known_order(bench).tiers, unmoved))]


def why_no_search(bench: Workbench) -> str:
    """Empty if there are few enough variables."""
    return (
        f"An ordering can be learned for up to {MOST_VARIABLES:,} variables, and these data have "
        f"{len(bench.variables):,}. Keep only the most variable ones, or name the regulators."
    ) * (len(bench.variables) > MOST_VARIABLES)


def order_search(bench: Workbench) -> Callable[[Progress | None], Analysis]:
    """The search, to be run later. It keeps tiers, but replaces a full ordering."""
    bench.needs_ordering("The search for an ordering")
    if obstacle := why_no_search(bench):
        raise DagpenError(obstacle)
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


def board(bench: Workbench) -> Tiers:
    """The steps to drag among. With no ordering, all variables stand together."""
    return (tuple(bench.variables),) if bench.unordered else bench.tiers


def moved_by_hand(bench: Workbench, names: list[Hashable], index: int, join: bool) -> Analysis:
    """An ordering that was learned, or is the known network's, stays so until the user has placed
    every variable, or restored theirs."""
    analysis, knowledge = bench.analysis, bench.analysis.knowledge
    tiers = tier_edits.moved(board(bench), names, index, join)
    if len(tiers) == 1:
        return analysis.reordered(None)
    if bench.unordered and index == 0:  # the rest includes what another preparation would keep
        return analysis.reordered(regulators_first(names, analysis.table.data.columns.tolist()))
    placed = tuple(dict.fromkeys([*knowledge.placed_by_hand, *names]))
    # One variable alone has no order: the others were placed around it.
    if (
        (bench.learned or follows_known(bench))
        and len(set(bench.variables) - set(placed)) > 1
        and tiers != knowledge.given_tiers
    ):
        return analysis.knowing(tiers=tiers, placed_by_hand=placed)
    return analysis.reordered(tiers)


def reversed_order(bench: Workbench) -> Analysis:
    """The reverse of a learned ordering comes from the data just as much."""
    within = bench.analysis.knowledge.learned_within
    return bench.analysis.knowing(tiers=bench.tiers[::-1], learned_within=within and within[::-1])
