"""Pictures on a page, each with the buttons that save it."""

import html
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from dagpen.figures.bars import bars_html
from dagpen.questions.checks.finding import Picture
from dagpen.ui.parts.widgets import download_button, remark
from dagpen.ui.visit import state
from dagpen.workbench.decoy_words import Bar
from dagpen.workbench.row_words import row_noun

_STYLE, _SCRIPT = (
    Path(__file__).with_suffix(ending).read_text(encoding="utf-8") for ending in (".css", ".js")
)
_FORMATS = {
    "svg": "On white, with lines and text that you can edit in Illustrator or Inkscape.",
    "png": "On white, at a resolution for print and slides.",
}
_WORDS_IN_A_NAME = 8


def _file_stem(text: str) -> str:
    words = re.findall(r"\w+", html.unescape(re.sub(r"<[^>]*>", " ", text)))
    return "-".join(words[:_WORDS_IN_A_NAME])[:80] or "chart"


def _subject(figure: go.Figure, explanation: str) -> str:
    """The figure's `meta` if it has one, or else what its titles say."""
    layout = figure.layout
    axes = " by ".join(filter(None, [layout.yaxis.title.text, layout.xaxis.title.text]))
    panels = " ".join(note.text or "" for note in layout.annotations)
    return str(layout.meta or layout.title.text or axes or panels or explanation)


def chart(figure: go.Figure, explanation: str, key: str | None = None, tools: bool = True) -> None:
    """The browser makes the files, from the chart as it is zoomed, so a redraw pays nothing."""
    name = _file_stem(_subject(figure, explanation))
    buttons = "".join(
        f'<button type="button" data-format="{kind}" data-name="{name}" title="{purpose}">'
        f"Save {kind.upper()}</button>"
        for kind, purpose in _FORMATS.items()
    )
    with st.container(
        horizontal=True, horizontal_alignment="right", vertical_alignment="bottom", wrap=False
    ):
        remark(explanation)
        st.html(
            f'<div class="save-chart">{buttons}</div>'
            f"<style>{_STYLE}</style><script>{_SCRIPT}</script>",
            width="content",
            unsafe_allow_javascript=True,
        )
    # Plotly's "share" button would send the data to its cloud, and its camera keeps a dark theme.
    config = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": ["toImage"]}
    config |= {} if tools else {"displayModeBar": False}
    st.plotly_chart(figure, width=figure.layout.width or "stretch", config=config, key=key)


def _on_paper(picture: Picture | list[Bar], noun: str, kind: str) -> bytes:
    from dagpen.figures.plots.thumbnails import on_paper  # matplotlib is slow to import

    return on_paper(picture, kind, noun)


def _save_buttons(make: Callable[[str], bytes], name: str, key: str) -> None:
    with st.container(horizontal=True, width="content"):
        for kind, purpose in _FORMATS.items():
            download_button(
                f"Save {kind.upper()}",
                partial(make, kind),
                f"{_file_stem(name)}.{kind}",
                help=purpose,
                key=f"save_{key}_{kind}",
                type="tertiary",
                icon=":material/download:",
            )


def small_picture(shown: bytes, picture: Picture, name: str, key: str) -> None:
    """`shown` is the `thumbnail` of a finding's `picture`."""
    with st.container(width=333, gap=None, horizontal_alignment="right"):
        st.image(shown, width=333, alt=f"A picture of the finding “{name}”")
        _save_buttons(partial(_on_paper, picture, row_noun(state.analysis())), name, key)


def bar_picture(bars: Sequence[Bar], key: str) -> None:
    if bars:
        st.html(bars_html(bars))
        _save_buttons(partial(_on_paper, [*bars], ""), bars[0].label, key)
