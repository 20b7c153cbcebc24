"""The check's remedies as flags that can be pasted into a command."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from dagpen.questions.checks.finding import Finding
from dagpen.tables.preparation import OWN_STEPS, Preparation
from dagpen.tables.protocol import Protocol
from dagpen.text import as_flag
from dagpen.workbench.bench import Workbench


def _lists(how: Preparation, protocol: Protocol) -> dict[str, tuple[str, tuple[object, ...]]]:
    """For each remedy that adds to a list, its flag and what the list holds."""
    return {
        "adjust_for": ("adjust_for", how.adjusted_for),
        "drop_samples": ("drop_sample", how.drop_samples),
        "treatments": ("treatment", protocol.treatments),
        "labels": ("label", protocol.labels),
    }


def _flags(remedy: Mapping[str, Any], how: Preparation, protocol: Protocol) -> str:
    """A flag replaces the list that a saved analysis brings, so all of the list is named."""
    flags, lists = [], _lists(how, protocol)
    for name, given in remedy.items():
        if name == "per_table":  # these add to what a saved analysis brings
            flags += [as_flag(name, f"{table}:{step}={choice}") for table, step, choice in given]
        elif name not in lists:
            flags.append(as_flag(name, given))
        elif given:
            flag, earlier = lists[name]
            flags += [as_flag(flag, value) for value in dict.fromkeys((*earlier, *given))]
    return " ".join(flags)


def as_flags(bench: Workbench, findings: Iterable[Finding]) -> list[str]:
    """One text for each finding."""
    analysis = bench.analysis
    return [_flags(one.remedy, analysis.preparation, analysis.protocol) for one in findings]


def changes_as_flags(before: Preparation, after: Preparation) -> str:
    changes = {n: value for n, value in asdict(after).items() if value != getattr(before, n)}
    if after.per_table:  # the steps that named no table have gone to their tables
        changes = {n: value for n, value in changes.items() if n not in OWN_STEPS}
        changes["per_table"] = [step for step in after.per_table if step not in before.per_table]
    changes = {n: value for n, value in changes.items() if n not in ("condition", "covariates")}
    changes["adjust_for"] = [n for n in after.adjusted_for if n not in before.adjusted_for]
    return _flags(changes, before, Protocol())
