"""What stands after the ? of a link: from an example or a lesson to its settings, and back."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dagpen import datasets
from dagpen.errors import DagpenError
from dagpen.estimation.settings import Settings
from dagpen.evaluation.baselines import BASELINES
from dagpen.model.analysis import Analysis
from dagpen.text import in_words, listing
from dagpen.ui.learn.lesson_controls import LESSON_CONTROLS, Control
from dagpen.workbench.examples import example_analysis

Given = Mapping[str, str]
MOST_ORDERED = 30  # variables, in a link's ordering
_SIDES, _TUNING = ("first", "second"), ("method", "alpha", "gamma")
_OF_SIDES = {
    f"{side}_{part}".removesuffix("_method"): (side, part) for side in _SIDES for part in _TUNING
}
_OF_METHOD = *_TUNING, "initial_alpha"
_SWITCH = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_NOT_CARRIED = {
    "preparation": "the preparation and remedies",
    "protocol": "the answers about the experiment",
    "knowledge": "changes to the ordering and other prior knowledge",
    "skeleton": "whether scores ignore direction",
    "comparison": "the other choices on Compare",
    "questions": "the chosen variable and the settings of long runs",
    "appearance": "the view of the graph",
}


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


def _either(options: Iterable[Any]) -> str:
    return in_words([_text(option) for option in options], "or")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise DagpenError("It must be a number, such as 0.05.") from None


def _take_each(given: Given, take: Callable[[str, str], None]) -> list[str]:
    """What could not be taken, and why."""
    faults = []
    for name, text in given.items():
        try:
            take(name, text.strip())
        except DagpenError as error:
            faults.append(f"The link's “{name:.40}={text:.40}” was left out. {error}")
    return faults


def _with_side(analysis: Analysis, side: str, part: str, value: Any) -> Analysis:
    if value not in BASELINES or part != "method":
        Settings(**{part: value})  # raises if it is out of range
    return analysis.comparing(
        **{side: replace(getattr(analysis.comparison, side), **{part: value})}
    )


def _with_order(analysis: Analysis, text: str) -> Analysis:
    names, variables = text.split(","), analysis.table.data.columns.tolist()
    if sorted(names) != sorted(variables):
        raise DagpenError(f"It must name each variable once, with commas: {listing(variables)}.")
    return analysis.reordered(tuple(zip(names)))


def _with_setting(analysis: Analysis, name: str, text: str, comparing: bool) -> Analysis:
    if name == "order":
        return _with_order(analysis, text)
    if name not in (*_OF_METHOD, *_OF_SIDES):
        names = "example", *_OF_METHOD, "order", *(_OF_SIDES if comparing else ()), "lesson"
        raise DagpenError(f"A link can set {_either(names)}.")
    side, part = _OF_SIDES.get(name, (None, name))
    value = text.lower() if part == "method" else _number(text)
    if side:
        return _with_side(analysis, side, part, value)
    if comparing and part in _TUNING:
        for side in _SIDES[part == "method" :]:
            analysis = _with_side(analysis, side, part, value)
        if value in BASELINES:
            return analysis
    return analysis.tuned(**{part: value})


def example_name(given: Given) -> str:
    name = given.get("example", "sachs").strip().lower()
    if name not in datasets.NAMES:
        raise DagpenError(
            f"The link was not followed: there is no example called “{name:.40}”. "
            f"Use {_either(datasets.NAMES)}."
        )
    return name


def linked_example(given: Given, comparing: bool) -> tuple[Analysis, list[str]]:
    """The same for everyone, as what the link does not set is as the example comes."""
    analysis = example_analysis(example_name(given))

    def take(name: str, text: str) -> None:
        nonlocal analysis
        if name != "example":
            analysis = _with_setting(analysis, name, text, comparing)

    # What is said of one side overrules what is said of both.
    faults = _take_each(dict(sorted(given.items(), key=lambda pair: pair[0] in _OF_SIDES)), take)
    return analysis, faults


def of_example(analysis: Analysis, comparing: bool) -> dict[str, str]:
    plain = example_analysis(analysis.example)
    given: dict[str, Any] = {"example": analysis.example}
    if comparing:
        for name, (side, part) in _OF_SIDES.items():
            value, usual = (getattr(getattr(a.comparison, side), part) for a in (analysis, plain))
            given[name] = None if value == usual else value
    else:
        for name in _OF_METHOD:
            value, usual = (getattr(one.settings, name) for one in (analysis, plain))
            given[name] = None if value == usual else value
    knowledge, variables = analysis.knowledge, plain.table.data.shape[1]
    changed = knowledge.tiers != plain.knowledge.tiers and not knowledge.learned_within
    if changed and knowledge.tiers and len(knowledge.tiers) == variables <= MOST_ORDERED:
        given["order"] = ",".join(str(tier[0]) for tier in knowledge.tiers)
    return {name: _text(value) for name, value in given.items() if value is not None}


def not_carried(analysis: Analysis, comparing: bool) -> list[str]:
    """In words, what differs between the analysis and what its link opens."""
    opened = linked_example(of_example(analysis, comparing), comparing)[0]
    shown = replace(analysis, appearance=analysis.appearance.only_by_hand())
    if not comparing:
        shown = replace(shown, comparison=opened.comparison)
    return [
        words
        for part, words in _NOT_CARRIED.items()
        if getattr(shown, part) != getattr(opened, part)
    ]


def _value_of(control: Control, text: str) -> Any:
    value: Any = text.lower()
    if isinstance(control.default, bool):
        value = _SWITCH.get(value)
    elif not control.words:
        with suppress(ValueError):
            value = float(text)
    if value not in control.values:
        raise DagpenError(f"It must be {_either(control.values)}.")
    return control.values[control.values.index(value)]


def linked_lesson(given: Given) -> tuple[dict[str, Any], list[str]]:
    """The visit's choices that open it."""
    titles = {str(number): title for number, title in enumerate(LESSON_CONTROLS, start=1)}
    if (title := titles.get(given["lesson"].strip())) is None:
        raise DagpenError(
            f"The link was not followed: there is no lesson “{given['lesson']:.40}”. "
            f"Use a number from 1 to {len(titles)}."
        )
    controls = LESSON_CONTROLS[title]
    choices = {"step": title} | {control.key: control.default for control in controls.values()}

    def take(name: str, text: str) -> None:
        if name in controls:
            choices[controls[name].key] = _value_of(controls[name], text)
        elif name != "lesson":
            raise DagpenError(f"In this lesson a link can set {_either(controls) or 'nothing'}.")

    return choices, _take_each(given, take)


def of_lesson(choices: Mapping[str, Any]) -> dict[str, str]:
    titles = list(LESSON_CONTROLS)
    title = choices.get("step", titles[0])
    return {"lesson": str(titles.index(title) + 1)} | {
        name: _text(choices[control.key])
        for name, control in LESSON_CONTROLS[title].items()
        if choices.get(control.key, control.default) != control.default
    }
