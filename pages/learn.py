"""A guided tour for a class, and the simulation lab."""

from dagpen.ui.frame.page import page
from dagpen.ui.learn import lab_panel, tour
from dagpen.ui.parts.widgets import show_tabs

with page("Learn", controls=""):
    show_tabs({"Tour": tour.show, "Simulation lab": lab_panel.show}, "learn_tab")
