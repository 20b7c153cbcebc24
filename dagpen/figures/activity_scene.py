"""Chosen regulators amid their known targets, which are coloured by their change."""

from dagpen.figures.graphs import stars
from dagpen.figures.graphs.dressing import coloured
from dagpen.figures.graphs.scene import Scene, View, known_panel
from dagpen.text import in_words
from dagpen.workbench import activity
from dagpen.workbench.bench import Workbench

MOST_REGULATORS, TARGETS_OF_ONE, TARGETS_OF_EACH = 6, 20, 8


def activity_scene(bench: Workbench, group: int = 0) -> Scene:
    """The targets that moved most, whether or not they agree with the regulator's score."""
    hubs = activity.regulators_on_show(bench, group)[:MOST_REGULATORS]
    edges = activity.edges_read(bench, group)
    edges = edges[edges.source.isin(hubs)].sort_values("t", key=abs, ascending=False, kind="stable")
    most, shown = TARGETS_OF_ONE if len(hubs) == 1 else TARGETS_OF_EACH, set(hubs)
    targets: stars.Stars = {}
    for hub in hubs:
        targets[hub] = [n for n in edges.target[edges.source == hub] if n not in shown][:most]
        shown.update(targets[hub])
    drawn = edges[edges.target.isin(shown)][["source", "target", "sign"]]
    places, rows = stars.in_a_grid(targets, drawn)
    part = f"the {drawn.target.nunique()} that moved most among " * (len(drawn) < len(edges))
    description = (
        f"{part}the {edges.target.nunique():,} known targets of {in_words([*map(str, hubs)])}"
    )
    view = View(places, frozenset(hubs), description, rows)
    panel = known_panel(drawn, view)._replace(title="Known targets, by their change")
    return coloured(Scene(view, [panel]), activity.changes(bench, group))
