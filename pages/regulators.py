"""Which regulators matter, and which new targets to test."""

from dagpen.ui import regulators_panel
from dagpen.ui.frame.page import page
from dagpen.ui.network import network_panel
from dagpen.ui.parts.widgets import show_tabs

with page("Regulators", "Which regulators matter, and which targets are worth testing?") as bench:
    network_panel.estimate(bench)
    tabs = {
        "Regulators and their targets": regulators_panel.table_and_targets,
        "Overview": regulators_panel.overview,
        "New edges to test": regulators_panel.new_edges,
    }
    show_tabs(tabs, "regulators_tab", bench)
