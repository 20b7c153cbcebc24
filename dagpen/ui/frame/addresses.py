"""The pages of the menu, and the parts of them that have addresses of their own."""

from typing import NamedTuple

import streamlit as st

from dagpen.ui.visit import state

PAGES = {
    "Network": "app.py",
    "Data": "pages/data.py",
    "Compare": "pages/compare.py",
    "Regulators": "pages/regulators.py",
    "Export": "pages/export.py",
    "Learn": "pages/learn.py",
}


class Part(NamedTuple):
    script: str
    page: str
    control: str  # the key of the tabs or steps, among which the part goes by its name


PARTS = {
    "Inclusion heatmap": Part("pages/confidence.py", "Network", "edge_tab"),
    "One variable": Part("pages/effects.py", "Network", "edge_tab"),
    "Prior knowledge": Part("pages/prior_knowledge.py", "Data", "data_step"),
    "Simulation lab": Part("pages/simulation_lab.py", "Learn", "learn_tab"),
}


def link(name: str, label: str) -> None:
    """To a page or a part."""
    script = PAGES[name] if name in PAGES else PARTS[name].script
    st.page_link(script, label=label, icon=":material/arrow_forward:")


def open_part(name: str) -> None:
    """For a callback, or before the part's control is drawn."""
    control = PARTS[name].control
    state.visit().choices[control] = name
    st.session_state.pop(control, None)


def forward(name: str) -> None:
    """All that a part's own script does."""
    open_part(name)
    state.visit().scroll_to = PARTS[name].control
    st.switch_page(PAGES[PARTS[name].page], query_params=st.query_params.to_dict())
