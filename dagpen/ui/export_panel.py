"""Downloads, the methods paragraph and the Python lines."""

from functools import partial

import streamlit as st

from dagpen.figures.outputs import OUTPUTS
from dagpen.io.results.exports import MOST_MATRIX_CELLS
from dagpen.ui import state
from dagpen.ui.network_panel import current_view
from dagpen.ui.widgets import remark
from dagpen.workbench import explain
from dagpen.workbench.bench import Workbench
from dagpen.workbench.recipe import python_lines

_GROUPS = {
    "To keep or share": ("dagpen", "html"),
    "Figures": ("svg", "png"),
    "Tables": ("csv", "adjacency"),
    "For other programs": ("graphml", "sif", "dot"),
}


def downloads(bench: Workbench) -> None:
    around = state.visit().choices.get("around")
    view = current_view(bench, around if around in bench.variables else None)
    too_wide = len(bench.variables) ** 2 > MOST_MATRIX_CELLS
    for column, (title, kinds) in zip(st.columns(len(_GROUPS)), _GROUPS.items(), strict=True):
        column.markdown(f"**{title}**")
        for kind in kinds:
            output, refused = OUTPUTS[kind], kind == "adjacency" and too_wide
            column.download_button(
                output.label, partial(output.make, bench, view), output.file_name,
                help="Too many variables; use the edge table." if refused else output.purpose,
                disabled=refused, on_click="ignore", icon=":material/download:", width="stretch",
            )  # fmt: skip
    if view.description:
        remark(f"Figures show {view.description}, as on the Network page. The rest covers all.")


def methods(bench: Workbench) -> None:
    st.subheader("Methods paragraph")
    text = f"{explain.methods_paragraph(bench)}\n\n{explain.CITATION}"
    st.code(text, language=None, wrap_lines=True)


def python(bench: Workbench) -> None:
    st.subheader("The same result in Python")
    lines = python_lines(bench)
    st.code(lines, height=400 if lines.count("\n") > 30 else "content")
