"""Edge inclusion, the consensus graph and the ranking."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.estimation.resampling import Plan
from dagpen.evaluation.comparison import ranking_curves
from dagpen.evaluation.scores import FOUND, statuses
from dagpen.figures.graphs.scene import Scene, known_panel, share_panel
from dagpen.figures.plots import curves, heatmaps
from dagpen.questions import rankings, stability
from dagpen.questions.rankings import RANKINGS
from dagpen.text import were
from dagpen.ui.network import view_panel
from dagpen.ui.network.edge_panel import choose_window
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.long_runs import is_quick, long_run, requested
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import bound, csv_button, kept, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import explain
from dagpen.workbench.bench import Workbench

_SCHEMES = {"bootstrap": "Bootstrap", "subsample": "Random halves"}
_RANKING_NAMES = {"ridge": "Ridge regression", "stability": "Stability selection"}
_RANKING_RULES = {
    "ridge": "how much its source helps to predict its target, with all other candidates at hand",
    "stability": "how often and how early the lasso picks it in random halves of the data",
}
RANKS_ON_SHOW = 1000


def _question(widget: Any, label: str, name: str, help: str, **options: Any) -> None:
    def store(value: object) -> None:
        state.change(lambda analysis: analysis.asking(**{name: value}))

    value = getattr(state.analysis().questions, name)
    if "options" in options:  # a saved analysis may hold a value that is not on offer
        options["options"] = sorted({*options["options"], value})
    bound(widget, label, value, store, key=name, help=help, **options)


def _scheme() -> None:
    _question(
        st.selectbox,
        "Drawn as",
        "scheme",
        options=_SCHEMES,
        format_func=_SCHEMES.get,
        width=180,
        help="The bootstrap draws as many rows as there are, with replacement, and tends to add "
        "weak edges. Random halves are more cautious.",
    )


def _disturbance() -> None:
    _question(
        st.selectbox,
        "Variables put in a random place",
        "disturbed",
        width=260,
        options=(0.1, 0.2, 0.3, 0.5, 0.75, 1.0),
        format_func="{:.0%}".format,
        help="Each time that the network is estimated again, this share of the variables swap "
        "places at random.",
    )


def _plan(bench: Workbench, own_control: Callable[[], None] | None = None) -> Plan:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if own_control:
            own_control()
        _question(
            st.selectbox,
            "Resamples",
            "resamples",
            options=(50, 100, 200, 500, 1000, 5000),
            width=130,
            help="How often the network is estimated again. More are steadier, and slower.",
        )
        _question(
            st.number_input,
            "Seed",
            "seed",
            "The same seed gives the same result.",
            min_value=0,
            width=130,
        )
        if bench.prepared.conditions is not None and own_control is not _disturbance:
            condition = bench.analysis.preparation.condition
            remark(f"Rows are drawn within each {condition}; small groups are drawn whole.")
    return bench.analysis.questions.plan


def _inclusion(bench: Workbench) -> dict[str, pd.DataFrame] | None:
    quick = is_quick(bench, _plan(bench, _scheme).resamples)
    tables = requested(bench, bench.inclusion_request(), "Resampling", quick)
    if tables is None:
        notice(explain.inclusion_meaning(bench))
    return tables


def inclusion_heatmaps(bench: Workbench) -> None:
    if (tables := _inclusion(bench)) is None:
        return
    both = pd.concat(table.assign(method=method) for method, table in tables.items())
    window = choose_window(both, "inclusion", bench, "inclusion_page")
    named = {explain.METHOD_NAMES[method]: table for method, table in tables.items()}
    chart(
        heatmaps.shares(named, "inclusion", window),
        f"The stronger the colour, the more resamples gave that edge. {window.description}",
    )
    notice(explain.inclusion_meaning(bench))
    both = bench.with_directions(both.reset_index(drop=True))
    csv_button("Download inclusion rates", both, "inclusion.csv", "Both methods, in one table.")


def shares_graph(
    bench: Workbench, table: pd.DataFrame, column: str, title: str, directed: bool = True
) -> None:
    """The pairs whose share in `column` reaches a slider's value, beside the known network."""
    least = kept(
        st.slider,
        "Keep edges found in at least",
        key=f"least_{column}",
        min_value=5,
        max_value=100,
        value=80,
        step=5,
        format="%d%%",
        width=420,
        help="Higher keeps only the most stable edges.",
    )
    highest = table[column].max()
    table = table[table[column] >= least / 100 - 1e-9]
    text = f"{were(len(table), 'edge')} found in at least {least}% of the repeats"
    if bench.known is not None:
        skeleton = bench.skeleton or not directed
        table = table.assign(status=statuses(table, bench.problem.scope, bench.known, skeleton))
        text += f" ({(table.status == FOUND).sum():,} in the known network)"
    lower = f" The highest share is {highest:.0%}." * bool(table.empty and highest > 0)
    remark(f"{text}.{lower}")
    if table.empty:
        return
    view = view_panel.current_view(bench)
    arrows = directed and not (bench.learned or bench.unordered)
    panels = [share_panel(title, table, column, view, "unsigned" if arrows else "none")]
    known_panels = [] if bench.known is None else [known_panel(bench.known, view)]
    live_graph.draw(Scene(view, panels + known_panels), 440, key="shares_graph", bench=bench)
    edge_table(table)


def consensus(bench: Workbench) -> None:
    if (tables := _inclusion(bench)) is not None:
        method = bench.analysis.settings.method
        shares_graph(
            bench, tables[method], "inclusion", f"Stable edges: {explain.METHOD_NAMES[method]}"
        )
        notice(explain.inclusion_meaning(bench))


def _ranked(bench: Workbench) -> pd.DataFrame | None:
    if bench.screened:
        remark(
            "Every tested pair is scored by how clearly its target moved directly. A source with "
            "many targets, and a pair that moves together anyway, count for more. α plays no part."
        )
        return bench.remembered("ranking", None, bench.screen_results.ranking)
    offered = RANKINGS[::-1] if bench.regulators else RANKINGS
    problem, method = bench.problem, bench.analysis.questions.ranking or offered[0]
    bound(
        st.radio,
        "Rank by",
        method,
        lambda name: state.adopt(bench.analysis.asking(ranking=name)),
        key="ranking",
        options=offered,
        format_func=_RANKING_NAMES.get,
        horizontal=True,
        help="With a list of regulators, the ridge ranking is usually better, and takes a moment.",
    )
    plan = Plan() if method == "ridge" else _plan(bench)
    remark(
        f"Every allowed edge is scored by {_RANKING_RULES[method]}. The method, α and γ play no "
        "part."
    )
    work = partial(rankings.ranks, problem, method, plan)
    quick = is_quick(bench, 1 if method == "ridge" else plan.resamples)
    return long_run("ranking", (problem.identity, method, plan), work, "Ranking", quick)


def ranking(bench: Workbench) -> None:
    problem, ranked = bench.posed, _ranked(bench)
    if ranked is None:
        return
    if bench.known is not None:
        if scored := ranking_curves(ranked, problem.scope, bench.known, bench.skeleton):
            chart(
                curves.precision_and_roc(scored),
                "Going down the ranking, how quickly do known edges turn up? Above the dashed line "
                "is better than chance. Only the edges that could be found are counted.",
            )
        else:
            remark("There are no curves, because all or none of the allowed edges are known.")
    ranked = bench.with_directions(ranked)
    with st.container(horizontal=True, vertical_alignment="center"):
        remark(f"The best {min(len(ranked), RANKS_ON_SHOW):,} of {len(ranked):,} allowed edges.")
        csv_button("Download the ranking", ranked, "ranking.csv", "All allowed edges, best first.")
    edge_table(
        ranked.head(RANKS_ON_SHOW), {"score": "Only its order matters. It is no probability."}
    )


def ordering_sensitivity(bench: Workbench) -> None:
    if bench.timed:
        remark("In a time course, time gives the order, so there is nothing to disturb.")
        return
    problem, settings = bench.problem, bench.analysis.settings
    remark("The network is estimated again and again, each time with a partly shuffled ordering.")
    plan, share = _plan(bench, _disturbance), bench.analysis.questions.disturbed
    work = partial(stability.persistence, problem, settings, share, plan)
    key, quick = (problem.identity, settings, share, plan), is_quick(bench, plan.resamples)
    if (table := long_run("sensitivity", key, work, "Resampling", quick)) is not None:
        shares_graph(
            bench, table, "persistence", "Links that stay, whichever way they point", False
        )
        csv_button("Download persistence", table, "persistence.csv", "Every link that appeared.")
