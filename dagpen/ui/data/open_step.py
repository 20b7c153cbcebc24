"""Which step of the Data page is open: the one that the user chose, or else the next to do."""

import weakref
from functools import partial
from typing import NamedTuple

import streamlit as st

from dagpen.model.analysis import Analysis
from dagpen.ui.data.step_lines import BROKEN, EXPERIMENT, STEPS, TABLE, line_of, next_to_do
from dagpen.ui.parts.widgets import button, callback
from dagpen.ui.visit import state
from dagpen.workbench.bench import Workbench

# Among the visit's choices it names the chosen step. In Streamlit's state it holds what was last
# shown, which a link to one of the steps clears.
KEY = "data_step"


class _Shown(NamedTuple):
    step: str
    analysis: weakref.ref[Analysis]


def choose(step: str | None) -> None:
    """None leaves it to dagpen."""
    state.visit().choices[KEY] = step
    st.session_state.pop(KEY, None)


def go_on(step: str) -> None:
    """To the next thing to do, but never back."""
    place = STEPS.index(step)
    with st.spinner("Checking the data…", show_time=True):
        lies_ahead = STEPS.index(next_to_do(state.bench())) > place
    choose(None if lies_ahead else STEPS[place + 1])


def way_on(step: str, label: str = "Go on", primary: bool = True) -> None:
    button(
        label,
        partial(go_on, step),
        key="go_on",
        type="primary" if primary else "secondary",
        help="Opens the next step. A click on this step's line brings it back.",
    )


def _chosen(bench: Workbench) -> str | None:
    visit, shown = state.visit(), st.session_state.get(KEY)
    chosen = visit.choices.get(KEY)
    if shown is None:
        return chosen
    if KEY not in visit.actions:  # the user comes from another page, perhaps by its link
        due = next_to_do(bench)
        linked_to = due in (TABLE, EXPERIMENT) or line_of(due, bench).status == BROKEN
        return None if linked_to else chosen
    undone = bool(visit.history.future)
    worked_in_it = shown.analysis() is not bench.analysis and not undone
    return chosen or (shown.step if worked_in_it else None)


def decide(bench: Workbench) -> str:
    """A step stays open once the user has changed something in it, even if that completes it."""
    with st.spinner("Checking the data…", show_time=True):
        chosen = state.visit().choices[KEY] = _chosen(bench)
        step = chosen if chosen in STEPS else next_to_do(bench)
    st.session_state[KEY] = _Shown(step, weakref.ref(bench.analysis))
    callback(KEY, lambda: None)  # every other page drops it, which tells a return from a rerun
    return step
