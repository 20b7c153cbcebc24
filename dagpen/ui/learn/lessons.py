"""The steps of the Learn page. Each runs the real estimator on a small made-up system."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dagpen.api import estimate, estimate_screen
from dagpen.estimation.settings import Settings
from dagpen.evaluation import designs, flawed_data, toy_systems
from dagpen.evaluation.baselines import choice, fit_choices
from dagpen.evaluation.scores import judged_edges, score
from dagpen.evaluation.simulation import Scenario, Simulated, simulate
from dagpen.figures.graphs.scene import Panel, Scene, View, choose_view, estimate_panel, known_panel
from dagpen.figures.plots import charts, curves
from dagpen.model.analysis import Analysis
from dagpen.model.network import Network
from dagpen.model.prior import Order, as_tiers
from dagpen.model.problem import Problem
from dagpen.tables import steps
from dagpen.tables.preparation import Preparation
from dagpen.tables.table import as_table
from dagpen.ui.parts.live_graph import draw
from dagpen.ui.parts.pictures import bar_picture, chart
from dagpen.ui.parts.widgets import notice
from dagpen.workbench import verdict
from dagpen.workbench.bench import Workbench
from dagpen.workbench.decoy_words import Bar

# Large enough for the back row, and low enough for a projector of 720 lines.
HEIGHT, ZOOM = 370, 1.25
Ask = Callable[
    [str], Any
]  # draws the control of this name in `LESSON_CONTROLS`, and gives its value


def _view(order: Order, truth: Simulated) -> View:
    return choose_view(as_tiers(order), truth.known.assign(weight=1.0))


def _triangle(left: str, right: str, tip: str, tip_is_cause: bool) -> View:
    """Wide, so that a false edge between `left` and `right` stands out."""
    y = 1.0 if tip_is_cause else -1.0
    return View({left: (-1.0, y), right: (1.0, y), tip: (0.0, -y)}, None, rows=2)


def _panel(title: str, network: Network, truth: Simulated, view: View) -> Panel:
    return estimate_panel(title, judged_edges(network, truth.known), view)


def _draw(truth: Simulated, view: View, panels: list[Panel], share: float = 1.0) -> None:
    panels = [*panels, known_panel(truth.known, view)._replace(title="The truth")]
    draw(Scene(view, panels), HEIGHT, share=share, zoom=ZOOM)


def _chart(figure: go.Figure, height: int = HEIGHT, explanation: str = "") -> None:
    figure.update_layout(height=height, legend_font_size=14)
    for axes in (figure.update_xaxes, figure.update_yaxes):
        axes(title_font_size=16, tickfont_size=14)
    chart(figure, explanation, tools=False)


def correlation(ask: Ask) -> None:
    st.markdown(
        "Two genes rise and fall together. Does A drive B, or B drive A? Flip the truth and watch "
        "what changes: both stories fit equally well either way."
    )
    flipped = ask("flipped")
    truth = toy_systems.system((("B", "A"),) if flipped else (("A", "B"),), 0.8, 300)
    orders = {"Told A is first": "AB", "Told B is first": "BA"}
    view = _view(["A", "B"], toy_systems.system((("A", "B"),), 0.8, 3))
    networks = {title: estimate(truth.data, list(order)) for title, order in orders.items()}
    left, right = st.columns([1, 2])
    with left:
        _chart(charts.scatter(truth.data[["A", "B"]]))
    with right:
        _draw(
            truth, view, [_panel(title, net, truth, view) for title, net in networks.items()], 0.66
        )
    forward, backward = (net.edges.weight.item() for net in networks.values())
    notice(
        f"A → B gets the weight {forward:.2f} and B → A gets {backward:.2f}. A correlation is the "
        "same in both directions, so the arrow has to come from what you know."
    )


def regressions(ask: Ask) -> None:
    st.markdown(
        "Once the order is known, a variable's causes can only be among those before it. Finding "
        "the network becomes one small question per variable: *which earlier ones predict it?* "
        "No answer can close a loop, so each is a separate regression."
    )
    truth = toy_systems.system(toy_systems.CASCADE, 0.8, ask("samples"))
    network, view = estimate(truth.data, truth.order), _view(truth.order, truth)
    left, right = st.columns([4, 5])
    with left:
        _draw(truth, view, [_panel("Estimate", network, truth, view)], 0.44)
    rows = []
    for place, name in enumerate(truth.order[1:], start=1):
        parents = network.edges[network.edges.target == name]
        terms = [f"{edge.effect:.2f} × {edge.source}" for edge in parents.itertuples()]
        rows.append((name, ", ".join(truth.order[:place]), " + ".join([*terms, "noise"])))
    columns = ["Variable", "Candidates", "The regression's answer"]
    right.table(pd.DataFrame(rows, columns=columns).set_index("Variable"))
    notice("Every true effect is 0.8.")


def married_parents(ask: Ask) -> None:
    st.markdown(
        "Two unrelated factors switch on one gene. Among cells with the *same* level of the gene, "
        "more of A must mean less of B. The graphical lasso looks at each pair with everything "
        "else held fixed, the gene included, so it links the two factors (the gene's parents). "
        "An ordered method never holds a later variable fixed."
    )
    truth = toy_systems.system(toy_systems.COLLIDER, 1.2, ask("samples"))
    problem, view = Problem.of(truth.data), _triangle("Factor A", "Factor B", "Gene", False)
    glasso, lasso = map(problem.network, fit_choices(problem, [choice("glasso"), choice("lasso")]))
    undirected = _panel("Graphical lasso", glasso, truth, view)
    lines = [line._replace(head="none") for line in undirected.lines]
    _draw(truth, view, [undirected._replace(lines=lines), _panel("Lasso", lasso, truth, view)])
    notice("The false link does not fade with more samples. It gets easier to find.")


def tuning(ask: Ask) -> None:
    st.markdown(
        "**α** sets how strong the evidence for an edge must be: raise it and you find more true "
        "edges, and more false ones. **γ** sets how much the adaptive lasso trusts its first look: "
        "raise it and strong edges are shrunk less."
    )
    with st.container(horizontal=True):
        alpha, gamma = ask("alpha"), ask("gamma")
    truth = simulate(Scenario(10, 60, 11, 0.45, 0.3), seed=3)
    network, view = (
        estimate(truth.data, truth.order, alpha=alpha, gamma=gamma),
        _view(truth.order, truth),
    )
    _draw(truth, view, [_panel("Adaptive lasso", network, truth, view)])
    found, edges = score(network, truth.known), network.edges
    text = f"Found {found.tp} of {len(truth.known)} true edges, with {found.fp} false."
    if len(edges):
        text += (
            f" Edges are shrunk to {(edges.weight / edges.refit).mean():.0%} of their full weight."
        )
    notice(text)


def false_edge(ask: Ask) -> None:
    st.markdown(
        "A signal reaches a gene by four routes. The signal predicts much of what the routes do "
        "together, at the price of one weight instead of four, so the lasso keeps a "
        "false shortcut. The adaptive lasso sees that the shortcut was weak and charges it more."
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        truth = toy_systems.system(toy_systems.FAN, 0.8, ask("samples"))
        why = ask("paths")
    tiers = ["Signal", toy_systems.ROUTES, "Gene"]
    problem, view = Problem.of(truth.data, tiers), _view(tiers, truth)
    both = {"Lasso": Settings("lasso"), "Adaptive lasso": Settings()}
    if why:
        paths = {name: problem.path("Gene", one) for name, one in both.items()}
        _chart(curves.paths(paths, set(toy_systems.ROUTES)))
        notice("The weights into Gene as a method gets stricter. The upright line marks α = 0.1.")
    else:
        _draw(
            truth, view, [_panel(name, problem.fit(one), truth, view) for name, one in both.items()]
        )


def hidden_causes(ask: Ask) -> None:
    st.markdown(
        "The method assumes that every common cause is measured. When one is not, the genes that "
        "it drives get an edge, however many samples there are. Pooling treated with untreated "
        "samples does the same, because the treatment is such a cause."
    )
    left, right = st.columns(2)
    with left:
        measured = ask("measured")
        truth = toy_systems.system(toy_systems.FORK, 1.0, 500)
        seen = truth if measured else toy_systems.hiding(truth, "Stress")
        view = _triangle("Gene A", "Gene B", "Stress", tip_is_cause=True)
        estimated = _panel(
            "Estimate", estimate(seen.data, seen.order, method="calibrated"), truth, view
        )
        if not measured:
            unseen = known_panel(truth.known, view).lines
            lines = [line._replace(style="unmeasured", head="activation") for line in unseen]
            estimated = estimated._replace(lines=[*lines, *estimated.lines])
        captions: dict[Hashable, str] = {} if measured else {"Stress": "(not measured)"}
        draw(Scene(view, [estimated], captions), HEIGHT + 30, share=0.49, zoom=ZOOM)
    with right:
        adjusted = ask("adjusted")
        data, treated = toy_systems.pooled(3.0)
        edges = estimate(data, method="calibrated", conditions=treated if adjusted else None).edges
        shown = data - data.groupby(treated).transform("mean") if adjusted else data
        verdict = f"A false edge of weight {edges.weight.item():.2f}." if len(edges) else "No edge."
        groups = np.where(treated, "treated", "untreated")
        _chart(charts.grouped_scatter(shown, groups), HEIGHT, f"Two unrelated genes. {verdict}")


def depth(ask: Ask) -> None:
    st.markdown(
        "Some samples are sequenced more deeply than others, so all their counts are higher. Depth "
        "is then a common cause of *every* gene. Taking logarithms does not remove it; dividing "
        "each sample by its size factor does."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        spread, normalized = ask("depth"), ask("normalized")
    truth = toy_systems.sequenced(spread)
    how = Preparation(
        tuple(truth.order[:8]), transform="log1p", normalize="depth" if normalized else "none"
    )
    network = estimate(steps.apply(as_table(truth.data), how), truth.order[:8], method="calibrated")
    view, found = _view(network.variables, truth), score(network, truth.known)
    _draw(truth, view, [_panel("Eight of 200 genes", network, truth, view)])
    notice(f"Found {found.tp} of {len(truth.known)} true edges, with {found.fp} false.")


def error_rates(ask: Ask) -> None:
    st.markdown(
        "The lasso limits the chance of *even one* false edge (the family-wise rate), so it misses "
        "weak ones. The false discovery rate accepts that *a share* α of the edges are false, and "
        "in return finds many more."
    )
    alpha = ask("alpha")
    truth = simulate(Scenario(14, 100, 20, 0.35, 0.3), seed=8)
    networks = {
        title: estimate(truth.data, truth.order, method=method, alpha=alpha)
        for title, method in (("Family-wise (lasso)", "lasso"), ("False discovery rate", "fdr"))
    }
    view = _view(truth.order, truth)
    _draw(truth, view, [_panel(title, net, truth, view) for title, net in networks.items()])
    strict, lenient = (score(net, truth.known) for net in networks.values())
    notice(
        f"Of {len(truth.known)} true edges, the lasso finds {strict.tp}, with {strict.fp} false. "
        f"The false discovery rate finds {lenient.tp}, with {lenient.fp} false."
    )


# Each spoils an experiment by an amount from 1 to 4.
_TRICKS: dict[str, Callable[[Simulated, np.random.Generator, int], Simulated]] = {
    "nothing": lambda truth, rng, by: truth,
    "repeats": lambda truth, rng, by: designs.repeated(truth, rng, by + 1),
    "batch": lambda truth, rng, by: designs.in_groups(truth, rng, 2, 0.25 * by),
    "drift": lambda truth, rng, by: designs.drifting(truth, rng, 0.07 * by),
    "logarithm": lambda truth, rng, by: designs.lognormal(truth, 0.3 * by),
    "noise": lambda truth, rng, by: designs.noisy(truth, rng, 0.25 * by),
    "cause": lambda truth, rng, by: designs.favouring_regulators(truth, rng, 0.45, by + 1),
}
_FOOLED_BEYOND = 0.25


def fooling_decoys(ask: Ask) -> None:
    st.markdown(
        "With real data nobody knows which edges are false. So dagpen lets ordinary genes compete "
        "with the regulators as *decoys*: whatever they win, the regulators can win by mistake "
        "too. Here we do know the truth. Can you spoil the experiment so that the decoys get it "
        "wrong?"
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        flaw, amount = ask("flaw"), ask("amount")
    rng = np.random.default_rng(0)
    truth = _TRICKS[flaw](flawed_data.planted(200, 308, 8, 64, rng, 1.2), rng, amount)
    bench = Workbench(Analysis("", as_table(truth.data)).ordered(as_tiers(truth.order)))
    found, tests = score(bench.network, truth.known), bench.awaited(bench.decoy_request())
    edges, error = found.tp + found.fp, tests.false_share - (1 - found.precision)
    bars = [
        Bar("False edges, by the decoys", tests.false_share * edges, True),
        Bar("False edges, in truth", found.fp, False),
        Bar("All edges", edges, False),
    ]
    bar_picture(bars, "lesson")
    notice(f"The verdict: {verdict.by_tests(tests)[1]}.")
    truly = f"In truth {found.fp} of {edges} edges are false ({1 - found.precision:.0%})."
    if error > _FOOLED_BEYOND:
        outcome = "Fooled into too much doubt: a noisy regulator's targets predict each other."
    elif error < -_FOOLED_BEYOND:
        outcome = "Fooled into too much trust: no decoy follows the cause as regulators do."
    else:
        outcome = "The decoys were not fooled."
    notice(f"{truly} {outcome}", "warning" if abs(error) > _FOOLED_BEYOND else "note")


def experiment(ask: Ask) -> None:
    st.markdown(
        "In all three stories A and B correlate just as strongly, so watching cannot tell them "
        "apart. But *you* choose which samples get a knock-down, so nothing else can be its cause. "
        "If B falls when A is knocked down, A acts on B. A screen does this for every gene."
    )
    data, edges = toy_systems.knocked_down(ask("story"))
    truth = Simulated(data, pd.DataFrame(edges, columns=["source", "target"]).assign(sign=1), [])
    network, view = (
        estimate_screen(data, "hit"),
        _view(["A", "B"], toy_systems.system((("A", "B"),), 0.8, 3)),
    )
    left, right = st.columns(2)
    with left:
        _chart(charts.grouped_scatter(data[["A", "B"]], data.hit.to_numpy()), HEIGHT - 60)
    with right:
        _draw(truth, view, [_panel("From the knock-downs", network, truth, view)], 0.49)
    found = [
        f"Knocking down {edge.source} lowers {edge.target}, but not the reverse."
        for edge in network.edges.itertuples()
    ]
    notice(" ".join(found) or "Neither knock-down moves the other gene, so there is no edge.")


STEPS: dict[str, Callable[[Ask], None]] = {
    "Correlation has no arrow": correlation,
    "An ordering makes it regression": regressions,
    "The graphical lasso marries parents": married_parents,
    "What α and γ do": tuning,
    "A false edge that the lasso keeps": false_edge,
    "Hidden causes and pooled conditions": hidden_causes,
    "Sequencing depth links every gene": depth,
    "One false edge, or a false share": error_rates,
    "Try to fool the decoys": fooling_decoys,
    "An experiment settles the direction": experiment,
}
