"""The view that an analysis asks for, on the screen and in every export."""

from collections.abc import Collection, Hashable

import pandas as pd

from dagpen.figures.graphs import stars
from dagpen.figures.graphs.placement import Places, is_directed, place
from dagpen.figures.graphs.scene import READABLE_NODES, View, regulators_among, touching
from dagpen.model.appearance import AUTOMATIC, Arrangement
from dagpen.model.network import strongest_first
from dagpen.model.tier_edits import restricted
from dagpen.text import count
from dagpen.workbench import advice
from dagpen.workbench.bench import Workbench
from dagpen.workbench.support import best_supported

ALL_UP_TO = 150
OF_A_LIST = 0  # the `most` of a list's arrangement
# Hubs stay on show while a setting moves, until less than this share of them belongs there.
STILL_FITTING = 0.8


def _narrows(bench: Workbench, most: int) -> bool:
    """Compare, which has less room than Network, has no search for a network that fits."""
    return most == READABLE_NODES or len(bench.variables) > most


def centre_of(bench: Workbench, most: int = READABLE_NODES) -> Hashable | None:
    """The variable whose edges are on show."""
    around = bench.analysis.appearance.around
    if around is None or around not in bench.variables or not _narrows(bench, most):
        return None
    return around


def listed_of(bench: Workbench, most: int = READABLE_NODES) -> list[Hashable]:
    """The variables of the user's list that are in use."""
    if not (listed := bench.analysis.appearance.listed) or not _narrows(bench, most):
        return []
    present = set(bench.variables)
    return [name for name in listed if name in present]


def has_directions(bench: Workbench) -> bool:
    return not bench.unordered and is_directed(bench.network.edges)


def _other_ends(edges: pd.DataFrame, name: Hashable) -> list[Hashable]:
    pairs = zip(edges.source.tolist(), edges.target.tolist(), strict=True)
    return list(dict.fromkeys(a if b == name else b for a, b in pairs if a != b))


def neighbours_of(bench: Workbench, name: Hashable) -> list[Hashable]:
    """In the estimate or in the known network."""
    return _other_ends(touching(bench.edges, name), name)


def _is_layered(bench: Workbench, centre: Hashable) -> bool:
    """Whether each neighbour is known to be a regulator or a target."""
    own = touching(bench.network.edges, centre)
    return not bench.unordered and ("oriented" not in own or bool(own.oriented.all()))


def _around(bench: Workbench, centre: Hashable, most: int) -> tuple[Places, int]:
    own, shown = touching(bench.edges, centre), neighbours_of(bench, centre)
    first = own.assign(other=own.source.where(own.target == centre, own.target))
    first = first.drop_duplicates("other")  # the estimate comes first, and decides the side
    regulators = set(first.source[first.target == centre].tolist())
    layered = _is_layered(bench, centre)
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


def _among(edges: pd.DataFrame, names: Collection[Hashable]) -> pd.DataFrame:
    return edges[edges.source.isin(names) & edges.target.isin(names)]


def _placed(bench: Workbench, names: Collection[Hashable]) -> tuple[Places, int]:
    edges, layout = strongest_first(_among(bench.edges, names)), bench.analysis.appearance.layout
    return place(restricted(bench.tiers, names), edges, layout, has_directions(bench))


def _hubs(bench: Workbench, most: int) -> stars.Stars:
    """Of the estimate; if that is empty, of the known network."""
    if bench.network.edges.empty:
        return stars.best_hubs(bench.edges.assign(support=1.0), most, directed=True)
    return stars.best_hubs(best_supported(bench), most, has_directions(bench))


def _members(hubs: stars.Stars) -> set[Hashable]:
    return {*hubs, *(name for targets in hubs.values() for name in targets)}


def _best_part(bench: Workbench, most: int) -> tuple[Places, int]:
    edges = bench.network.edges
    linked = {*edges.source.unique(), *edges.target.unique()}
    if 0 < len(linked) <= most:
        return _placed(bench, linked)
    hubs = _hubs(bench, most)
    names = (
        _members(hubs) or linked.intersection(edges.source[:most]) or set(bench.variables[:most])
    )
    if bench.analysis.appearance.layout != AUTOMATIC or not 0 < 3 * len(hubs) <= len(names):
        return _placed(bench, names)
    return stars.in_a_grid(hubs, _among(bench.edges, names))


def _still_fits(bench: Workbench, held: Arrangement) -> bool:
    """Ranking the edges anew at every move of a slider would be slow, and restless."""
    edges, names = bench.network.edges, {name for name, _, _ in held.places}
    if not held.edges / 1.5 <= len(edges) <= 1.5 * held.edges:
        return False
    if len(every := {*edges.source.unique(), *edges.target.unique()}) <= held.most:
        return every == names
    among = _among(edges, names)
    belonging = {*among.source, *among.target}
    if "inclusion" in bench.edges:
        return _members(_hubs(bench, held.most)) == names
    return len(belonging) >= STILL_FITTING * len(names)


def _slot(bench: Workbench, most: int) -> tuple[Hashable | None, int, set[Hashable] | None]:
    """An arrangement's `around` and `most`, and its variables where those are given."""
    room = ALL_UP_TO if bench.analysis.appearance.show_all else most
    if (around := centre_of(bench, most)) is not None:
        return around, room, None
    if listed := listed_of(bench, most):
        return None, OF_A_LIST, set(listed[:ALL_UP_TO])
    if len(bench.variables) <= room:
        return None, ALL_UP_TO, set(bench.variables)
    return None, room, None


def is_pinned(bench: Workbench, most: int = READABLE_NODES) -> bool:
    """Whether dragging has fixed which part of a large network is on show."""
    around, room, given = _slot(bench, most)
    held = bench.analysis.appearance.arrangement(around, room)
    return around is None and given is None and held is not None and held.by_hand


def arrangement_of(bench: Workbench, most: int = READABLE_NODES) -> Arrangement:
    """The one that the analysis holds, as far as it still fits; or else a new one."""
    (around, room, given), edges = _slot(bench, most), len(bench.network.edges)
    held = bench.analysis.appearance.arrangement(around, room)
    names = {name for name, _, _ in held.places} if held else set()
    if around is not None:
        fresh, rows = _around(bench, around, room)
    elif given is not None:
        # It may have been made for a much thinner network, or by a release that assumed directions.
        if held and names == given:
            misleading = bench.unordered and held.rows and len(_among(bench.edges, given))
            if held.by_hand or not (edges > 2 * held.edges or misleading):
                return held
        fresh, rows = _placed(bench, given)
    elif held and held.by_hand and (present := names.intersection(bench.variables)):
        fresh, rows = {name: (x, y) for name, x, y in held.places if name in present}, held.rows
    elif held and names.issubset(bench.variables) and _still_fits(bench, held):
        return held
    else:
        fresh, rows = _best_part(bench, room)
    dragged = {name: (x, y) for name, x, y in held.places} if held and held.by_hand else {}
    if held and dragged.keys() == fresh.keys():
        return held
    if around is not None or room == OF_A_LIST:  # other variables need other places
        dragged = {}
    places = ((name, *dragged.get(name, at)) for name, at in fresh.items())
    rounded = tuple((name, round(x, 4), round(y, 4)) for name, x, y in places)
    by_hand = not dragged.keys().isdisjoint(fresh)
    return Arrangement(
        around, room, rounded, held.rows if held and by_hand else rows, edges, by_hand
    )


def _description(bench: Workbench, chosen: Arrangement) -> str:
    shown, total, edges = len(chosen.places), len(bench.variables), bench.network.edges
    if (centre := chosen.around) is not None:
        if not (neighbours := len(neighbours_of(bench, centre))):
            return f"{centre}, which is linked to no other variable"
        part = f"the best-supported {shown - 1:,} of " * (shown - 1 < neighbours)
        sides = ", regulators above and targets below" * _is_layered(bench, centre)
        return f"{centre} and {part}its {count(neighbours, 'neighbour')}{sides}"
    if chosen.most == OF_A_LIST:
        listed = len(bench.analysis.appearance.listed)
        return f"{f'{shown} of ' * (shown < listed)}the {count(listed, 'variable')} listed"
    if shown == total:
        return ""
    part, names = f"{shown} of {total:,} variables", [name for name, _, _ in chosen.places]
    if chosen.by_hand:
        return f"{part}, arranged by hand"
    if edges.empty:
        return f"{part}, " + ("the first ones" if bench.known is None else "the largest known hubs")
    if len(_among(edges, names)) == len(edges):
        return f"{part}, those that have an edge"
    return f"{part}: the best-supported hubs and their top " + (
        "targets" if has_directions(bench) else "partners"
    )


def _why_empty(bench: Workbench) -> str:
    if not bench.network.edges.empty:
        return ""
    return "There are no edges." if bench.prepared.data.empty else advice.why_empty(bench)


def view_of(bench: Workbench, arrangement: Arrangement | None = None) -> View:
    """By default, that of the Network page."""
    chosen = arrangement or arrangement_of(bench)
    places = {name: (x, y) for name, x, y in chosen.places}
    regulators = regulators_among(places, bench.tiers)
    if bench.unordered or (regulators is None and chosen.around is not None):
        regulators = frozenset()
    description = _description(bench, chosen)
    return View(places, regulators, description, chosen.rows, chosen.around, _why_empty(bench))
