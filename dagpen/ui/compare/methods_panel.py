"""Two methods side by side."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.estimation.lasso.estimators import convergence_note
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.evaluation import comparison
from dagpen.evaluation.baselines import BASELINES, Choice, choice
from dagpen.figures.graphs.scene import Scene, View, difference, estimate_panel, known_panel
from dagpen.figures.plots import curves
from dagpen.figures.plots.group_figures import READABLE_IN_A_THIRD
from dagpen.text import were
from dagpen.ui.data import check_panel
from dagpen.ui.frame import sidebar
from dagpen.ui.network import network_panel, view_panel
from dagpen.ui.parts.long_runs import is_quick, long_run
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.widgets import bound, notice, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import cautions, explain
from dagpen.workbench.bench import Workbench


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


def choose_subject() -> bool:
    """Whether groups of samples are compared, and not methods."""
    of_groups = state.analysis().comparison.of_groups
    with st.sidebar:
        bound(
            st.radio,
            "Compare",
            of_groups,
            lambda groups: state.adopt(state.analysis().comparing(of_groups=groups)),
            key="subject",
            options=[False, True],
            format_func={False: "Two methods", True: "Groups of samples"}.get,
            help="Methods on the same data, or groups such as treated and control.",
        )
    return of_groups


def choose() -> dict[str, Choice]:
    """The two choices, by the label that the page shows."""
    with st.sidebar:
        pair = _side("first"), _side("second")
    return {f"{n}. {explain.METHOD_NAMES[one.method]}": one for n, one in enumerate(pair, start=1)}


def scores(bench: Workbench, choices: dict[str, Choice]) -> None:
    with st.container():
        with st.spinner("Estimating both networks…", show_time=True):
            networks = [bench.fit(one) for one in choices.values()]
        unconverged = filter(None, (convergence_note(net._violation) for net in networks))
        check_panel.flaws_line(bench)
        notices([*cautions.on_problem(bench), *unconverged], "caution")
        if bench.intervened and any(one.method in BASELINES for one in choices.values()):
            notice("PC and the graphical lasso ignore the declared interventions.", "caution")
    rows = []
    for number, (one, network) in enumerate(zip(choices.values(), networks, strict=True), start=1):
        score = bench.score_of(network)
        row = {
            "Method": f"{number}. {explain.settings_text(one)}",
            "Edges": f"{len(network.edges):,}",
        }
        rows.append(row | (explain.figures_with_chance(score) if score else {}))
    columns: Any = {
        name: st.column_config.TextColumn(help=text, alignment="right")
        for name, text in ({"Edges": "Estimated edges."} | explain.SCORE_SENTENCES).items()
    }
    if bench.analysis.skeleton and bench.known is not None:
        remark("These scores ignore direction.")
    st.dataframe(pd.DataFrame(rows), hide_index=True, column_config=columns, row_height=28)


def _view(bench: Workbench) -> View:
    return view_panel.part_controls(bench, READABLE_IN_A_THIRD, counted=False)


def networks(bench: Workbench, choices: dict[str, Choice]) -> None:
    view = _view(bench)
    panels = [
        estimate_panel(label, bench.edges_of(bench.fit(one)), view, missed=False)
        for label, one in choices.items()
    ]
    known = [] if bench.known is None else [known_panel(bench.known, view)]
    view_panel.draw(bench, Scene(view, panels + known), 430, READABLE_IN_A_THIRD)


def differences(bench: Workbench, choices: dict[str, Choice]) -> None:
    left, right = (bench.fit(one).edges for one in choices.values())
    edges = difference(left, right)
    counts = edges.status.value_counts()
    remark(
        f"{were(counts.get('both', 0), 'edge')} found by both, {counts.get('left', 0):,} only in "
        f"the first and {counts.get('right', 0):,} only in the second."
    )
    view = _view(bench)
    scene = Scene(view, [estimate_panel("Where they differ", edges, view)])
    view_panel.draw(bench, scene, 420, READABLE_IN_A_THIRD)
    apart = edges[edges.status != "both"]
    words = {"left": "only in the first", "right": "only in the second"}
    network_panel.edge_table(apart.assign(status=apart.status.map(words)))


def sweeps(bench: Workbench, choices: dict[str, Choice]) -> None:
    problem, known, skeleton = bench.problem, bench.known, bench.analysis.skeleton
    steps = [(parameter, label) for parameter in comparison.SWEEPS for label in choices]

    def work(workers: Workers) -> dict[tuple[str, str], pd.DataFrame]:
        return {
            (parameter, label): comparison.sweep(
                problem, choices[label], parameter, known, skeleton, workers.part(done, len(steps))
            )
            for done, (parameter, label) in enumerate(steps)
        }

    key = problem.identity, choices, bench.analysis.knowledge.known, skeleton
    tables = long_run("sweeps", key, work, "Sweeping", is_quick(bench, 50))
    if tables is None:
        return
    if known is not None:
        notice(
            "Picking α or γ for the best agreement with the known network flatters the score: "
            "on new data it will be lower. Choose them beforehand.",
            "caution",
        )
    by_alpha = {label: (tables["alpha", label], one.alpha) for label, one in choices.items()}
    chart(curves.sweeps(by_alpha, "alpha"), "What happens as α changes and the rest stays put.")
    if any(map(comparison.uses_gamma, choices.values())):
        by_gamma = {
            label: (tables["gamma", label], getattr(one, "gamma", None))
            for label, one in choices.items()
        }
        chart(curves.sweeps(by_gamma, "gamma"), "The same for γ. A method without γ is flat.")


def paths(bench: Workbench, choices: dict[str, Choice]) -> None:
    ours = {
        label: one
        for label, one in choices.items()
        if isinstance(one, Settings) and one.method != "fdr"
    }
    reach = bench.problem.design.targets.reach
    targets = [name for name, k in zip(bench.problem.prior.variables, reach, strict=True) if k]
    if not (ours and targets):
        remark("Paths need one of the lasso methods, and a variable with something before it.")
        return
    edges = difference(*(bench.fit(one).edges for one in choices.values()))
    disputed = edges.target[edges.status != "both"].tolist()
    target: Hashable = bench.analysis.comparison.path_target
    if target not in targets:
        target = disputed[0] if disputed else targets[-1]
    bound(
        st.selectbox,
        "Target",
        target,
        lambda name: state.adopt(bench.analysis.comparing(path_target=name)),
        key="path_target",
        options=targets,
        width=300,
        help="The variable whose parents are being chosen. It opens on one where the two differ.",
    )
    with st.spinner("Following the paths…"):
        tables = {label: bench.problem.path(target, one) for label, one in ours.items()}
    known = set() if bench.known is None else set(bench.known.source[bench.known.target == target])
    chart(
        curves.paths(tables, known),
        "Each line is one possible parent. As the penalty grows, weights shrink to zero; those "
        "still off zero at the grey line are the edges. Adaptive weights let a strong parent last "
        "longer and push weak ones out sooner.",
    )
