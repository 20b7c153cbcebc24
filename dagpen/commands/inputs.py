"""An analysis from the command line's flags."""

import glob
import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from dagpen import datasets
from dagpen.commands import remedies
from dagpen.errors import DagpenError
from dagpen.estimation.settings import Settings
from dagpen.io.knowledge.orderings import read_names
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis, Comparison, Protocol, Questions
from dagpen.model.prior import as_tiers
from dagpen.questions import effects
from dagpen.tables.preparation import Preparation
from dagpen.tables.reading import Reading
from dagpen.tables.table import label_column
from dagpen.text import as_flag, listing
from dagpen.workbench import (
    experiment,
    experiment_words,
    from_files,
    organism,
    screen_words,
    screens,
)
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.usual_steps import matches_note, with_own_steps, with_usual_steps


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def _given(flags: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(flags, name, None)) is not None}


def _given_for(flags: Namespace, kind: Any) -> dict[str, Any]:
    """A flag sets the field of the same name."""
    given = _given(flags, (part.name for part in fields(kind)))
    return {
        name: tuple(dict.fromkeys(value)) if isinstance(value, list) else value
        for name, value in given.items()
    }


def _data_paths(flags: Namespace) -> list[str]:
    """Wildcards are expanded here, since the shells of Windows leave that to the program."""
    paths = []
    for given in flags.data:
        wild = not os.path.lexists(given) and any(sign in given for sign in "*?")
        matches = sorted(glob.glob(given.replace("[", "[[]"))) if wild else [given]
        if not matches:
            raise DagpenError(f"No file matches {given}.")
        paths += matches
    return paths


def input_paths(flags: Namespace) -> list[str]:
    return [
        *_data_paths(flags),
        *_given(flags, [*from_files.KINDS, "variables", "samples"]).values(),
    ]


def _base_analysis(flags: Namespace, hints: set[str]) -> Analysis:
    reading = _given_for(flags, Reading)
    paths, samples = _data_paths(flags), None if flags.samples is None else Source.of(flags.samples)
    first = paths[0]
    if len(paths) == 1 and not Path(first).is_file():
        if first in datasets.NAMES:
            if reading:
                raise DagpenError("The reading flags apply to files, not to the examples.")
            if flags.download:
                datasets.load(first, download=True)
            return from_files.with_samples(example_analysis(first), samples)
        if not Path(first).exists():
            raise DagpenError(
                f"There is no file {first}, and the examples are {', '.join(datasets.NAMES)}."
            )
    return from_files.from_sources([*map(Source.of, paths)], Reading(**reading), hints, samples)[0]


def _matches(analysis: Analysis, column: Any, flags: Namespace) -> tuple[tuple[str, str], ...]:
    labels = label_column(analysis.table, column).unique()
    pairs = [text.rpartition("=")[::2] for text in flags.intervene or ()]
    for (label, variable), text in zip(pairs, flags.intervene or (), strict=True):
        if label not in labels or variable not in analysis.table.data.columns:
            raise DagpenError(
                f"--intervene takes LABEL=VARIABLE, and {text} does not fit. The labels are "
                f"{listing(labels, 12)}; the variables are {listing(analysis.table.data.columns)}."
            )
    return tuple(pairs)


def _as_screen(analysis: Analysis, flags: Namespace) -> Analysis:
    others = "order", "tier", "learn_order", "time_column", "series_column", "max_lag"
    for name in (*others, "intervention_column"):
        if getattr(flags, name):
            flag = f"--{name.replace('_', '-')}"
            raise DagpenError(f"In a screen, the perturbations give the directions. Drop {flag}.")
    analysis = analysis.following(**_given_for(flags, Protocol))
    if not (flags.screen or flags.control or flags.intervene):
        return analysis
    protocol = analysis.protocol
    column = screens.column_named(analysis.table, flags.screen or protocol.intervention_column)
    controls = flags.control or protocol.control_labels * (column == protocol.intervention_column)
    return screens.as_screen(analysis, column, controls, _matches(analysis, column, flags))


def _with_protocol(analysis: Analysis, flags: Namespace) -> Analysis:
    if flags.screen or (analysis.protocol.screened and not flags.intervention_column):
        return _as_screen(analysis, flags)
    if flags.control:
        raise DagpenError("--control needs --screen.")
    if analysis.protocol.screened:  # a saved one, whose perturbations are now to be interventions
        column = screens.column_named(analysis.table, flags.intervention_column)
        analysis = experiment.with_perturbations(analysis, column, screened=False)
    earlier = analysis.protocol.intervention_column
    analysis = analysis.following(**_given_for(flags, Protocol))
    if analysis.protocol.time_column is None and _given(flags, ["series_column", "max_lag"]):
        raise DagpenError("--series-column and --max-lag need --time-column.")
    if analysis.protocol.time_column is not None and (flags.order or flags.tier):
        raise DagpenError(
            f"In a time course, time gives the order. Drop --{'order' if flags.order else 'tier'}."
        )
    if not flags.intervene:
        if analysis.protocol.interventions and analysis.protocol.intervention_column != earlier:
            raise DagpenError("Another --intervention-column needs its own --intervene.")
        unmatched = flags.intervention_column and not analysis.protocol.interventions
        return experiment.matching_targets(analysis) if unmatched else analysis
    column = analysis.protocol.intervention_column or analysis.preparation.condition
    if column is None:
        raise DagpenError("--intervene needs --intervention-column.")
    return analysis.following(
        intervention_column=column, interventions=_matches(analysis, column, flags)
    )


def _lists(analysis: Analysis) -> dict[str, list[str]]:
    how = analysis.preparation
    return {
        "--adjust-for": [*map(str, how.adjusted_for)],
        "--drop-sample": [*how.drop_samples],
        "--keep-rows": [f"{name}={value}" for name, values in how.keep_rows for value in values],
        "--treatment": [*map(str, analysis.protocol.treatments)],
        "--label": [*map(str, analysis.protocol.labels)],
        "--intervene": [f"{label}={name}" for label, name in analysis.protocol.interventions],
    }


def _replaced(base: Analysis, analysis: Analysis) -> list[str]:
    now = _lists(analysis)
    lost = {
        flag: [one for one in old if one not in now[flag]] for flag, old in _lists(base).items()
    }
    return [
        f"{flag} replaced the saved analysis's {listing(values)}. Name that too to keep it."
        for flag, values in lost.items()
        if values
    ]


def analysis_from(flags: Namespace) -> tuple[Analysis, list[str]]:
    """Flags that are given override what an example or a saved analysis brings."""
    tuning = _given_for(flags, Settings)
    asked = _given_for(flags, Questions)
    Settings(**tuning), Questions(**asked)  # refuse a bad setting before a long read
    paths = _given(flags, [*from_files.KINDS, "variables"])
    sheets = {kind: Sheet.of(Source.of(path)) for kind, path in paths.items()}
    hints = {name for sheet in sheets.values() for name in sheet.mentioned()}
    base = _base_analysis(flags, hints)
    if flags.organism:
        base = organism.with_symbols(base, flags.organism)
    analysis = base.tuned(**tuning).asking(**asked)
    if "source" in asked:
        analysis = analysis.asking(changes=())
    if compared := _given_for(flags, Comparison):
        # Newly named groups owe nothing to those of a saved analysis.
        if {"label", "group", "baseline"} & set(compared):
            unnamed = replace(analysis.comparison, baseline=None).of(compared.pop("group", ()))
            analysis = replace(analysis, comparison=unnamed)
        analysis = analysis.comparing(of_groups=True, **compared)
    notes: list[str] = []

    how = _given_for(flags, Preparation)
    own_steps = how.pop("per_table", ())
    if "variables" in sheets:
        how["variables"], notes = read_names(sheets.pop("variables"), analysis.table)
    if flags.keep_rows:
        if wrong := [text for text in flags.keep_rows if "=" not in text]:
            raise DagpenError(f"--keep-rows takes COLUMN=VALUE, not {wrong[0]}.")
        pairs = [text.partition("=")[::2] for text in flags.keep_rows]
        how["keep_rows"] = tuple(
            (column, tuple(value for name, value in pairs if name == column))
            for column in dict(pairs)
        )
    analysis = analysis.preparing(**how)
    if flags.adjust_for:
        analysis = analysis.adjusting_for(flags.adjust_for)
    analysis = _with_protocol(analysis, flags)
    if analysis.protocol.screened:
        notes.append(f"The screen: {screen_words.design(analysis.protocol)}")
    elif not flags.intervene and analysis.protocol.interventions != base.protocol.interventions:
        notes.append(matches_note(analysis.protocol))
    analysis = replace(analysis, skeleton=flags.skeleton or analysis.skeleton)
    in_rows = {"rows": True, "columns": False}.get(flags.matrix_sources)
    # The edges of a Tetrad knowledge file stay beside those of --forbidden and --required.
    adding = any(sheet.sections for sheet in sheets.values())
    if flags.tier:
        analysis = analysis.ordered(as_tiers(analysis.table.tiers(*flags.tier)))
    for kind, sheet in sheets.items():
        analysis, more = from_files.with_knowledge(analysis, kind, sheet, in_rows, adding)
        notes += more
    if flags.organism:
        analysis = organism.with_knowledge(analysis)
    if flags.unlisted_last:
        analysis = analysis.knowing(unlisted_last=True)
    earlier = analysis.preparation
    analysis = with_own_steps(analysis, how, own_steps)
    if each := remedies.changes_as_flags(earlier, analysis.preparation):
        notes.append(f"Each table by its kind: {each}")
    stated = analysis.preparation
    analysis = with_usual_steps(analysis, [*how, *_given_for(flags, Protocol)])
    if _given(flags, ["values", "specimen", "donor", "treatments"]):
        notes.append(f"The experiment: {experiment_words.summary(analysis)}")
    if added := remedies.changes_as_flags(stated, analysis.preparation):
        notes.append(f"As is usual for this experiment: {added}")
    if flags.cofactor is not None and not analysis.preparation.uses("transform", "arcsinh"):
        raise DagpenError("--cofactor needs --transform arcsinh.")
    if (
        analysis.table.blocks
        and analysis.knowledge.tiers is None
        and not (flags.learn_order or analysis.protocol.time_column or analysis.protocol.screened)
    ):
        example = as_flag("tier", analysis.table.blocks[-1].name)
        notes.append(f"To make each table a tier, name the one that comes first, as in {example}.")
    analysis = replace(analysis, skeleton=flags.skeleton or analysis.skeleton).after(base)
    if base.questions.changes and "source" in asked:
        saved_changes = effects.described(base.questions.changes)
        notes.append(f"--source replaced the saved analysis's changes: {saved_changes}.")
    return analysis, [*notes, *_replaced(base, analysis)]
