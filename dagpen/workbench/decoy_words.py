"""What each test of the edges did and found: as reasons, as bars, and for a methods section."""

import math
from typing import NamedTuple

from dagpen.questions.decoys.competition import DRAWS, FEWEST_IN_LAST_TIER
from dagpen.questions.decoys.run import DecoyTests
from dagpen.questions.decoys.shuffled_series import SHUFFLES


class Bar(NamedTuple):
    label: str
    value: float
    own: bool  # of the user's data, and not of what they are compared with

    @property
    def figure(self) -> str:
        return _figure(self.value)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 9.95 else f"{round(value, 1):g}"


def about(share: float) -> str:
    """To the nearest 5%, since the tests are no more exact than that."""
    rounded = 5 * round(20 * share)
    return f"about {rounded}%" if rounded else "under 5%"


def reasons(tests: DecoyTests, timed: bool) -> list[str]:
    contest, shuffles, spread, lines = *tests, list[str]()
    if contest and contest.estimated:
        lines += [
            "Ordinary genes were made to compete with your regulators, as decoys. Once the true "
            "regulators are known, one gene should say nothing about another, so decoys should win "
            f"no edges. They won about {_figure(contest.decoys)}, and against them the regulators "
            f"won {_figure(contest.regulators)}.",
            "Decoys overstate where regulators are measured with much noise, or genes act on one "
            "another. They understate a cause that moves regulators more than genes.",
        ]
    elif shuffles and shuffles.estimated:
        lines.append(
            "Each time point was given the past of another, similar series. That keeps the shared "
            f"trends and breaks real effects, yet about {_figure(shuffles.shuffled)} edges between "
            f"different variables were found, where the real series give {shuffles.estimated:,}. "
            "If each row is a separate culture or animal, the series are not real: average them."
        )
    elif contest or shuffles:
        lines.append("None of the edges is of the kind that this test counts.")
    elif timed:
        lines.append("Counting false edges in a time course takes two series or more.")
    else:
        lines.append(
            "Counting false edges takes decoys, and those take a list of regulators with at least "
            f"{FEWEST_IN_LAST_TIER} other variables."
        )
    if spread:
        lines.append(
            f"Pairs with no edge are linked {spread.value:.1f} times as strongly as chance would "
            f"link them. Sound data of this size stay under {spread.limit:.1f}. This test sees "
            "neither skew nor noisy measurements."
        )
    return lines


def bars(tests: DecoyTests) -> list[Bar]:
    contest, shuffles, spread = tests
    if contest and contest.estimated:
        return [
            Bar("Edges won by your regulators", contest.regulators, True),
            Bar("By as many decoys", contest.decoys, False),
        ]
    if shuffles and shuffles.estimated:
        return [
            Bar("Edges from your series", shuffles.estimated, True),
            Bar("From shuffled series", shuffles.shuffled, False),
        ]
    if spread:
        return [
            Bar("Links between pairs with no edge", spread.value, True),
            Bar("The most in sound data", spread.limit, False),
            Bar("By chance alone", 1.0, False),
        ]
    return []


def for_methods(tests: DecoyTests) -> str:
    sentences, share = [], tests.false_share
    if tests.contest and not math.isnan(share):
        sentences.append(
            f"Randomly drawn target variables competed with the regulators as decoys ({DRAWS} "
            f"draws), which put the share of false edges at {about(share)}."
        )
    elif not math.isnan(share):
        sentences.append(
            f"Exchanging the series at each time ({SHUFFLES} shuffles) put the share of false "
            f"edges at {about(share)}."
        )
    else:
        sentences.append("The share of false edges could not be estimated.")
    if spread := tests.spread:
        meaning = "suggests" if spread.is_wide else "gives no sign of"
        sentences.append(
            "Among unconnected pairs, the inflation factor of the partial correlations was "
            f"{spread.value:.2f}, which {meaning} unmodelled dependence."
        )
    return " ".join(sentences)
