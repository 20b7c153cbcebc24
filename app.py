"""The first screen: the estimated network beside the known one."""

from dagpen.ui.frame.draw_order import unhurried
from dagpen.ui.frame.page import page
from dagpen.ui.network import edge_panel, network_panel

with page("Network") as bench:
    unhurried(lambda: network_panel.summary(bench))
    network_panel.estimate(bench)
    network_panel.scores(bench)
    network_panel.graphs(bench)
    unhurried(lambda: edge_panel.show(bench))
