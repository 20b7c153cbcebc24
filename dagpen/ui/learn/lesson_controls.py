"""What each step of the tour lets one set. A link can set it too, by its short name."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dagpen.evaluation.comparison import SWEEPS


class Control(NamedTuple):
    key: str  # in the visit's choices
    label: str
    values: tuple[Any, ...]  # all that are allowed
    default: Any
    help: str
    words: Mapping[str, str] | None = None  # for values that are names


def _switch(key: str, label: str, help: str) -> Control:
    return Control(key, label, (False, True), False, help)


def _samples(key: str, default: int) -> Control:
    sizes = 20, 50, 100, 200, 500, 2000
    return Control(key, "Samples", sizes, default, "How many measurements are simulated.")


def _alpha(key: str) -> Control:
    return Control(key, "Error rate α", SWEEPS["alpha"], 0.1, "Higher gives more edges.")


_FLAWS = {
    "nothing": "Nothing",
    "repeats": "Count repeats as new mice",
    "batch": "Hide a batch",
    "drift": "Let the machine drift",
    "logarithm": "Forget the logarithm",
    "noise": "Measure with much noise",
    "cause": "Hide a cause that moves regulators most",
}

_STORIES = {
    "forward": "A drives B",
    "backward": "B drives A",
    "hidden": "A hidden cause drives both",
}

LESSON_CONTROLS: dict[str, dict[str, Control]] = {
    "Correlation has no arrow": {
        "flipped": _switch("learn_flipped", "In truth, B drives A", "Reverses the simulated cause.")
    },
    "An ordering makes it regression": {"samples": _samples("learn_cascade", 200)},
    "The graphical lasso marries parents": {"samples": _samples("learn_collider", 500)},
    "What α and γ do": {
        "alpha": _alpha("learn_alpha"),
        "gamma": Control(
            "learn_gamma", "Adaptivity γ", (0.0, *SWEEPS["gamma"]), 1.0, "0 is the plain lasso."
        ),
    },
    "A false edge that the lasso keeps": {
        "samples": _samples("learn_fan", 500),
        "paths": _switch(
            "learn_paths", "Show the weights' paths", "How each weight fades as a method tightens."
        ),
    },
    "Hidden causes and pooled conditions": {
        "measured": _switch(
            "learn_measured", "Measure Stress too", "Adds the common cause to the data."
        ),
        "adjusted": _switch(
            "learn_adjusted", "Adjust for treatment", "Takes each group's mean off its samples."
        ),
    },
    "Sequencing depth links every gene": {
        "depth": Control(
            "learn_depth",
            "Differences in depth",
            (0.0, 0.1, 0.25, 0.5, 1.0),
            0.5,
            "How much the samples differ in reads. At 0.5, the deepest have ten times as many.",
        ),
        "normalized": _switch(
            "learn_normalized", "Normalise for depth", "Divides each sample by its size factor."
        ),
    },
    "One false edge, or a false share": {"alpha": _alpha("learn_rate")},
    "Try to fool the decoys": {
        "flaw": Control(
            "learn_trick",
            "Spoil it",
            tuple(_FLAWS),
            "nothing",
            "A flaw that dagpen is not told about.",
            _FLAWS,
        ),
        "amount": Control("learn_badly", "How badly", (1, 2, 3, 4), 3, "The size of the flaw."),
    },
    "An experiment settles the direction": {
        "story": Control(
            "learn_story", "In truth", tuple(_STORIES), "forward", "What links A and B.", _STORIES
        )
    },
}
