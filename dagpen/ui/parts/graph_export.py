"""Saving a graph where it stands. Nothing is drawn until the user asks."""

import base64
import re
from functools import partial

import streamlit as st

from dagpen.figures.graphs.scene import Scene
from dagpen.figures.journal import printed
from dagpen.io.results.exports import FIGURE_FORMATS
from dagpen.ui.parts.widgets import download_button, notices, remark
from dagpen.ui.visit import state

_WIDTHS = 85, 114, 180
_PREVIEW_DPI, _SCREEN_DPI = 192, 96
_PURPOSES = {
    "svg": "With editable text, for Illustrator or Inkscape.",
    "pdf": "With embedded fonts, as most journals ask.",
    "png": "At 600 dpi, for slides and documents.",
}


def _content(scene: Scene, kind: str, width_mm: int) -> bytes:
    return printed(scene, kind, width_mm).content


@st.dialog("Save this graph", width="medium")
def dialog(scene: Scene) -> None:
    usual = state.analysis().appearance.width_mm
    name = "-".join(re.findall(r"[a-z0-9]+", scene.panels[0].title.lower()))[:60] or "graph"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        width_mm = st.segmented_control(
            "Width",
            sorted({*_WIDTHS, usual}),
            default=usual,
            required=True,
            format_func="{} mm".format,
            help="One, one and a half or two columns of a journal.",
        )
        for kind in FIGURE_FORMATS:
            download_button(
                kind.upper(),
                partial(_content, scene, kind, width_mm),
                f"{name}.{kind}",
                help=_PURPOSES[kind],
                icon=":material/download:",
                key=f"save_graph_{kind}",
            )
    with st.spinner("Drawing…"):
        preview = printed(scene, "png", width_mm, dpi=_PREVIEW_DPI)
    notices(preview.cautions, "caution")
    st.html(
        f'<img class="preview" width="{round(width_mm / 25.4 * _SCREEN_DPI)}" alt="A preview" '
        f'src="data:image/png;base64,{base64.b64encode(preview.content).decode()}">'
    )
    remark(f"{width_mm} × {preview.height_mm:.0f} mm, with labels of {preview.font:.1f} pt.")
