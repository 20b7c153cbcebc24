"""How the table was read, open to change."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.io import workbooks
from dagpen.io.delimited import SEPARATORS
from dagpen.io.tables import formats
from dagpen.io.tables.draft import ANNOTATION_ROLE, DOUBTFUL_ROLE, IGNORED_ROLE, OTHER_QUANTITY_ROLE
from dagpen.ui.data.upload_panel import load
from dagpen.ui.parts.widgets import bound, button, notice, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench.uploads import Upload

_ENCODINGS = ("utf-8", "utf-16", "windows-1252", "windows-1250", "mac-roman", "shift-jis", "gbk")


_CHOICES = {
    "quantity": (
        "Quantity",
        "The file has several numbers for each sample. This is the one to use.",
    ),
    "variable_names": ("Gene names", "Which of the file's names for its genes to use."),
    "compensate": (
        "Compensation",
        "Applies the file's own matrix. Spillover between channels makes false edges.",
    ),
}
_TAKEN = ("sample", "variable", DOUBTFUL_ROLE)
_CHANGEABLE = (*_TAKEN, ANNOTATION_ROLE, IGNORED_ROLE, OTHER_QUANTITY_ROLE, "counter")
MOST_LISTED = 2000


def _column_roles(upload: Upload, roles: Mapping[str, str]) -> None:
    asked = upload.asked
    unusual = sorted(roles, key=lambda name: roles[name] in _TAKEN[:2])[:MOST_LISTED]
    offered = [name for name in unusual if roles[name] in _CHANGEABLE]
    out = [name for name in offered if roles[name] not in _TAKEN]

    def leave_out(names: list[str]) -> None:
        ignored = [
            *(name for name in asked.ignore_columns or () if name in names),
            *(name for name in names if name not in out),
        ]
        kept = [
            name for name in dict.fromkeys([*(asked.keep_columns or ()), *out]) if name not in names
        ]
        load(upload.asking(keep_columns=tuple(kept) or None, ignore_columns=tuple(ignored) or None))

    with st.expander("What each column became", expanded=DOUBTFUL_ROLE in roles.values()):
        left, right = st.columns(2)
        with left:
            bound(
                st.multiselect,
                "Columns of numbers that are left out",
                out,
                leave_out,
                key="left_out",
                options=offered,
                select_all=False,
                placeholder="None",
                help="Add a column that is no measurement, or remove one that is.",
            )
        table = pd.DataFrame({"column": unusual, "role": [roles[name] for name in unusual]})
        right.dataframe(
            table, hide_index=True, height=min(28 * len(table) + 40, 240), row_height=28
        )


def _reading_controls(upload: Upload) -> None:
    """Only those that apply to the files' format, even if they could not be read."""
    offered = upload.options
    asked = {name: value for name, value in asdict(upload.asked).items() if value is not None}
    used = offered.used if offered else upload.asked
    if state.visit().failed:  # what was asked is shown, so that it can be taken back
        used = replace(used, **asked)

    def control(widget: Any, label: str, name: str, help: str, **options: Any) -> None:
        def store(value: Any) -> None:
            load(upload.asking(**{name: value}))

        bound(widget, label, getattr(used, name), store, key=f"read_{name}", help=help, **options)

    def choice(label: str, name: str, words: dict[Any, str], help: str) -> None:
        control(
            st.selectbox,
            label,
            name,
            help,
            options=list(words),
            format_func=words.get,
            placeholder="Guess",
        )

    with st.container(horizontal=True):
        for name, values in (offered.choices if offered else {}).items():
            words = {
                value: {True: "applied", False: "not applied"}.get(value, value) for value in values
            }
            choice(_CHOICES[name][0], name, words, _CHOICES[name][1])
        declared = any(map(formats.recognising, upload.sources))
        if not declared or used.transpose is not None:
            choice(
                "Each row is",
                "transpose",
                {False: "a sample", True: "a variable"},
                "Choose “a variable” if your genes are in rows.",
            )
        if offered and offered.sheets:
            sheets = {sheet: sheet for sheet in offered.sheets}
            choice("Sheet", "sheet", sheets, "The sheet that holds the measurements.")
        if declared:  # nothing else is left to guess
            return
        if not all(map(workbooks.is_workbook, upload.sources)):
            choice(
                "Separator",
                "separator",
                SEPARATORS | _if_unlisted(used.separator, SEPARATORS),
                "What stands between two cells.",
            )
            encodings = {name: name for name in _ENCODINGS}
            choice(
                "Encoding",
                "encoding",
                encodings | _if_unlisted(used.encoding, encodings),
                "Change this if letters such as κ or µ look wrong.",
            )
        choice(
            "Decimal mark",
            "decimal",
            {".": "point: 1.5", ",": "comma: 1,5"},
            "How the file writes one and a half.",
        )
        control(
            st.number_input,
            "Header line",
            "header_line",
            min_value=0,
            placeholder="Guess",
            help="The line with the columns' names; 0 if there is none.",
        )
        control(
            st.number_input,
            "Names column",
            "names_column",
            min_value=0,
            placeholder="Guess",
            help="The column with the rows' names; 0 if there is none.",
        )


def _if_unlisted(value: str | None, offered: dict[str, str]) -> dict[str, str]:
    return {} if value is None or value in offered else {value: value}


def _forget_failure() -> None:
    state.visit().failed = None


def how_it_was_read() -> None:
    visit = state.visit()
    upload = visit.upload if visit.slot == state.OWN else None
    if visit.failed:
        upload = visit.failed.upload
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            notice(f"{visit.failed.reason} The current analysis is unchanged.", "error")
            button("Dismiss", _forget_failure, help="Give up on that file.")
    if upload:
        _reading_controls(upload)
    elif visit.slot == state.OWN:
        remark(
            "The original file is not at hand, so how it was read cannot be changed. To get those "
            "controls back, load the file again above; your choices that fit it will stay."
        )
    if upload and upload.options and upload.options.roles:
        _column_roles(upload, upload.options.roles)
    if not visit.failed:
        notices(state.analysis().table.notes)
