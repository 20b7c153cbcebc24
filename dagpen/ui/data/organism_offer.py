"""The offer of what dagpen knows about human or mouse genes."""

from functools import partial

import streamlit as st

from dagpen.ui.parts.widgets import button, notice, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import organism
from dagpen.workbench.bench import Workbench

SMALL_PANEL = 20


def offered(bench: Workbench) -> str | None:
    with st.spinner("Looking up the names…"):
        return organism.on_offer(bench)


def take(name: str) -> None:
    with st.spinner("Looking up the genes…"):
        state.change(partial(organism.with_organism, organism=name))


def may_mislead(bench: Workbench) -> bool:
    """A small panel is often a cascade, which ends with its transcription factor."""
    return bench.unordered and len(bench.variables) <= SMALL_PANEL


def use_button(name: str, primary: bool = True) -> None:
    button(
        f"Use what is known of {name} genes",
        partial(take, name),
        key="use_organism",
        type="primary" if primary else "secondary",
        help="Shows symbols for ids. Unless you have given your own, it makes the transcription "
        "factors the regulators, and the literature the known network. Nothing is downloaded.",
    )


def sentence(bench: Workbench, name: str) -> None:
    knowledge = bench.analysis.knowledge
    yours = " What you have given stays." * bool(knowledge.tiers or knowledge.known)
    if may_mislead(bench):
        yours += (
            " It would put the factors first. For a cascade, give your own ordering before that."
        )
    notice(
        f"These look like {name} genes. dagpen knows their symbols, which of them are "
        f"transcription factors, and the targets that have been published.{yours}"
    )


def show(bench: Workbench) -> bool:
    """Whether there is anything to offer."""
    if name := offered(bench):
        sentence(bench, name)
        use_button(name, not may_mislead(bench))
    return bool(name)


def in_use(bench: Workbench) -> None:
    if (name := bench.analysis.table.organism) is None:
        return
    used, *on_names = organism.notes(bench)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        remark(used)
        if on_names:
            with st.popover("Names", help="Which names were matched, and which were not."):
                notices(on_names)
        if organism.with_knowledge_to_add(bench):
            button(
                "Restore",
                partial(take, name),
                help="Brings back the factors or the literature, where you have none of your own.",
            )
        button(
            "Stop using it",
            partial(state.change, organism.without_organism),
            help="Goes back to the names in your file, without dagpen's regulators and network.",
        )
