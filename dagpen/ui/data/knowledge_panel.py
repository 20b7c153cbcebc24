"""Prior knowledge by upload, paste or pointing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.errors import DagpenError
from dagpen.io.knowledge.matching import TableMatcher
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.model.prior import as_tiers
from dagpen.text import count
from dagpen.ui.compare import group_choices
from dagpen.ui.data import open_step, ordering_editor, organism_offer, upload_panel
from dagpen.ui.data.step_lines import CHECK, KNOWLEDGE, knowledge_facts, preparation_error
from dagpen.ui.parts.widgets import button, kept, notice, notices, open_tab, remark
from dagpen.ui.visit import state
from dagpen.workbench import cautions, from_files, organism
from dagpen.workbench.bench import Workbench

_EDGE_FORMATS = (
    "An edge list (source, target and perhaps a sign or 0/1) or a labelled adjacency matrix, as "
    "text or Excel; or a SIF, GraphML, DOT or Tetrad file."
)
_DIRECTIONS = {
    "as the file suggests": None,
    "from row to column": True,
    "from column to row": False,
}
_PURPOSES = {
    "known": "The estimate is scored against these edges and drawn beside them. They do not "
    "change it.",
    "forbidden": "These edges never appear, whatever the data say.",
    "required": "These edges always appear, however weak they are in the data.",
}
_EDGE_TABS = {
    "Known network": "known",
    "Forbidden edges": "forbidden",
    "Required edges": "required",
}
MOST_DRAGGED = 30  # more variables are ordered by a file sooner than by hand


def _read_to_match(sheet: Sheet) -> upload_panel.Loaded | None:
    """The table read again, if the sheet names its rows or uses its other names for the genes.

    It may also settle a doubt.
    """
    visit, names = state.visit(), frozenset(sheet.mentioned())

    def is_named(analysis: Analysis) -> bool:
        matcher = TableMatcher(analysis.table)
        return any(name in matcher for name in names)

    settled = is_named(state.analysis()) and not state.analysis().table.doubts
    if visit.upload is None or visit.slot != state.OWN or settled:
        return None
    new, upload = replace(visit.upload, hints=names).read()
    return upload_panel.with_earlier_choices(new, upload) if upload and is_named(new) else None


def _read(kind: str, source: Source, sources_in_rows: bool | None) -> None:
    try:
        with st.spinner("Reading…"):
            sheet = Sheet.of(source)
            again = _read_to_match(sheet)
            analysis = again.analysis if again else state.analysis()
            new, notes = from_files.with_knowledge(analysis, kind, sheet, sources_in_rows)
    except DagpenError as error:
        state.say(f"{error} The prior knowledge is unchanged.", "error")
        return
    if again:
        state.say(
            "The table was read again, so that its variables go by these names. Your choices for "
            f"it were kept{', except as follows' if again.cautions else ''}."
        )
        again._replace(analysis=new).adopt()
    else:
        state.adopt(new)
    for index, note in enumerate(notes):
        state.say(note, "caution" if index else "note")


def _intake(
    kind: str, label: str, help: str, example: str, sources_in_rows: bool | None = None
) -> None:
    if sources := upload_panel.given_sources(label, kind, help, example, several=False):
        _read(kind, sources[0], sources_in_rows)
        st.rerun()


def _tables_as_tiers(analysis: Analysis) -> None:
    table = analysis.table
    names = [block.name for block in table.blocks]
    orders = [*permutations(names)] if len(names) <= 3 else [(name,) for name in names]
    remark("Or make each of your tables a step. Edges then run between tables, and not within one.")
    with st.container(horizontal=True, gap="medium"):
        for number, first in enumerate(orders):
            tiers = as_tiers(table.tiers(*first))
            with st.container(
                horizontal=True, vertical_alignment="center", width="content", border=True
            ):
                remark(" → ".join(dict.fromkeys([*first, *names])))
                button(
                    "In use" if tiers == analysis.knowledge.tiers else "Use this order",
                    partial(state.change, partial(Analysis.ordered, tiers=tiers)),
                    key=f"tables_as_tiers_{number}",
                    disabled=tiers == analysis.knowledge.tiers,
                    help="The variables of an earlier table may act on those of a later one.",
                )


def ordering_files() -> None:
    if state.analysis().table.blocks:
        _tables_as_tiers(state.analysis())
    left, right = st.columns(2)
    with left:
        _intake(
            "order",
            "A file with the ordering",
            "Causes first, one variable per line. Several names on one line share a step. A column "
            "of names beside a column of step numbers works too, and so does a Tetrad knowledge "
            "file.",
            "PIP3\nPlcg, PIP2\nPKC",
        )
    with right:
        _intake(
            "regulators",
            "Or a list of regulators",
            "Names of transcription factors or other regulators. Edges then run only from these "
            "to the other variables.",
            "arcA\nlrp\nrpoE",
        )


def _store(kind: str, edges: list[tuple[Any, ...]]) -> None:
    emptied = {"from_literature": False} if kind == "known" and not edges else {}
    state.change(lambda analysis: analysis.knowing(**{kind: tuple(edges)}, **emptied))


def _pointer(bench: Workbench, kind: str, edges: list[tuple[Any, ...]]) -> None:
    names = bench.analysis.table.data.columns.tolist()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pair = tuple(
            kept(st.selectbox, label, key=f"{kind}_{label}", options=names, index=None, help=help)
            for label, help in (("From", "The regulator or cause."), ("To", "What it acts on."))
        )
        others = [edge for edge in edges if edge[:2] != pair]
        listed = len(others) < len(edges)
        added = (*pair, 0) if kind == "known" else pair
        button(
            "Add",
            partial(_store, kind, [*others, added]),
            help="Add this edge to the list.",
            disabled=None in pair or pair[0] == pair[1] or listed,
        )
        button(
            "Remove",
            partial(_store, kind, others),
            help="Take this edge off the list.",
            disabled=not listed,
        )
        button("Remove all", partial(_store, kind, []), help="Empty the list.", disabled=not edges)


def _edges(bench: Workbench, kind: str) -> None:
    listed = list(getattr(bench.analysis.knowledge, kind))
    remark(_PURPOSES[kind])
    left, right = st.columns([2, 1], vertical_alignment="bottom")
    direction = kept(
        right.selectbox,
        "In a matrix, an edge runs",
        key="matrix_direction",
        options=[*_DIRECTIONS],
        help="Set this before you load an adjacency matrix. Edge lists do not need it.",
    )
    in_rows = _DIRECTIONS[direction]
    with left:
        _intake(kind, f"A file of {kind} edges", _EDGE_FORMATS, "Raf\tMek\nMek\tErk", in_rows)
    _pointer(bench, kind, listed)
    remark(f"{count(len(listed), f'{kind} edge')}.")
    if listed:
        table = pd.DataFrame(listed, columns=["source", "target", "sign"][: len(listed[0])])
        if "sign" in table:
            table["sign"] = table.sign.map({1: "activation", -1: "inhibition", 0: "not known"})
        if kind == "known" and bench.analysis.knowledge.from_literature:
            remark(organism.INCOMPLETE)
        st.dataframe(table, hide_index=True, height=min(36 * len(table) + 38, 300))


def _ordering(bench: Workbench) -> None:
    if bench.screened:
        return remark("A screen needs no ordering: each edge runs from what was perturbed.")
    parts: list[Callable[[], None]] = [partial(ordering_editor.show, bench), ordering_files]
    if not bench.timed:
        remark("Put causes first. Edges run only from an earlier step to a later one.")
    for part in parts[:: -1 if bench.analysis.table.data.shape[1] > MOST_DRAGGED else 1]:
        with st.container():
            part()


def show(bench: Workbench) -> None:
    if error := preparation_error(bench):
        return notice(error, "error")
    with st.container():
        if offer := organism_offer.offered(bench):
            organism_offer.sentence(bench, offer)
        organism_offer.in_use(bench)
    name, tab = open_tab(["Ordering", *_EDGE_TABS], "knowledge_tab")
    with tab:
        if name in _EDGE_TABS:
            _edges(bench, _EDGE_TABS[name])
        else:
            _ordering(bench)
    notices(cautions.to_act_on(bench), "caution")
    notices(knowledge_facts(bench))
    bench.check_knowledge()


def way_on(bench: Workbench) -> None:
    if preparation_error(bench):
        button(
            "Mend the preparation",
            partial(open_step.choose, CHECK),
            key="mend_preparation",
            type="primary",
            help="Its controls are under Check.",
        )
        return
    if offer := organism.on_offer(bench):
        organism_offer.use_button(offer, not organism_offer.may_mislead(bench))
        group_choices.activity_button(
            bench, "Use it, and see which regulators changed", partial(organism_offer.take, offer)
        )
        open_step.way_on(KNOWLEDGE, "Go on without it", primary=False)
    elif bench.unordered:
        open_step.way_on(KNOWLEDGE, "Go on without an ordering")
        remark("The network will then show links, but not which way they run.")
    else:
        open_step.way_on(KNOWLEDGE)
        group_choices.activity_button(bench)
