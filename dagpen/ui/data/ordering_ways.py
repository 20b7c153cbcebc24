"""The ways to an ordering, other than dragging."""

from functools import partial

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.source import PASTED, Source
from dagpen.model import tier_edits
from dagpen.ui.frame.addresses import step_link
from dagpen.ui.parts.long_runs import start_job
from dagpen.ui.parts.widgets import button, callback, remark
from dagpen.ui.visit import state
from dagpen.workbench import from_files, reordering
from dagpen.workbench.bench import Workbench

MOST_OFFERED = 5000  # a longer menu slows every run of the page
_POPOVER_WIDTH = 380


def _use_regulators(menu_key: str, text_key: str) -> None:
    analysis, text = state.analysis(), st.session_state[text_key]
    chosen = list(st.session_state.get(menu_key, ()))
    notes: list[str] = []
    if text.strip():
        sheet = Sheet.of(Source.unpacked(PASTED, text.encode()))
        pasted, notes = from_files.with_knowledge(analysis, "regulators", sheet)
        chosen += pasted.regulators
        analysis = pasted.knowing(given_tiers=analysis.knowledge.given_tiers)
    if chosen:
        tiers = tier_edits.regulators_first(chosen, analysis.table.data.columns.tolist())
        state.adopt(analysis.reordered(tiers))
    elif analysis.regulators:
        state.adopt(analysis.reordered(None))
    else:
        raise DagpenError("Name at least one regulator.")
    state.visit().submissions += 1
    for index, note in enumerate(notes):
        state.say(note, "caution" if index else "note")


def regulators(bench: Workbench, label: str) -> None:
    """Names are gathered first and used together, since each change would fit the network anew."""
    names, named = bench.analysis.table.data.columns.tolist(), bench.analysis.regulators
    # A new key closes the popover, and makes its controls show the regulators as they now are.
    key = f"{state.visit().submissions}_{hash((bench.analysis.table, named))}"
    menu_key, text_key = f"regulator_menu_{key}", f"regulator_names_{key}"
    offered = len(names) <= MOST_OFFERED
    help = "Name the transcription factors or other causes. Edges then run from these to the rest."
    popover = st.popover(label, help=help, key=f"regulator_popover_{key}")
    with popover, st.form(f"regulator_form_{key}", border=False, width=_POPOVER_WIDTH):
        st.text_area(
            "Paste or type their names",
            "" if offered else "\n".join(map(str, named)),
            key=text_key,
            placeholder="\n".join(map(str, names[:2])),
            help="One on a line, or with commas or spaces between them. Capitals do not matter.",
        )
        if offered:
            st.container(key="regulators").multiselect(
                "Or choose them",
                names,
                list(named),
                key=menu_key,
                select_all=False,
                help="These are used together with any that you paste.",
            )
        st.form_submit_button(
            "Use these regulators",
            type="primary",
            on_click=callback("use_regulators", partial(_use_regulators, menu_key, text_key)),
            help="They replace the ordering. There are then no edges among the regulators.",
        )


def _use_known(bench: Workbench) -> None:
    new, sentence = reordering.known_networks_order(bench)
    state.adopt(new)
    state.say(sentence)


def known_network(bench: Workbench, label: str) -> None:
    if bench.known is not None:
        help = (
            "Puts each regulator of the known network before its targets. Scores against that "
            "same network are then flattered."
        )
        button(label, partial(_use_known, bench), help=help, key="known_order")
        return
    with st.popover(label, help="Needs a known network."), st.container(width=_POPOVER_WIDTH):
        remark(
            "No known edge joins two of the variables in use."
            if bench.analysis.knowledge.known
            else "Load a known network first. Its regulators can then be put before their targets."
        )
        step_link("Prior knowledge", "Load a known network", "Known network")


def start_search(bench: Workbench) -> None:
    search = reordering.order_search(bench)
    start_job("order", bench.analysis, lambda workers: search(workers.progress))


def search(bench: Workbench, label: str) -> None:
    help = (
        "Learns from the data the ordering that explains them with the fewest edges. Many "
        "directions stay open. Groups such as your regulators keep their place; an ordering with "
        "one variable in each step is replaced."
    )
    if not (obstacle := reordering.why_no_search(bench)):
        button(label, partial(start_search, bench), help=help, key="search_order")
        return
    with st.popover(label, help="Too many variables."), st.container(width=_POPOVER_WIDTH):
        remark(obstacle)


def table_order(label: str) -> None:
    button(
        label,
        lambda: state.change(reordering.in_table_order),
        help="Only if your table lists causes before their effects. Every edge then points from "
        "the earlier variable to the later one.",
        key="table_order",
    )
