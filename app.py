"""The first screen: the estimated network beside the known one."""

from dagpen.ui.frame.draw_order import unhurried
from dagpen.ui.frame.page import page
from dagpen.ui.network import details, network_panel

with page("Network") as bench:
    unhurried(lambda: network_panel.summary(bench))
    network_panel.judged_estimate(bench)
    unhurried(lambda: network_panel.scores(bench))
    network_panel.graphs(bench)
    unhurried(lambda: network_panel.options(bench))
    unhurried(lambda: details.show(bench))
