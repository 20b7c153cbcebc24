"""Declaring a time course or interventions."""

from functools import partial

import streamlit as st

from dagpen.model.analysis import Analysis
from dagpen.tables.table import label_column
from dagpen.ui.data.preparation_panel import MOST_VALUES, label_choices
from dagpen.ui.parts.widgets import bound, button, kept, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench.time_guess import overlooked_time_course


def _follow(**changes: object) -> None:
    state.change(lambda analysis: analysis.following(**changes))


def _column(analysis: Analysis, label: str, name: str, help: str, **also: object) -> None:
    value = getattr(analysis.protocol, name)
    bound(
        st.selectbox,
        label,
        value,
        lambda column: _follow(**{name: column}, **also),
        key=name,
        options=label_choices(analysis.table, value),
        index=None,
        placeholder="None",
        help=help,
    )


def _time_course(analysis: Analysis) -> None:
    with st.container(horizontal=True):
        _column(
            analysis,
            "Time column",
            "time_column",
            "Each variable is then explained by all variables at earlier times, and no ordering is "
            "needed. Edges get a lag and may form loops.",
        )
        if analysis.protocol.time_column is None:
            return
        _column(
            analysis,
            "Series column",
            "series_column",
            "The replicate or subject. A lag never reaches from one series into another.",
        )
        bound(
            st.number_input,
            "Longest lag",
            analysis.protocol.max_lag,
            lambda lag: _follow(max_lag=lag),
            key="max_lag",
            min_value=1,
            help="How many steps to look back. Each costs one time point per series.",
        )


def _interventions(analysis: Analysis) -> None:
    protocol = analysis.protocol
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _column(
            analysis,
            "Column of interventions",
            "intervention_column",
            "If a condition sets a variable from outside (a knock-out, a clamp), those rows say "
            "nothing about its own causes, and are left out of its regression only.",
            interventions=(),
        )
        if protocol.intervention_column is None:
            return
        labels = label_column(analysis.table, protocol.intervention_column).unique()[:MOST_VALUES]
        pair = (
            kept(
                st.selectbox,
                "The condition",
                key="intervention_label",
                options=list(labels),
                index=None,
                help="A value of that column.",
            ),
            kept(
                st.selectbox,
                "sets the variable",
                key="intervention_variable",
                index=None,
                options=analysis.table.data.columns.tolist(),
                help="What it acts on directly.",
            ),
        )
        button(
            "Declare",
            partial(_follow, interventions=(*protocol.interventions, pair)),
            disabled=None in pair or pair in protocol.interventions,
            help="Add this intervention.",
        )
    for number, declared in enumerate(protocol.interventions):
        with st.container(horizontal=True, vertical_alignment="center"):
            rest = tuple(other for other in protocol.interventions if other != declared)
            button(
                "Remove",
                partial(_follow, interventions=rest),
                key=f"undeclare_{number}",
                help="Take this intervention back.",
            )
            remark("{} sets {}.".format(*declared))


def offer_time_course() -> None:
    if not (guess := overlooked_time_course(state.analysis())):
        return
    series = f", in a series for each {guess.series_column}" if guess.series_column else ""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        notice(
            f"{guess.time_column} is used as a variable, but looks like the time{series}.",
            "caution",
        )
        button(
            "Treat it as a time course",
            partial(_follow, time_column=guess.time_column, series_column=guess.series_column),
            help="Time then gives the order. The foot of the Data page has its settings.",
        )


def show() -> None:
    analysis = state.analysis()
    st.subheader("Time courses and interventions")
    _time_course(analysis)
    if analysis.protocol.time_column is None:
        _interventions(analysis)
