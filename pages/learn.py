"""A guided tour for a class."""

import streamlit as st

from dagpen.ui.frame.page import page
from dagpen.ui.learn.lessons import STEPS
from dagpen.ui.parts.widgets import button, kept
from dagpen.ui.visit import state

TITLES = list(STEPS)


def go_on() -> None:
    state.visit().choices["step"] = TITLES[TITLES.index(title) + 1]


with page("Learn", controls=""):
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
