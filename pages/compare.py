"""Two methods or settings side by side."""

from dagpen.ui import compare_panel
from dagpen.ui.page import page
from dagpen.ui.widgets import show_tabs

with page("Compare", "Where do two methods disagree, and why?", controls="data") as bench:
    choices = compare_panel.choose()
    compare_panel.scores(bench, choices)
    tabs = {
        "Side by side": compare_panel.networks,
        "Difference": compare_panel.differences,
        "Across α and γ": compare_panel.sweeps,
        "Why they differ": compare_panel.paths,
    }
    show_tabs(tabs, "compare_tab", bench, choices)
