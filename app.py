"""The first screen: the estimated network beside the known one."""

from dagpen.ui import edge_panel, network_panel
from dagpen.ui.page import page
from dagpen.ui.postponing import unhurried

with page("Network") as bench:
    unhurried(lambda: network_panel.summary(bench))
    network_panel.estimate(bench)
    network_panel.scores(bench)
    network_panel.graphs(bench)
    edge_panel.show(bench)
