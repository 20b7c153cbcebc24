"""Undo and redo, with words for what each would change."""

from dagpen.ui.parts.widgets import button
from dagpen.ui.visit import state

_PARTS = {
    "table": "the data",
    "preparation": "the preparation",
    "knowledge": "the ordering or other prior knowledge",
    "protocol": "the description of the experiment",
    "settings": "the method's settings",
    "comparison": "the comparison",
    "appearance": "the view",
}


def _change(now: state.Work, other: state.Work) -> str:
    if now.slot != other.slot:
        return "the change of data set"
    a, b = now.analyses[now.slot], other.analyses[other.slot]
    changed = (words for part, words in _PARTS.items() if getattr(a, part) != getattr(b, part))
    return f"the change to {next(changed, 'the analysis')}"


def show() -> None:
    visit = state.visit()
    for name, keys, steps, action in (
        ("Undo", "Ctrl+Z", visit.history.past, state.undo),
        ("Redo", "Ctrl+Shift+Z", visit.history.future, state.redo),
    ):
        what = (
            f"{name} {_change(visit.work, steps[-1])}." if steps else f"Nothing to {name.lower()}."
        )
        if marks := name == "Undo" and state.has_unread_marks():
            what = "Undo the marks that do not yet give a table."
        button(
            name,
            action,
            icon=f":material/{name.lower()}:",
            type="tertiary",
            key=name.lower(),
            disabled=not (steps or marks),
            help=f"{what} ({keys})",
        )
