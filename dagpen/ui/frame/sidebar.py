"""The controls that every page shares: the data set and the method."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from dagpen import datasets
from dagpen.errors import DagpenError
from dagpen.estimation.settings import METHODS, TWO_STAGE_METHODS, Settings
from dagpen.evaluation.comparison import SWEEPS
from dagpen.io import kao
from dagpen.questions.checks.finding import Finding
from dagpen.text import count
from dagpen.ui.frame import undo_buttons
from dagpen.ui.parts.widgets import bound, button, guarded, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import advice, explain
from dagpen.workbench.row_words import row_noun

ALPHAS, GAMMAS = SWEEPS["alpha"], SWEEPS["gamma"]
TUNING = "method", "alpha", "gamma", "initial_alpha"  # the keys of these controls
_FIRST_ALPHAS = (*ALPHAS, 0.75, 1.0, 2.5)
_EXAMPLE_LABELS = {
    "sachs": "Sachs: T-cell signalling",
    "ecoli": "E. coli: seven factors",
    "ecoli-genome": "E. coli: whole genome",
    "ecoli-kao": "E. coli: the paper's arrays",
}


def _choose(slot: str) -> None:
    visit = state.visit()
    if slot == "ecoli-kao" and slot not in visit.analyses and not kao.is_cached():
        visit.wants_kao = True
    else:
        state.switch_to(slot)


def _kao_offer() -> None:
    def accept(content: bytes | None = None) -> None:
        with st.spinner("Getting the data…"):
            kao.download() if content is None else kao.store(content)
        state.switch_to("ecoli-kao")

    def accept_upload() -> None:
        if file := st.session_state.kao_file:
            accept(file.getvalue())

    notice("The paper's arrays are not bundled, for reasons of licence. They take 8 kB.", "caution")
    button("Download from GitHub", accept, help=f"Fetches {kao.URL} and checks its checksum.")
    st.file_uploader(
        "Or upload Ecoli.rda",
        key="kao_file",
        on_change=guarded(accept_upload),
        max_upload_size=1,
        help="The file data/Ecoli.rda of the R package plsgenomics.",
    )


def _size_in_use() -> str:
    """An example's description gives its size, until some of it is left out."""
    bench = state.bench()
    data, protocol = bench.analysis.table.data, bench.analysis.protocol
    all_samples, all_variables = len(data), int((~data.columns.isin(protocol.columns)).sum())
    try:
        with st.container(), st.spinner("Preparing the data…"):
            samples, variables = len(bench.prepared.data), len(bench.variables)
    except DagpenError:  # the page itself shows it
        samples, variables = all_samples, all_variables
    noun = row_noun(bench.analysis)
    if (samples, variables) == (all_samples, all_variables):
        return (
            "" if bench.analysis.example else f"{variables:,} variables in {count(samples, noun)}."
        )

    def part(used: int, whole: int, noun: str) -> str:
        return f"{used:,} of " * (used < whole) + count(whole, noun)

    rows = part(samples, all_samples, noun)
    if protocol.specimen is not None:
        rows = f"{count(samples, noun)}, from {count(all_samples, 'row')}"
    return f"In use: {part(variables, all_variables, 'variable')} in {rows}."


def _data_set(invite: bool) -> None:
    visit, analysis = state.visit(), state.analysis()
    labels = _EXAMPLE_LABELS | {
        slot: ("Yours: " if slot == state.OWN else "") + own.title
        for slot, own in visit.analyses.items()
        if slot not in datasets.NAMES
    }
    slots = {label: slot for slot, label in labels.items()}
    bound(
        st.selectbox,
        "Data set",
        labels[visit.slot],
        lambda label: _choose(slots[label]),
        key="data_set",
        options=list(slots),
        help="An example, or your own table once you have loaded it on the Data page.",
    )
    if visit.wants_kao:
        _kao_offer()
    remark(f"{datasets.DESCRIPTIONS.get(analysis.example or '', '')} {_size_in_use()}".strip())
    if state.OWN not in visit.analyses and invite:
        st.page_link("pages/data.py", label="Use your own data", icon=":material/upload:")


def step_text(step: float) -> str:
    return np.format_float_positional(step, trim="-")


def stepped(
    label: str,
    value: float,
    steps: tuple[float, ...],
    store: Callable[[float], object],
    **options: Any,
) -> None:
    """A slider over `steps`, which also offers a value that came from a saved analysis."""
    bound(
        st.select_slider,
        label,
        value,
        store,
        options=sorted({*steps, value}),
        format_func=step_text,
        **options,
    )


def _tune(name: str, value: object) -> None:
    state.change(lambda analysis: analysis.tuned(**{name: value}))


def _advanced(settings: Settings) -> None:
    linked = settings.initial_alpha is None
    bound(
        st.checkbox,
        "α₀ follows α (5 × α)",
        linked,
        lambda follows: _tune("initial_alpha", None if follows else round(settings.first_alpha, 9)),
        key="linked",
        help="The paper gives no value for α₀; five times α is dagpen's choice.",
    )
    stepped(
        "Error rate of the first fit, α₀",
        round(settings.first_alpha, 9),
        _FIRST_ALPHAS,
        partial(_tune, "initial_alpha"),
        key="initial_alpha",
        disabled=linked,
        help="Adaptive methods first run a lenient lasso at this rate to see which edges matter.",
    )
    remark("Higher lets more edges through the first of the two fits.")


def _flaws() -> list[Finding]:
    try:
        with st.container(), st.spinner("Checking the data…"):
            return advice.flaws(state.bench())
    except DagpenError:  # the page itself shows it
        return []


def _alpha(help: str) -> None:
    alpha, store = state.analysis().settings.alpha, partial(_tune, "alpha")
    stepped("Error rate α", alpha, ALPHAS, store, key="alpha", help=help)
    remark(f"Higher gives more edges. {advice.promise_for(state.bench(), _flaws())}")


def _screen_method() -> None:
    _alpha("The share of the edges that may be chance (the false discovery rate).")
    remark("A screen tests what each perturbation moved, so there is no method or γ to choose.")


def _method(settings: Settings) -> None:
    bound(
        st.selectbox,
        "Method",
        settings.method,
        partial(_tune, "method"),
        key="method",
        options=METHODS,
        format_func=explain.METHOD_NAMES.get,
        help="The rule that decides which edges are kept. Compare shows two side by side.",
    )
    remark(explain.METHOD_SENTENCES[settings.method])
    _alpha(
        "How much risk of false edges you accept. It limits the chance of any edge between "
        "unrelated variables: neither is upstream of the other, and nothing is upstream of both. "
        "It does not say how likely one edge is to be real. For the method “False discovery rate”, "
        "α is the share of the edges that may be false."
    )
    one_stage = settings.method not in TWO_STAGE_METHODS
    stepped(
        "Adaptivity γ",
        settings.gamma,
        GAMMAS,
        partial(_tune, "gamma"),
        key="gamma",
        disabled=one_stage,
        help="The adaptive lasso fits twice. γ sets how much more easily an edge that was "
        "strong in the first fit gets through the second.",
    )
    remark(
        "This method does not use γ."
        if one_stage
        else "Higher favours strong edges over weak ones more sharply."
    )
    if not one_stage:
        with st.expander("Advanced"):
            _advanced(settings)


def show(data: bool, method: bool, invite: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="top"):
        st.html('<div class="brand">dagpen</div>')
        if data:
            undo_buttons.show()
    if data:
        _data_set(invite)
    if method:
        analysis = state.analysis()
        _screen_method() if analysis.protocol.screened else _method(analysis.settings)
