"""How stable each edge is."""

from dagpen.ui.frame.page import page
from dagpen.ui.network import confidence_panel, network_panel
from dagpen.ui.parts.widgets import show_tabs

with page("Confidence", "How far can each edge be trusted?") as bench:
    network_panel.estimate(bench)
    tabs = {
        "Inclusion heatmaps": confidence_panel.inclusion_heatmaps,
        "Consensus graph": confidence_panel.consensus,
        "Ranking": confidence_panel.ranking,
        "Does the ordering matter?": confidence_panel.ordering_sensitivity,
    }
    show_tabs(tabs, "confidence_tab", bench)
