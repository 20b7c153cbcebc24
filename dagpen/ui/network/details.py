"""The tabs below the graph."""

from dagpen.ui.network import confidence_panel, edge_panel, screen_panel, variable_panel
from dagpen.ui.parts.widgets import open_tab, remark
from dagpen.workbench import screen_words
from dagpen.workbench.bench import Workbench

_TABS = {
    "Edge table": edge_panel.table,
    "Inclusion heatmap": confidence_panel.inclusion_heatmaps,
    "One variable": variable_panel.show,
    "Weight heatmap": edge_panel.heatmap,
    "The data behind an edge": edge_panel.scatter,
    "Stable edges": confidence_panel.consensus,
    "Ranking": confidence_panel.ranking,
    "Does the ordering matter?": confidence_panel.ordering_sensitivity,
}
_OF_A_SCREEN = {
    "Edge table": edge_panel.table,
    "Total effects": screen_panel.heatmap,
    "One variable": variable_panel.show,
    "The data behind an edge": edge_panel.scatter,
    "Ranking": confidence_panel.ranking,
    "Inclusion heatmap": lambda _: remark(screen_words.NOT_FOR_A_SCREEN),
}
_NEED_EDGES = edge_panel.heatmap, edge_panel.scatter
_WITHOUT_EDGES = "One variable", "Inclusion heatmap", "Ranking"


def show(bench: Workbench) -> None:
    tabs = _OF_A_SCREEN if bench.screened else _TABS
    few = bench.edges.empty and not bench.screened
    name, tab = open_tab(list(_WITHOUT_EDGES if few else tabs), "edge_tab")
    with tab:
        if bench.network.edges.empty and tabs[name] in _NEED_EDGES:
            remark("There are no edges to show.")
        else:
            tabs[name](bench)
