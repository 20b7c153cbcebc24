"""Small building blocks. Users' text goes through `notice` or `remark`, never through Markdown."""

import html
import zlib
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.errors import DagpenError
from dagpen.io.results.exports import for_spreadsheet
from dagpen.text import for_dashboard
from dagpen.ui.streamlit_internals import hold_download, is_fragment_run
from dagpen.ui.visit import state
from dagpen.workbench.organism import annotated

_ICONS = {"note": "ℹ", "warning": "⚠", "caution": "⚠", "error": "✖"}


def _as_html(text: str) -> str:
    return html.escape(for_dashboard(text, state.reading_can_change()))


def notice(text: str, kind: str = "note") -> None:
    """A caution is amber and can be dismissed. It is for what the user can act on; a warning is
    for bad news that no control mends."""
    role, name, dismiss = "status" if kind == "note" else "alert", "", ""
    if kind == "caution":
        # A sentence that was dismissed for one table is still news for the next.
        name = f' data-name="{zlib.crc32(repr((state.analysis().title, text)).encode()):x}"'
        dismiss = '<button class="dismiss" title="Dismiss" aria-label="Dismiss">×</button>'
    st.html(
        f'<div class="notice {kind}" role="{role}"{name}><b>{_ICONS[kind]}</b>'
        f"<span>{_as_html(text)}</span>{dismiss}</div>"
    )


def notices(texts: Iterable[str], kind: str = "note") -> None:
    """Several in one box, a line each."""
    if lines := list(texts):
        notice("\n".join(lines), kind)


def remark(text: str) -> None:
    if text:
        st.html(f'<p class="remark">{_as_html(text)}</p>')


def headline(text: str) -> None:
    st.html(f'<p class="headline">{_as_html(text)}</p>')


def guarded(action: Callable[[], object]) -> Callable[[], None]:
    """A callback whose bad-input error becomes a message on the page."""

    def run() -> None:
        try:
            action()
        except DagpenError as error:
            state.say(str(error), "error")

    return run


def _act(name: Hashable) -> None:
    if action := state.visit().actions.get(name):
        guarded(action)()


def callback(name: Hashable, action: Callable[[], object]) -> Callable[[], None]:
    """Streamlit never lets go of a callback, nor of the table that it holds. The visit does."""
    visit = state.visit()
    visit.actions[name] = action
    visit.drawn.add(name)
    return partial(_act, name)


def _control(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    store: Callable[[Any], object],
    options: dict[str, Any],
) -> Any:
    """Streamlit sends a value to the browser once, and a rerun right after a page switch loses it.

    The control would then show its default, so the value is sent on every run. The exception is the
    run that the control itself began, so as not to pull at a slider that is still moving.
    """
    visit = state.visit()
    if visit.just_changed != key or st.session_state.get(key) != value:
        st.session_state[key] = value
    if visit.just_changed == key:
        visit.just_changed = None

    def changed() -> None:
        # No control stands in a fragment. Its timer sent what the browser showed before a long run.
        if is_fragment_run():
            st.session_state[key] = value
            return
        visit.just_changed = key
        store(st.session_state[key])

    return widget(label, key=key, on_change=callback(key, changed), **options)


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    store: Callable[[Any], object],
    *,
    key: str,
    help: str,
    **options: Any,
) -> None:
    """A control that shows `value`, which lives in the analysis, and hands changes to `store`."""
    _control(widget, label, key, value, store, options | {"help": help})


def kept(widget: Callable[..., Any], label: str, *, key: str, help: str, **options: Any) -> Any:
    """A control that is not part of the analysis but keeps its value across pages.

    It starts at `value`, or else at the first of its options; with `index=None` it starts empty.
    """
    offered, choices = options.get("options"), state.visit().choices
    first = None if offered is None or "index" in options else offered[0]
    default = options.pop("value", first)
    value = choices.get(key, default)
    if offered is not None and value not in offered:
        value = default
    store = partial(choices.__setitem__, key)
    return _control(widget, label, key, value, store, options | {"help": help})


def button(label: str, action: Callable[[], object], *, help: str, **options: Any) -> None:
    st.button(
        label, help=help, on_click=callback((label, options.get("key") or help), action), **options
    )


def open_tab(labels: list[str], key: str) -> tuple[str, Any]:
    """Tabs of which only the open one is computed: its label and its container."""
    # Tabs forget their state on a page switch, which would hide a run that is still going.
    remembered = state.visit().choices
    if key not in st.session_state and remembered.get(key) in labels:
        st.session_state[key] = remembered[key]
    tabs = st.tabs(labels, key=key, on_change="rerun")
    opened = (pair for pair in zip(labels, tabs, strict=True) if pair[1].open)
    remembered[key], tab = next(opened, (labels[0], tabs[0]))
    return remembered[key], tab


def show_tabs(tabs: Mapping[str, Callable[..., None]], key: str, *arguments: Any) -> None:
    label, tab = open_tab(list(tabs), key)
    with tab:
        tabs[label](*arguments)


def download_button(
    label: str,
    make: Callable[[], bytes],
    file_name: str,
    mime: str = "application/octet-stream",
    *,
    help: str,
    **options: Any,
) -> None:
    """The file is made when the button is clicked."""

    def held() -> bytes:
        content = make()
        hold_download(content, mime, file_name)
        return content

    st.download_button(label, held, file_name, mime, help=help, on_click="ignore", **options)


def csv_button(label: str, table: pd.DataFrame, file_name: str, help: str) -> None:
    analysis = state.analysis()
    download_button(
        label, lambda: for_spreadsheet(annotated(table, analysis)), file_name, "text/csv", help=help
    )
