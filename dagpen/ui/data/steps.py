"""The steps of the Data page. Each is a line, and one of them is open."""

import html
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dagpen.text import count, for_dashboard
from dagpen.ui.data import (
    check_panel,
    experiment_panel,
    knowledge_panel,
    open_step,
    reading_panel,
    step_lines,
    upload_panel,
)
from dagpen.ui.data.step_lines import BROKEN, DONE, FLAWED, TO_DO, WAITING, Line
from dagpen.ui.frame.page import guard
from dagpen.ui.parts.widgets import button
from dagpen.ui.visit import state
from dagpen.workbench.bench import Workbench

STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
_MARKS = {
    DONE: ("✓", "Done"),
    TO_DO: ("", "To do"),
    BROKEN: ("!", "Needs mending"),
    FLAWED: ("!", "Take care"),
    WAITING: ("", "Later"),
}


class _Step(NamedTuple):
    key: str
    help: str
    show: Callable[[Workbench], None]
    way_on: Callable[[Workbench], None]


_STEPS = {
    step_lines.TABLE: _Step(
        "table",
        "Load a table, and see or change how it was read.",
        reading_panel.show,
        reading_panel.way_on,
    ),
    step_lines.EXPERIMENT: _Step(
        "experiment",
        "Say what was measured, and which labels are groups, repeats, times or knock-downs.",
        experiment_panel.show,
        experiment_panel.way_on,
    ),
    step_lines.KNOWLEDGE: _Step(
        "knowledge",
        "Give an ordering or regulators, and edges that are known, forbidden or required.",
        knowledge_panel.show,
        knowledge_panel.way_on,
    ),
    step_lines.CHECK: _Step(
        "check",
        "See what could make false edges, mend it, and change how the data are prepared.",
        check_panel.show,
        check_panel.way_on,
    ),
}


def _write(line: Line) -> None:
    mark, status = _MARKS[line.status]
    text = html.escape(for_dashboard(line.text, state.reading_can_change()))
    st.html(
        f'<p class="step-line {line.status}"><span class="mark" aria-hidden="true">{mark}</span>'
        f'<span class="status">{status}</span><span class="said">{text}</span>'
        + f'<span class="notes">{count(line.notes, "note")}</span>' * bool(line.notes)
        + "</p>"
    )


def _head(name: str, is_open: bool) -> DeltaGenerator:
    """Returns the place for the line's words."""
    step = _STEPS[name]
    with st.container(
        key=f"line_of_{step.key}", horizontal=True, vertical_alignment="center", wrap=False
    ):
        button(
            name,
            partial(open_step.choose, name),
            key=f"step_{step.key}",
            type="tertiary",
            icon=":material/expand_more:" if is_open else ":material/chevron_right:",
            help=step.help,
        )
        words = st.container(width="stretch")
        if name == step_lines.TABLE and not is_open:
            upload_panel.upload_on_line()
    return words


def show(bench: Workbench) -> None:
    """The open step is sent before the lines, whose words may take a while."""
    opened, words = open_step.decide(bench), {}
    with st.container(key="data_steps", gap=None):
        for name, step in _STEPS.items():
            with st.container(key=f"whole_{step.key}", gap=None):
                words[name] = _head(name, name == opened)
                if name == opened:
                    body = st.container(key=f"inside_{step.key}")
                else:
                    st.empty()  # closes it at once, and not when the run ends
    with body:
        with st.container(), guard(remedies=False):
            _STEPS[opened].show(bench)
        foot = st.container(key="way_on", horizontal=True, vertical_alignment="center")
        with foot, guard(remedies=False):
            _STEPS[opened].way_on(bench)
    for name, place in words.items():
        with place, guard(remedies=False):
            with st.spinner("Checking the data…"):
                line = step_lines.line_of(name, bench)
            _write(line)
