"""One plain statement of how far an estimate can be trusted, and its reasons."""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from dagpen.estimation.lasso.estimators import convergence_note
from dagpen.questions.checks import power
from dagpen.questions.decoys.run import DecoyTests
from dagpen.questions.screen_results import ShuffledLabels
from dagpen.text import Step, count
from dagpen.workbench import advice, cautions, decoy_words, screen_words
from dagpen.workbench.bench import Workbench
from dagpen.workbench.decoy_words import Bar, about

# The false shares at which the words change.
FEW_FALSE, MOSTLY_FALSE, NO_BETTER_THAN_DECOYS = 0.2, 0.55, 0.85
FEWEST_FOR_A_SHARE = 5
IN_DOUBT = "The table may have been misread: settle that before you trust any edge."
Tests = DecoyTests | ShuffledLabels


class Trust(Enum):
    SOUND = "sound"
    UNTESTED = "untested"  # or tested in a way that counts no false edges
    DOUBTFUL = "doubtful"
    MOSTLY_FALSE = "mostly false"

    @property
    def is_bad(self) -> bool:
        return self in (Trust.DOUBTFUL, Trust.MOSTLY_FALSE)


class Verdict(NamedTuple):
    trust: Trust
    sentence: str
    reasons: list[str]
    bars: list[Bar]
    methods: str  # for a paper


def _by_share(tests: DecoyTests) -> tuple[Trust, str]:
    share, timed = tests.false_share, tests.shuffles is not None
    if share >= NO_BETTER_THAN_DECOYS:
        return Trust.MOSTLY_FALSE, (
            "Read this as shared trends: shuffled series give as many edges as yours"
            if timed
            else "Read this as co-expression: random genes get as many edges as your regulators"
        )
    test = f"A test with {'shuffled series' if timed else 'decoy genes'} suggests that"
    if share >= MOSTLY_FALSE:
        return Trust.MOSTLY_FALSE, f"{test} most edges ({about(share)}) are false"
    text = f"{test} {about(share)} of the edges are false"
    if share >= FEW_FALSE:
        return Trust.DOUBTFUL, text
    if (counted := tests.contest or tests.shuffles) and counted.estimated < FEWEST_FOR_A_SHARE:
        return Trust.UNTESTED, f"{text} (a rough guess, from so few edges)"
    return Trust.SOUND, text


def by_tests(tests: DecoyTests, timed: bool = False) -> tuple[Trust, str]:
    """The sentence has no full stop."""
    counted = not math.isnan(tests.false_share)
    trust, text = _by_share(tests) if counted else (Trust.UNTESTED, "")
    if tests.spread and tests.spread.is_wide and trust is not Trust.MOSTLY_FALSE:
        return Trust.DOUBTFUL, (
            "Many edges may be false: even unlinked variables move together, a sign of repeats, "
            "batches or a hidden cause"
        )
    if counted:
        return trust, text
    if timed and tests.shuffles is None:
        return (
            trust,
            "Without replicate series, dagpen cannot tell real edges from variables that just "
            "share a trend over time",
        )
    if tests.spread:
        return (
            trust,
            "No sign of repeats, batches or a hidden cause was found, but dagpen cannot tell how "
            "many edges are false",
        )
    return trust, "These edges could not be tested, so dagpen cannot tell how many are false"


def _by_shuffled_labels(bench: Workbench, tests: ShuffledLabels) -> tuple[Trust, str]:
    """Only where nearly every variable was hit does the test vouch for direct edges."""
    share, text = tests.false_share, screen_words.sentence(bench, tests)
    few = tests.edges < FEWEST_FOR_A_SHARE
    if share >= (MOSTLY_FALSE if few else FEW_FALSE) or screen_words.doubt(bench):
        return Trust.MOSTLY_FALSE if share >= MOSTLY_FALSE else Trust.DOUBTFUL, text
    if math.isnan(share):
        return Trust.UNTESTED, text
    if few:
        return (
            Trust.UNTESTED,
            "The edges pass the test, but are too few for shuffled labels to judge",
        )
    return Trust.SOUND if screen_words.covers_nearly_all(bench) else Trust.UNTESTED, text


def _too_few_samples(bench: Workbench) -> str:
    if bench.screened or (needed := power.samples_needed(bench.problem)) is None:
        return ""
    rows = advice.rows_in_use(bench)
    size = count(len(bench.variables), "variable")
    return f"{rows} are too few for {size}: even strong edges need about {needed}."


def _other_doubts(bench: Workbench) -> list[str]:
    """What the check and the fit itself found. The tests do not see all of it."""
    steps = (note.doubt for note in bench.posed.notes if isinstance(note, Step))
    unconverged = ["a fit that did not converge"] * bool(convergence_note(bench.network._violation))
    return [*(flaw.title for flaw in advice.flaws(bench)), *filter(None, steps), *unconverged]


def while_waiting(bench: Workbench) -> str:
    """What is known before the tests."""
    if bench.analysis.table.doubts:
        return IN_DOUBT
    return _too_few_samples(bench) or advice.may_be_false(_other_doubts(bench))


def _if_rightly_read(bench: Workbench, tests: Tests, others: Sequence[str]) -> tuple[Trust, str]:
    few = _too_few_samples(bench)
    if bench.network.edges.empty:
        return Trust.UNTESTED, f"{few} No edges were found.".strip()
    if isinstance(tests, ShuffledLabels):
        trust, text = _by_shuffled_labels(bench, tests)
        return (
            (Trust.DOUBTFUL, advice.may_be_false(others))
            if others and not trust.is_bad
            else (trust, f"{text}.")
        )
    trust, text = by_tests(tests, bench.timed)
    if few and trust.is_bad:
        return trust, f"{few} {text}."
    if few:
        return Trust.DOUBTFUL, f"{few} Take these edges as guesses."
    if not others:
        return trust, f"{text}."
    if trust is Trust.MOSTLY_FALSE:
        return trust, advice.on_one_line(f"{text} (dagpen also found ", others, ").")
    if math.isnan(tests.false_share) or (tests.spread and tests.spread.is_wide):
        return Trust.DOUBTFUL, advice.may_be_false(others)
    return Trust.DOUBTFUL, advice.on_one_line(f"{text}, but ", others, " may add more.")


def sentence_on(bench: Workbench, tests: Tests, others: Sequence[str] = ()) -> tuple[Trust, str]:
    """`others` name further grounds for doubt."""
    trust, sentence = _if_rightly_read(bench, tests, others)
    if not bench.analysis.table.doubts:
        return trust, sentence
    return trust if trust.is_bad else Trust.DOUBTFUL, f"{IN_DOUBT} As it was read: {sentence}"


def why_few_edges(bench: Workbench) -> str:
    """Of a thin or an empty network. It stands in the place of an empty graph."""
    return advice.why_empty(bench) if bench.network.edges.empty else advice.why_thin(bench)


def given(bench: Workbench, tests: Tests) -> Verdict:
    trust, sentence = sentence_on(bench, tests, _other_doubts(bench))
    judged = not bench.network.edges.empty
    if isinstance(tests, ShuffledLabels):
        said = [*screen_words.reasons(bench, tests), *(flaw.text for flaw in advice.flaws(bench))]
        prose = screen_words.tests_for_methods(tests) * judged
        return Verdict(trust, sentence, said, screen_words.bars(tests), prose)
    reasons = [
        *decoy_words.reasons(tests, bench.timed) * judged,
        *(flaw.text for flaw in advice.flaws(bench)),
        *cautions.on_trust(bench),
        "No test can tell which of the edges are the false ones"
        + ("." if bench.unordered or bench.timed else ", or whether the ordering is right."),
    ]
    methods = [decoy_words.for_methods(tests) * judged]
    if needed := power.samples_needed(bench.problem):
        methods.append(
            f"The {bench.prepared.row_noun}s were too few for a network of this size, which needs "
            f"about {needed}."
        )
    bars = decoy_words.bars(tests) if judged else []
    return Verdict(trust, sentence, reasons, bars, " ".join(filter(None, methods)))


def of(bench: Workbench) -> Verdict:
    """Runs the tests, unless that has been done."""
    return given(bench, bench.awaited(bench.decoy_request()))
