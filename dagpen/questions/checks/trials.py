"""Trying each remedy that takes variance out, since it may take the network with it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Mask
from dagpen.estimation.regression.least_squares import slopes
from dagpen.estimation.running.workers import ALL_THREADS
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.questions.checks.finding import Finding, Setup, with_remedies
from dagpen.questions.checks.run import Check
from dagpen.questions.decoys import competition
from dagpen.questions.time_course import LaggedProblem
from dagpen.tables import steps
from dagpen.tables.preparation import Prepared
from dagpen.tables.protocol import ON_PURPOSE
from dagpen.tables.value_kinds import GENOME
from dagpen.text import count

TRIED = ("depth", "loading", "repeats", "label", "factors")
DEPTH_TWICE = "depth", "depth left"  # the second remedy includes the first
SOUND_SHARE, FEWEST_EDGES = 0.25, 5
# Of their strength, the share that edges keep within a label's groups if it did not make them.
HOLDING, FAILING, VAGUE = 0.85, 0.75, 0.25


class Held(NamedTuple):
    """For each edge, the share of its slope that is left within a label's groups, and its error."""

    shares: Floats
    errors: Floats
    lost: Mask  # by adjusting for the label

    def mean(self, which: Mask | slice = slice(None)) -> tuple[float, float]:
        shares, errors = self.shares[which], self.errors[which]
        if not len(shares):
            return 0.0, np.inf
        return float(shares.mean()), float(np.linalg.norm(errors)) / len(shares)


class _Trial:
    """The network of the check's few variables, with some of the remedies."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        [self.fit] = problem.design.fit(
            problem.standardized, problem.products, [settings], ALL_THREADS
        )
        self.edges = len(self.fit.source)

    @property
    def has_decoys(self) -> bool:
        timed = isinstance(self.problem, LaggedProblem)
        return not timed and competition.applies(self.problem.design.targets)

    def is_sound(self) -> bool:
        if not self.has_decoys:
            return False
        contest = competition.compete(self.problem, self.fit, self.settings, 0, ALL_THREADS)
        return contest.false_share < SOUND_SHARE

    def held_in(self, other: "_Trial") -> Held:
        """A real edge has the same slope within groups as across them. A false one has none."""
        order = np.argsort(self.fit.target, kind="stable")
        ends = self.fit.source[order], self.fit.target[order]
        across, within = (
            slopes(problem.design, problem.standardized, *ends)
            for problem in (self.problem, other.problem)
        )
        ratios, errors = within.estimate / across.estimate, within.error / across.estimate
        # An edge that only a neighbour's slope carries says little, and its ratio can be huge.
        clear = (np.abs(across.estimate) > 2 * across.error) & np.isfinite(ratios)
        kept = {*zip(other.fit.source.tolist(), other.fit.target.tolist(), strict=True)}
        lost = np.array([edge not in kept for edge in zip(*ends, strict=True)], bool)
        return Held(ratios[clear], errors[clear], lost[clear])


def _prepared_as(remedied: Prepared, setup: Setup) -> Prepared:
    adjustments = "condition", "covariates", "hidden_factors"
    how = replace(remedied.how, **{name: getattr(setup.how, name) for name in adjustments})
    if (how, remedied.protocol) == setup:
        return replace(remedied, how=how)
    names = tuple(remedied.data.columns)
    how = replace(setup.how, variables=names, most_variable=None, min_detected=0.0)
    return steps.again(remedied, None, how, setup.protocol)


def _on_purpose(
    finding: Finding, before: _Trial, after: _Trial, said: bool, only_flaw: bool
) -> Finding | None:
    """What was varied on purpose stays in, unless the edges that would go with it are false."""
    held = before.held_in(after)
    (share, error), (of_lost, _) = held.mean(), held.mean(held.lost)
    gained = after.edges > 1.2 * before.edges + 1 and only_flaw
    if gained or (held.lost.any() and (of_lost < 0.5 or share + error < FAILING)):
        return finding
    ask = " If it is a batch, adjust for it (--adjust-for)." * (not said)
    change = f"in a trial, {count(before.edges, 'edge')} became {after.edges:,}"
    if error > VAGUE:
        return finding.withheld(f"These data cannot tell whether it makes false edges.{ask}")
    if share + error < HOLDING:
        return finding.withheld(
            f"Adjusting for it is not recommended, as it removes more real edges than false ones "
            f"({change}).{ask}"
        )
    harmless = finding.withheld(
        f"But the edges are just as strong within each {finding.label}, so they do not come from "
        f"it. Adjusting for it is not recommended ({change}).",
        serious=False,
    )
    return None if said else harmless


def _unless_harmful(finding: Finding, before: _Trial, after: _Trial) -> Finding:
    lost = before.edges - after.edges
    if before.edges < FEWEST_EDGES or lost <= after.edges:
        return finding
    deleted = f"in a trial the remedy deleted {lost:,} of {count(before.edges, 'edge')}"
    if before.is_sound():
        return finding.withheld(
            f"But a test with decoy genes finds few false edges, and {deleted}, so it is not "
            "recommended."
        )
    sources = np.bincount(before.fit.source)
    # Without a label to name the cause, one regulator of nearly all is as likely as a nuisance.
    led = sources.max() > before.edges / 2 and after.edges < before.edges / 10
    panel = len(before.problem.names) < GENOME
    if finding.label is None and led and panel and before.has_decoys:
        hub = before.problem.prior.variables[sources.argmax()]
        return finding.withheld(
            f"But most edges come from {hub}, which may regulate most variables, and {deleted}. "
            "So it is not recommended."
        )
    return finding


def tried(
    check: Check, given: Prepared, problem_of: Callable[[Prepared], Problem], method: str
) -> Check:
    """Without the remedies that do harm. The last is tried first, given all the others.

    The trials use the method's default settings, so that no slider moves the advice.
    """

    @cache
    def trial(findings: tuple[Finding, ...]) -> _Trial:
        setup = with_remedies(Setup(given.how, given.protocol), findings, given.source)
        return _Trial(problem_of(_prepared_as(check.remedied, setup)), Settings(method))

    def judged(one: Finding, applied: tuple[Finding, ...]) -> Finding | None:
        others = (f for f in applied if f is not one and (one.kind, f.kind) != DEPTH_TWICE)
        before, after = trial(tuple(others)), trial(applied)
        if one.kind == "label" and check.roles.get(one.label) in ON_PURPOSE:
            said = given.protocol.roles.get(one.label) in ON_PURPOSE
            only_flaw = not any(f and f.serious and not f.remedy for f in findings.values())
            if (found := _on_purpose(one, before, after, said, only_flaw)) is not one:
                return found
        return _unless_harmful(one, before, after)

    findings: dict[Finding, Finding | None] = {one: one for one in check.findings}
    for one in reversed(check.findings):
        applied = tuple(f for f in findings.values() if f and f.remedy)
        # Factors were counted with the labels out, and would otherwise be the labels themselves.
        needed = one.kind != "factors" and any(f.kind == "factors" for f in applied)
        if one.kind in TRIED and one.remedy and not needed:
            with suppress(DagpenError):  # the knowledge may not fit yet, which is said elsewhere
                findings[one] = judged(one, applied)
    kept = [*filter(None, findings.values())]
    if any(finding.kind == DEPTH_TWICE[0] and finding.offered for finding in kept):
        kept = [finding for finding in kept if finding.kind != DEPTH_TWICE[1]]
    return check._replace(findings=kept)
