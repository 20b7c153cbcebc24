"""Predicted downstream effects."""

from functools import partial

import streamlit as st

from dagpen.figures.graphs.scene import effects_scene
from dagpen.figures.plots import charts
from dagpen.questions import effects
from dagpen.ui.network import edge_data, network_panel
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.long_runs import is_quick, long_run
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import bound, csv_button, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench.bench import Workbench

MOST_BARS = 15
_TABLE_COLUMNS = ("target", "total", "low", "high", "direct", "indirect", "change")
_MEANINGS = {
    "total": "The predicted change along all paths, in standard deviations.",
    "total, low": "The lower end of the total's 95% interval, in standard deviations.",
    "total, high": "The upper end of the total's 95% interval, in standard deviations.",
    "change": "The total in the prepared data's own units.",
}
_INTERVAL_NAMES = {"low": "total, low", "high": "total, high"}


def choose_source(bench: Workbench) -> str:
    """The saved choice, or else the variable with the most children."""
    sources, chosen = bench.network.edges.source, bench.analysis.questions.source
    if chosen not in bench.variables:
        chosen = sources.mode()[0] if len(sources) else bench.variables[0]
    bound(
        st.selectbox,
        "Raise by one standard deviation",
        chosen,
        lambda name: state.change(lambda analysis: analysis.asking(source=name)),
        key="effect_source",
        options=bench.variables,
        width=300,
        help="The variable that you would change. Lowering it predicts the opposite.",
    )
    return str(chosen)


def show(bench: Workbench, source: str) -> None:
    problem, settings = bench.problem, bench.analysis.settings
    predicted = effects.predicted(problem, bench.solution(settings), source)
    notice(effects.ASSUMPTIONS)
    if predicted.empty:
        remark(f"Nothing is downstream of {source} in the estimate. Choose an earlier variable.")
        return
    plan = bench.analysis.questions.plan
    work = partial(effects.with_intervals, predicted, problem, source, settings, plan)
    key, quick = (problem.identity, settings, source, plan), is_quick(bench, plan.resamples)
    bounded = long_run("effects", key, work, "Bootstrapping the intervals", quick, "Add intervals")
    table = predicted if bounded is None else bounded
    left, right = st.columns(2)
    with left:
        scene = effects_scene(bench.tiers, bench.network.edges, source, table)
        if edge := live_graph.draw(scene, 490, key="effects_graph", share=0.5, pickable=True):
            edge_data.dialog(bench, edge)
    with right:
        text = "Direct is the edge itself; indirect passes through other variables."
        if len(table) > MOST_BARS:
            text += f" These are the largest {MOST_BARS} of {len(table):,}."
        chart(charts.effect_bars(table.head(MOST_BARS)), text)
    csv_button("Download effects", table, "effects.csv", "Every variable downstream.")
    shown = [name for name in _TABLE_COLUMNS if name in table]
    network_panel.edge_table(table[shown].rename(columns=_INTERVAL_NAMES), _MEANINGS)
