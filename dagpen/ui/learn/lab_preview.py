"""One of an experiment's data sets, to look at until all have been run."""

import numpy as np

from dagpen.estimation.settings import Settings
from dagpen.evaluation.experiments import Experiment
from dagpen.evaluation.scores import EXTRA, FOUND, judged_edges
from dagpen.evaluation.simulation import Simulated
from dagpen.figures.graphs.scene import Scene, choose_view, estimate_panel, known_panel
from dagpen.figures.plots import charts
from dagpen.model.prior import as_tiers
from dagpen.model.problem import Problem
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import remark
from dagpen.workbench.explain import settings_text

MOST_VARIABLES = 20


def _closest_pair(simulated: Simulated) -> None:
    correlation = np.triu(np.corrcoef(simulated.data.to_numpy().T), 1)
    pair = np.unravel_index(np.abs(correlation).argmax(), correlation.shape)
    chart(
        charts.scatter(simulated.data.iloc[:, [*map(int, pair)]]),
        "Nothing is linked in these data, and yet in the first data set these two variables have a "
        f"correlation of {correlation[pair]:.2f}. The run counts how often each method is fooled.",
    )


def show(experiment: Experiment) -> None:
    if not experiment.sizes:
        return
    simulated = experiment.data_set(min(experiment.sizes), 0)
    if (known := simulated.known).empty:
        _closest_pair(simulated)
        return
    network = Problem.of(simulated.data, simulated.order).fit(Settings())
    view = choose_view(as_tiers(simulated.order), known.assign(weight=1.0), most=MOST_VARIABLES)
    part = f" Here are {len(view.places)} of its {len(simulated.order)} variables."
    edges = judged_edges(network, known)
    found, false = (edges.status.eq(status).sum() for status in (FOUND, EXTRA))
    remark(
        f"In the first data set, the adaptive lasso finds {found} of {len(known)} true edges, with "
        f"{false} false.{part * bool(view.description)} A run tries every method on every data set."
    )
    panels = [
        estimate_panel(settings_text(Settings()), edges, view),
        known_panel(known, view)._replace(title="The truth"),
    ]
    live_graph.draw(Scene(view, panels), 400, key="preview_graph")
