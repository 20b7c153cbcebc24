"""Colouring a graph's variables by their change between two groups."""

from contextlib import suppress

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.ui.compare import group_choices
from dagpen.ui.parts.widgets import bound, remark
from dagpen.ui.visit import state
from dagpen.workbench import activity, fair_groups
from dagpen.workbench.bench import Workbench


def _colour(name: str | None) -> None:
    bench = state.bench()
    if name is not None:
        bench = Workbench(group_choices.with_first_groups(bench), bench.memo)
        activity.compared(bench)  # raises if the groups cannot be compared
    state.adopt(bench.analysis.showing(change_in=name))


def show(bench: Workbench) -> None:
    grouped, pairs = Workbench(group_choices.with_first_groups(bench), bench.memo), {}
    with suppress(DagpenError):
        pairs = {one.names[1]: one.names[0] for one in fair_groups.comparisons(grouped)}
    if not pairs:
        remark("To colour the variables by their change, choose groups on the Compare page.")
        return
    chosen = bench.analysis.appearance.change_in
    bound(
        st.selectbox,
        "Colour by the change in",
        chosen if chosen in pairs else None,
        _colour,
        key="change_in",
        options=list(pairs),
        index=None,
        placeholder="No colours",
        format_func=lambda name: f"{name} against {pairs[name]}",
        help="Orange rose and purple fell. Other groups can be chosen on the Compare page.",
    )
