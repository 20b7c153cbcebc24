"""The sidebar's choice of what to compare, and of the two methods."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dagpen.estimation.settings import Settings
from dagpen.evaluation import comparison
from dagpen.evaluation.baselines import BASELINES, Choice, choice
from dagpen.ui.compare.group_choices import with_first_groups
from dagpen.ui.frame import sidebar
from dagpen.ui.frame.addresses import link, step_link
from dagpen.ui.parts.widgets import bound, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import activity, explain


def _side(name: str) -> Choice:
    side, methods = getattr(state.analysis().comparison, name), list(explain.METHOD_NAMES)

    def store(part: str, value: object) -> None:
        state.change(lambda analysis: analysis.comparing(**{name: replace(side, **{part: value})}))

    bound(
        st.selectbox,
        f"{name.capitalize()} method",
        side.method,
        partial(store, "method"),
        key=f"{name}_method",
        options=methods,
        format_func=explain.METHOD_NAMES.get,
        help=" ".join(f"{explain.METHOD_NAMES[m]}: {explain.METHOD_SENTENCES[m]}" for m in methods),
    )
    if side.method in BASELINES:
        remark(explain.METHOD_SENTENCES[side.method])
    sidebar.stepped(
        "Error rate α",
        side.alpha,
        sidebar.ALPHAS,
        partial(store, "alpha"),
        key=f"{name}_alpha",
        help="Higher gives more edges.",
    )
    if not comparison.uses_gamma(choice(side.method)):
        return choice(side.method, side.alpha)
    sidebar.stepped(
        "Adaptivity γ",
        side.gamma,
        sidebar.GAMMAS,
        partial(store, "gamma"),
        key=f"{name}_gamma",
        help="Higher favours strong edges more sharply.",
    )
    return choice(side.method, side.alpha, side.gamma)


def _title(one: Choice) -> str:
    gamma = (
        f", γ = {one.gamma:g}" if isinstance(one, Settings) and comparison.uses_gamma(one) else ""
    )
    return f"{explain.METHOD_NAMES[one.method]} (α = {one.alpha:g}{gamma})"


def _set_subject(of_groups: bool) -> None:
    bench = state.bench()
    ready = of_groups and activity.is_readable(bench)  # that answer is quick, so it need not wait
    state.adopt(
        (with_first_groups(bench) if ready else bench.analysis).comparing(of_groups=of_groups)
    )


def not_for_a_screen() -> None:
    notice(
        "This page does not apply to a screen, which has one method and already compares each "
        "perturbation with the controls. To compare methods or groups, say under Experiment that "
        "an ordering gives the directions."
    )
    link("Network", "See what each perturbation moved")
    step_link("Experiment", "Change what the experiment was")


def choose_subject() -> bool:
    """Whether groups of samples are compared, and not methods."""
    of_groups = state.analysis().comparison.of_groups
    with st.sidebar:
        bound(
            st.radio,
            "Compare",
            of_groups,
            _set_subject,
            key="subject",
            options=[False, True],
            format_func={False: "Two methods", True: "Groups of samples"}.get,
            help="Methods on the same data, or groups such as treated and control.",
        )
    return of_groups


def choose_methods() -> dict[str, Choice]:
    """The two choices, by the label that the page and its exports show."""
    with st.sidebar:
        pair = _side("first"), _side("second")
    return {f"{number}. {_title(one)}": one for number, one in enumerate(pair, start=1)}
