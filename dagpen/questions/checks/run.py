"""Running the checks in turn."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.estimation.running.threads import serial_blas
from dagpen.questions import roles
from dagpen.questions.checks import (
    batches,
    distributions,
    factors,
    labels,
    sample_sizes,
    scales,
    unsaid,
)
from dagpen.questions.checks.excerpt import Excerpt
from dagpen.questions.checks.finding import Finding, Setup
from dagpen.tables import blocks, steps
from dagpen.tables.preparation import Preparation, Prepared
from dagpen.tables.protocol import ON_PURPOSE, Protocol
from dagpen.tables.table import blocks_of
from dagpen.tables.value_kinds import evenly
from dagpen.text import listing

MOST_LABELS_FOUND = 3
# The variables on which remedies are tried, beside the regulators.
TRIED_TARGETS, TRIED_IN_ORDER, TRIED_AT_LEAST, TRIED_CELLS = 1000, 400, 100, 2_000_000
Look = Callable[[Excerpt], Finding | None]


class Check(NamedTuple):
    findings: list[Finding]
    roles: dict[Hashable, str]  # of the labels: as declared, or else as proposed
    remedied: Prepared  # with every remedy, and few enough variables to try each one quickly


def _in_table(name: str, look: Look, excerpt: Excerpt) -> Finding | None:
    part = excerpt.tables.get(name)
    return None if part is None or not (found := look(Excerpt(part))) else found.of_table(name)


def _by_table(prepared: Prepared, looks: list[Look], only: str | None = None) -> list[Look]:
    """Joined tables are judged one at a time, and a remedy keeps to its table."""
    names = [block.name for block in blocks_of(prepared.source) if only in (None, block.name)]
    return [partial(_in_table, name, look) for name in names for look in looks] or looks


def _on_values(regulators: Collection[Hashable]) -> list[Look]:
    return [
        lambda excerpt: sample_sizes.empty(excerpt.whole),
        lambda excerpt: sample_sizes.constant_sum(excerpt.prepared),
        lambda excerpt: sample_sizes.unequal_sizes(excerpt.prepared, regulators),
        distributions.mostly_zero,
        scales.unlogged,
    ]


def _in_turn(prepared: Prepared, looks: Sequence[Look], findings: list[Finding]) -> Prepared:
    """Each look sees the data with the earlier remedies applied, since one flaw mimics others."""
    excerpt, in_vain = Excerpt(prepared), None

    def excerpt_with(setup: Setup) -> Excerpt:
        if setup == (prepared.how, prepared.protocol):
            return Excerpt(prepared)
        return Excerpt(steps.again(prepared, None, *setup))

    with serial_blas:
        for look in looks:
            if look is in_vain or (finding := look(excerpt)) is None:
                in_vain = look
                continue
            if finding.remedy:
                before = Setup(excerpt.how, excerpt.prepared.protocol)
                del excerpt  # so that two remedied tables are never alive together
                try:
                    excerpt = excerpt_with(finding.applied_to(before, prepared.source))
                except DagpenError:  # the remedy would leave too little
                    excerpt = excerpt_with(before)
                    finding = replace(finding, action="", remedy={})
            findings.append(finding)
    return excerpt.prepared


def _for_trials(prepared: Prepared, regulators: Collection[Hashable]) -> Prepared:
    keep = prepared.data.columns.isin(regulators)
    room = max(TRIED_CELLS // len(prepared.data), TRIED_AT_LEAST)
    keep[evenly(len(keep), min(room, TRIED_TARGETS if regulators else TRIED_IN_ORDER))] = True
    return prepared if keep.all() else replace(prepared, data=prepared.data.loc[:, keep])


def run_checks(prepared: Prepared, regulators: Collection[Hashable] = ()) -> Check:
    """What the numbers show. `trials.tried` then tries the remedies that could do harm."""
    findings: list[Finding] = []
    said = {name: role for name, role in prepared.protocol.roles.items() if role != "nothing"}
    proposed, measured = roles.proposed(prepared.source), prepared.protocol.measured
    guessed = {name: role for name, role in proposed.items() if name not in measured} | said

    def strong_label(excerpt: Excerpt) -> Finding | None:
        return labels.strong_label(excerpt, [found.label for found in findings])

    def hidden_factors(excerpt: Excerpt) -> Finding | None:
        """A label that must stay in would be found again, as factors."""
        staying = any(guessed.get(f.label) in ON_PURPOSE and not f.remedy for f in findings)
        return None if staying else factors.dominant_factors(excerpt, regulators)

    looks: list[Look] = [
        partial(unsaid.numbered_labels, guessed=guessed),
        *_by_table(prepared, _on_values(regulators)),
        distributions.outlying_samples,
        *(partial(look, guessed=guessed) for look in (unsaid.repeats, unsaid.trend)),
        partial(unsaid.followed_in_time, guessed=guessed),
        partial(unsaid.perturbations, guessed=guessed),
        *[strong_label] * MOST_LABELS_FOUND,
        *_by_table(prepared, [distributions.heavy_tails]),
        hidden_factors,
    ]
    remedied = _in_turn(prepared, looks, findings)
    return Check(findings, guessed, _for_trials(remedied, regulators))


def check_screen(prepared: Prepared, protocol: Protocol) -> Check:
    """Only the perturbations' means carry a screen, so hidden causes and odd rows do no harm."""
    findings: list[Finding] = []
    said = {name: role for name, role in protocol.roles.items() if role != "nothing"}
    guessed = roles.proposed(prepared.source) | said

    def batch(excerpt: Excerpt) -> Finding | None:
        return batches.unadjusted(excerpt, protocol, guessed, [found.label for found in findings])

    unsaid_labels = {name: role for name, role in guessed.items() if name not in protocol.measured}
    looks: list[Look] = [
        partial(unsaid.numbered_labels, guessed=unsaid_labels),
        *_by_table(prepared, _on_values(())),
        *[batch] * MOST_LABELS_FOUND,
    ]
    remedied = _in_turn(prepared, looks, findings)
    return Check([*map(batches.for_a_screen, findings)], guessed, remedied)


def usual_preparation(
    prepared: Prepared, regulators: Collection[Hashable] = (), table: str | None = None
) -> Preparation:
    """With what the kind of values calls for: equal sizes, enough detections and a transform.

    `table` is one of several that were joined.
    """
    part = blocks.each_of(prepared).get(table or "")
    if part and part.kind in ("counts", "proportions") and (below := (part.data < 0).any()).any():
        raise DagpenError(
            f"{table}: "
            * bool(table)
            + f"{part.kind.capitalize()} cannot be negative, and these variables are: "
            f"{listing(part.data.columns[below])}. Are they logarithms?"
        )
    return _in_turn(prepared, _by_table(prepared, _on_values(regulators), table), []).how
