"""Flags that have nothing to act on. Each is named, so that nobody believes that it did."""

from argparse import Namespace

from dagpen.estimation.settings import TWO_STAGE_METHODS
from dagpen.io.results.destinations import format_of
from dagpen.questions.decoys.run import draws_at_random
from dagpen.workbench.bench import Workbench
from dagpen.workbench.fair_groups import likely_donors

_FLAGS = {"controls": "resamples", "ranking": "method"}
_OF_A_FIT = (
    *("order", "regulators", "tier", "forbidden", "required", "unlisted_last", "scheduler"),
    *("time_column", "series_column", "max_lag", "intervention_column", "intervene"),
)
_SCORING = ("fit", "rank", "predict")
_SEEDED = ("inclusion", "rank", "predict", "sensitivity", "effects", "control")


def _in_any(flags: Namespace, bench: Workbench, scoring: bool) -> dict[tuple[str, ...], str]:
    command, knowledge = flags.command, bench.analysis.knowledge
    return {
        ("known",): f"{command} does not use a known network"
        * (not scoring and command != "activity"),
        ("skeleton",): "nothing is scored by direction here"
        * (not scoring or not knowledge.known or command == "predict"),
        ("matrix_sources",): "no file of edges was given"
        * (not (flags.known or flags.forbidden or flags.required)),
        ("download",): "only the example ecoli-kao is fetched" * (flags.data != ["ecoli-kao"]),
    }


def _in_a_screen(flags: Namespace, bench: Workbench) -> dict[tuple[str, ...], str]:
    shuffled = flags.command != "rank" and bench.screen.layout.has_repeats
    return {
        ("method", "ranking", "gamma", "initial_alpha"): "a screen has its own tests",
        ("regulators", "unlisted_last"): "in a screen, whatever was perturbed may be a source",
        ("resamples", "controls"): "a screen draws no samples",
        ("threads", "scheduler"): "a screen's tests run on one core",
        ("seed",): "nothing here is random" * (not shuffled),
    }


def _reasons(flags: Namespace, bench: Workbench) -> dict[tuple[str, ...], str]:
    """For each group of flags, why it would be idle; empty if it acts."""
    analysis = bench.analysis
    command, knowledge, protocol = flags.command, analysis.knowledge, analysis.protocol
    ridge = command == "rank" and analysis.questions.ranking == "ridge"
    outputs = flags.output if command == "compare" else None
    reported = any(format_of(path) in ("html", "dagpen") for path in outputs or ())
    scoring = command in _SCORING or reported
    judged = command in ("fit", "check") or reported
    seeded = command in _SEEDED and not ridge
    if bench.screened:
        return _in_a_screen(flags, bench) | _in_any(flags, bench, scoring)
    random = flags.learn_order or seeded or (judged and draws_at_random(bench.problem))
    return _in_any(flags, bench, scoring) | {
        ("gamma", "initial_alpha"): f"the method {analysis.settings.method} does not use it"
        * (analysis.settings.method not in TWO_STAGE_METHODS),
        ("gamma",): "it changes neither the check nor the spread"
        * (command == "check" and not draws_at_random(bench.problem)),
        ("controls",): "a time course has no negative control" * bench.timed,
        ("seed",): "nothing here is random" * (not random),
        ("resamples", "threads"): "the ridge ranking draws no samples" * ridge,
        ("scheduler",): "this runs on one computer" * (ridge or command == "predict"),
        _OF_A_FIT: "activity reads the known network, and fits none" * (command == "activity"),
        ("unlisted_last",): "there is no ordering that could omit a variable"
        * (knowledge.tiers is None or protocol.time_column is not None),
        ("intervention_column",): "its values name no variables, so it takes --intervene"
        * (not protocol.interventions),
        ("no_donor",): f"{protocol.donor} is declared as the donor"
        if protocol.donor is not None
        else "no label looks like donors"
        * bool(getattr(flags, "no_donor", None) and likely_donors(bench) is None),
    }


def notes_on(flags: Namespace, bench: Workbench) -> list[str]:
    idle = {
        name: reason
        for names, reason in _reasons(flags, bench).items()
        for name in names
        if reason and getattr(flags, name, None) is not None
    }
    spelled = {name: _FLAGS.get(name, name.replace("_", "-")) for name in idle}
    return [f"--{spelled[name]} has no effect: {why}." for name, why in idle.items()]
