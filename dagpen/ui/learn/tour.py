"""The tour: the list of steps, and the open one with its controls."""

from functools import partial
from typing import Any

import streamlit as st

from dagpen.ui.frame import sidebar
from dagpen.ui.learn.lesson_controls import LESSON_CONTROLS, Control
from dagpen.ui.learn.lessons import STEPS
from dagpen.ui.parts.widgets import button, kept
from dagpen.ui.visit import state


def _drawn(control: Control) -> Any:
    """Its value."""
    draw = partial(
        kept, label=control.label, key=control.key, value=control.default, help=control.help
    )
    if isinstance(control.default, bool):
        return draw(st.toggle)
    if control.words:
        return draw(st.selectbox, options=control.values, format_func=control.words.get, width=380)
    return draw(st.select_slider, options=control.values, format_func=sidebar.step_text, width=320)


def show() -> None:
    titles = list(STEPS)
    title = kept(
        st.sidebar.radio,
        f"A tour in {len(titles)} steps",
        key="step",
        options=titles,
        help="Each step runs the real method on a small made-up system.",
    )
    number = titles.index(title) + 1

    def go_on() -> None:
        state.visit().choices["step"] = titles[number]

    with st.container(horizontal=True, vertical_alignment="center"):
        st.header(f"{number}. {title}")
        button("Next step", go_on, help="Go on with the tour.", disabled=number == len(titles))
    with st.container(key="lesson"):
        STEPS[title](lambda name: _drawn(LESSON_CONTROLS[title][name]))
