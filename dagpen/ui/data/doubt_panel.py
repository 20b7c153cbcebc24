"""One question on how the table was read, with both readings in sight."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from dagpen.errors import DagpenError
from dagpen.io.tables.doubts import Answer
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


def _glimpse(table: Table) -> _Glimpse:
    return _Glimpse(pointing.summary(table), table_corner.of(table, ROWS, COLUMNS))


def _other_reading(upload: Upload, answer: Answer) -> _Glimpse | str:
    """Or why there is none."""

    def read() -> _Glimpse | str:
        try:
            with st.spinner("Reading it the other way…", show_time=True):
                return _glimpse(upload.asking(**answer.options).read()[0].table)
        except DagpenError as error:
            return str(error)

    return state.visit().memo.get("other reading", (upload, answer), read)


def _answer(upload: Upload, answer: Answer) -> None:
    load(upload.asking(**answer.options))
    if state.visit().failed:
        state.say("Read that way, the file gives no table. The Data page shows why.", "error")


def _accept_without_file() -> None:
    state.change(lambda one: replace(one, table=replace(one.table, doubts=one.table.doubts[1:])))


def _reading(words: str, seen: _Glimpse | str, key: str, choose: Callable[[], None]) -> None:
    headline(f"If {words}" if words else "As it was read")
    if isinstance(seen, str):
        notice(seen, "error")
        return
    remark(seen.summary)
    table_corner.show(seen.corner, HEIGHT)
    label = "This is right" if key == "as_read" else "No, this is right"
    button(label, choose, key=f"doubt_{key}", help="Go on with this table. Undo takes it back.")


def show(way_to_pointing: Callable[[str], None]) -> None:
    """`way_to_pointing` shows its words as a link to the Data page, unless this is that page."""
    visit, table = state.visit(), state.analysis().table
    upload = visit.upload if visit.slot == state.OWN else None
    doubt = (
        upload.options.doubts[0] if upload and upload.options and upload.options.doubts else None
    )
    cause, assumed = (
        (doubt.cause, doubt.as_read.words) if doubt else cause_and_assumption(table.doubts[0])
    )
    question = "Which reading is right?" if doubt and doubt.other else "Was your file read rightly?"
    more = f" (The first of {len(table.doubts)} questions.)" * (len(table.doubts) > 1)
    notice(f"{question} {cause}{more}", "caution")
    left, right = st.columns(2, border=True)
    accept = partial(_answer, upload, doubt.as_read) if upload and doubt else _accept_without_file
    with left:
        _reading(assumed, _glimpse(table), "as_read", accept)
    with right:
        if upload and doubt and doubt.other:
            seen = _other_reading(upload, doubt.other)
            _reading(doubt.other.words, seen, "other", partial(_answer, upload, doubt.other))
        elif doubt:
            headline("If not")
            remark("Show dagpen where the measurements and the names are in the file.")
        else:
            headline("If not")
            remark("The file itself is not at hand. Load it again to read it in another way.")
            way_to_pointing("Load the file again")
        if upload and upload.file_map and doubt and not doubt.other:
            way_to_pointing("Point to the parts of the file")
    if upload and upload.file_map and doubt and doubt.other:
        way_to_pointing("Neither? Point to the parts of the file")
