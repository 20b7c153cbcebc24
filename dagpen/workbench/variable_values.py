"""One variable's values, and the labels by which they can be shown."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats
from dagpen.questions import roles
from dagpen.questions.time_course import TABLE
from dagpen.tables import blocks, steps
from dagpen.tables.covariates import as_quantity
from dagpen.tables.preparation import DEPTH, Preparation, Prepared
from dagpen.tables.sparse_frames import dense_frame
from dagpen.tables.specimens import numbered
from dagpen.tables.table import is_given, label_column
from dagpen.tables.time_points import as_times, restarts
from dagpen.text import count, in_words
from dagpen.workbench import experiment
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun

NO_LABEL, BLANK = "", "(none)"
FEW_GROUPS, LABELS_ON_HOVER = 6, 4
_MOST_TELLING_FIRST = "time", "perturbation", "treatment", "donor", "batch"
_TRANSFORMED = {
    "log": "natural log",
    "log1p": "log(1 + x)",
    "sqrt": "square root",
    "arcsinh": "arcsinh",
    "rank-normal": "ranks on a normal scale",
}


class Values(NamedTuple):
    """`rows` has `value` and `names`, and as far as they apply: `group`, or else `x` with `series`,
    `colour` and, for a time that is written in words, `tick`."""

    name: Hashable
    rows: pd.DataFrame
    unit: str
    label: Hashable | None
    notes: list[str]


def _as_read(bench: Workbench, name: Hashable) -> pd.Series:
    return dense_frame(bench.analysis.table.data[[name]])[name]


def _own_steps(prepared: Prepared, name: Hashable) -> Preparation:
    how, protocol = blocks.spelled_out(prepared.source, prepared.how, prepared.protocol)
    for block in prepared.source.blocks:
        if name in block.variables:
            return blocks.setup_of(block.name, how, protocol)[0]
    return how


def why_left_out(bench: Workbench, name: Hashable) -> str:
    """Of a column of the table that is not in the network."""
    how, noun = _own_steps(bench.prepared, name), row_noun(bench.analysis)
    column = _as_read(bench, name).iloc[bench.prepared.rows]
    measured = column[np.isfinite(column)]
    if name in bench.prepared.data.columns:
        why = "the ordering does not list it"
    elif name in bench.prepared.labels.columns:
        why = "it is used as a label"
    elif how.variables is not None and name not in how.variables:
        why = "it is not among the variables that you chose"
    elif measured.nunique() == 1 and (how.normalize == "none" or not measured.any()):
        why = f"it is {measured.iloc[0]:g} in every {noun}"
    elif (detected := (measured != 0).sum()) < how.min_detected * len(column):
        why = f"it was detected in only {detected:,} of {count(len(column), noun)}"
    elif (prepared := _with(bench, name)) is not None and how.most_variable is not None:
        why = f"it is not among the {how.most_variable:,} that vary most"
    elif prepared is None and len(measured) < len(column):
        why = f"it is missing in {len(column) - len(measured):,} of {count(len(column), noun)}"
    else:
        why = "the preparation left it out"
    return f"{name} is not in the network, because {why}."


def _with(bench: Workbench, name: Hashable) -> Prepared | None:
    """The prepared table; or for a variable that it leaves out, a small one prepared alike."""
    prepared = bench.prepared
    if name in prepared.data.columns:
        return prepared

    def again() -> Prepared | None:
        how = replace(
            prepared.how,
            variables=(name, *prepared.data.columns[:2]),
            most_variable=None,
            min_detected=0.0,
            hidden_factors=0,
            per_table=tuple(step for step in prepared.how.per_table if step[1] != "min_detected"),
        )
        with suppress(DagpenError):  # as when it has zeros, and the transform is a log
            if name in (small := steps.again(prepared, how=how)).data.columns:
                return small
        return None

    return bench.memo.get("left out", (prepared, name), again)


def _label(prepared: Prepared, name: Hashable) -> pd.Series:
    if name in prepared.labels.columns:
        return prepared.labels[name].reset_index(drop=True)
    return label_column(prepared.source, name).iloc[prepared.rows].reset_index(drop=True)


def labels_on_offer(bench: Workbench) -> dict[Hashable, str]:
    """Those that make groups or are numbers, each with its role, the most telling first."""
    prepared, declared = bench.prepared, experiment.declared_roles(bench.analysis)

    def rank(name: Hashable, role: str) -> tuple[bool, bool, int]:
        order = (*_MOST_TELLING_FIRST, role).index(role)
        return name not in declared or order > 2, order > 2, order

    def find() -> dict[Hashable, str]:
        offered = {}
        for name, role in (experiment.proposed_roles(bench) | declared).items():
            label = _label(prepared, name)
            if role == experiment.VARIABLE or (groups := label.nunique()) < 2:
                continue
            if role == "time" or groups <= 0.9 * len(label) or as_quantity(label) is not None:
                offered[name] = role
        return dict(sorted(offered.items(), key=lambda pair: rank(*pair)))

    return bench.memo.get("labels on offer", (prepared, declared), find)


def chosen_label(bench: Workbench) -> Hashable | None:
    offered, saved = labels_on_offer(bench), bench.analysis.appearance.values_by
    if saved == NO_LABEL:
        return None
    grouping = (
        name
        for name, role in offered.items()
        if role != "nothing" or as_quantity(_label(bench.prepared, name)) is None
    )
    return saved if saved in offered else next(grouping, None)


def _texts(label: pd.Series) -> pd.Series:
    return label.astype(str).where(is_given(label), BLANK)


def _groups(label: pd.Series) -> pd.Categorical:
    """In the table's order if it has them one after another, and otherwise sorted, 2 before 10."""
    texts = _texts(label)
    names = pd.Series(texts.unique())
    numbers = pd.to_numeric(names, errors="coerce")
    if numbers[names != BLANK].notna().all():
        names = names[numbers.sort_values().index]
    elif (texts != texts.shift()).sum() > 2 * len(names):
        padded = names.str.casefold().str.replace(r"\d+", lambda n: n[0].zfill(12), regex=True)
        names = names[padded.sort_values().index]
    return pd.Categorical(texts, names)


def _times(label: pd.Series) -> Floats | None:
    given, times = is_given(label).to_numpy(), np.full(len(label), np.nan)
    try:
        times[given] = as_times(label[given], [])
    except DagpenError:
        return None
    return times


def _over_time(bench: Workbench, prepared: Prepared, times: Floats) -> dict[str, object]:
    """What is followed from one time to the next, and what tells its lines apart."""
    protocol, offered = bench.analysis.protocol, labels_on_offer(bench)
    followed = [name for name, role in offered.items() if role == "donor"]
    if bench.timed:
        followed = [name for name in (TABLE, protocol.series_column) if name in prepared.labels]
    labels = [_label(prepared, name) for name in followed]
    treatments = [_label(prepared, n) for n, role in offered.items() if role == "treatment"]
    few = next((one for one in (*treatments, *labels) if 1 < one.nunique() <= FEW_GROUPS), None)
    series = numbered(*labels) if labels else np.zeros(len(times), np.int64)
    if bench.timed and protocol.series_column is None and (runs := restarts(times)) is not None:
        series = series * len(runs) + runs
    return {"x": times, "series": series} | ({} if few is None else {"colour": _groups(few)})


def _hover_names(bench: Workbench, prepared: Prepared) -> pd.Series:
    names = pd.Series(prepared.samples)
    if len(names) <= roles.MOST_LEVELS:
        for label in [*labels_on_offer(bench)][:LABELS_ON_HOVER]:
            names += f"\n{label}: " + _texts(_label(prepared, label))
    return names


def _unit(how: Preparation) -> str:
    done = ["normalised"] * (how.normalize != "none")
    done += [_TRANSFORMED[how.transform]] if how.transform in _TRANSFORMED else []
    return ", ".join(done) or "as loaded"


def _adjustments_note(how: Preparation) -> list[str]:
    """Values that were adjusted for a label would show no difference between its groups."""
    names = ["sequencing depth" if name == DEPTH else str(name) for name in how.adjusted_for]
    names += ["hidden factors"] * bool(how.hidden_factors)
    text = f"The network is adjusted for {in_words(names)}; these values are not."
    return [text] * bool(names)


def _arranged(bench: Workbench, prepared: Prepared, values: pd.Series) -> pd.DataFrame:
    label = chosen_label(bench)
    rows = pd.DataFrame({"value": values.to_numpy(float), "names": _hover_names(bench, prepared)})
    if label is not None:
        column = _label(prepared, label)
        if labels_on_offer(bench)[label] == "time" and (times := _times(column)) is not None:
            rows = rows.assign(**_over_time(bench, prepared, times))
            if (
                pd.to_numeric(_texts(column), errors="coerce")
                .isna()
                .to_numpy()[~np.isnan(times)]
                .any()
            ):
                rows["tick"] = _texts(column)
        elif (numbers := as_quantity(column)) is not None:
            rows["x"] = numbers
        else:
            rows["group"] = _groups(column)
    return rows


def _placed(bench: Workbench, rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if "x" not in rows or not (lost := ~np.isfinite(rows.x)).any():
        return rows
    unplaced = count(lost.sum(), row_noun(bench.analysis))
    notes.append(f"Not shown: {unplaced} with no {chosen_label(bench)}.")
    return rows[~lost]


def of_numbers(bench: Workbench, name: str, values: pd.Series, unit: str) -> Values:
    """Of anything that has a number for each prepared row."""
    notes = _adjustments_note(bench.prepared.how)
    rows = _placed(bench, _arranged(bench, bench.prepared, values), notes)
    return Values(name, rows, unit, chosen_label(bench), notes)


def beside_controls(bench: Workbench, source: Hashable, name: Hashable) -> Values:
    """In the rows of a screen that hit `source`, guide by guide, and in the controls."""
    prepared, layout, column = (
        bench.prepared,
        bench.screen.layout,
        bench.analysis.protocol.intervention_column,
    )
    hit, controlled = layout.condition == bench.screen.sources.get_loc(source), layout.sizes[-1] > 1
    shown = hit | (layout.condition == len(layout.hit)) | (not controlled)
    rows, baseline = layout.rows[shown], "controls" if controlled else "all others"
    guides = _texts(_label(prepared, column)).to_numpy()[rows]
    if len(set(guides[hit[shown]])) > min(FEW_GROUPS, hit.sum() / 3):
        guides = np.full(len(rows), f"{source} hit")
    groups = np.where(hit[shown], guides, baseline)
    table = pd.DataFrame(
        {
            "value": prepared.data[name].to_numpy(float)[rows],
            "names": np.array(prepared.samples, object)[rows],
            "group": pd.Categorical(groups, [baseline, *sorted({*groups} - {baseline})]),
        },
        rows,
    )
    return Values(
        name, table, _unit(_own_steps(prepared, name)), column, _adjustments_note(prepared.how)
    )


def of(bench: Workbench, name: Hashable) -> Values | None:
    """Normalised and transformed, but not adjusted. None if it cannot be prepared."""
    if (prepared := _with(bench, name)) is None:
        return None
    label, noun, notes = chosen_label(bench), row_noun(bench.analysis), list[str]()
    rows = _arranged(bench, prepared, prepared.data[name])
    if (gaps := ~np.isfinite(_as_read(bench, name).to_numpy())).any():
        if prepared.protocol.specimen is not None:
            notes.append("Where no repeat was measured, the value was filled in.")
        elif (filled := gaps[prepared.rows]).any():
            notes.append(f"Not shown: {count(filled.sum(), noun)} in which {name} is missing.")
            rows = rows[~filled]
    rows = _placed(bench, rows, notes)
    notes += _adjustments_note(bench.prepared.how)
    return Values(name, rows, _unit(_own_steps(prepared, name)), label, notes)
