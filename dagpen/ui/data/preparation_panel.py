"""Choosing, transforming and adjusting the data."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dagpen.model.analysis import Analysis
from dagpen.tables import blocks
from dagpen.tables.preparation import DEPTH, Preparation
from dagpen.tables.table import NAME_STEM, Table, label_column, name_stems, sample_names
from dagpen.text import count
from dagpen.ui.data.step_lines import preparation_notes
from dagpen.ui.parts.widgets import bound, button, notices, remark
from dagpen.ui.visit import state
from dagpen.workbench import experiment
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun

_TRANSFORMS = {
    "none": "None",
    "log": "Logarithm",
    "log1p": "log(1 + x), for counts",
    "sqrt": "Square root, for values near 0",
    "arcsinh": "arcsinh, for cytometry",
    "rank-normal": "Ranks made normal",
}
_NORMALIZATIONS = {
    "none": "No",
    "depth": "For sequencing depth",
    "median": "To equal medians",
    "ratios": "By ratios to the typical sample",
}
_FACTORS = {0: "None", "auto": "As many as stand out"}
_MISSING = {
    "auto": "Automatic",
    "drop-rows": "Drop their rows",
    "drop-variables": "Drop their variables",
    "impute": "Fill in the median",
}
MORE_WAYS = "More ways to prepare"
MOST_VALUES = 500
NUMERIC_LABELS_UP_TO = 200


def _set(name: str, value: object) -> None:
    state.change(lambda analysis: analysis.preparing(**{name: value}))


def label_choices(table: Table, current: Hashable | None) -> list[Hashable]:
    """The labels, then numeric columns: all if there are few, else those that could be codes."""
    data = table.data
    if data.shape[1] > NUMERIC_LABELS_UP_TO:
        data = data.iloc[:, [*range(10), *range(-10, 0)]]
    stems = [NAME_STEM] * (name_stems(table) is not None)
    names = [*table.labels.columns, *stems, *data.columns]
    return names if current is None or current in names else [*names, current]


def _sachs_shortcuts() -> None:
    def use(how: Preparation) -> None:
        state.change(lambda analysis: replace(analysis, preparation=how))

    with st.container(horizontal=True, vertical_alignment="center"):
        button(
            "As in the paper",
            partial(use, Preparation()),
            help="Raw intensities, with all nine conditions pooled.",
        )
        button(
            "Log, adjusted for condition",
            partial(use, Preparation(transform="log", condition="condition")),
            help="Take logarithms and centre each protein within each condition.",
        )
        remark("Pooling the nine conditions causes most of the false edges.")


class _Steps(NamedTuple):
    """Those of the only table, or of one of several that were joined."""

    how: Preparation
    table: str | None = None
    suffix: str = ""  # of the controls' keys

    def control(self, widget: Any, label: str, step: str, **options: Any) -> None:
        value = getattr(self.how, step)
        bound(widget, label, value, partial(self.set, step), key=step + self.suffix, **options)

    def set(self, step: str, choice: Any) -> None:
        analysis = state.analysis()
        if self.table is None:
            analysis = analysis.preparing(**{step: choice})
        else:
            analysis = experiment.for_table(analysis, self.table, **{step: choice})
        state.adopt(experiment.without_idle_depth(analysis) if step == "normalize" else analysis)


def _scale(steps: _Steps) -> None:
    steps.control(
        st.selectbox,
        f"Normalise the {row_noun(state.analysis())}s",
        "normalize",
        options=list(_NORMALIZATIONS),
        format_func=_NORMALIZATIONS.get,
        help="Counts need depth: each sample is divided by its size factor. Intensities, as in "
        "proteomics, need equal medians. Ratios suit proportions and small panels.",
    )
    steps.control(
        st.selectbox,
        "Transform",
        "transform",
        options=list(_TRANSFORMS),
        format_func=_TRANSFORMS.get,
        help="The method looks for straight-line relations, so skewed data do better transformed.",
    )
    if steps.how.transform == "arcsinh":
        bound(
            st.number_input,
            "Cofactor",
            float(steps.how.cofactor),
            partial(steps.set, "cofactor"),
            key=f"cofactor{steps.suffix}",
            step=1.0,
            format="%g",
            help="Values are divided by this: 5 is usual for mass and 150 for flow cytometry.",
        )


def _detection(steps: _Steps) -> None:
    bound(
        st.number_input,
        "Detected in at least (%)",
        round(steps.how.min_detected * 100, 6) or None,
        lambda percent: steps.set("min_detected", (percent or 0) / 100),
        key=f"min_detected{steps.suffix}",
        min_value=0.0,
        max_value=100.0,
        step=5.0,
        format="%g",
        placeholder="Any",
        help="Drops variables that are above zero in a smaller share of the samples.",
    )


def _each_table(analysis: Analysis) -> None:
    setup = blocks.spelled_out(analysis.table, analysis.preparation, analysis.protocol)
    for number, block in enumerate(analysis.table.blocks):
        steps = _Steps(blocks.setup_of(block.name, *setup)[0], block.name, f"_{number}")
        name, controls = st.columns([1, 3], vertical_alignment="bottom")
        with name:
            remark(f"{block.name}: {count(len(block.variables), 'variable')}")
        with controls, st.container(horizontal=True):
            _scale(steps)
            _detection(steps)


def _gaps(how: Preparation) -> None:
    bound(
        st.selectbox,
        "Missing values",
        how.missing,
        partial(_set, "missing"),
        key="missing",
        options=list(_MISSING),
        format_func=_MISSING.get,
        help="Automatic drops variables that are over half empty. It then drops incomplete rows if "
        "they are at most a tenth of all, but spares nearly complete ones where variables "
        "outnumber samples. If more rows are incomplete, only those over half empty go. Other gaps "
        "get the variable's median, within the group if you adjust for one.",
    )


def _variables(analysis: Analysis) -> None:
    how = analysis.preparation
    bound(
        st.multiselect,
        "Variables",
        list(how.variables or ()),
        lambda names: _set("variables", tuple(names) or None),
        key="variables",
        options=analysis.table.data.columns.tolist(),
        placeholder="All",
        help="Use only these. Leave it empty to use all.",
    )


def _most_variable(analysis: Analysis) -> None:
    bound(
        st.number_input,
        "Keep the most variable",
        analysis.preparation.most_variable,
        partial(_set, "most_variable"),
        key="most_variable",
        min_value=2,
        placeholder="All",
        help="Keep this many variables: those with the largest variance after the transform "
        "(for ranks, before it). Regulators stay as well."
        + " Each table keeps this many."
        * bool(analysis.table.blocks),
    )


def _adjustments(analysis: Analysis) -> None:
    how = analysis.preparation
    offered = [*label_choices(analysis.table, None), *[DEPTH] * how.uses("normalize", "depth")]
    bound(
        st.multiselect,
        "Adjust for",
        list(how.adjusted_for),
        lambda names: state.adopt(analysis.adjusting_for(names)),
        key="adjust_for",
        options=list(dict.fromkeys([*offered, *how.adjusted_for])),
        select_all=False,
        placeholder="Nothing",
        help="A condition, a batch or a number such as age. What these explain is taken out, so "
        "that it cannot make edges. A number costs one sample, as does each group after the first.",
    )


def _hidden_factors(how: Preparation) -> None:
    counts = sorted(
        {*range(1, 11), 15, 20, *[how.hidden_factors] * (how.hidden_factors not in _FACTORS)}
    )
    bound(
        st.selectbox,
        "Hidden factors to remove",
        how.hidden_factors,
        partial(_set, "hidden_factors"),
        key="hidden_factors",
        options=[*_FACTORS, *counts],
        format_func=lambda choice: _FACTORS.get(choice, str(choice)),
        help="The strongest patterns shared by many variables, such as an unrecorded batch. A "
        "regulator of very many variables looks just the same, and its edges go too.",
    )


def _rows(analysis: Analysis) -> None:
    how, table = analysis.preparation, analysis.table

    def values_of(column: Hashable) -> list[str]:
        return label_column(table, column).astype(str).unique().tolist()

    def filter_by(column: Hashable | None, values: list[str] | None = None) -> None:
        first = () if column is None else ((column, tuple(values or ())),)
        _set("keep_rows", first + how.keep_rows[1:])

    samples, noun = [*sample_names(table)[:MOST_VALUES], *how.drop_samples], row_noun(analysis)
    bound(
        st.multiselect,
        f"Leave out {noun}s",
        list(how.drop_samples),
        lambda names: _set("drop_samples", tuple(names)),
        key="drop_samples",
        select_all=False,
        options=list(dict.fromkeys(samples)),
        placeholder="None",
        help=f"{noun.capitalize()}s that failed, or that lie far from the rest.",
    )
    column, values = how.keep_rows[0] if how.keep_rows else (None, ())
    bound(
        st.selectbox,
        "Filter rows by",
        column,
        filter_by,
        key="filter_column",
        options=label_choices(table, column),
        index=None,
        placeholder="Keep all rows",
        help="Choose a label column, then the values whose rows to keep.",
    )
    if column is not None:
        offered = list(dict.fromkeys([*values_of(column)[:MOST_VALUES], *values]))
        bound(
            st.multiselect,
            "Keep rows with",
            list(values),
            partial(filter_by, column),
            key="filter_values",
            options=offered,
            placeholder="Any value",
            help="Rows with any other value are left out.",
        )


def _rare_controls(analysis: Analysis, unfold: bool) -> None:
    """Drawn only while they are open, since they list every variable."""
    if unfold:
        st.session_state.more_preparation = True
    more = st.expander(MORE_WAYS, key="more_preparation", on_change="rerun")
    if more.open:
        variables, rows, rest = more.columns(3)
        with variables:
            _variables(analysis)
            _gaps(analysis.preparation)
        with rows:
            _rows(analysis)
        with rest:
            _hidden_factors(analysis.preparation)


def controls(unfold: bool = False) -> None:
    analysis = state.analysis()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Prepare**", width="content")
        if analysis.example == "sachs":
            _sachs_shortcuts()
    _each_table(analysis)
    with st.container(horizontal=True, vertical_alignment="bottom", key="usual_preparation"):
        if not analysis.table.blocks:
            _scale(_Steps(analysis.preparation))
            _detection(_Steps(analysis.preparation))
        _most_variable(analysis)
        _adjustments(analysis)
    _rare_controls(analysis, unfold)


def outcome(bench: Workbench) -> None:
    data, how, noun = bench.prepared.data, bench.prepared.how, row_noun(bench.analysis)
    notices(preparation_notes(bench))
    text = f"Ready: {count(len(data), noun)} and {count(data.shape[1], 'variable')}."
    if not bench.self_directed and (how.adjusted_for or how.hidden_factors):
        cost = len(data) - bench.problem.standardized.samples
        text += f" The adjustments cost as much as {count(cost, noun)}."
    remark(text)
