"""The simulation lab's settings, in the sidebar."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dagpen.evaluation.experiments import PRESETS, Experiment
from dagpen.ui.parts.widgets import bound
from dagpen.ui.visit import state
from dagpen.workbench import explain

_OWN = "Your own settings"
_GRAPHS = {"random": "Random, at most 5 neighbours", "hub": "Hubs: a tenth regulate the rest"}
_NOISES = {
    "normal": "Normal",
    "t4": "With outliers (t₄)",
    "mixture": "Half normal, half with outliers (t₃)",
}


def _control(widget: Any, label: str, name: str, help: str, **options: Any) -> None:
    """A control for the field `name` of the experiment or of its scenario."""
    visit = state.visit()
    in_scenario = hasattr(visit.experiment.scenario, name)
    value = getattr(visit.experiment.scenario if in_scenario else visit.experiment, name)

    def store(new: Any) -> None:
        change: Any = {name: tuple(new) if isinstance(new, list) else new}
        if in_scenario:
            change = {"scenario": replace(visit.experiment.scenario, **change)}
        visit.experiment = replace(visit.experiment, **change)

    shown = list(value) if isinstance(value, tuple) else value
    bound(widget, label, shown, store, key=f"lab_{name}", help=help, **options)


def _network_and_data() -> None:
    _control(
        st.multiselect,
        "Variables p",
        "sizes",
        "Each size gets its own random network.",
        options=[10, 20, 50, 100, 200, 500],
    )
    _control(
        st.number_input,
        "Samples n",
        "samples",
        "Rows in each simulated data set.",
        min_value=10,
        max_value=10_000,
        step=50,
    )
    _control(
        st.number_input,
        "True edges",
        "edges",
        "Fewer are used if so many cannot fit.",
        min_value=0,
        max_value=2000,
        step=25,
    )
    _control(
        st.slider,
        "Strength of the edges",
        "coefficient",
        "How strongly the source of a true edge moves its target.",
        min_value=0.1,
        max_value=1.5,
        step=0.05,
    )
    _control(
        st.slider,
        "Share of negative edges",
        "negative_share",
        "Edges that inhibit. The paper's experiments have none.",
        min_value=0.0,
        max_value=1.0,
        step=0.1,
    )
    _control(
        st.selectbox,
        "Kind of network",
        "graph",
        "How the true edges are spread.",
        options=list(_GRAPHS),
        format_func=_GRAPHS.get,
    )
    _control(
        st.selectbox,
        "Noise",
        "noise",
        "The methods assume that there are no outliers.",
        options=list(_NOISES),
        format_func=_NOISES.get,
    )
    _control(
        st.slider,
        "Share of the ordering shuffled",
        "shuffled_share",
        "How many of the variables are given to the methods in a wrong place.",
        min_value=0.0,
        max_value=1.0,
        step=0.1,
    )


def _methods() -> None:
    _control(
        st.multiselect,
        "Methods",
        "methods",
        "The graphical lasso is by far the slowest.",
        options=list(explain.METHOD_NAMES),
        format_func=explain.METHOD_NAMES.get,
    )
    _control(
        st.multiselect,
        "Error rates α",
        "alphas",
        "Every method runs at each of these.",
        options=[0.001, 0.01, 0.05, 0.1, 0.2, 0.5],
    )
    _control(
        st.multiselect,
        "Adaptivities γ",
        "gammas",
        "Adaptive methods run at each of these.",
        options=[0.5, 1.0, 2.0],
    )


def show() -> Experiment:
    visit = state.visit()
    name = next((name for name, preset in PRESETS.items() if preset == visit.experiment), _OWN)

    def choose(preset: str) -> None:
        visit.experiment = PRESETS.get(preset, visit.experiment)

    with st.sidebar:
        bound(
            st.selectbox,
            "Experiment",
            name,
            choose,
            key="preset",
            options=list(dict.fromkeys([*PRESETS, name])),
            help="Most are from the paper behind the method (Shojaie and Michailidis, 2010). "
            "Change any setting below to make your own.",
        )
        _control(
            st.number_input,
            "Replicates",
            "replicates",
            "How many data sets are simulated from each network.",
            min_value=1,
            max_value=2000,
            step=10,
        )
        _control(
            st.number_input,
            "Seed",
            "seed",
            "The same seed gives the same networks and data.",
            min_value=0,
        )
        with st.expander("Network and data"):
            _network_and_data()
        with st.expander("Methods"):
            _methods()
    return visit.experiment
