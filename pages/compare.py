"""Two methods or settings side by side, or two groups of samples."""

from dagpen.ui.compare import choices, group_choices, groups_panel, methods_panel
from dagpen.ui.frame.page import page
from dagpen.ui.parts.widgets import show_tabs

with page(
    "Compare", "What differs between two methods, or two groups of samples?", controls="data"
) as bench:
    if bench.screened:
        choices.not_for_a_screen()
    elif choices.choose_subject():
        group_choices.choose(bench)
        groups_panel.show(bench)
    else:
        methods = choices.choose_methods()
        methods_panel.verdict(bench, methods)
        methods_panel.scores(bench, methods)
        tabs = {
            "Side by side": methods_panel.networks,
            "Difference": methods_panel.differences,
            "Across α and γ": methods_panel.sweeps,
            "Why they differ": methods_panel.paths,
        }
        show_tabs(tabs, "compare_tab", bench, methods)
