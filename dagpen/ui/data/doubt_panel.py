"""One question on how the table was read, with both readings in sight."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from dagpen.errors import DagpenError
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.tables.table import Table
from dagpen.text import cause_and_assumption
from dagpen.ui.data import table_corner
from dagpen.ui.data.upload_panel import load
from dagpen.ui.parts.widgets import button, headline, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import pointing
from dagpen.workbench.uploads import Upload

ROWS, COLUMNS, HEIGHT = 4, 5, 150


class _Glimpse(NamedTuple):
    summary: str
    corner: pd.DataFrame


def _glimpse(table: Table, other: Table) -> _Glimpse:
    return _Glimpse(pointing.summary(table), table_corner.against(table, other, ROWS, COLUMNS))


def _both(table: Table, upload: Upload, answer: Answer) -> tuple[_Glimpse, _Glimpse | str]:
    """The table as it was read, and the other one or why there is none."""

    def read() -> tuple[_Glimpse, _Glimpse | str]:
        try:
            with st.spinner("Reading it the other way…", show_time=True):
                other = upload.asking(**answer.options).read()[0].table
        except DagpenError as error:
            return _glimpse(table, table), str(error)
        return _glimpse(table, other), _glimpse(other, table)

    return state.visit().memo.get("both readings", (upload, answer), read)


def _answer(upload: Upload, answer: Answer) -> None:
    load(upload.asking(**answer.options))
    if state.visit().failed:
        state.say("Read that way, the file gives no table. The Data page shows why.", "error")


def _accept_without_file() -> None:
    state.change(lambda one: replace(one, table=replace(one.table, doubts=one.table.doubts[1:])))


def _reading(words: str, seen: _Glimpse | str, key: str, choose: Callable[[], None]) -> None:
    headline(f"If {words}" if words else "As it was read")
    if isinstance(seen, str):
        notice(f"That gives no table. {seen}")
        return
    remark(seen.summary)
    table_corner.show(seen.corner, HEIGHT)
    label = "This is right" if key == "as_read" else "No, this is right"
    button(label, choose, key=f"doubt_{key}", help="Go on with this table. Undo takes it back.")


def _ask(table: Table, question: str, cause: str) -> None:
    more = f" (The first of {len(table.doubts)} questions.)" * (len(table.doubts) > 1)
    notice(f"{question} {cause}{more}", "caution")


def _without_file(table: Table, way_on: Callable[[str], None]) -> None:
    cause, assumed = cause_and_assumption(table.doubts[0])
    _ask(table, "Was your file read correctly?", cause)
    left, right = st.columns(2, border=True)
    with left:
        _reading(assumed, _glimpse(table, table), "as_read", _accept_without_file)
    with right:
        headline("If not")
        remark("The file itself is not at hand, so it cannot be read in another way.")
        way_on("Load the file again")


def _with_file(table: Table, upload: Upload, doubt: Doubt, way_on: Callable[[str], None]) -> None:
    other = doubt.other
    _ask(
        table, "Which reading is right?" if other else "Was your file read correctly?", doubt.cause
    )
    with st.container():
        seen = _both(table, upload, other) if other else (_glimpse(table, table), "")
    left, right = st.columns(2, border=True)
    way = "Point to the parts of the file" if upload.file_map else "Change how it is read"
    with left:
        _reading(doubt.as_read.words, seen[0], "as_read", partial(_answer, upload, doubt.as_read))
    with right:
        if other:
            _reading(other.words, seen[1], "other", partial(_answer, upload, other))
        else:
            headline("If not")
            way_on(way)
    if other:
        way_on(f"Neither? {way}")


def show(way_on: Callable[[str], None]) -> None:
    """`way_on` shows its words as the way to the Data page's controls."""
    visit, table = state.visit(), state.analysis().table
    upload = visit.upload if visit.slot == state.OWN else None
    if upload and upload.options and upload.options.doubts:
        _with_file(table, upload, upload.options.doubts[0], way_on)
    else:
        _without_file(table, way_on)
