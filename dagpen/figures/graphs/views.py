"""The view that an analysis asks for, on the screen and in every export."""

from collections.abc import Hashable
from dataclasses import replace

from dagpen.figures.graphs.parts import (
    among,
    around_one,
    best_part,
    has_directions,
    is_layered,
    neighbours_of,
    placed,
    still_fits,
)
from dagpen.figures.graphs.scene import READABLE_NODES, View, regulators_among
from dagpen.model.appearance import Arrangement
from dagpen.text import count
from dagpen.workbench import advice
from dagpen.workbench.bench import Workbench

ALL_UP_TO = 150
OF_A_LIST = 0  # the `most` of a list's arrangement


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


def _slot(bench: Workbench, most: int) -> tuple[Hashable | None, int, set[Hashable] | None]:
    """An arrangement's `around` and `most`, and its variables where those are given."""
    room = ALL_UP_TO if bench.analysis.appearance.show_all else most
    if (around := centre_of(bench, most)) is not None:
        return around, min(room, len(bench.variables)), None
    if listed := listed_of(bench, most):
        return None, OF_A_LIST, set(listed[:ALL_UP_TO])
    if len(bench.variables) <= room:
        return None, ALL_UP_TO, set(bench.variables)
    return None, room, None


def is_pinned(bench: Workbench, most: int = READABLE_NODES) -> bool:
    """Whether dragging has fixed which variables are on show."""
    around, room, given = _slot(bench, most)
    held = bench.analysis.appearance.arrangement(around, room)
    return given is None and held is not None and held.by_hand


def arrangement_of(bench: Workbench, most: int = READABLE_NODES) -> Arrangement:
    """The one that the analysis holds, as far as it still fits; or else a new one."""
    (around, room, given), edges = _slot(bench, most), len(bench.network.edges)
    held = bench.analysis.appearance.arrangement(around, room)
    names = {name for name, _, _ in held.places} if held else set()
    dragged = {name: (x, y) for name, x, y in held.places} if held and held.by_hand else {}
    if given is not None:
        if held and names == given:
            # It may be of a much thinner network, or from a release that assumed directions.
            misleading = bench.unordered and held.rows and len(among(bench.edges, given))
            if held.by_hand or not (edges > 2 * held.edges or misleading):
                return held
        fresh, rows = placed(bench, given)
        dragged = {} if room == OF_A_LIST else dragged  # those were another list's places
    elif held and dragged and (present := names.intersection(bench.variables)):
        return replace(held, places=tuple(place for place in held.places if place[0] in present))
    elif around is not None:
        fresh, rows = around_one(bench, around, room)
    elif held and names.issubset(bench.variables) and still_fits(bench, held):
        return held
    else:
        fresh, rows = best_part(bench, room)
    places = ((name, *dragged.get(name, at)) for name, at in fresh.items())
    rounded = tuple((name, round(x, 4), round(y, 4)) for name, x, y in places)
    if held and not dragged.keys().isdisjoint(fresh):
        return replace(held, places=rounded, edges=edges)
    return Arrangement(around, room, rounded, rows, edges)


def _description(bench: Workbench, chosen: Arrangement) -> str:
    shown, total, edges = len(chosen.places), len(bench.variables), bench.network.edges
    if (centre := chosen.around) is not None:
        if not (neighbours := set(neighbours_of(bench, centre))):
            return f"{centre}, which is linked to no other variable"
        drawn = sum(name in neighbours for name, _, _ in chosen.places)
        part = ("the best-supported " * (not chosen.by_hand) + f"{drawn:,} of ") * (
            drawn < len(neighbours)
        )
        sides = ", regulators above and targets below" * (
            is_layered(bench, centre) and not chosen.by_hand
        )
        return f"{centre} and {part}its {count(len(neighbours), 'neighbour')}{sides}"
    if chosen.most == OF_A_LIST:
        listed = len(bench.analysis.appearance.listed)
        apart = among(edges, [name for name, _, _ in chosen.places]).empty
        part = f"{shown} of " * (shown < listed)
        return (
            f"{part}the {count(listed, 'variable')} listed"
            + ", with no estimated edge among them" * apart
        )
    if shown == total:
        return ""
    part, names = f"{shown} of {total:,} variables", [name for name, _, _ in chosen.places]
    if chosen.by_hand:
        return f"{part}, arranged by hand"
    if edges.empty:
        return f"{part}, " + ("the first ones" if bench.known is None else "the largest known hubs")
    if len(among(edges, names)) == len(edges):
        return f"{part}, those that have an edge"
    return f"{part}: the best-supported hubs and their top " + (
        "targets" if has_directions(bench) else "partners"
    )


def _why_empty(bench: Workbench) -> str:
    if not bench.network.edges.empty:
        return ""
    why = "" if bench.prepared.data.empty else advice.why_empty(bench)  # pickled, it has no samples
    return why if why.startswith("No edge") else f"No edges were found. {why}".strip()


def view_of(bench: Workbench, arrangement: Arrangement | None = None) -> View:
    """By default, that of the Network page."""
    chosen = arrangement or arrangement_of(bench)
    places = {name: (x, y) for name, x, y in chosen.places}
    regulators = regulators_among(places, bench.tiers)
    if bench.unordered or (regulators is None and chosen.around is not None):
        regulators = frozenset()
    description = _description(bench, chosen)
    return View(places, regulators, description, chosen.rows, chosen.around, _why_empty(bench))
