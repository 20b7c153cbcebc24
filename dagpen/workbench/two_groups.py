"""The comparison of two groups in an analysis, and its sentences."""

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.questions.checks.finding import Finding
from dagpen.questions.groups import (
    UNCHANGED,
    UNTESTED,
    Differences,
    coincide,
    confounding_note,
    differences,
    most_different_first,
    split_groups,
)
from dagpen.tables.table import label_column
from dagpen.text import count, in_words
from dagpen.workbench import advice
from dagpen.workbench.bench import Workbench

_BATCH_WORDS = ("batch", "plate", "run", "lane", "flowcell", "date")


def sachs_example(analysis: Analysis) -> Analysis:
    return analysis.preparing(transform="log").comparing(
        of_groups=True, label="condition", baseline="CD3/CD28", group="CD3/CD28 + U0126"
    )


def is_set_up(bench: Workbench) -> bool:
    return bench.analysis.comparison.label is not None and not bench.timed


def compared(bench: Workbench) -> Differences:
    bench.needs_ordering("Comparing groups")
    asked = bench.analysis.comparison
    if asked.label is None:
        raise DagpenError("Name the label that holds the groups (--groups).")
    between = (
        None if asked.baseline is None and asked.group is None else (asked.baseline, asked.group)
    )
    labels = label_column(bench.prepared, asked.label)

    def compute() -> Differences:
        return differences(bench.problem, split_groups(labels, between, len(labels)), bench.workers)

    return bench.remembered("groups", (asked.label, between), compute)


def table(bench: Workbench) -> pd.DataFrame:
    """Its index is each edge's place in `compared`."""
    return most_different_first(compared(bench).table(bench.analysis.comparison.fdr))


def flaws(bench: Workbench) -> list[Finding]:
    """That the groups differ in level is no flaw here."""
    own = (bench.analysis.comparison.label,)
    return [flaw for flaw in advice.flaws(bench) if flaw.remedy.get("adjust_for") != own]


def warnings_on(bench: Workbench) -> list[str]:
    found, label = compared(bench), bench.analysis.comparison.label
    batches = [
        name
        for name, column in bench.prepared.labels.items()
        if name != label
        and (
            name in bench.prepared.how.adjusted_for or str(name).casefold().startswith(_BATCH_WORDS)
        )
        and coincide(pd.factorize(column)[0], found.groups)
    ]
    return [*map(confounding_note, batches), *found.notes]


def summary(bench: Workbench) -> str:
    found, rate = compared(bench), bench.analysis.comparison.fdr
    (baseline, other), sizes = found.groups.names, [len(rows) for rows in found.groups.rows]
    changes = table(bench).change
    tested, differing = changes[changes != UNTESTED], changes[~changes.isin([UNTESTED, UNCHANGED])]
    kinds = in_words([f"{number:,} {kind}" for kind, number in differing.value_counts().items()])
    text = (
        f"In {other} ({count(sizes[1], 'sample')}) against {baseline} ({sizes[0]:,}), "
        f"{len(differing):,} of {count(len(tested), 'edge')} "
        f"{'differs' if len(differing) == 1 else 'differ'} "
        f"at a false discovery rate of {rate * 100:g}%{f': {kinds}' * bool(kinds)}."
    )
    if (smallest := found.smallest_seen(rate)) is None:
        return (
            f"{text} No edge was strong enough to be compared, so this does not show that the "
            "groups are alike."
        )
    return (
        f"{text} A typical edge would have to change by about {smallest:.2g} standard deviations "
        "to be seen 4 times in 5, so no finding is not sameness."
    )


def methods_sentence(bench: Workbench) -> str:
    (baseline, other), asked = compared(bench).groups.names, bench.analysis.comparison
    return (
        f"Edges were compared between {other} and {baseline} ({asked.label}). Each variable's "
        "parents were those that the calibrated adaptive lasso chose in either group or in both "
        "together. They were fitted by least squares in each group, and the differences were "
        "tested by Welch's statistic at a Benjamini–Hochberg false discovery rate of "
        f"{asked.fdr:g}."
    )
