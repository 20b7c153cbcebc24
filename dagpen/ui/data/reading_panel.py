"""How the table was read, open to change."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from dagpen.io import workbooks
from dagpen.io.delimited import SEPARATORS
from dagpen.io.tables import formats
from dagpen.io.tables.draft import ANNOTATION_ROLE, DOUBTFUL_ROLE, IGNORED_ROLE, OTHER_QUANTITY_ROLE
from dagpen.text import MORE_CHOICES
from dagpen.ui.data import (
    cells_panel,
    doubt_panel,
    file_grid,
    joining_panel,
    open_step,
    table_corner,
    upload_panel,
)
from dagpen.ui.data.step_lines import TABLE
from dagpen.ui.data.upload_panel import load
from dagpen.ui.parts.widgets import bound, button, headline, notice, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import cautions, from_files, pointing
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun
from dagpen.workbench.uploads import Upload

_ENCODINGS = ("utf-8", "utf-16", "windows-1252", "windows-1250", "mac-roman", "shift-jis", "gbk")
_CHOICES = {
    "quantity": (
        "Quantity",
        "The file has several numbers for each sample. This is the one to use.",
    ),
    "variable_names": (
        "Variables are named by",
        "Which of the file's names for its genes or proteins to use.",
    ),
    "compensate": (
        "Compensation",
        "Applies the file's own matrix. Spillover between channels makes false edges.",
    ),
}
_RANGES = "Numbers, such as 3-10,12 or 5-, or a text that"
_TYPED = {
    "data_lines": ("Lines of measurements", f"{_RANGES} all of those lines hold."),
    "data_columns": ("Columns of measurements", f"{_RANGES} all their headings hold, such as LFQ."),
    "label_lines": ("Lines of labels", f"{_RANGES} all of those lines hold; 0 for none."),
    "label_columns": ("Columns of labels", f"{_RANGES} all their headings hold; 0 for none."),
}
_TAKEN = ("sample", "variable", DOUBTFUL_ROLE)
_CHANGEABLE = (*_TAKEN, ANNOTATION_ROLE, IGNORED_ROLE, OTHER_QUANTITY_ROLE, "counter")
MOST_LISTED = 2000
PREVIEW_ROWS, PREVIEW_COLUMNS = 50, 30


def _control(upload: Upload, widget: Any, label: str, name: str, help: str, **options: Any) -> None:
    """After a failure it shows what was asked, so that this can be taken back."""
    used = upload.options.used if upload.options and not state.visit().failed else upload.in_force

    def store(value: Any) -> None:
        load(upload.asking(**{name: value}))

    bound(widget, label, getattr(used, name), store, key=f"read_{name}", help=help, **options)


def _choice(upload: Upload, label: str, name: str, words: Mapping[Any, str], help: str) -> None:
    if (value := getattr(upload.in_force, name)) is not None and value not in words:
        words = {**words, value: value}
    options = {"options": list(words), "format_func": words.get, "placeholder": "Guess"}
    _control(upload, st.selectbox, label, name, help, **options)


def _is_declared(upload: Upload) -> bool:
    """Whether its format leaves nothing of the layout to guess."""
    return any(map(formats.recognising, upload.sources))


def _long_form(upload: Upload, headings: list[str]) -> None:
    marks = pointing.marks_of(upload)

    def column(widget: Any, label: str, name: str, value: Any, help: str, **options: Any) -> None:
        def store(chosen: Any) -> None:
            chosen = tuple(chosen) if isinstance(chosen, list) else chosen
            load(pointing.in_long_form(upload, **{name: chosen}))

        options |= {"options": headings, "placeholder": "Choose, or point below"}
        bound(widget, label, value, store, key=f"long_{name}", help=help, **options)

    samples = [name for name in marks.sample_columns or () if name in headings]
    together = "The columns that together tell one sample from another."
    column(
        st.multiselect,
        "Samples are named by",
        "sample_columns",
        samples,
        together,
        select_all=False,
    )
    for name, help in (
        ("variable_names", "The column that says which gene or protein a line is about."),
        ("quantity", "The column of measurements."),
    ):
        value = getattr(marks, name)
        column(st.selectbox, _CHOICES[name][0], name, value if value in headings else None, help)


def _main_choices(upload: Upload) -> None:
    """Only those that apply to the files' format, even if they could not be read."""
    offered, shown, meaning = upload.options, upload.file_map, pointing.row_meaning(upload)
    meanings: dict[Any, str] = {False: "a sample", True: "a variable"}
    meanings |= {pointing.LONG: "one measurement"} if shown or meaning == pointing.LONG else {}
    if shown or not _is_declared(upload) or upload.in_force.transpose is not None:
        bound(
            st.selectbox,
            "Each row is",
            meaning,
            lambda chosen: load(pointing.with_rows_as(upload, chosen)),
            key="read_transpose",
            options=list(meanings),
            format_func=meanings.get,
            placeholder="Guess",
            width=170,
            help="Choose “a variable” if your genes are in rows, and “one measurement” if each "
            "line gives a sample, a gene and its value (long form).",
        )
    if offered and offered.sheets:
        sheets = {sheet: sheet for sheet in offered.sheets}
        _choice(upload, "Sheet", "sheet", sheets, "The sheet that holds the measurements.")
    if shown and meaning == pointing.LONG:
        return
    for name, values in (offered.choices if offered else {}).items():
        words = {one: {True: "applied", False: "not applied"}.get(one, one) for one in values}
        _choice(upload, _CHOICES[name][0], name, words, _CHOICES[name][1])


def _typed_marks(upload: Upload) -> None:
    marks, meaning = pointing.marks_of(upload), pointing.row_meaning(upload)
    idle = {True: "label_columns", False: "label_lines", pointing.LONG: "label_lines data_columns"}

    def store(name: str, text: str) -> None:
        laid = pointing.in_long_form(upload) if meaning == pointing.LONG else upload
        load(laid.asking(**{name: text.strip() or None}))

    for name, (label, help) in _TYPED.items():
        if meaning is None or name not in idle[meaning]:
            text = getattr(upload.asked, name) or ""
            guess = getattr(marks, name) or "0"
            bound(
                st.text_input,
                label,
                text,
                partial(store, name),
                key=f"read_{name}",
                placeholder="Guess" if text else f"Guessed: {'none' if guess == '0' else guess}",
                help=f"{help} Leave it empty for dagpen's guess.",
            )


def _numbered_marks(upload: Upload) -> None:
    places = [("Header line", "header_line", "The line with the columns' names")]
    if pointing.row_meaning(upload) != pointing.LONG:
        places.append(("Names column", "names_column", "The column with the rows' names"))
    for label, name, help in places:
        help += "; 0 if there is none."
        _control(upload, st.number_input, label, name, help, min_value=0, placeholder="Guess")


def _text_choices(upload: Upload) -> None:
    if not all(map(workbooks.is_workbook, upload.sources)):
        _choice(upload, "Separator", "separator", SEPARATORS, "What stands between two cells.")
        encodings = {name: name for name in _ENCODINGS}
        help = "Change this if letters such as κ or µ look wrong."
        _choice(upload, "Encoding", "encoding", encodings, help)
    marks = {".": "point: 1.5", ",": "comma: 1,5"}
    _choice(upload, "Decimal mark", "decimal", marks, "How the file writes one and a half.")


def _left_out(upload: Upload, roles: Mapping[str, str]) -> None:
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

    if offered:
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


def _preview() -> None:
    corner = table_corner.of(state.analysis().table, PREVIEW_ROWS, PREVIEW_COLUMNS)
    noun = row_noun(state.analysis())
    remark(f"The table begins like this, with {noun}s in rows, before any preparation.")
    table_corner.show(corner, 210)


def _more_choices(upload: Upload) -> None:
    roles, declared = upload.options.roles if upload.options else {}, _is_declared(upload)
    if declared and not roles and not upload.file_map:
        return
    with st.expander(MORE_CHOICES, key="more_choices"):
        if upload.file_map or not declared:
            with st.container(horizontal=True):
                if upload.file_map:
                    _typed_marks(upload)
                _numbered_marks(upload)
        if not declared:
            with st.container(horizontal=True):
                _text_choices(upload)
        _left_out(upload, roles)
        if upload.file_map and not state.visit().failed:
            _preview()


def _forget_failure() -> None:
    state.visit().failed = None


def _failure(failed: state.FailedUpload) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if failed.unfinished:
            notice(failed.reason)
        else:
            notice(f"{failed.reason} The current analysis is unchanged.", "error")
        what = "those marks" if state.has_unread_marks() else "that file"
        button("Dismiss", _forget_failure, help=f"Give up on {what}.")


def _file(upload: Upload, is_read: bool) -> None:
    joined = is_read and bool(state.analysis().table.blocks)
    with st.container(horizontal=True, vertical_alignment="bottom", key="reading"):
        with st.container(width="stretch", key="summary"):
            names = (one.file_name for one in upload.sources)
            headline(state.analysis().title if is_read else from_files.title_of(names))
        _main_choices(upload)
        joining_panel.show(upload)
        if pointing.has_marks(upload):
            button(
                "Back to dagpen's guess",
                lambda: load(pointing.as_guessed(upload)),
                key="as_guessed",
                help="Takes back your marks on this file, and your answers on how to read it.",
            )
        # Earlier versions kept no map.
        if is_read and not (upload.file_map or joined or _is_declared(upload)):
            again = "Reads it again, so that you can point to its parts."
            button("Show the file", lambda: load(upload), help=again)
    with st.container(horizontal=True):
        if upload.file_map and pointing.row_meaning(upload) == pointing.LONG:
            _long_form(upload, [*dict.fromkeys(upload.file_map.headings)])
    if upload.file_map:
        file_grid.show(upload, upload.file_map, is_read)
        if len(upload.sources) > 1:
            remark("What you mark holds for every table of measurements, but for no sample sheet.")
    elif joined and not _is_declared(upload):
        remark(
            "To point to the parts of one of these files, load it alone, and then add the other."
        )
    cells_panel.show(upload)


def _how_it_was_read() -> None:
    """Each part has a container of its own, so that the grid keeps its place while marks change."""
    visit, analysis = state.visit(), state.analysis()
    failed, upload = visit.failed, visit.upload if visit.slot == state.OWN else None
    upload = failed.upload if failed else upload
    with st.container():
        if failed:
            _failure(failed)
        elif analysis.table.doubts:
            doubt_panel.show(lambda words: remark(f"{words} {'below' if upload else 'above'}."))
    with st.container():
        if upload:
            _file(upload, is_read=not failed)
        elif not analysis.example:
            headline(analysis.title)
        if not upload and visit.slot == state.OWN:
            remark(
                "The original file is not at hand, so how it was read cannot be changed. To get "
                "those controls back, load the file again above; your choices that fit will stay."
            )
        if not failed and not (upload and upload.file_map):
            _preview()
    with st.container():
        if not failed:
            notices(cautions.on_table(analysis.table))
    if upload:
        _more_choices(upload)


def show(_: Workbench) -> None:
    upload_panel.upload()
    _how_it_was_read()


def way_on(bench: Workbench) -> None:
    """A doubt and a refused file have buttons of their own."""
    if state.visit().failed or bench.analysis.table.doubts:
        return
    if bench.analysis.example:
        open_step.way_on(TABLE, "Go on with this example", primary=False)
    else:
        open_step.way_on(TABLE, "Go on with this table")
