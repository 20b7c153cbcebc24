"""Two methods side by side."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.estimation.lasso.estimators import convergence_note
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.evaluation import comparison
from dagpen.evaluation.baselines import BASELINES, Choice
from dagpen.figures.graphs.scene import Scene, coverage, difference, estimate_panel, known_panel
from dagpen.figures.plots import curves, needed_strength
from dagpen.figures.plots.group_figures import READABLE_IN_A_THIRD, difference_scene
from dagpen.text import count, were
from dagpen.ui.frame.addresses import link
from dagpen.ui.frame.draw_order import last
from dagpen.ui.network import edge_data, verdict_panel, view_panel
from dagpen.ui.parts import live_graph
from dagpen.ui.parts.long_runs import is_quick, long_run
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import bound, csv_button, notice, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import cautions, explain, organism
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun
from dagpen.workbench.why_behind import why_behind

NEARLY_AS_BOLD = 0.8
_HEADINGS = {
    "TP": "Found (TP)",
    "TP by chance": "By chance",
    "FP": "Extra (FP)",
    "FN": "Missed (FN)",
}
_FLATTERY = " Do not pick α or γ by the best score here: on new data it would be lower."


def _bolder(bench: Workbench, choices: Mapping[str, Choice]) -> str:
    """The one with more edges; or Network's method, whose work is done, if it is nearly as bold."""
    edges = {label: len(bench.fit(one).edges) for label, one in choices.items()}
    for label, one in choices.items():
        if one == bench.analysis.settings and edges[label] >= NEARLY_AS_BOLD * max(edges.values()):
            return label
    return max(edges, key=edges.__getitem__)


def _ours(bench: Workbench, choices: dict[str, Choice]) -> dict[str, Settings]:
    """Network's method stands in for two that cannot be tested: PC and the graphical lasso."""
    ours = {label: one for label, one in choices.items() if isinstance(one, Settings)}
    return ours or {explain.METHOD_NAMES[bench.analysis.settings.method]: bench.analysis.settings}


def verdict(bench: Workbench, choices: dict[str, Choice]) -> None:
    with st.container():
        with st.spinner("Estimating both networks…", show_time=True):
            for one in choices.values():
                bench.fit(one)
            label = _bolder(bench, ours := _ours(bench, choices))
        judged = Workbench(replace(bench.analysis, settings=ours[label]), bench.memo)
        judged.computed = bench.computed
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            with st.container(width=80):
                remark(f"{label.partition(' (')[0]}:")
            verdict_panel.show(judged)


def _cautions(bench: Workbench, choices: dict[str, Choice]) -> None:
    notes = [note for note in cautions.on_problem(bench) if note != cautions.COLUMN_ORDER_NOTE]
    if bench.intervened and any(one.method in BASELINES for one in choices.values()):
        notes.append("PC and the graphical lasso ignore the declared interventions.")
    if notes:
        with st.popover(
            count(len(notes), "caution"),
            icon=":material/warning:",
            help="What was changed or left out, for both methods.",
        ):
            notices(notes, "warning")


def _score_table(bench: Workbench, choices: dict[str, Choice]) -> None:
    rows = []
    for label, one in choices.items():
        score = bench.score_of(network := bench.fit(one))
        row = {"Method": label, "Edges": f"{len(network.edges):,}"}
        rows.append(row | (explain.figures_with_chance(score, bench) if score else {}))
    columns: Any = {
        name: st.column_config.TextColumn(_HEADINGS.get(name), help=text, alignment="right")
        for name, text in ({"Edges": "Estimated edges."} | explain.SCORE_SENTENCES).items()
    }
    st.dataframe(pd.DataFrame(rows), hide_index=True, column_config=columns, row_height=26)


def _overlap(edges: pd.DataFrame) -> str:
    counts = edges.status.value_counts()
    return (
        f"{were(counts.get('both', 0), 'edge')} found by both, {counts.get('left', 0):,} only by "
        f"the first and {counts.get('right', 0):,} only by the second."
    )


def _difference(bench: Workbench, choices: dict[str, Choice]) -> pd.DataFrame:
    return difference(*(bench.fit(one).edges for one in choices.values()))


def scores(bench: Workbench, choices: dict[str, Choice]) -> None:
    with st.container():
        for label, one in choices.items():
            if note := convergence_note(bench.fit(one)._violation):
                notice(f"{label}: {note}", "warning")
        if bench.known is not None:
            _score_table(bench, choices)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            line = st.container().empty()
            _cautions(bench, choices)
    edges = _difference(bench, choices)
    facts = [_overlap(edges) if len(edges) else ""]
    if bench.unordered and len(edges):
        facts.append("With no ordering, the edges have no direction.")
    if bench.skeleton and bench.known is not None:
        facts.append("The scores ignore direction.")

    def say(*sentences: str) -> None:
        with line:
            remark(" ".join(sentences))

    if bench.analysis.knowledge.from_literature:  # too incomplete to say which method is better
        return say(*facts, organism.INCOMPLETE)
    say(*facts)
    # Finding the reason can take another fit, for which the graphs should not wait.
    last(lambda: say(why_behind(bench, [*choices.values()]) or facts[0], *facts[1:]))


def networks(bench: Workbench, choices: dict[str, Choice]) -> None:
    edges = _difference(bench, choices)
    if edges.empty:
        _without_edges(bench, choices)
        return
    # The variables on show are chosen from an estimate that is on show.
    leading = choices[_bolder(bench, choices)]
    usual = leading == bench.analysis.settings
    shown = bench if usual else Workbench(bench.analysis, bench.memo, network=bench.fit(leading))
    view = view_panel.part_controls(shown, READABLE_IN_A_THIRD, counted=False)
    panels = [
        estimate_panel(label, bench.edges_of(bench.fit(one)), view, missed=False)
        for label, one in choices.items()
    ]
    known = [] if bench.known is None else [known_panel(bench.known, view)]
    scene, height = (
        Scene(view, panels + known),
        (420 if known else 500) - 60 * bool(view.description),
    )
    if usual or not view.description:
        view_panel.draw(bench, scene, height, READABLE_IN_A_THIRD)
    elif edge := live_graph.draw(scene, height, pickable=True, bench=bench):
        edge_data.dialog(shown, edge)


def _without_edges(bench: Workbench, choices: dict[str, Choice]) -> None:
    if not bench.problem.prior.allowed_pairs:
        link("Prior knowledge", "Change the ordering, which allows no edge")
        return
    noun = row_noun(bench.analysis)
    chart(
        needed_strength.against_rows(bench.problem, _ours(bench, choices), noun),
        f"Neither method finds an edge. This is how strong one would have to be, and how more "
        f"{noun}s would lower that bar.",
    )


def differences(bench: Workbench, choices: dict[str, Choice]) -> None:
    edges = _difference(bench, choices)
    if edges.empty:
        _without_edges(bench, choices)
        return
    scene = difference_scene(bench.tiers, edges, *choices)
    remark(f"{_overlap(edges)} {coverage(scene.view, None)}")
    live_graph.draw(scene, 400, key="difference_graph", bench=bench)
    if len(apart := edges[edges.status != "both"]):
        words = {"left": "only in the first", "right": "only in the second"}
        apart = apart.assign(status=apart.status.map(words))
        csv_button("Download these edges", apart, "disputed-edges.csv", "Found by only one method.")
        edge_table(apart)


def sweeps(bench: Workbench, choices: dict[str, Choice]) -> None:
    problem, known, skeleton = bench.problem, bench.known, bench.skeleton
    if bench.analysis.knowledge.from_literature:  # its gaps would count as errors
        known = None
    steps = [(parameter, label) for parameter in comparison.SWEEPS for label in choices]

    def work(workers: Workers) -> dict[tuple[str, str], pd.DataFrame]:
        return {
            (parameter, label): comparison.sweep(
                problem, choices[label], parameter, known, skeleton, workers.part(done, len(steps))
            )
            for done, (parameter, label) in enumerate(steps)
        }

    key = problem.identity, choices, known is not None and bench.analysis.knowledge.known, skeleton
    tables = long_run("sweeps", key, work, "Trying each setting", is_quick(bench, 50))
    if tables is None:
        return
    by_alpha = {label: (tables["alpha", label], one.alpha) for label, one in choices.items()}
    chart(
        curves.sweeps(by_alpha, "alpha"),
        "What happens as α changes." + _FLATTERY * (known is not None),
    )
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
        remark("This needs one of the lasso methods, and an ordering that allows some edge.")
        return
    edges = _difference(bench, choices)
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
        help="The variable whose incoming edges are shown. It opens on one where the two differ.",
    )
    with st.spinner("Following the weights…"):
        tables = {label: bench.problem.path(target, one) for label, one in ours.items()}
    known = set() if bench.known is None else set(bench.known.source[bench.known.target == target])
    chart(
        curves.paths(tables, known),
        "Each line is a possible edge into the target. To the right the method gets stricter, and "
        "weights shrink to zero; those left at the upright line are the edges. The adaptive lasso "
        "lets strong edges last longer, and drops weak ones sooner.",
    )
