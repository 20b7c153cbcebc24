"""Finding any variable of the table by its name."""

from collections.abc import Hashable
from typing import Any

import streamlit as st

from dagpen.text import listing
from dagpen.ui.network.focus import focus
from dagpen.ui.parts.widgets import bound, remark
from dagpen.ui.visit import state
from dagpen.workbench.bench import Workbench
from dagpen.workbench.neighbours import named_like

MOST_IN_A_LIST = 3000  # a longer one keeps the browser busy at every key, so it is searched here
MOST_MATCHES = 100
_UNSETTLED = "unsettled search"


def _choose(name: Hashable | None) -> None:
    state.visit().choices.pop(_UNSETTLED, None)
    focus(name)


def _by_typing(bench: Workbench, name: Hashable | None, key: str, look: dict[str, Any]) -> None:
    choices = state.visit().choices

    def search(text: str) -> None:
        matches, certain = named_like(text, state.analysis().table.data.columns)
        if certain or not text.strip():
            _choose(matches[0] if certain else None)
        else:
            choices[_UNSETTLED] = (key, name), text, matches

    asked_at, text, matches = choices.get(_UNSETTLED, (None, "", []))
    unsettled = asked_at == (key, name)
    bound(
        st.text_input,
        "Variable",
        text if unsettled else "" if name is None else str(name),
        search,
        key=f"{key}_typed",
        help="Type the name of any variable in your table, or a part of it, and press Enter.",
        **look,
    )
    if unsettled and matches:
        shown = matches[:MOST_MATCHES]
        bound(
            st.selectbox,
            "Did you mean" + f" (the first {len(shown)} of {len(matches):,})" * (shown != matches),
            None,
            _choose,
            key=f"{key}_match",
            options=shown,
            index=None,
            placeholder=f"Did you mean {listing(shown, 3)}?",
            label_visibility=look["label_visibility"],
            width=280,
            help="No variable has just that name. These come closest.",
        )
    elif unsettled:
        example = bench.variables[0]
        remark(f"No variable is called {text}. Those in this table have names like {example}.")


def show(bench: Workbench, name: Hashable | None, key: str, labelled: bool = True) -> None:
    """`name` is the one on show."""
    look = {
        "width": 210,
        "placeholder": "Search for a variable",
        "label_visibility": "visible" if labelled else "collapsed",
    }
    names = bench.analysis.table.data.columns
    if len(names) > MOST_IN_A_LIST:
        _by_typing(bench, name, key, look)
        return
    bound(
        st.selectbox,
        "Variable",
        name,
        focus,
        key=key,
        options=names.tolist(),
        index=None,
        help="Choose or type any variable in your table, or click it in the graph.",
        **look,
    )
