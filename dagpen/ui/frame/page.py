"""The frame of every page. A deep link skips app.py, so each page sets itself up through this."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.figures.graphs.on_screen import graph_style
from dagpen.ui.classroom import student
from dagpen.ui.data import doubt_panel, ordering_editor
from dagpen.ui.frame import sidebar
from dagpen.ui.frame.addresses import PAGES, link
from dagpen.ui.frame.draw_order import postponing, unhurried
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.widgets import notice
from dagpen.ui.visit import idle_tabs, kept_work, links, state
from dagpen.workbench import warm_up
from dagpen.workbench.bench import Workbench

_WITHOUT_RESULTS = "Data", "Learn"
_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8") + graph_style()
_SCRIPT = Path(__file__).with_name("in_browser.js").read_text(encoding="utf-8")


@contextmanager
def guard(remedies: bool = True) -> Iterator[None]:
    """Show an error in place of the rest of the block."""
    try:
        yield
    except DagpenError as error:
        notice(str(error), "error")
        if remedies:
            link("Data", "Change the data or their preparation")
            link("Prior knowledge", "Change the ordering or the other prior knowledge")
    except MemoryError:
        notice("This computer ran out of memory. Keep fewer variables on the Data page.", "error")
    except Exception:
        logging.getLogger("dagpen").exception("Unexpected error")
        notice(
            "Something went wrong inside dagpen. Your data and settings are kept; the details are "
            "in the terminal that started it.",
            "error",
        )


def _menu() -> None:
    for label, script in PAGES.items():
        st.page_link(script, label=label)


def _act_in_browser() -> None:
    visit = state.visit()
    wanted, visit.scroll_to = visit.scroll_to, None
    st.components.v2.component("frame", js=_SCRIPT)(key="frame", data={"scrollTo": wanted})


@contextmanager
def page(name: str, question: str = "", controls: str = "data, method") -> Iterator[Workbench]:
    """`controls` names the shared controls that this page needs in its sidebar.

    While the table is in doubt, a page of results asks about that instead.
    """
    st.set_page_config(f"{name} · dagpen", layout="wide")
    st.html(f"<style>{_STYLE}</style>")
    state.visit().drawn.clear()
    bar = st.container(key="bar", horizontal=True, vertical_alignment="center")
    menu = bar.container(key="menu", horizontal=True, gap="xxsmall")
    with st.container(key="keeping", gap=None):
        live_graph.load_library()
        kept_work.recognise()
        if not idle_tabs.is_awake():
            with st.sidebar:
                sidebar.show(data=False, method=False, invite=False)
            st.stop()
        links.follow(name)
        student.keep_to_the_rules()
        _act_in_browser()
        saving = st.container(gap=None)
    visit = state.visit()
    visit.step_is_open = False
    asking = name not in _WITHOUT_RESULTS and bool(state.analysis().table.doubts)

    with (
        postponing(visit.just_changed in sidebar.TUNING) as postponed,
        guard(remedies="data" in controls),
    ):
        unhurried(_menu, menu)
        unhurried(kept_work.warn_if_unsaved, saving)
        ordering_editor.collect_suggestion()
        shared = "data" in controls, "method" in controls
        unhurried(partial(sidebar.show, *shared, invite=name == "Network"), st.sidebar)
        # One container whatever it holds, so that what follows keeps its place and its state.
        with st.container():
            if question:
                st.html(f'<h1 class="question">{question}</h1>')
            while visit.messages:
                kind, text = visit.messages.pop(0)
                notice(text, kind)
        if asking:
            with st.container(), guard(remedies=False):
                doubt_panel.show(partial(link, "Data"))
        else:
            yield state.bench()
    for part in postponed:
        with guard(remedies=False):
            part()
    with bar, guard(remedies=False):
        student.reminder()
        links.button(name)
    visit.forget_absent_controls()
    warm_up.start()
    if asking:
        st.stop()
