"""Editing the ordering by pointing."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from dagpen.errors import DagpenError
from dagpen.model import tier_edits
from dagpen.model.prior import Tiers
from dagpen.ui.data import ordering_ways
from dagpen.ui.parts.long_runs import show_progress
from dagpen.ui.parts.widgets import bound, button, guarded, remark
from dagpen.ui.visit import state
from dagpen.workbench import reordering
from dagpen.workbench.bench import Workbench

_ASSETS = {
    "html": '<input type="search" placeholder="Find a variable" aria-label="Find a variable" '
    'title="Shows only the variables whose names contain this">'
    '<div class="board"></div><p class="status"></p>',
    "css": Path(__file__).with_suffix(".css").read_text(encoding="utf-8"),
    "js": Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
}
_WAYS = "ordering_ways"  # among the controls of a run, once the row has been drawn


def _set(tiers: Tiers | None) -> None:
    state.change(lambda analysis: analysis.reordered(tiers))


def _apply_move() -> None:
    move, bench = st.session_state.ordering_board.get("move"), state.bench()
    steps = len(reordering.board(bench))
    # A move made on a board that has since changed may no longer fit.
    if move and set(move["names"]) <= set(bench.variables) and move["index"] <= steps:
        join = move["join"] and move["index"] < steps
        state.adopt(reordering.moved_by_hand(bench, move["names"], move["index"], join))


def collect_suggestion() -> None:
    """Adopt a suggested ordering once it is ready, on whichever page the visitor then is."""
    jobs = state.visit().jobs
    job = jobs.get("order")
    if job is None or not (job.stopped or job.wait(0.6)):
        return
    del jobs["order"]
    try:
        learned = None if job.stopped else job.result()
    except DagpenError as error:
        state.say(str(error), "error")
        return
    current = state.analysis()
    since: dict[str, Any] = {"settings": current.settings, "appearance": current.appearance}
    if learned and replace(job.key, **since) == current:
        state.adopt(replace(learned, **since))
    elif learned:
        state.say("The analysis changed during the search, so its ordering was not used.")


def ways(bench: Workbench) -> None:
    """One line for an analysis with no ordering. A `show` after it adds only the board."""
    state.visit().drawn.add(_WAYS)
    if "order" in state.visit().jobs:
        show_progress("order", "Learning an ordering")
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=_WAYS):
        with st.container(width="content"):
            remark("No ordering yet, so edges have no direction.")
        ordering_ways.regulators(bench, "Pick regulators")
        ordering_ways.known_network(bench, "From known network")
        ordering_ways.search(bench, "Learn it")
        ordering_ways.table_order("Use table's order")


def _experiments(bench: Workbench) -> None:
    """Not offered with no ordering, where they would pass an arbitrary order off as one."""
    button(
        "Reverse",
        lambda: state.adopt(reordering.reversed_order(bench)),
        help="See what a backward ordering does.",
        type="tertiary",
    )
    button(
        "Shuffle",
        lambda: _set(tier_edits.shuffled(bench.tiers, np.random.default_rng())),
        help="See what a random ordering does.",
        type="tertiary",
    )


def show(bench: Workbench) -> None:
    if bench.timed:
        with st.container(horizontal=True, vertical_alignment="center"):
            ordering_ways.regulators(bench, "Pick regulators")
            remark("This is a time course, so time gives the order. You can change that on Data.")
        return
    knowledge = bench.analysis.knowledge
    st.components.v2.component("ordering_board", **_ASSETS)(  # type: ignore[arg-type]
        key="ordering_board",
        data={"tiers": [*map(list, reordering.board(bench))], "unordered": bench.unordered},
        on_move_change=guarded(_apply_move),
    )
    if _WAYS in state.visit().drawn:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        ordering_ways.regulators(bench, "Pick regulators")
        ordering_ways.known_network(bench, "Known network's order")
        ordering_ways.search(bench, "Suggest an ordering")
        if bench.unordered:
            ordering_ways.table_order("The table's order is the ordering")
        else:
            _experiments(bench)
        if not bench.unordered or knowledge.given_tiers:
            back = "the ordering as given" if knowledge.given_tiers else "no ordering"
            button(
                "Reset",
                lambda: _set(knowledge.given_tiers),
                help=f"Back to {back}.",
                type="tertiary",
            )
        if bench.omitted:
            bound(
                st.checkbox,
                "Put unlisted variables last",
                knowledge.unlisted_last,
                lambda last: state.change(lambda analysis: analysis.knowing(unlisted_last=last)),
                key="unlisted_last",
                help="Variables that the ordering omits form a last step, and are not left out.",
            )
    if "order" in state.visit().jobs:
        show_progress("order", "Learning an ordering")
