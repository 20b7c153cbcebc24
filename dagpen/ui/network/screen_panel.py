"""What the Network page shows of a screen alone."""

import time
from collections.abc import Hashable
from dataclasses import replace

import pandas as pd
import streamlit as st

from dagpen.figures.plots import screen_figures
from dagpen.ui.data import ordering_ways
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import button, csv_button, kept, notice, remark
from dagpen.ui.visit import state
from dagpen.workbench import experiment, reordering, screen_words
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun

QUIET_SECONDS = 0.4


def run_tests(bench: Workbench) -> None:
    """With a bar, if they take long."""
    place, workers, shown = st.empty(), bench.workers, time.monotonic()

    def report(share: float) -> None:
        nonlocal shown
        workers.report(share)
        if time.monotonic() - shown > QUIET_SECONDS:
            place.progress(share, f"Testing the perturbations… {share:.0%}")
            shown = time.monotonic()

    bench.workers = replace(workers, progress=report)
    try:
        with place, st.spinner("Preparing the screen…", show_time=True):
            bench.screen  # noqa: B018 (prepared under the spinner)
        bench.screen_results  # noqa: B018 (tested under the bar)
    finally:
        bench.workers = workers
    place.empty()


def _use_as_interventions() -> None:
    column = state.analysis().protocol.intervention_column
    state.change(lambda analysis: experiment.with_perturbations(analysis, column, screened=False))
    ordering_ways.start_search(state.bench())


def lead_on(bench: Workbench) -> None:
    if not (why := screen_words.unsuited(bench)):
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if reordering.why_no_search(bench):
            return notice(why, "warning")
        notice(why, "caution")
        button(
            "Learn an ordering instead",
            _use_as_interventions,
            help="Uses the perturbations as interventions, and searches for the ordering that fits "
            "best. That finds edges among all variables, but trusts their correlations.",
        )


def perturbations(bench: Workbench) -> None:
    table, noun = (
        bench.screen_results.perturbations(bench.analysis.settings.alpha),
        row_noun(bench.analysis),
    )
    left, right = st.columns(2)
    with left:
        chart(
            screen_figures.own_changes(table, noun),
            "Did each change what it aimed at?",
            "worked",
            tools=False,
        )
    with right:
        csv_button("Download perturbations", table, "perturbations.csv", "This table.")
        shown = table.drop(columns="z").sort_values("worked", kind="stable")
        meanings = screen_words.COLUMNS | {f"{noun}s": screen_words.COLUMNS["rows"]}
        edge_table(shown.rename(columns={"rows": f"{noun}s"}), meanings, height=270, row_height=28)


def _total_effects(bench: Workbench) -> pd.DataFrame:
    alpha = bench.analysis.settings.alpha
    return bench.remembered("effects", alpha, lambda: bench.screen_results.total_effects(alpha))


def heatmap(bench: Workbench) -> None:
    if (effects := _total_effects(bench)).empty:
        return remark("No perturbation clearly moved another variable.")
    pages = screen_figures.pages(effects)
    label = next(iter(pages))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(pages) > 1:
            label = kept(
                st.selectbox,
                "Perturbations",
                key="effects_page",
                options=list(pages),
                width=420,
                help="For all the effects of one of them, open One variable.",
            )
        csv_button("Download total effects", effects, "total-effects.csv", "Every clear effect.")
    chart(*screen_figures.total_effects(effects, pages[label]))
    remark(screen_words.DIRECT)


def measured_effects(bench: Workbench, source: Hashable) -> None:
    effects = _total_effects(bench)
    if source not in bench.screen.sources:
        remark("It was not perturbed, so a screen cannot tell.")
    elif (own := effects[effects.source == source]).empty:
        remark("Perturbing it moved no other variable clearly. Weak effects can be missed.")
    else:
        remark("These changes were measured when it was perturbed, in standard deviations.")
        height = min(28 * len(own) + 38, 300)
        edge_table(own.drop(columns="source"), screen_words.COLUMNS, height=height, row_height=28)
