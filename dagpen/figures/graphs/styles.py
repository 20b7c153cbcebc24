"""The looks of lines and nodes, and the key's words for them."""

from typing import NamedTuple

from dagpen.evaluation.scores import EXTRA, FOUND, MISSED, NOT_PERTURBED, OWN_PAST, RULED_OUT
from dagpen.figures.palette import ABSENT, AGREES, DOWN, PLAIN, SERIES, SUPPORT, UNEXPECTED, UP
from dagpen.questions.groups.differences import GAINED, LOST, REVERSED, STRONGER, UNCHANGED, WEAKER


class Style(NamedTuple):
    legend: str
    colour: str
    dashes: tuple[int, ...] = ()
    opacity: float = 1.0


# A difference takes the colour of the method or group that has more of the edge.
_FIRST, _SECOND, _NEITHER = SERIES[:3]
STYLES = {
    FOUND: Style("found (true positive)", AGREES),
    EXTRA: Style("extra (false positive)", UNEXPECTED, (7, 4)),
    MISSED: Style("missed", ABSENT, (2, 4), 0.8),
    RULED_OUT: Style(RULED_OUT, ABSENT, (9, 4, 2, 4), 0.8),
    NOT_PERTURBED: Style(NOT_PERTURBED, ABSENT, (9, 4, 2, 4), 0.8),
    OWN_PAST: Style(OWN_PAST, PLAIN),
    "known": Style("known", PLAIN),
    "unmeasured": Style("true, from a hidden cause", PLAIN, (2, 4)),
    "confirmed": Style("previously known", AGREES),
    "new": Style("not previously known", UNEXPECTED, (7, 4)),
    "reported": Style("previously reported", AGREES),
    "unreported": Style("not previously reported", UNEXPECTED, (7, 4)),
    "not found": Style("known, not found", ABSENT, (2, 4), 0.8),
    "positive": Style("positive weight", UP),
    "negative": Style("negative weight", DOWN),
    "together": Style("rise together", UP),
    "opposed": Style("move oppositely", DOWN, (7, 4)),
    "unsure": Style("sign not certain", PLAIN, (5, 3)),
    "stable": Style("estimated", SUPPORT),
    "unclear": Style("not clear in this group", ABSENT, (2, 4), 0.8),
    GAINED: Style(GAINED, _SECOND),
    LOST: Style(LOST, _FIRST, (7, 4)),
    STRONGER: Style(STRONGER, _SECOND, (16, 4)),
    WEAKER: Style(WEAKER, _FIRST, (2, 3)),
    REVERSED: Style(REVERSED, _NEITHER, (9, 4, 2, 4)),
    UNCHANGED: Style(UNCHANGED, ABSENT, opacity=0.45),
    "both": Style("in both", PLAIN, opacity=0.6),
    "left": Style("only in the first", _FIRST, (7, 4)),
    "right": Style("only in the second", _SECOND, (1, 3)),
}
HEADS = {
    "activation": "activation",
    "inhibition": "inhibition",
    "unsigned": "sign not known",
    "none": "direction not known",
}
# Beside an estimate without directions, the heads are the known network's alone.
KNOWN_HEADS = HEADS | {
    "activation": "known to activate",
    "inhibition": "known to inhibit",
    "unsigned": "known direction",
}
OPPOSED_MARK = "−"
OPPOSED_LEGEND = f"{OPPOSED_MARK} = move oppositely (the rest rise together)"
# On a light page and on a dark one.
NODE_FILLS = {"regulator": ("#dcdcdc", "#45474d"), "other": ("#fafafa", "#22242a")}


def change_fills(share: float) -> tuple[str, str]:
    """From −1 to 1. Even the strongest leaves the name readable."""
    tint, part = bytes.fromhex((UP if share > 0 else DOWN)[1:]), 0.7 * abs(share)
    light, dark = (
        "#" + bytes(round(a + part * (b - a)) for a, b in zip(paper, tint, strict=True)).hex()
        for paper in (bytes.fromhex(fill[1:]) for fill in NODE_FILLS["other"])
    )
    return light, dark


def share_width(share: float) -> float:
    """Most edges come back in most resamples, so the upper shares get most of the range."""
    return 0.8 + 2.0 * share**2


def share_opacity(share: float) -> float:
    return 0.3 + 0.7 * share**2
