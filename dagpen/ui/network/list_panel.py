"""A pasted list of variables: to look at, or to analyse alone."""

from collections.abc import Callable

import streamlit as st

from dagpen.model.analysis import Analysis
from dagpen.text import listing
from dagpen.ui.parts.widgets import button, kept, remark
from dagpen.ui.visit import state
from dagpen.workbench import name_lists
from dagpen.workbench.bench import Workbench

_TEXT, _REGULATORS, _POPOVER = "pasted_variables", "with_regulators", "list_popover"


def _take(use: Callable[[str], tuple[Analysis, list[str]]]) -> None:
    st.session_state[_POPOVER] = False
    analysis, cautions = use(st.session_state[_TEXT])
    state.adopt(analysis)
    if cautions:
        state.say(" ".join(cautions), "caution")


def _analyse(text: str) -> tuple[Analysis, list[str]]:
    return name_lists.as_analysis(state.analysis(), text, st.session_state.get(_REGULATORS, True))


def controls(bench: Workbench) -> None:
    kept(
        st.text_area,
        "A list of variables",
        key=_TEXT,
        value="",
        placeholder="Paste names, with commas, spaces or lines between them",
        help="Upper or lower case does not matter. You are told of names that are not found.",
    )
    with st.container(horizontal=True):
        button(
            "Show only these",
            lambda: _take(lambda text: name_lists.as_view(state.bench(), text)),
            key="show_listed",
            help="Draws these variables and the edges among them. The estimate stays the same.",
        )
        button(
            "Analyse only these",
            lambda: _take(_analyse),
            key="analyse_listed",
            help="Estimates a new network of just these, in which weaker edges can be found. "
            "Normalising still uses every variable of the table.",
        )
    if bench.analysis.regulators:
        kept(
            st.checkbox,
            "Keep the regulators in that analysis too",
            key=_REGULATORS,
            value=True,
            help="Edges start at regulators. Off keeps only the regulators that are in your list.",
        )


def popover(bench: Workbench) -> None:
    help = "Show or analyse only the variables that you name."
    with st.popover("Paste a list", help=help, key=_POPOVER, on_change="rerun"):
        controls(bench)


def analysed_note(bench: Workbench) -> None:
    """For a row. It says that only chosen variables are analysed, and offers the way back."""
    present, total = set(bench.variables), bench.analysis.table.data.shape[1]
    text = f"Analysing {len(present):,} of {total:,}."
    if unused := [one for one in bench.analysis.preparation.variables or () if one not in present]:
        text += f" The preparation or the ordering leaves out {listing(unused, 3)}."
    with st.container(width="content"):
        remark(text)
    button(
        "Analyse all",
        lambda: state.change(lambda analysis: analysis.preparing(variables=None)),
        help="Estimate the network of every variable again.",
    )
