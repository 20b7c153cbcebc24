"""Choosing, transforming and adjusting the data."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import streamlit as st

from dagpen.model.analysis import Analysis
from dagpen.tables.preparation import Preparation
from dagpen.tables.table import Table, label_column
from dagpen.ui import state
from dagpen.ui.widgets import bound, button, notices, remark
from dagpen.workbench.bench import Workbench

_TRANSFORMS = {
    "none": "None",
    "log": "Logarithm",
    "log1p": "log(1 + x), for counts",
    "arcsinh": "arcsinh, for cytometry",
    "rank-normal": "Ranks made normal",
}
_MISSING = {
    "auto": "Automatic",
    "drop-rows": "Drop their rows",
    "drop-variables": "Drop their variables",
    "impute": "Fill in the median",
}
MOST_VALUES = 500
NUMERIC_LABELS_UP_TO = 200


def _set(name: str, value: object) -> None:
    state.change(lambda analysis: analysis.preparing(**{name: value}))


def label_choices(table: Table, current: Hashable | None) -> list[Hashable]:
    """The labels, then numeric columns: all if there are few, else those that could be codes."""
    data = table.data
    if data.shape[1] > NUMERIC_LABELS_UP_TO:
        data = data.iloc[:, [*range(10), *range(-10, 0)]]
    names = [*table.labels.columns, *data.columns]
    return names if current is None or current in names else [*names, current]


def _sachs_shortcuts() -> None:
    def use(how: Preparation) -> None:
        state.change(lambda analysis: replace(analysis, preparation=how))

    with st.container(horizontal=True, vertical_alignment="center"):
        button("As in the paper", partial(use, Preparation()),
               help="Raw intensities, with all nine conditions pooled.")  # fmt: skip
        button("Log, adjusted for condition",
               partial(use, Preparation(transform="log", condition="condition")),
               help="Take logarithms and centre each protein within each condition.")  # fmt: skip
        remark("Pooling the nine conditions causes most of the false edges.")


def _values(analysis: Analysis) -> None:
    how = analysis.preparation
    bound(
        st.selectbox, "Transform", how.transform, partial(_set, "transform"), key="transform",
        options=list(_TRANSFORMS), format_func=_TRANSFORMS.get,
        help="The method looks for straight-line relations, so skewed data do better transformed.",
    )  # fmt: skip
    if how.transform == "arcsinh":
        bound(
            st.number_input, "Cofactor", float(how.cofactor), partial(_set, "cofactor"),
            key="cofactor", step=1.0, format="%g",
            help="Values are divided by this: 5 is usual for mass and 150 for flow cytometry.",
        )  # fmt: skip
    bound(
        st.selectbox, "Missing cells", how.missing, partial(_set, "missing"), key="missing",
        options=list(_MISSING), format_func=_MISSING.get,
        help="Automatic drops variables that are over half empty. It then drops incomplete rows if "
        "they are at most a tenth of all; otherwise it drops only rows that are over half empty "
        "and fills the rest with each variable's median, within the group if you adjust for one.",
    )  # fmt: skip


def _variables(analysis: Analysis) -> None:
    how = analysis.preparation
    bound(
        st.multiselect, "Variables", list(how.variables or ()),
        lambda names: _set("variables", tuple(names) or None), key="variables",
        options=analysis.table.data.columns.tolist(), placeholder="All",
        help="Use only these. Leave it empty to use all.",
    )  # fmt: skip
    bound(
        st.number_input, "Keep the most variable", how.most_variable,
        partial(_set, "most_variable"), key="most_variable", min_value=2, placeholder="All",
        help="Keep this many variables: those with the largest variance after the transform. "
 "Regulators stay as well.",
    )  # fmt: skip


def _rows(analysis: Analysis) -> None:
    how, table = analysis.preparation, analysis.table
    bound(
        st.selectbox, "Adjust for condition or batch", how.condition, partial(_set, "condition"),
        key="condition", options=label_choices(table, how.condition), index=None,
        placeholder="Do not adjust",
        help="Centres each variable within each group, so that differences between groups cannot "
        "make edges. Each group after the first costs one sample.",
    )  # fmt: skip

    def values_of(column: Hashable) -> list[str]:
        return label_column(table, column).astype(str).unique().tolist()

    def filter_by(column: Hashable | None, values: list[str] | None = None) -> None:
        first = () if column is None else ((column, tuple(values or ())),)
        _set("keep_rows", first + how.keep_rows[1:])

    column, values = how.keep_rows[0] if how.keep_rows else (None, ())
    bound(
        st.selectbox, "Filter rows by", column, filter_by, key="filter_column",
        options=label_choices(table, column), index=None, placeholder="Keep all rows",
        help="Choose a label column, then the values whose rows to keep.",
    )  # fmt: skip
    if column is not None:
        offered = list(dict.fromkeys([*values_of(column)[:MOST_VALUES], *values]))
        bound(
            st.multiselect, "Keep rows with", list(values), partial(filter_by, column),
            key="filter_values", options=offered,
            placeholder="Any value", help="Rows with any other value are left out.",
        )  # fmt: skip


def controls() -> None:
    analysis = state.analysis()
    if analysis.example == "sachs":
        _sachs_shortcuts()
    for column, show in zip(st.columns(3), (_values, _variables, _rows), strict=True):
        with column:
            show(analysis)


def outcome(bench: Workbench) -> None:
    with st.spinner("Preparing…"):
        prepared = bench.prepared
    notices([*prepared.notes, *(bench.problem.notes if bench.timed else ())], "caution")
    text = f"Ready: {len(prepared.data):,} samples and {prepared.data.shape[1]:,} variables."
    if bench.prepared.conditions is not None:
        groups = bench.prepared.conditions.nunique()
        text += f" Adjusting for {groups} groups costs {groups - 1} samples' worth of information."
    remark(text)
