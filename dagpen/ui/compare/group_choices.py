"""The choice of the groups to compare."""

import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.model.analysis import Analysis
from dagpen.tables.table import label_column, values_of_label
from dagpen.text import listing
from dagpen.ui.data.preparation_panel import MOST_VALUES, label_choices
from dagpen.ui.frame import sidebar
from dagpen.ui.frame.addresses import PAGES, step_link
from dagpen.ui.parts.widgets import bound, button, kept, notice
from dagpen.ui.visit import state
from dagpen.workbench import activity, experiment, two_groups
from dagpen.workbench.bench import Workbench
from dagpen.workbench.fair_groups import outcome
from dagpen.workbench.row_words import row_noun

RATES = (0.001, 0.01, 0.05, 0.1, 0.2)
MOST_GROUPS_AT_FIRST, MOST_GROUPS_LISTED = 6, 12
EDGES, ACTIVITY = "Edges", "Regulator activity"
_PLAIN = re.compile(r"[^\W_]+(?:[ _+-][^\W_]+)*")
_CONTROL = re.compile(
    r"control|ctr?l|untreated|unstim(ulated)?|vehicle|dmso|mock|wt|wild.?type|healthy|baseline",
    re.IGNORECASE,
)


def _compare(**changes: object) -> None:
    state.change(lambda analysis: analysis.comparing(**changes))


def _sizes(analysis: Analysis, label: Hashable) -> dict[str, int]:
    """The largest first."""
    column = label_column(analysis.table, label).astype(str)
    return {str(name): size for name, size in column[column != ""].value_counts().items()}


def _values(analysis: Analysis, label: str) -> list[str]:
    return sorted(set(label_column(analysis.table, label).astype(str)) - {""})[:MOST_VALUES]


def _set_groups(baseline: str | None, groups: list[str], **changes: Any) -> None:
    asked = replace(state.analysis().comparison, baseline=baseline, **changes).of(groups)
    state.change(partial(replace, comparison=asked))


def _choose_label(label: str | None) -> None:
    values = [] if label is None else _values(state.analysis(), label)
    baseline = next(filter(_CONTROL.fullmatch, values), values[0] if len(values) == 2 else None)
    others = [value for value in values if value != baseline]
    each = baseline is not None and len(others) <= MOST_GROUPS_AT_FIRST
    if others and not each:  # a small group may be too small to compare
        others = [max(reversed(others), key=_sizes(state.analysis(), label).__getitem__)]
    _set_groups(baseline, others, label=label)


def with_first_groups(bench: Workbench) -> Analysis:
    """Unless groups have been chosen, those of the first treatment against its likely baseline."""
    analysis, protocol = bench.analysis, bench.analysis.protocol
    if analysis.comparison.label is not None:
        return analysis
    for label in (*protocol.treatments, protocol.intervention_column, protocol.sampling_time):
        sizes = {} if label is None else _sizes(analysis, label)
        order = [] if label is None else values_of_label(analysis.table, label)
        if len(values := [value for value in order if sizes[value] > 1]) > 1:
            baseline = next(filter(_CONTROL.fullmatch, values), values[0])
            others = [value for value in values if value != baseline][:MOST_GROUPS_AT_FIRST]
            asked = replace(analysis.comparison, label=str(label), baseline=baseline).of(others)
            return replace(analysis, comparison=asked)
    return analysis


def open_activity(tab: str = "Ranking") -> None:
    """From the script of another page."""
    state.adopt(with_first_groups(state.bench()).comparing(of_groups=True))
    state.visit().choices |= {"groups_question": ACTIVITY, "activity_tab": tab}
    st.switch_page(PAGES["Compare"])


def activity_button(
    bench: Workbench,
    label: str = "See which regulators changed",
    first: Callable[[], object] | None = None,
) -> None:
    """Where there are groups, and a known network to read or else `first` brings one."""
    if bench.screened or not (first or activity.is_readable(bench)):
        return
    help = "Ranks the regulators by how their known targets moved between your groups."
    if with_first_groups(bench).comparison.label is not None and st.button(label, help=help):
        if first:
            first()
        open_activity()


def group_on_show(groups: list[str]) -> int:
    """Its place among the comparisons."""
    if len(groups) == 1:
        return 0
    # Buttons take one click, but their labels are Markdown, which only plain names survive.
    plain = len(groups) <= MOST_GROUPS_AT_FIRST and all(map(_PLAIN.fullmatch, groups))
    look: dict[str, Any] = {"required": True} if plain else {"width": 360}
    widget: Any = st.segmented_control if plain else st.selectbox
    chosen = kept(
        widget,
        "Group on show",
        key="groups_shown_as_buttons" if plain else "groups_shown",
        options=groups,
        help="Each group is compared with the baseline by itself.",
        **look,
    )
    return groups.index(chosen)


def _choose_baseline(name: str | None, before: str | None, groups: list[str]) -> None:
    """A group that becomes the baseline changes places with it."""
    swapped = (before if group == name else group for group in groups)
    _set_groups(name, [group for group in swapped if group is not None])


def choose(bench: Workbench) -> None:
    analysis, asked = bench.analysis, bench.analysis.comparison
    noun = row_noun(analysis)
    with st.sidebar:
        bound(
            st.selectbox,
            "Label",
            asked.label,
            _choose_label,
            key="groups_label",
            index=None,
            options=label_choices(analysis.table, asked.label),
            placeholder="Choose",
            help=f"The column that says which group a {noun} is in. A sample sheet can add one.",
        )
        if asked.label is None:
            return
        values = _values(analysis, asked.label)
        baseline, *named = asked.between or (values if len(values) == 2 else [None])
        groups = [name for name in named if name is not None]
        bound(
            st.multiselect,
            "Groups",
            groups,
            partial(_set_groups, baseline),
            key="groups_group",
            options=[value for value in dict.fromkeys([*values, *groups]) if value != baseline],
            placeholder="All the rest, as one",
            help=f"Such as the treated {noun}s. Each is compared with the baseline.",
        )
        bound(
            st.selectbox,
            "Against the baseline",
            baseline,
            partial(_choose_baseline, before=baseline, groups=groups),
            key="groups_baseline",
            options=values,
            index=None,
            placeholder="All the rest",
            help=f"Such as the controls. Clear it to compare with all other {noun}s.",
        )
        if asked.no_donor and analysis.protocol.donor is None:
            bound(
                st.checkbox,
                f"The {noun}s are independent",
                True,
                lambda independent: _compare(no_donor=independent),
                key="groups_no_donor",
                help="You said that no label holds donors. Clear this to be asked again.",
            )
        sidebar.stepped(
            "False discovery rate (FDR)",
            asked.fdr,
            RATES,
            lambda rate: _compare(fdr=rate),
            key="groups_fdr",
            help="The share of the marked differences that may be false, over all the groups.",
        )


def ask_about_donors(bench: Workbench) -> None:
    if not (question := two_groups.donor_question(bench)):
        return
    notice(question, "caution")
    noun = row_noun(bench.analysis)
    declare = partial(experiment.with_role, column=outcome(bench).supposed_donor, role="donor")
    with st.container(horizontal=True):
        button(
            "Yes, they are donors",
            partial(state.change, declare),
            type="primary",
            help="Declares this label as the donor, on every page. Each donor then counts once.",
        )
        button(
            f"No, the {noun}s are independent",
            partial(_compare, no_donor=True),
            help=f"Every {noun} then counts. If they do share donors, many differences are false.",
        )


def _sizes_by_label(analysis: Analysis) -> dict[Hashable, dict[str, int]]:
    """Of the labels that could hold groups, unlike a measurement or a name."""
    table = analysis.table
    labels = [label for label in label_choices(table, None) if label not in table.data]
    sizes = {label: _sizes(analysis, label) for label in labels}
    return {label: own for label, own in sizes.items() if 1 < len(own) <= len(table.data) / 2}


def sizes_table(analysis: Analysis) -> None:
    rows = []
    for label, sizes in _sizes_by_label(analysis).items():
        groups = (f"{name} ({size:,})" for name, size in sizes.items())
        rows.append((str(label), listing(groups, MOST_GROUPS_LISTED)))
    if rows:
        columns = ["Label", f"Its groups, and how many {row_noun(analysis)}s each has"]
        st.dataframe(pd.DataFrame(rows, columns=columns), hide_index=True, row_height=70)


def offer_labels(bench: Workbench) -> None:
    analysis, noun = bench.analysis, row_noun(bench.analysis)
    if not _sizes_by_label(analysis):
        notice(
            f"To compare groups, dagpen must know which group each {noun} is in. Load a sample "
            f"sheet with your table: a row for each {noun}, with its name and its group, as here."
        )
        names = analysis.table.data.index[:4].astype(str)
        groups = ["control", "treated"] * 2
        example = pd.DataFrame({noun: names, "group (an example)": groups[: len(names)]})
        st.dataframe(example, hide_index=True, width="content")
        step_link("Table", "Load a sample sheet")
        return
    notice("Choose, in the sidebar, the label that holds your groups, such as treated and control.")
    if analysis.example == "sachs":
        button(
            "Try it: a MEK inhibitor against its baseline",
            partial(state.change, two_groups.sachs_example),
            type="primary",
            help="Compares U0126 with CD3/CD28 alone, and takes logarithms.",
        )
    sizes_table(analysis)
