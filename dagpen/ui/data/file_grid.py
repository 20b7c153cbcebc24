"""The file as a grid, coloured by what each part became, in which the user points."""

from pathlib import Path

import streamlit as st

from dagpen.io.tables.file_map import LABELS, SAMPLE_NAMES, UNUSED, VALUES, VARIABLE_NAMES, FileMap
from dagpen.ui.data.upload_panel import load
from dagpen.ui.parts.widgets import callback
from dagpen.workbench import pointing
from dagpen.workbench.pointing import MORE_VALUES, Pointed
from dagpen.workbench.uploads import Upload

_ASSETS = {
    "html": '<div class="marks"></div><div class="sheet"><table></table></div>',
    "css": Path(__file__).with_suffix(".css").read_text(encoding="utf-8"),
    "js": Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
}
_MARKS = {
    VALUES: ("values", "These are the measurements, and no others are."),
    SAMPLE_NAMES: ("samples", "It names the samples, such as patients, wells or cells."),
    VARIABLE_NAMES: ("variables", "It names what was measured, such as genes or proteins."),
    LABELS: ("labels", "These describe the samples, as a treatment or a batch does."),
    UNUSED: ("unused", "Leave these out."),
    MORE_VALUES: ("values", "These are measurements too, beside those that are marked already."),
}


def show(upload: Upload, shown: FileMap, is_read: bool) -> None:
    """Unless the marks gave a table, the colours are theirs and not the reader's."""
    long = pointing.row_meaning(upload) == pointing.LONG

    def mark() -> None:
        if pointed := st.session_state.file_grid.get("pointed"):
            load(pointing.marked(upload, Pointed(**pointed)))

    marks = [
        {
            "part": part,
            "label": part.capitalize(),
            "look": look,
            "help": help,
            "forBlocks": look == "values",
            "extra": part == MORE_VALUES,
        }
        for part, (look, help) in _MARKS.items()
        if not (long and part == MORE_VALUES)
    ]
    parts = shown.parts if is_read else pointing.parts_as_marked(upload, shown)
    excerpt = {name: getattr(shown, name) for name in ("size", "lines", "columns", "cells")}
    st.components.v2.component("file_grid", **_ASSETS)(  # type: ignore[arg-type]
        key="file_grid",
        data=excerpt | {"parts": parts, "marks": marks, "long": long},
        on_pointed_change=callback("file_grid", mark),
    )
