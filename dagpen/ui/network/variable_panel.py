"""One variable: what it is joined to, its values, and what changing it would do."""

import html
from collections.abc import Hashable

import streamlit as st

from dagpen.figures.palette import DOWN, PLAIN, UP
from dagpen.figures.plots import values
from dagpen.io.genes.symbols import description
from dagpen.ui.frame.addresses import link, step_link
from dagpen.ui.network import effects_panel, variable_search
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import bound, remark
from dagpen.ui.visit import state
from dagpen.workbench import neighbours, variable_values
from dagpen.workbench.bench import Workbench
from dagpen.workbench.neighbours import Neighbour
from dagpen.workbench.row_words import row_noun
from dagpen.workbench.variable_values import NO_LABEL

MOST_NAMED = 12
_SIGNS = {1: ("+", UP), -1: ("−", DOWN), 0: ("", PLAIN)}


def label_control(bench: Workbench) -> None:
    if labels := variable_values.labels_on_offer(bench):
        chosen = variable_values.chosen_label(bench)
        bound(
            st.selectbox,
            "Show its values by",
            NO_LABEL if chosen is None else chosen,
            lambda label: state.change(lambda analysis: analysis.showing(values_by=label)),
            key="values_by",
            options=[*labels, NO_LABEL],
            format_func=lambda label: "(all together)" if label == NO_LABEL else str(label),
            width=220,
            help="This changes only the plot below, not the network.",
        )


def _entry(neighbour: Neighbour) -> str:
    sign, colour = _SIGNS[neighbour.sign]
    notes = html.escape(", ".join(neighbour.notes))
    notes = notes and f' <small style="opacity: 0.7">({notes})</small>'
    return (
        f'<span style="border: 1px solid {colour}; border-radius: 0.4rem; padding: 0 0.4rem">'
        f'<b style="color: {colour}">{sign}</b> {html.escape(str(neighbour.name))}{notes}</span>'
    )


def _neighbours(bench: Workbench, name: Hashable) -> None:
    listed, lines = neighbours.of(bench, name), []
    for heading, members in listed.items():
        rest = len(members) - MOST_NAMED
        more = f"<small>and {rest:,} more, in the edge table</small>" * (rest > 0)
        lines.append(
            '<div class="neighbours" style="display: flex; flex-wrap: wrap; gap: 0.25rem 0.4rem; '
            'align-items: baseline; margin-bottom: 0.3rem; font-size: 0.9rem">'
            f"<b>{heading}</b> {' '.join(map(_entry, members[:MOST_NAMED]))} {more}</div>"
        )
    if not listed.keys() & neighbours.MISSED.keys():
        remark(f"No edge was found for {name}.")
    if lines:
        st.html("".join(lines))


def _values(bench: Workbench, name: Hashable) -> None:
    shown = variable_values.of(bench, name)
    if shown is not None and len(shown.rows):
        chart(*values.plot(shown, row_noun(bench.analysis)), "variable_values")


def show(bench: Workbench) -> None:
    name = neighbours.variable_on_show(bench)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        variable_search.show(bench, name, "effect_source")
        label_control(bench)
        remark(description(bench.analysis.table, name))
    if name in bench.variables:
        _neighbours(bench, name)
        _values(bench, name)
        effects_panel.show(bench, name)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.spinner("Preparing its values…"):
            why = variable_values.why_left_out(bench, name)
            variable_values.of(bench, name)
        with st.container(width="content"):
            remark(why)
        if name in bench.omitted:
            link("Prior knowledge", "Change the ordering")
        else:
            step_link("Check", "Change which variables are kept")
    _values(bench, name)
