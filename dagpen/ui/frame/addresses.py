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
_ARROW = ":material/arrow_forward:"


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
    st.page_link(script, label=label, icon=_ARROW)


def _open(control: str, name: str) -> None:
    state.visit().choices[control] = name
    st.session_state.pop(control, None)


def open_part(name: str) -> None:
    """For a callback, or before the part's control is drawn."""
    _open(PARTS[name].control, name)


def step_link(step: str, label: str, knowledge_tab: str | None = None) -> None:
    """To a step of Data, which by itself would open on the next thing to do."""
    help = f"Opens the {step} step of the Data page."
    if st.button(label, icon=_ARROW, type="tertiary", help=help):
        _open("data_step", step)
        if knowledge_tab:
            _open("knowledge_tab", knowledge_tab)
        st.switch_page(PAGES["Data"])


def forward(name: str) -> None:
    """All that a part's own script does."""
    open_part(name)
    state.visit().scroll_to = PARTS[name].control
    st.switch_page(PAGES[PARTS[name].page], query_params=st.query_params.to_dict())
