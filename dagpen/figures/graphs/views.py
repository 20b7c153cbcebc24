"""The view that an analysis asks for, on the screen and in every export."""

from collections.abc import Hashable

import pandas as pd

from dagpen.figures.graphs.scene import READABLE_NODES, View, choose_view, view_at
from dagpen.model.appearance import Arrangement
from dagpen.workbench.bench import Workbench

ALL_UP_TO = 150


def centre_of(bench: Workbench, most: int = READABLE_NODES) -> Hashable | None:
    """The variable whose neighbourhood is on show."""
    around = bench.analysis.appearance.around
    return around if len(bench.variables) > most and around in bench.variables else None


def _edges(bench: Workbench) -> pd.DataFrame:
    return bench.edges if bench.analysis.appearance.missed else bench.estimated_edges


def arrangement_of(bench: Workbench, most: int = READABLE_NODES) -> Arrangement:
    """The one that the analysis holds, as far as it still fits; or else a new one."""
    look, edges = bench.analysis.appearance, len(bench.network.edges)
    around = centre_of(bench, most)
    most = min(ALL_UP_TO if look.show_all else most, len(bench.variables))
    whole, present = around is None and most == len(bench.variables), set(bench.variables)
    most = ALL_UP_TO if whole else most
    held = look.arrangement(around, most)
    if held and not held.by_hand and edges > 2 * held.edges:
        held = None  # made for a much thinner network
    kept = tuple(place for place in held.places if place[0] in present) if held else ()
    if held and kept == held.places and (not whole or len(kept) == len(present)):
        return held
    fresh = choose_view(
        bench.tiers, bench.edges if whole else _edges(bench), around, most, look.layout
    )
    places = {name: (name, round(x, 4), round(y, 4)) for name, (x, y) in fresh.places.items()}
    if not (held and held.by_hand and kept):
        return Arrangement(around, most, tuple(places.values()), fresh.rows, edges)
    places = (places if whole else {}) | {place[0]: place for place in kept}
    return Arrangement(around, most, tuple(places.values()), held.rows, edges, by_hand=True)


def view_of(bench: Workbench, arrangement: Arrangement | None = None) -> View:
    """By default, that of the Network page."""
    chosen = arrangement or arrangement_of(bench)
    places = {name: (x, y) for name, x, y in chosen.places}
    return view_at(places, chosen.rows, bench.tiers, _edges(bench), chosen.around)
