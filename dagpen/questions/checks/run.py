"""Running the checks in turn."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.estimation.running.threads import serial_blas
from dagpen.questions.checks import distributions, factors, labels, sample_sizes
from dagpen.questions.checks.excerpt import Excerpt
from dagpen.questions.checks.finding import Finding, Setup, with_remedies
from dagpen.tables import steps
from dagpen.tables.preparation import Preparation, Prepared

MOST_LABELS_FOUND = 3


class Check(NamedTuple):
    findings: list[Finding]
    remedied: Setup  # with every remedy applied


def _checks(
    ignored: Collection[Hashable], regulators: Collection[Hashable]
) -> list[Callable[[Excerpt], Finding | None]]:
    return [
        lambda excerpt: sample_sizes.empty(excerpt.prepared),
        lambda excerpt: sample_sizes.unequal_sizes(excerpt.prepared),
        distributions.mostly_zero,
        distributions.skewed,
        distributions.outlying_samples,
        *[partial(labels.strong_label, ignored=ignored)] * MOST_LABELS_FOUND,
        distributions.heavy_tails,
        partial(factors.dominant_factors, regulators=regulators),
    ]


def run_checks(
    prepared: Prepared, ignored: Collection[Hashable] = (), regulators: Collection[Hashable] = ()
) -> Check:
    """Each check sees the data with the earlier remedies applied, since one flaw mimics others.

    `ignored` are labels that are meant to shift the variables, such as time or an intervention.
    """
    findings: list[Finding] = []
    excerpt, source, settled = Excerpt(prepared), prepared.source, [*ignored]
    repeats, in_vain = None, None

    def excerpt_with(how: Preparation) -> Excerpt:
        if how == prepared.how:
            return Excerpt(prepared, repeats)
        return Excerpt(steps.apply(source, how, prepared.protocol, prepared.always_keep), repeats)

    with serial_blas:
        for look in _checks(settled, regulators):
            if look is in_vain or (finding := look(excerpt)) is None:
                in_vain = look
                continue
            if finding.label is not None:
                settled.append(finding.label)  # so that one with no remedy hides no other
            if finding.kind == "repeats":
                repeats = finding.label
                excerpt = Excerpt(excerpt.prepared, repeats)
            elif finding.remedy:
                before = excerpt.how
                del excerpt  # so that two remedied tables are never alive together
                try:
                    excerpt = excerpt_with(
                        finding.applied_to(Setup(before, prepared.protocol), source).how
                    )
                except DagpenError:  # the remedy would leave too little
                    excerpt = excerpt_with(before)
                    finding = replace(finding, action="", remedy={})
            findings.append(finding)
    return Check(findings, Setup(excerpt.how, prepared.protocol))


def usual_preparation(prepared: Prepared, regulators: Collection[Hashable] = ()) -> Preparation:
    """With what the kind of values calls for: equal sizes, enough detections and a transform."""
    basic = ("empty samples", "depth", "loading", "zeros", "skew")
    found = [f for f in run_checks(prepared, (), regulators).findings if f.kind in basic]
    return with_remedies(Setup(prepared.how, prepared.protocol), found, prepared.source).how
