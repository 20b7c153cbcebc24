"""The paper's experiments, live."""

from dagpen.ui.frame.page import page
from dagpen.ui.learn import lab_controls, lab_panel
from dagpen.ui.parts.widgets import show_tabs

with page("Simulation lab", "How well does each method do when the truth is known?", controls=""):
    experiment = lab_controls.show()
    outcome = lab_panel.run(experiment)
    if outcome is not None:
        tabs = {
            "Errors against α": lab_panel.errors,
            "Inclusion heatmaps": lab_panel.heatmaps,
            "Rates against size": lab_panel.rates,
            "Running time": lab_panel.times,
            "What α promises": lab_panel.promise,
        }
        show_tabs(tabs, "lab_tab", outcome)
    lab_panel.take_away(experiment, outcome)
    lab_panel.time_course(experiment.seed)
