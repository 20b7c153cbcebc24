"""The figure, other files, the methods paragraph and the Python lines."""

import base64
from functools import partial
from typing import Any

import streamlit as st

from dagpen.figures import journal
from dagpen.figures.graphs.views import centre_of
from dagpen.figures.outputs import OUTPUTS
from dagpen.io.results.exports import FIGURE_FORMATS, MOST_MATRIX_CELLS
from dagpen.ui.compare import group_choices
from dagpen.ui.frame.addresses import link, step_link
from dagpen.ui.network import view_panel
from dagpen.ui.parts.widgets import bound, button, download_button, notice, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import advice, methods_text
from dagpen.workbench.bench import Workbench
from dagpen.workbench.recipe import python_lines

_GROUPS = {
    "To keep or share": ("dagpen", "html"),
    "For a spreadsheet": ("csv", "adjacency"),
    "For Cytoscape, Gephi or Graphviz": ("graphml", "sif", "dot"),
}
_WIDTHS = {85: "One column", 114: "One and a half", 180: "Two columns"}
_COLOURS = {
    "truth": {"by_sign": False, "extra_as_new": False},
    "new": {"by_sign": False, "extra_as_new": True},
    "sign": {"by_sign": True},
}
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


def _colours(bench: Workbench) -> None:
    look = bench.analysis.appearance
    signs = "Positive or negative" if bench.unordered else "Activation or inhibition"
    names = dict(zip(_COLOURS, ["True or false", "Known or new", signs], strict=True))
    literature = bench.analysis.knowledge.from_literature  # which is never taken as complete
    bound(
        st.radio,
        "Colour each edge as",
        "sign" if look.by_sign else "new" if look.extra_as_new or literature else "truth",
        lambda choice: state.change(lambda analysis: analysis.showing(**_COLOURS[choice])),
        key="colours",
        options=list(_COLOURS)[literature:],
        format_func=names.get,
        captions=[
            "to test a method: the known network is taken as complete",
            "to report findings: what it lacks may be a discovery",
            "by its sign, whether it is known or not",
        ][literature:],
        help="True or false, and known or new, differ only in the words of the figure's key.",
    )


def _figure_options(bench: Workbench) -> None:
    look, option = bench.analysis.appearance, view_panel.option
    option(
        st.selectbox,
        "Width on the page",
        "width_mm",
        options=sorted({*_WIDTHS, look.width_mm}),
        format_func=lambda mm: f"{_WIDTHS.get(mm, 'As saved')}, {mm} mm",
        help="The figure is made at this size, so that its text needs no scaling.",
    )
    if bench.known is None:
        return
    option(st.toggle, "Known network beside it", "beside_known", "Off gives the estimate alone.")
    option(st.toggle, "Show missed edges", "missed", "The known edges that the estimate lacks.")
    _colours(bench)


def _part_on_show(bench: Workbench) -> None:
    """A part that was chosen on another page can be left here."""
    look, around = bench.analysis.appearance, centre_of(bench)
    with st.container(horizontal=True, vertical_alignment="center"):
        if around is not None or look.listed:
            button(
                "Back to the whole network",
                lambda: state.change(lambda analysis: analysis.showing(around=None, listed=())),
                help="The figure has only the variables that you chose. This drops that choice.",
            )
        link("Network", "Choose and move its variables on the Network page")


def figure(bench: Workbench) -> None:
    if bench.network.edges.empty:
        notice(f"There is no network to draw. {advice.why_empty(bench)}")
        step_link("Check", "Check the data, or keep fewer variables")
        group_choices.activity_button(bench)
        return
    view_panel.current_view(bench)
    picture, controls = st.columns([7, 3])
    with picture:
        with st.spinner("Drawing…"):
            scene, look = journal.network_scene(bench), bench.analysis.appearance
            preview = bench.remembered(
                "preview",
                (look, scene.panels, bench.analysis.comparison, bench.analysis.knowledge),
                lambda: journal.drawn(scene, bench, "png", dpi=_PREVIEW_DPI),
            )
        notices(preview.cautions, "caution")
        width = round(look.width_mm / 25.4 * _SCREEN_DPI)
        # As HTML, because st.image would shrink it to the pixels that it covers.
        st.html(
            f'<img class="preview" width="{width}" alt="A preview of the figure" '
            f'src="data:image/png;base64,{base64.b64encode(preview.content).decode()}">'
        )
        remark(
            f"{look.width_mm} × {preview.height_mm:.0f} mm, with labels of {preview.font:.1f} pt."
        )
        _part_on_show(bench)
    with controls:
        with st.container(horizontal=True, gap="xxsmall"):
            for kind in FIGURE_FORMATS:
                _download(bench, kind, label=kind.upper(), type="primary")
        _figure_options(bench)
        if bench.unordered:
            remark("With no ordering, the figure has no arrowheads and the files no directions.")
            link("Prior knowledge", "Give an ordering")


def other_pictures(bench: Workbench) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(width="content"):
            remark("Every other picture has its own Save buttons, for example:")
        if not bench.screened:
            link("Inclusion heatmap", "Inclusion heatmap")
            link("Compare", "Two methods")
        link("One variable", "One variable")
        if not bench.unordered:
            link("Regulators", "A regulator's targets")


def downloads(bench: Workbench) -> None:
    """With no edges, only the analysis and its report hold anything."""
    st.subheader("Files")
    groups = [*_GROUPS.items()][: 1 if bench.network.edges.empty else None]
    with st.container(horizontal=True, gap="medium"):
        for title, kinds in groups:
            with st.container(width="content", gap="xxsmall"):
                remark(title)
                with st.container(horizontal=True, gap="xxsmall"):
                    for kind in kinds:
                        _download(bench, kind)


def methods(bench: Workbench) -> None:
    st.subheader("For your methods section")
    with st.spinner("Testing the edges…"):
        text = f"{methods_text.paragraph(bench)}\n\n{methods_text.citation(bench)}".strip()
    st.container(key="prose").code(text, language=None, wrap_lines=True)


def python(bench: Workbench) -> None:
    lines = python_lines(bench)
    st.expander("The same result in Python").code(
        lines, height=400 if lines.count("\n") > 30 else "content"
    )
