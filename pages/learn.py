"""A guided tour for a class."""

import streamlit as st

from dagpen.ui.frame.page import page
from dagpen.ui.learn import lab_controls, lab_panel
from dagpen.ui.learn.lessons import STEPS
from dagpen.ui.parts.widgets import button, kept, open_tab, show_tabs
from dagpen.ui.visit import state

TITLES = list(STEPS)


def go_on() -> None:
    state.visit().choices["step"] = TITLES[TITLES.index(title) + 1]


with page("Learn", controls=""):
    name, tab = open_tab(["Tour", "Simulation lab"], "learn_tab")
    if name == "Tour":
        title = kept(
            st.sidebar.radio,
            f"A tour in {len(TITLES)} steps",
            key="step",
            options=TITLES,
            help="Each step runs the real method on a small made-up system.",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.header(f"{TITLES.index(title) + 1}. {title}")
            button("Next step", go_on, help="Go on with the tour.", disabled=title == TITLES[-1])
        with st.container(key="lesson"):
            STEPS[title]()
    else:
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
