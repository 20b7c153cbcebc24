"""The variables of one part of a network, and their places: hubs, a list, or one variable."""

from collections.abc import Collection, Hashable

import pandas as pd

from dagpen.figures.graphs import stars
from dagpen.figures.graphs.placement import Places, is_directed, place
from dagpen.figures.graphs.scene import first_names, touching
from dagpen.model.appearance import AUTOMATIC, Arrangement
from dagpen.model.network import strongest_first
from dagpen.model.tier_edits import restricted
from dagpen.workbench.bench import Workbench
from dagpen.workbench.support import best_supported

# Hubs stay on show while a setting moves, until the number of edges has changed by this factor,
# or less than this share of them still has an edge.
MUCH_CHANGED, STILL_LINKED = 1.5, 0.8


def has_directions(bench: Workbench) -> bool:
    return not bench.unordered and is_directed(bench.network.edges)


def _other_ends(edges: pd.DataFrame, name: Hashable) -> list[Hashable]:
    pairs = zip(edges.source.tolist(), edges.target.tolist(), strict=True)
    return list(dict.fromkeys(a if b == name else b for a, b in pairs if a != b))


def neighbours_of(bench: Workbench, name: Hashable) -> list[Hashable]:
    """In the estimate or in the known network."""
    return _other_ends(touching(bench.edges, name), name)


def is_layered(bench: Workbench, centre: Hashable) -> bool:
    """Whether each neighbour is known to be a regulator or a target."""
    own = touching(bench.network.edges, centre)
    return not bench.unordered and ("oriented" not in own or bool(own.oriented.all()))


def around_one(bench: Workbench, centre: Hashable, most: int) -> tuple[Places, int]:
    own, shown = touching(bench.edges, centre), neighbours_of(bench, centre)
    first = own.assign(other=own.source.where(own.target == centre, own.target))
    first = first.drop_duplicates("other")  # the estimate comes first, and decides the side
    regulators = set(first.source[first.target == centre].tolist())
    layered = is_layered(bench, centre)
    if len(shown) >= most:
        best = [
            *dict.fromkeys(_other_ends(touching(best_supported(bench), centre), centre) + shown)
        ]
        # Many targets must not crowd out the few regulators.
        ahead = [name for name in best if name in regulators][: layered * most // 4]
        shown = [*dict.fromkeys(ahead + best)][: most - 1]
    chosen = set(shown)
    shown = [name for name in bench.variables if name in chosen]
    if not layered:
        return stars.all_around(centre, shown)
    above = [name for name in shown if name in regulators]
    return stars.above_and_below(centre, above, [name for name in shown if name not in regulators])


def among(edges: pd.DataFrame, names: Collection[Hashable]) -> pd.DataFrame:
    return edges[edges.source.isin(names) & edges.target.isin(names)]


def placed(bench: Workbench, names: Collection[Hashable]) -> tuple[Places, int]:
    edges, layout = strongest_first(among(bench.edges, names)), bench.analysis.appearance.layout
    return place(restricted(bench.tiers, names), edges, layout, has_directions(bench))


def _linked(edges: pd.DataFrame) -> set[Hashable]:
    return {*edges.source.unique(), *edges.target.unique()}


def _by_size(known: pd.DataFrame) -> pd.DataFrame:
    sizes = known.source.map(known.source.value_counts()).astype(float)
    return known.assign(support=sizes).sort_values("support", ascending=False, kind="stable")


def _choose(bench: Workbench, most: int) -> tuple[set[Hashable], stars.Stars]:
    """The variables, and their stars if they form some. With no estimate, of the known network."""
    estimated = not bench.network.edges.empty
    if estimated and len(every := _linked(bench.network.edges)) <= most:
        return every, {}
    ranked = best_supported(bench) if estimated else _by_size(bench.edges)
    hubs = stars.best_hubs(ranked, most, has_directions(bench) or not estimated)
    spokes = [(hub, target) for hub, targets in hubs.items() for target in targets]
    if len(spokes) >= 2 * len(hubs) and len(spokes) + len(hubs) > 0.7 * most:
        return first_names(spokes, most), hubs
    pairs = zip(ranked.source.tolist(), ranked.target.tolist(), strict=True)
    return first_names([*spokes, *pairs], most) or set(bench.variables[:most]), {}


def _chosen(bench: Workbench, most: int) -> tuple[set[Hashable], stars.Stars]:
    resampled = "inclusion" in bench.edges and bench.inclusion_request().key
    key = bench.network, bench.analysis.knowledge, most, resampled
    return bench.memo.get("hubs", key, lambda: _choose(bench, most), keep=2)


def best_part(bench: Workbench, most: int) -> tuple[Places, int]:
    names, hubs = _chosen(bench, most)
    if hubs and bench.analysis.appearance.layout == AUTOMATIC:
        return stars.in_a_grid(hubs, among(bench.edges, names))
    return placed(bench, names)


def still_fits(bench: Workbench, held: Arrangement) -> bool:
    """Ranking the edges anew at every move of a slider would be slow, and restless."""
    edges, names = bench.network.edges, {name for name, _, _ in held.places}
    if "inclusion" in bench.edges or len(_linked(edges)) <= held.most:
        return _chosen(bench, held.most)[0] == names
    alike = held.edges / MUCH_CHANGED <= len(edges) <= held.edges * MUCH_CHANGED
    return alike and len(_linked(among(edges, names))) >= STILL_LINKED * len(names)
