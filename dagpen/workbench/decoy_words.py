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
            "Genes that are not regulators were picked at random and offered as decoy regulators. "
            "If the edges were all real, these decoys would get almost none. They got about "
            f"{_figure(contest.decoys)}, and your regulators got {_figure(contest.regulators)}.",
            "This test is too harsh if the regulators' measurements are noisy, or their targets "
            "act on one another. It is too kind if a hidden cause moves the regulators more than "
            "other genes.",
        ]
    elif shuffles and shuffles.estimated:
        lines.append(
            "The series were shuffled, so that each time point follows those of another, similar "
            "series. That keeps shared trends and breaks real effects. It gave about "
            f"{_figure(shuffles.shuffled)} edges between different variables, where the real "
            f"series give {shuffles.estimated:,}. If each row is a separate culture or animal, "
            "these are not true series: average the rows of each time."
        )
    elif contest or shuffles:
        lines.append("None of the edges is of the kind that this test counts.")
    elif timed:
        lines.append("To count false edges in a time course, dagpen needs two series or more.")
    else:
        lines.append(
            "To count false edges, dagpen needs a list of regulators, and at least "
            f"{FEWEST_IN_LAST_TIER} other variables to try as decoys."
        )
    if spread:
        lines.append(
            "Variables with no edge between them should move together only by chance. Here they "
            f"do so {spread.value:.1f} times as much as chance; clean data of this size stay "
            f"under {spread.limit:.1f}. This test cannot detect skewed values or noisy "
            "measurements."
        )
    return lines


def bars(tests: DecoyTests) -> list[Bar]:
    contest, shuffles, spread = tests
    if contest and contest.estimated:
        return [
            Bar("Edges from your regulators", contest.regulators, True),
            Bar("From as many decoy genes", contest.decoys, False),
        ]
    if shuffles and shuffles.estimated:
        return [
            Bar("Edges from your series", shuffles.estimated, True),
            Bar("From shuffled series", shuffles.shuffled, False),
        ]
    if spread:
        return [
            Bar("Links between pairs with no edge", spread.value, True),
            Bar("The most in clean data", spread.limit, False),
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
