"""What raising or inhibiting a variable, alone or with others, would do."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.figures.graphs.scene import effects_scene
from dagpen.figures.plots import charts
from dagpen.questions import effects
from dagpen.questions.decoys.run import DecoyTests
from dagpen.questions.effects import Changes
from dagpen.text import count, listing
from dagpen.ui.frame.addresses import link
from dagpen.ui.network import edge_data, screen_panel
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.long_runs import is_quick, long_run, when_ready
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import bound, button, csv_button, headline, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import verdict
from dagpen.workbench.bench import Workbench
from dagpen.workbench.verdict import Trust

MOST_BARS = 15
_SIGNS = {"Raise": 1.0, "Inhibit": -1.0, "Hold fixed": 0.0}
_TABLE_COLUMNS = ("target", "total", "low", "high", "direct", "indirect", "change")
_MEANINGS = {
    "total": "The predicted change along all paths, in standard deviations.",
    "total, low": "The lower end of the total's 95% interval, in standard deviations.",
    "total, high": "The upper end of the total's 95% interval, in standard deviations.",
    "direct": "The part that comes straight from the variables that you change.",
    "indirect": "The part that passes through other variables.",
    "change": "The total in the units of the prepared data.",
}
_INTERVAL_NAMES = {"low": "total, low", "high": "total, high"}
_WARNINGS = {
    Trust.MOSTLY_FALSE: "Do not rely on this prediction: most of the network's edges may be false.",
    Trust.DOUBTFUL: "Take this prediction as a guess: the network that it comes from is in doubt.",
}


def _store(source: Any, changes: dict[Hashable, float]) -> None:
    state.change(lambda analysis: analysis.asking(source=source, changes=tuple(changes.items())))


def _change_row(source: Hashable, changes: dict[Hashable, float], name: Hashable) -> None:
    place, change = [*changes].index(name), changes[name]
    sign = (change > 0) - (change < 0)
    bound(
        st.selectbox,
        "What to do",
        next(kind for kind in _SIGNS if _SIGNS[kind] == sign),
        lambda kind: _store(source, changes | {name: _SIGNS[kind] * (abs(change) or 1.0)}),
        key=f"change_kind_{place}",
        options=list(_SIGNS),
        label_visibility="collapsed",
        width=130,
        help="A variable that you set no longer follows its own regulators. Holding one fixed "
        "blocks every path through it.",
    )
    with st.container(width="content"):
        headline(str(name))
    if change:
        bound(
            st.number_input,
            "By how many standard deviations",
            float(abs(change)),
            lambda size: _store(source, changes | {name: sign * round(size, 6)}),
            key=f"change_size_{place}",
            min_value=min(0.1, float(abs(change))),
            max_value=max(10.0, float(abs(change))),
            step=0.5,
            format="%g",
            label_visibility="collapsed",
            width=70,
            help="Beyond about 2, the change goes further than the data do.",
        )
        with st.container(width="content"):
            remark("SD")
    if name != source:
        button(
            "Remove",
            partial(_store, source, {n: one for n, one in changes.items() if n != name}),
            key=f"change_remove_{place}",
            type="tertiary",
            icon=":material/close:",
            help="Let this variable follow its regulators again.",
        )


def _choose_changes(bench: Workbench, source: Hashable) -> Changes:
    saved, present = dict(bench.analysis.questions.changes), set(bench.variables)
    changes = {name: one for name, one in saved.items() if name in present} or {source: 1.0}
    if absent := [name for name in saved if name not in present]:
        remark(f"No longer in the network, and so not changed: {listing(absent)}.")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        for name in changes:
            with st.container(
                horizontal=True, vertical_alignment="center", width="content", gap="xsmall"
            ):
                _change_row(source, changes, name)
        with_targets = set(bench.network.edges.source) - set(changes)
        if others := [name for name in bench.variables if name in with_targets]:
            bound(
                st.selectbox,
                "Together with",
                None,
                lambda name: _store(source, changes | ({} if name is None else {name: -1.0})),
                key="change_also",
                options=others,
                index=None,
                placeholder="Together with…",
                label_visibility="collapsed",
                width=190,
                help="Change another variable at the same time. Those with targets are listed.",
            )
    return tuple(changes.items())


def _meaning(bench: Workbench, changes: Changes) -> str:
    name, problem = changes[0][0], bench.problem
    size = problem.standardized.scale[problem.prior.position[name]]
    cut = " A variable that you set no longer follows its own regulators." * (len(changes) > 1)
    return f"One standard deviation (SD) of {name} is {float(f'{size:.3g}'):,g}.{cut}"


def _unsettled(bench: Workbench, changes: Changes, table: pd.DataFrame) -> str:
    edges = bench.network.edges
    if "oriented" not in edges:
        return ""
    used = edges[edges.source.isin([*dict(changes), *table.target])]
    if number := (~used.oriented).sum():
        return (
            f" The ordering was learned from the data, and {number:,} of the "
            f"{count(len(used), 'edge')} on these paths could as well point the other way."
        )
    return ""


def _warn_once_tested(bench: Workbench, place: Any) -> None:
    """The verdict's own run is awaited, and none is added."""

    def warn(tests: DecoyTests) -> None:
        if warning := _WARNINGS.get(verdict.given(bench, tests).trust):
            with place:
                notice(f"{warning} The verdict above the graph says why.", "warning")

    when_ready(bench.decoy_request(), warn)


def _results(bench: Workbench, changes: Changes, table: pd.DataFrame) -> None:
    bars = charts.effect_bars(table.head(MOST_BARS), effects.described(changes))
    left, right = st.columns(2)
    with left:
        made, edges = pd.DataFrame(changes, columns=["target", "total"]), bench.network.edges
        uncut = edges[~edges.target.isin(made.target)]
        scene = effects_scene(bench.tiers, uncut, changes[0][0], pd.concat([made, table]))
        height = bars.layout.height + 30
        if edge := live_graph.draw(
            scene, height, key="effects_graph", share=0.5, pickable=True, bench=bench
        ):
            edge_data.dialog(bench, edge)
    with right:
        text = "Direct is along one edge; indirect passes through other variables."
        if len(table) > MOST_BARS:
            text += f" These are the largest {MOST_BARS} of {len(table):,}."
        chart(bars, text, "effect_bars")
        with st.expander("As a table", expanded=len(table) <= MOST_BARS // 2):
            shown = [name for name in _TABLE_COLUMNS if name in table]
            edge_table(table[shown].rename(columns=_INTERVAL_NAMES), _MEANINGS)
        csv_button("Download effects", table, "effects.csv", "Every variable that would change.")


def _prediction(bench: Workbench, source: Hashable) -> None:
    problem, settings = bench.problem, bench.analysis.settings
    changes, plan = _choose_changes(bench, source), bench.analysis.questions.plan
    table = effects.predicted(problem, bench.solution(settings), source, changes)
    if table.empty:
        remark(f"No other variable is predicted to change on {effects.described(changes)}.")
        return
    warning = st.empty()
    remark(f"{_meaning(bench, changes)} {effects.ASSUMPTIONS}{_unsettled(bench, changes, table)}")
    work = partial(effects.with_intervals, table, problem, source, settings, plan, changes=changes)
    key, quick = (problem.identity, settings, changes, plan), is_quick(bench, plan.resamples)
    bounded = long_run("effects", key, work, "Working out the intervals", quick, "Add intervals")
    table = table if bounded is None else bounded
    _results(bench, changes, table)
    _warn_once_tested(bench, warning)


def show(bench: Workbench, source: Hashable) -> None:
    headline(f"What would changing {source} do?")
    if bench.screened:
        screen_panel.measured_effects(bench, source)
    elif bench.timed:
        remark(
            "dagpen does not predict this for a time course: variables there can feed back on one "
            "another, so the answer depends on how long the change lasts and when you look."
        )
    elif bench.unordered:
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(width="content"):
                remark("Without an ordering, nothing says which end of a link is the cause.")
            link("Prior knowledge", "Give an ordering")
    elif bench.analysis.questions.changes or (bench.network.edges.source == source).any():
        _prediction(bench, source)
    elif source not in bench.tiers[-1]:
        remark("No target was found for it, so no change is predicted. Weak ones can be missed.")
    else:
        place = "is not among the regulators" if bench.regulators else "comes last in the ordering"
        remark(f"It {place}, so no target was looked for.")
