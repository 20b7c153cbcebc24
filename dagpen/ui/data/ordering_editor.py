"""Editing the ordering by pointing."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from dagpen.errors import DagpenError
from dagpen.model import tier_edits
from dagpen.model.prior import Tiers
from dagpen.ui.parts.long_runs import show_progress, start_job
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


def _set(tiers: Tiers | None) -> None:
    state.change(lambda analysis: analysis.reordered(tiers))


def _apply_move() -> None:
    move, bench = st.session_state.ordering_board.get("move"), state.bench()
    # A move made on a board that has since changed may no longer fit.
    if move and set(move["names"]) <= set(bench.variables) and move["index"] <= len(bench.tiers):
        join = move["join"] and move["index"] < len(bench.tiers)
        state.adopt(reordering.moved_by_hand(bench, move["names"], move["index"], join))


def _regulator_picker(bench: Workbench) -> None:
    names = bench.analysis.table.data.columns.tolist()

    def pick(regulators: list[str]) -> None:
        given = None if bench.timed else bench.analysis.knowledge.given_tiers
        _set(tier_edits.regulators_first(regulators, names) if regulators else given)

    bound(
        st.multiselect,
        "Regulators",
        bench.regulators or [],
        pick,
        key="regulators",
        options=names,
        select_all=False,
        placeholder="Choose or type names",
        help="Edges then run only from these to other variables.",
    )


def _suggest(bench: Workbench) -> None:
    search = reordering.order_search(bench)
    start_job("order", bench.analysis, lambda workers: search(workers.progress))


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


def show(bench: Workbench) -> None:
    if bench.timed:
        remark("This is a time course, so time gives the order. You can change that on Data.")
        _regulator_picker(bench)
        return
    tiers, knowledge = bench.tiers, bench.analysis.knowledge
    st.components.v2.component("ordering_board", **_ASSETS)(  # type: ignore[arg-type]
        key="ordering_board",
        data=[list(tier) for tier in tiers],
        on_move_change=guarded(_apply_move),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Pick regulators", help="For transcription factors before genes."):
            _regulator_picker(bench)
        button(
            "Suggest an ordering",
            lambda: _suggest(bench),
            help="Searches for the ordering that explains the data with the fewest edges. Tiers "
            "are kept and only ordered inside; a full ordering is replaced.",
        )
        button(
            "Reverse",
            lambda: state.adopt(reordering.reversed_order(bench)),
            help="See what a backward ordering does.",
        )
        button(
            "Shuffle",
            lambda: _set(tier_edits.shuffled(tiers, np.random.default_rng())),
            help="See what a random ordering does.",
        )
        button("Reset", lambda: _set(knowledge.given_tiers), help="Back to the ordering as given.")
        if bench.omitted:
            bound(
                st.checkbox,
                "Put unlisted variables last",
                knowledge.unlisted_last,
                lambda last: state.change(lambda analysis: analysis.knowing(unlisted_last=last)),
                key="unlisted_last",
                help="Variables that the ordering omits form a last tier, not left out.",
            )
    if "order" in state.visit().jobs:
        show_progress("order", "Searching")
