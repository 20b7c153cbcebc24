"""Two questions about the experiment, with dagpen's answers filled in."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from dagpen.model.analysis import Analysis
from dagpen.questions.roles import MOST_LEVELS
from dagpen.tables.table import values_of_label
from dagpen.text import count, in_words, listing
from dagpen.ui.data import open_step
from dagpen.ui.data.preparation_panel import label_choices
from dagpen.ui.data.step_lines import EXPERIMENT, asks_about_experiment
from dagpen.ui.parts.widgets import bound, button, kept, remark
from dagpen.ui.visit import state
from dagpen.workbench import experiment, screens
from dagpen.workbench import experiment_words as words
from dagpen.workbench.bench import Workbench
from dagpen.workbench.experiment import Answer
from dagpen.workbench.row_words import row_noun

IN_A_ROW, MOST_SHOWN = 4, 8
_FOLLOWED = {"yes": "Yes: a time course", "no": "No: others each time"}
_DIRECTIONS = {"screen": "The perturbations: it is a screen", "ordering": "An ordering"}
_ROLE_HELP = """
- **Treatment or group:** what you varied on purpose, or the kind of sample.
- **Specimen:** rows with the same value are technical repeats, and are merged.
- **Donor or animal:** rows with the same value are different samples or cells of one individual.
- **Batch:** a nuisance, such as the plate or the day. What it explains is taken out.
- **Knock-down or the like:** its values name the variable that was set from outside in each row.
"""


def _accept() -> None:
    bench = state.bench()
    with st.spinner("Preparing…", show_time=True):
        state.adopt(experiment.as_proposed(bench, bench.memo))
    open_step.go_on(EXPERIMENT)


def _ask(
    question: str,
    answer: Answer,
    answers: Mapping[str, str],
    store: Callable[[Any], object],
    **options: Any,
) -> None:
    """A proposed answer is the placeholder, so that clearing a given one returns to it."""
    bound(
        st.selectbox,
        question,
        answer.value if answer.given else None,
        store,
        options=list(answers),
        format_func=answers.get,
        index=None,
        placeholder=f"{answers[answer.value]} (proposed)",
        **options,
    )


def _set_values(kind: str | None, table: str | None = None) -> None:
    if kind is None and table is not None:
        return state.change(lambda analysis: experiment.for_table(analysis, table, values=None))
    if kind is None:
        return state.change(lambda analysis: analysis.following(values=None))
    before = state.analysis()
    with st.spinner("Preparing…", show_time=True):
        state.change(
            lambda analysis: experiment.with_values(analysis, kind, state.visit().memo, table)
        )
    if state.analysis().preparation != before.preparation:
        done = in_words(words.deeds(before, state.analysis())) or "use the values as they are"
        state.say(f"dagpen will now {done}. You can change that under Check.")


def _set_role(name: Hashable | None, role: str | None) -> None:
    if name is not None:
        state.change(lambda analysis: experiment.answered(analysis, name, role))


def _what_was_measured(bench: Workbench) -> None:
    help = "Each kind has its usual normalisation and transform. You can change them under Check."
    question = "What was measured?"
    if not bench.analysis.table.blocks:
        answer = experiment.value_answer(bench)
        return _ask(question, answer, words.KINDS, _set_values, key="answer_values", help=help)
    st.markdown(f"**{question}**", help=help, width="content")
    answers = experiment.table_answers(bench)
    for number, (cell, name) in enumerate(zip(st.columns(len(answers)), answers, strict=True)):
        with cell:
            remark(name)
            _ask(
                f"What was measured in table {number + 1}?",
                answers[name],
                words.KINDS,
                partial(_set_values, table=name),
                key=f"answer_values_{number}",
                label_visibility="collapsed",
                help=help,
            )


def _first_row(bench: Workbench, labels: Mapping[Hashable, Answer]) -> None:
    table = bench.analysis.table
    left, right = st.columns([max(len(table.blocks), 1), 1], vertical_alignment="bottom")
    with left:
        _what_was_measured(bench)
    with right:
        columns = dict.fromkeys([*label_choices(table, None), *table.data.columns.tolist()])
        bound(
            st.selectbox,
            "Is another column a label, not a measurement?",
            None,
            partial(_set_role, role="nothing"),
            key="new_label",
            options=[name for name in columns if name not in labels],
            index=None,
            placeholder="Choose it",
            help="Such as a dose, a time or an animal's number. It is then no part of the network.",
        )


def _labels(analysis: Analysis, labels: Mapping[Hashable, Answer], names: list[Hashable]) -> None:
    numbers = {name: number for number, name in enumerate(labels)}
    for start in range(0, len(names), IN_A_ROW):
        cells = st.columns(IN_A_ROW, vertical_alignment="bottom")
        for cell, name in zip(cells, names[start:], strict=False):
            roles = dict(words.ROLES)
            if name not in analysis.table.data.columns:
                del roles[experiment.VARIABLE]
            with cell:
                remark(words.label_line(analysis.table, name))
                _ask(
                    f"What is label {numbers[name] + 1}?",
                    labels[name],
                    roles,
                    partial(_set_role, name),
                    key=f"answer_label_{numbers[name]}",
                    label_visibility="collapsed",
                    help=_ROLE_HELP,
                )


def _all_labels(bench: Workbench, labels: Mapping[Hashable, Answer]) -> None:
    """Of many, those come first that dagpen would do something with. Answering moves none."""
    st.markdown("**What is each label?**", help=_ROLE_HELP, width="content")
    proposed = experiment.proposed_roles(bench)
    rank = {"treatment": 1, "nothing": 2}
    names = sorted(labels, key=lambda name: rank.get(proposed.get(name, ""), 0))
    _labels(bench.analysis, labels, names[:MOST_SHOWN])
    if rest := names[MOST_SHOWN:]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            more = f"Show {count(len(rest), 'more label')}"
            shown = kept(st.toggle, more, key="more_labels", value=False, help="To answer those.")
            if not shown:
                roles = {name: words.ROLES[labels[name].value] for name in rest}
                remark(
                    " ".join(
                        f"{role}: {listing((name for name in rest if roles[name] == role), 4)}."
                        for role in dict.fromkeys(roles.values())
                    )
                )
        if shown:
            _labels(bench.analysis, labels, rest)


def _time(accepted: Analysis, time: Hashable, given: bool) -> None:
    protocol = accepted.protocol
    followed = protocol.time_column is not None

    def answer(choice: str | None) -> None:
        if choice is None:
            return _set_role(time, None)
        state.change(lambda analysis: experiment.with_time(analysis, time, choice == "yes"))

    def follow(name: str, value: object) -> None:
        changes = {"series_column": protocol.series_column, name: value}
        state.change(
            lambda analysis: experiment.with_time(analysis, time, True).following(**changes)
        )

    question, series, lag = st.columns([2, 1, 1])
    with question:
        _ask(
            "Were the same individuals measured again at each time?",
            Answer("yes" if followed else "no", given),
            _FOLLOWED,
            answer,
            key="answer_followed",
            help="If so, each variable is explained by all variables at earlier times: no ordering "
            "is needed, and edges get a lag and may form loops. If not, the times are groups. For "
            "a time course of each time's average, say yes and choose no series.",
        )
    if not followed:
        return
    with series:
        bound(
            st.selectbox,
            "A series for each",
            protocol.series_column,
            partial(follow, "series_column"),
            key="series_column",
            options=[n for n in label_choices(accepted.table, protocol.series_column) if n != time],
            index=None,
            placeholder="None",
            help="The animal or culture. A lag never reaches from one series into another.",
        )
    with lag:
        bound(
            st.number_input,
            "Longest lag",
            protocol.max_lag,
            partial(follow, "max_lag"),
            key="max_lag",
            min_value=1,
            help="How many steps to look back. Each costs one time point per series.",
        )


def _screen(accepted: Analysis, column: Hashable, given: bool) -> None:
    def answer(choice: str | None) -> None:
        if choice is None:
            return _set_role(column, None)
        state.change(lambda now: experiment.with_perturbations(now, column, choice == "screen"))

    def set_controls(labels: list[str]) -> None:
        if not state.analysis().protocol.screened:
            answer("screen")
        state.change(lambda now: screens.with_controls(now, labels))

    protocol, (question, controls) = accepted.protocol, st.columns(2)
    with question:
        _ask(
            "What should give the edges their direction?",
            Answer("screen" if protocol.screened else "ordering", given),
            _DIRECTIONS,
            answer,
            key="answer_screen",
            help="In a screen, an edge means that hitting one variable moved another. That takes "
            "many perturbations which change their targets' levels. With few, or with inhibitors "
            "of activity, use an ordering: they can then help to learn it.",
        )
    if protocol.screened:
        with controls:
            values = values_of_label(accepted.table, column)[:MOST_LEVELS]
            bound(
                st.multiselect,
                "Which are the controls?",
                list(protocol.control_labels),
                set_controls,
                key="control_labels",
                options=list(dict.fromkeys([*protocol.control_labels, *values])),
                select_all=False,
                placeholder="None",
                help="Non-targeting guides, the wild type, or whatever else was left alone.",
            )


def _perturbations(accepted: Analysis, column: Hashable) -> None:
    def set_targets(value: str, variables: list[Any]) -> None:
        if state.analysis().protocol.intervention_column != column:
            _set_role(column, "perturbation")
        state.change(lambda analysis: experiment.with_targets(analysis, value, variables))

    values = values_of_label(accepted.table, column)[:MOST_LEVELS]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        remark(f"{column}: {words.matches(accepted)}")
        popover = st.popover(
            "Correct a match", key="matches", disabled=not values, help="Or make one by hand."
        )
    if not values:
        return
    with popover, st.container(width=320):
        value = kept(
            st.selectbox,
            "The perturbation",
            key="intervention_label",
            options=values,
            help="A value of that label.",
        )
        targets = [name for label, name in accepted.protocol.interventions if label == value]
        bound(
            st.multiselect,
            "sets the variables",
            targets,
            partial(set_targets, value),
            key="intervention_variables",
            options=list(dict.fromkeys([*accepted.table.data.columns.tolist(), *targets])),
            select_all=False,
            placeholder="None",
            help="What it acts on directly.",
        )


def show(bench: Workbench) -> None:
    with st.spinner("Checking the data…", show_time=True):
        labels, accepted = experiment.label_answers(bench), experiment.with_proposed_roles(bench)
    _first_row(bench, labels)
    if labels:
        _all_labels(bench, labels)
    elif row_noun(bench.analysis) == "sample" and not bench.analysis.example:
        remark(
            "The table has no labels, such as a treatment, a batch or a donor. If you have a "
            "sample sheet, add it on the Table line above."
        )
    protocol = accepted.protocol
    if (time := protocol.time_column or protocol.sampling_time) is not None:
        _time(accepted, time, labels[time].given)
    if protocol.intervention_column is not None:
        _screen(accepted, protocol.intervention_column, labels[protocol.intervention_column].given)
        _perturbations(accepted, protocol.intervention_column)


def way_on(bench: Workbench) -> None:
    if not (asking := asks_about_experiment(bench)):
        open_step.way_on(EXPERIMENT)
    if asking or not experiment.values_are_said(bench.analysis):
        with st.spinner("Checking the data…", show_time=True):
            label = words.accepting(bench)
        button(
            label,
            _accept,
            key="accept_experiment",
            type="primary" if asking else "secondary",
            help="Takes every answer marked “(proposed)”. Change any that is wrong first.",
        )
    if asking:
        remark("An answer in italics is dagpen's guess, and does nothing until you accept it.")
