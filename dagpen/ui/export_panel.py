"""Downloads, the methods paragraph and the Python lines."""

import base64
from functools import partial
from typing import Any

import streamlit as st

from dagpen.figures import journal
from dagpen.figures.outputs import OUTPUTS
from dagpen.io.results.exports import FIGURE_FORMATS, MOST_MATRIX_CELLS
from dagpen.ui.frame.addresses import link
from dagpen.ui.network import view_panel
from dagpen.ui.parts.widgets import download_button, notices, remark
from dagpen.workbench import methods_text
from dagpen.workbench.bench import Workbench
from dagpen.workbench.recipe import python_lines

_GROUPS = {
    "To keep or share": ("dagpen", "html"),
    "Tables": ("csv", "adjacency"),
    "For other programs": ("graphml", "sif", "dot"),
}
_WIDTHS = {85: "One column", 114: "One and a half", 180: "Two columns"}
_PREVIEW_DPI, _SCREEN_DPI = 192, 96


def _download(bench: Workbench, kind: str, **options: Any) -> None:
    output = OUTPUTS[kind]
    refused = kind == "adjacency" and len(bench.variables) ** 2 > MOST_MATRIX_CELLS
    download_button(
        options.pop("label", output.label),
        partial(output.make, bench),
        output.file_name,
        help="Too many variables; use the edge table." if refused else output.purpose,
        disabled=refused,
        icon=":material/download:",
        **options,
    )


def downloads(bench: Workbench) -> None:
    view_panel.current_view(bench)
    with st.container(horizontal=True, gap="medium"):
        for title, kinds in _GROUPS.items():
            with st.container(width="content", gap="xxsmall"):
                remark(title)
                with st.container(horizontal=True, gap="xxsmall"):
                    for kind in kinds:
                        _download(bench, kind)


def _figure_options(bench: Workbench) -> None:
    look, option = bench.analysis.appearance, view_panel.option
    option(
        st.selectbox,
        "Width",
        "width_mm",
        options=sorted({*_WIDTHS, look.width_mm}),
        format_func=lambda mm: f"{_WIDTHS.get(mm, 'As saved')}, {mm} mm",
        help="The figure is made at this size, so that its text needs no scaling.",
    )
    if bench.known is None:
        return
    option(st.toggle, "Beside the known network", "beside_known", "Off gives the estimate alone.")
    option(st.toggle, "Show missed edges", "missed", "The known edges that the estimate lacks.")
    option(
        st.radio,
        "Colour by",
        "by_sign",
        options=[False, True],
        horizontal=True,
        format_func={False: "Agreement", True: "Sign"}.get,
        help="Agreement with the known network, or whether the weight is positive or negative.",
    )
    option(
        st.radio,
        "Call the other edges",
        "extra_as_new",
        options=[False, True],
        format_func={False: "Extra (false positive)", True: "Not previously known"}.get,
        disabled=look.by_sign,
        help="The key's words for estimated edges that the known network lacks.",
    )


def figure(bench: Workbench) -> None:
    st.subheader("Figure")
    controls, picture = st.columns([3, 7])
    with picture, st.spinner("Drawing…"):
        scene = journal.network_scene(bench)
        look = bench.analysis.appearance
        preview = bench.remembered(
            "preview",
            (look, scene.panels),
            lambda: journal.drawn(scene, bench, "png", dpi=_PREVIEW_DPI),
        )
        notices(preview.cautions, "caution")
        width = round(look.width_mm / 25.4 * _SCREEN_DPI)
        # As HTML, because st.image would shrink it to the pixels that it covers.
        st.html(
            f'<img class="preview" width="{width}" alt="A preview of the figure" '
            f'src="data:image/png;base64,{base64.b64encode(preview.content).decode()}">'
        )
    with controls:
        _figure_options(bench)
        with st.container(horizontal=True, gap="xxsmall"):
            for kind in FIGURE_FORMATS:
                _download(bench, kind, label=kind.upper())
        remark(
            f"{look.width_mm} × {preview.height_mm:.0f} mm, with labels of {preview.font:.1f} pt."
        )
        link("Network", "Arrange it on the Network page")


def methods(bench: Workbench) -> None:
    st.subheader("Methods paragraph")
    with st.spinner("Testing the edges…"):
        text = f"{methods_text.paragraph(bench)}\n\n{methods_text.CITATION}"
    st.container(key="prose").code(text, language=None, wrap_lines=True)


def python(bench: Workbench) -> None:
    st.subheader("The same result in Python")
    lines = python_lines(bench)
    st.code(lines, height=400 if lines.count("\n") > 30 else "content")
