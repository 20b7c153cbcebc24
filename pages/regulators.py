"""Which regulators matter, and which new targets to test."""

from dagpen.ui.frame.page import page
from dagpen.ui.network import network_panel
from dagpen.ui.parts.widgets import show_tabs
from dagpen.ui.regulators import new_edges_panel, table_panel

with page("Regulators", "Which regulators matter, and which targets are worth testing?") as bench:
    if bench.unordered:
        table_panel.ask_for_an_ordering(bench)
    else:
        network_panel.estimate(bench)
        tabs = {
            "Regulators and their targets": table_panel.table_and_targets,
            "Overview": table_panel.overview,
            "New edges to test": new_edges_panel.show,
        }
        show_tabs(tabs, "regulators_tab", bench)
