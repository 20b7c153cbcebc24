"""The simulation lab's results."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from dagpen.evaluation.experiments import Experiment, Outcome, run_experiment
from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.evaluation.screen_simulation import GUIDE, ScreenScenario, simulate_screen
from dagpen.figures.plots import lab
from dagpen.model.analysis import Analysis, Protocol, known_edges
from dagpen.model.prior import as_tiers
from dagpen.tables.table import Table
from dagpen.text import listing
from dagpen.ui.learn import lab_controls, lab_preview
from dagpen.ui.parts.long_runs import long_run
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import button, csv_button, kept, notices, remark, show_tabs
from dagpen.ui.visit import state
from dagpen.workbench import explain, lab_words, screens
from dagpen.workbench.experiment import with_values

QUICK_WORK = 1e8
_SHUFFLED = " Direction is ignored."


def run(experiment: Experiment) -> Outcome | None:
    scenario = experiment.scenario
    edges = f"up to {scenario.edges}" if scenario.edges else "no"
    remark(
        f"{experiment.replicates} data sets of {scenario.samples} samples from a known network "
        f"with {edges} edges, for {listing(experiment.sizes)} variables."
        + _SHUFFLED
        * (scenario.shuffled_share > 0)
    )
    work = sum(experiment.sizes) * scenario.samples * experiment.replicates
    quick = work * len(experiment.choices()) < QUICK_WORK and "glasso" not in experiment.methods
    return long_run("lab", experiment, partial(run_experiment, experiment), "Simulating", quick)


def _size(experiment: Experiment, key: str, label: str = "Variables") -> int:
    return kept(
        st.selectbox,
        label,
        key=key,
        options=sorted(experiment.sizes),
        width=210,
        help="Which of the simulated networks to use.",
    )


def _usual(experiment: Experiment) -> str:
    alphas = {experiment.usual_alpha(method) for method in experiment.methods if method != "pc"}
    parts = [f"α = {alpha:g}" for alpha in alphas]
    if "pc" in experiment.methods:
        parts.append(f"α = {experiment.usual_alpha('pc'):g} for PC")
    return f"At {' and '.join(parts)}."


def errors(outcome: Outcome) -> None:
    chart(
        lab.against_alpha(outcome, "shd", "false + missed edges"),
        "The mean number of mistakes (SHD), as α changes. Lower is better.",
    )
    notices(lab_words.why_it_loses(outcome))


def heatmaps(outcome: Outcome) -> None:
    chart(
        lab.inclusion(outcome, _size(outcome.experiment, "lab_size")),
        "Each square is a possible edge from its row to its column; the stronger its colour, "
        "the more often it was found. A perfect method would copy the first panel. "
        + _usual(outcome.experiment),
    )
    notices(lab_words.why_it_loses(outcome, every_alpha=False))


def rates(outcome: Outcome) -> None:
    measures = {
        "mcc": "Agreement with the truth (MCC)",
        "fpr": "Share of non-edges drawn",
        "tpr": "Share of true edges found",
    }
    chart(
        lab.against_size(outcome, measures),
        "Points are medians, and bars cover the middle 80% of replicates. "
        + _usual(outcome.experiment),
    )
    notices(lab_words.why_it_loses(outcome, every_alpha=False))


def times(outcome: Outcome) -> None:
    chart(
        lab.against_size(outcome, {"seconds": "Seconds for one network"}),
        "Measured on this computer just now. Our PC algorithm is far faster than the one "
        f"that the paper timed. {_usual(outcome.experiment)}",
    )


def false_alarms(outcome: Outcome) -> None:
    chart(
        lab.promise(outcome, "joins_unrelated", "share of data sets"),
        "How often a method draws any edge between unrelated variables (neither is upstream of the "
        "other, and nothing is upstream of both). The lasso should stay under the thick line;"
        f" with {outcome.experiment.replicates} replicates, expect some scatter.",
    )
    notices(filter(None, [lab_words.why_above_alpha(outcome)]))
    if "fdr" in outcome.experiment.methods:
        chart(
            lab.promise(outcome, "false_share", "share of edges that are false"),
            "For the false discovery rate, α limits this share, which should stay near the line.",
        )


def _send(analysis: Analysis, known: pd.DataFrame) -> None:
    """Make simulated data the current data of the other pages."""
    analysis = replace(analysis, settings=state.analysis().settings)
    state.adopt(analysis.knowing(known=known_edges(known)), "simulated")
    state.say(f"“{analysis.title}” is now the data set on the other pages.")


def _send_replicate(experiment: Experiment, size: int) -> None:
    simulated = experiment.data_set(size, 0)
    table = Table(simulated.data, pd.DataFrame(index=simulated.data.index))
    analysis = Analysis(f"Simulated, {size} variables", table)
    _send(analysis.ordered(as_tiers(simulated.order)), simulated.known)


def _number(kind: str, label: str, value: int, least: int, most: int, help: str) -> int:
    return kept(
        st.number_input,
        label,
        key=f"{kind}_{label}",
        value=value,
        min_value=least,
        max_value=most,
        help=help,
        width=150,
    )


def screen(seed: int) -> None:
    number = partial(_number, "screen")
    with st.expander("Simulate a screen instead"):
        remark("Perturb-seq counts with hidden factors, partial knock-down and unequal depth.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            genes = number("Genes", 20, 4, 200, "The network has half as many edges again.")
            share = number("Genes hit (%)", 100, 10, 100, "With fewer, more edges are indirect.")
            cells = number("Cells for each", 100, 5, 300, "There are ten times as many controls.")
            loops = kept(st.toggle, "Loops", key="screen_loops", value=True, help="Allow feedback.")

            def send() -> None:
                hit = max(genes * share // 100, 1)
                scenario = ScreenScenario(
                    genes,
                    hit,
                    cells,
                    10 * cells,
                    3 * genes // 2,
                    loops,
                    knock_down=2.0,
                    usual_count=10,
                )
                table, known = simulate_screen(scenario, seed)
                analysis = screens.as_screen(Analysis("Simulated screen", table), GUIDE)
                _send(with_values(analysis, "counts"), known)

            button("Use this screen", send, help="Sends it to the other pages.")


def time_course(seed: int) -> None:
    number = partial(_number, "course")
    with st.expander("Simulate a time course instead"):
        remark("Edges act after one or two time points, and X1 → X2 → X3 → X1 is a feedback loop.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            sizes = (
                number("Variables", 20, 4, 200, "The size of the system."),
                number("Series", 10, 1, 200, "Independent replicates of the experiment."),
                number("Points", 50, 5, 500, "Time points in each series."),
            )

            def send() -> None:
                table, known = simulate_time_course(*sizes, seed=seed)
                protocol = Protocol("time", "series", max_lag=2)
                _send(Analysis("Simulated time course", table, protocol=protocol), known)

            button("Use this time course", send, help="Sends it to the other pages.")


def take_away(experiment: Experiment, outcome: Outcome | None) -> None:
    if not experiment.sizes:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        size = _size(experiment, "send_size", "Take a data set of this size")
        button(
            "Use as the current data",
            partial(_send_replicate, experiment, size),
            help="Sends the first replicate, with its true network, to the other pages.",
        )
        if outcome is not None:
            runs = outcome.runs.assign(method=outcome.runs.method.map(explain.METHOD_NAMES))
            csv_button(
                "Download all runs", runs, "simulation.csv", "One row for each estimated network."
            )


def show() -> None:
    experiment = lab_controls.show()
    outcome = run(experiment)
    if outcome is None:
        lab_preview.show(experiment)
    else:
        tabs = {
            "Errors against α": errors,
            "Inclusion heatmaps": heatmaps,
            "Accuracy against size": rates,
            "Running time": times,
            "Does α limit false edges?": false_alarms,
        }
        show_tabs(tabs, "lab_tab", outcome)
    take_away(experiment, outcome)
    time_course(experiment.seed)
    screen(experiment.seed)
