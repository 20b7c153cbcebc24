"""One regulator's targets, in several forms."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.figures.graphs.dressing import dressed
from dagpen.figures.plots import regulon_figures, sample_figures
from dagpen.figures.regulon_scene import MOST_TARGETS, regulon_scene
from dagpen.io.genes.symbols import description
from dagpen.questions.regulators import LIKELY, PREDICTED, TARGET_KINDS
from dagpen.text import count
from dagpen.ui.compare import activity_panel
from dagpen.ui.network import view_panel
from dagpen.ui.parts import graph_export
from dagpen.ui.parts.pictures import chart
from dagpen.ui.parts.tables import edge_table
from dagpen.ui.parts.widgets import bound, csv_button, kept, remark
from dagpen.ui.visit import state
from dagpen.workbench import activity, explain, regulons, variable_values
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import EDGE_COLUMNS
from dagpen.workbench.regulons import KIND_WORDS
from dagpen.workbench.row_words import row_noun
from dagpen.workbench.variable_values import NO_LABEL

_TOP_CHOICES = 5, 10, 15, 20, 30, 50, 100
_COLUMNS = EDGE_COLUMNS | {"sign": "1 is activated, −1 repressed, and 0 not known."}


def _top_control() -> None:
    top = state.analysis().appearance.top_targets or 0
    bound(
        st.selectbox,
        "Targets drawn",
        top,
        lambda new: state.change(lambda analysis: analysis.showing(top_targets=new or None)),
        key="top_targets",
        options=sorted({0, *_TOP_CHOICES, top}),
        format_func=lambda number: f"Top {number}" if number else "All",
        width=130,
        help="Keeps the targets with the best evidence, on screen and in the saved figure. Tables "
        "and lists keep all.",
    )


def _label_control(bench: Workbench) -> None:
    if labels := variable_values.labels_on_offer(bench):
        chosen = variable_values.chosen_label(bench)
        view_panel.option(
            st.selectbox,
            "Group by",
            "values_by",
            f"The label by which the {row_noun(bench.analysis)}s are arranged. It does not change "
            "the network.",
            value=NO_LABEL if chosen is None else chosen,
            options=[*labels, NO_LABEL],
            format_func=lambda label: "(no groups)" if label == NO_LABEL else str(label),
            width=160,
        )


def _in_words(bench: Workbench, targets: pd.DataFrame) -> pd.DataFrame:
    kinds = None if bench.known is None else targets.kind.map(KIND_WORDS)
    return targets.assign(kind=kinds).dropna(axis=1, how="all")


def _table(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    meanings = _COLUMNS | explain.edge_columns(bench)
    edge_table(_in_words(bench, targets.drop(columns="source")), meanings)


def _graph(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    top, noun = bench.analysis.appearance.top_targets, row_noun(bench.analysis)
    shown, title = regulons.top_targets(bench, regulator, targets, top)
    figure = regulon_figures.regulon(regulator, shown, bench.known is not None, title, noun)
    text = f"Predicted: at least {LIKELY:.0%} likely." * bool((shown.kind == PREDICTED).any())
    if len(shown) > regulon_figures.FEW_TARGETS:
        chart(figure, text or "Point at a target for its evidence.")
    else:
        left, right = st.columns(2)
        with left:
            chart(figure, text)
        with right:
            columns = shown.columns.intersection(["target", "kind", "weight", "inclusion"])
            height = min(28 * len(shown) + 38, figure.layout.height + 30)
            edge_table(
                _in_words(bench, shown[columns]),
                explain.edge_columns(bench),
                height=height,
                row_height=28,
            )
    if (shown.kind != PREDICTED).any() and st.button(
        "Make a figure for a journal",
        help=f"Up to {MOST_TARGETS} of these targets, at a journal's width, as SVG, PDF or PNG.",
    ):
        graph_export.dialog(dressed(regulon_scene(bench, regulator), bench))


def _heatmap(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    top, noun = bench.analysis.appearance.top_targets, row_noun(bench.analysis)
    shown, title = regulons.top_targets(bench, regulator, targets, top)
    values = regulons.levels(bench, regulator)
    figure, text = sample_figures.expression_heatmap(
        bench.prepared.data, values, shown, title, noun
    )
    chart(figure, " ".join([text, *values.notes]))


def _activity_link(regulator: Hashable) -> None:
    help = "How active its known targets show it to be, on the Compare page."
    if st.button("Its activity", icon=":material/arrow_forward:", type="tertiary", help=help):
        activity_panel.open_on(regulator)


def _lists(bench: Workbench, regulator: Hashable, targets: pd.DataFrame) -> None:
    present = [kind for kind in TARGET_KINDS if (targets.kind == kind).any()]
    kinds = ["all", *present * (len(present) > 1)]
    for column, kind in zip(st.columns(max(len(kinds), 3)), kinds, strict=False):
        names = targets.target if kind == "all" else targets.target[targets.kind == kind]
        column.markdown(f"**{KIND_WORDS.get(kind, kind).capitalize()}** ({len(names):,})")
        column.code(
            "\n".join(map(str, names)), language=None, height=min(60 + 21 * len(names), 300)
        )


_VIEWS = {"Graph": _graph, "Table": _table, "Heatmap": _heatmap, "Lists to copy": _lists}


def show(bench: Workbench, names: list[Any]) -> None:
    chosen = bench.analysis.questions.regulator
    regulator = chosen if chosen in names else names[0]
    targets = regulons.targets(bench, regulator)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bound(
            st.selectbox,
            "Targets of",
            regulator,
            activity_panel.choose,
            key="regulator",
            options=names,
            width=150,
            help="Type to search, or tick a row of the table.",
        )
        if not targets.empty:
            view = kept(
                st.segmented_control,
                "Show as",
                key="regulon_view",
                options=list(_VIEWS),
                required=True,
                help=f"The heatmap shows their levels in each {row_noun(bench.analysis)}.",
            )
            many = len(targets) > min(_TOP_CHOICES) or bench.analysis.appearance.top_targets
            if view in ("Graph", "Heatmap") and many:
                _top_control()
            if view == "Heatmap" and not bench.screened:
                _label_control(bench)
            every = f"All its {count(len(targets), 'target')}."
            csv_button("Download targets", targets, "targets.csv", every)
        if activity.is_readable(bench) and regulator in activity.regulons(bench).source.array:
            _activity_link(regulator)
    remark(description(bench.analysis.table, regulator))
    if targets.empty:
        remark(f"No target of {regulator} was found.")
    else:
        _VIEWS[view](bench, regulator, targets)
