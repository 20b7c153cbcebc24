"""What the network predicts downstream of one variable."""

from dagpen.ui.frame.page import page
from dagpen.ui.network import effects_panel, network_panel
from dagpen.ui.parts.widgets import notice

with page("Effects", "If you changed one variable, what would follow?") as bench:
    if bench.timed:
        notice("Downstream effects need a network without loops, which a time course need not be.")
    else:
        network_panel.estimate(bench)
        effects_panel.show(bench, effects_panel.choose_source(bench))
