"""One variable: its values, and what changing it would do."""

from dagpen.ui.network import effects_panel
from dagpen.ui.parts.widgets import notice
from dagpen.workbench.bench import Workbench


def show(bench: Workbench) -> None:
    if bench.timed:
        notice("Downstream effects need a network without loops, which a time course need not be.")
    else:
        effects_panel.show(bench, effects_panel.choose_source(bench))
