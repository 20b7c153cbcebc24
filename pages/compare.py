"""Two methods or settings side by side, or two groups of samples."""

from dagpen.ui import compare_panel, groups_panel
from dagpen.ui.page import page
from dagpen.ui.widgets import show_tabs

with page(
    "Compare", "What differs between two methods, or two groups of samples?", controls="data"
) as bench:
    if compare_panel.choose_subject():
        groups_panel.choose(bench)
        groups_panel.show(bench)
    else:
        choices = compare_panel.choose()
        compare_panel.scores(bench, choices)
        tabs = {
            "Side by side": compare_panel.networks,
            "Difference": compare_panel.differences,
            "Across α and γ": compare_panel.sweeps,
            "Why they differ": compare_panel.paths,
        }
        show_tabs(tabs, "compare_tab", bench, choices)
