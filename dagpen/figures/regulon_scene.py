"""A regulator above its top targets, as a graph for a journal."""

from collections.abc import Hashable

from dagpen.figures.graphs import stars
from dagpen.figures.graphs.scene import Scene, View, estimate_panel
from dagpen.questions.regulators import PREDICTED
from dagpen.workbench import regulons
from dagpen.workbench.bench import Workbench

MOST_TARGETS = 30  # whose names a journal's page has room for


def regulon_scene(bench: Workbench, regulator: Hashable) -> Scene:
    targets, top = regulons.targets(bench, regulator), bench.analysis.appearance.top_targets
    shown, title = regulons.top_targets(
        bench, regulator, targets[targets.kind != PREDICTED], min(top or MOST_TARGETS, MOST_TARGETS)
    )
    places, rows = stars.above_and_below(regulator, [], shown.target.tolist())
    view = View(places, frozenset([regulator]), rows=rows, around=regulator)
    return Scene(view, [estimate_panel(title, bench.edges[bench.edges.source == regulator], view)])
