"""Editing the ordering by pointing."""

from pathlib import Path

import numpy as np
import streamlit as st

from dagpen import tiers as edits
from dagpen.prior import Tiers
from dagpen.ui import state
from dagpen.ui.widgets import bound, button, guarded
from dagpen.workbench import Workbench

_ASSETS = {
    "html": '<input type="search" placeholder="Find a variable" aria-label="Find a variable" '
    'title="Shows only the variables whose names contain this">'
    '<div class="board"></div><p class="status"></p>',
    "css": Path(__file__).with_suffix(".css").read_text(encoding="utf-8"),
    "js": Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
}


def _set(tiers: Tiers | None) -> None:
    state.change(lambda analysis: analysis.knowing(tiers=tiers))


def _apply_move() -> None:
    move, bench = st.session_state.ordering_board.get("move"), state.bench()
    # A move made on a board that has since changed may no longer fit.
    if move and set(move["names"]) <= set(bench.variables) and move["index"] <= len(bench.tiers):
        join = move["join"] and move["index"] < len(bench.tiers)
        _set(edits.moved(bench.tiers, move["names"], move["index"], join))


def _regulator_picker(bench: Workbench) -> None:
    names = bench.prepared.data.columns.tolist()

    def pick(regulators: list[str]) -> None:
        given = bench.analysis.knowledge.given_tiers
        _set(edits.regulators_first(regulators, names) if regulators else given)

    bound(
        st.multiselect, "Regulators", list(bench.tiers[0]) if len(bench.tiers) == 2 else [], pick,
        key="regulators", options=names, select_all=False, placeholder="Choose or type names",
        help="Makes two tiers: edges then run only from these to all the other variables.",
    )  # fmt: skip


def show(bench: Workbench) -> None:
    tiers, knowledge = bench.tiers, bench.analysis.knowledge
    st.components.v2.component("ordering_board", **_ASSETS)(  # type: ignore[arg-type]
        key="ordering_board",
        data=[list(tier) for tier in tiers],
        on_move_change=guarded(_apply_move),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Pick regulators", help="For transcription factors before genes."):
            _regulator_picker(bench)
        button("Reverse", lambda: _set(tiers[::-1]), help="See what a backward ordering does.")
        button(
            "Shuffle", lambda: _set(edits.shuffled(tiers, np.random.default_rng())),
            help="See what a random ordering does.",
        )  # fmt: skip
        button("Reset", lambda: _set(knowledge.given_tiers), help="Back to the ordering as given.")
        if bench.omitted:
            bound(
                st.checkbox, "Put unlisted variables last", knowledge.unlisted_last,
                lambda last: state.change(lambda analysis: analysis.knowing(unlisted_last=last)),
                key="unlisted_last",
                help="Variables that the ordering omits form a last tier, not left out.",
            )  # fmt: skip
