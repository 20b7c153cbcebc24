"""How strong an edge must be for each method to find it, and what more rows would do."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from dagpen.estimation.settings import Settings
from dagpen.figures.palette import PLAIN
from dagpen.figures.plots.charts import framed, plain
from dagpen.figures.plots.curves import log_axis, look
from dagpen.model.problem import Problem
from dagpen.questions.checks.power import needed_correlations


def against_rows(problem: Problem, methods: Mapping[str, Settings], noun: str) -> go.Figure:
    """For a typical target. The problem must allow some edge."""
    now, figure = problem.standardized.samples, go.Figure()
    sizes = [now * 2**doubling for doubling in range(7)]
    for index, (label, settings) in enumerate(methods.items()):
        needed = [np.median(needed_correlations(problem, settings, size)) for size in sizes]
        figure.add_scatter(
            x=sizes, y=np.minimum(needed, 1), name=plain(label), mode="lines+markers", **look(index)
        )
    figure.add_vline(now, line={"color": PLAIN, "width": 2})
    figure.update_xaxes(title=f"{noun}s (the upright line is yours)", **log_axis(sizes))
    figure.update_yaxes(title="correlation needed for an edge", range=[0, 1.05])
    return framed(figure, showlegend=True)
