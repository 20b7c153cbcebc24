"""Choosing the sheet of a workbook that holds a kind of prior knowledge."""

import re
from collections.abc import Callable
from typing import TypeVar

from dagpen.errors import DagpenError
from dagpen.io.knowledge.sheet import Sheet
from dagpen.text import listing

Found = TypeVar("Found")

_TITLES = {
    "order": r"order|tier",
    "regulators": r"regulator|(?<![a-z])tfs?(?![a-z])|factor",
    "variables": r"variable|genes",
    "known": r"known|gold|tru(e|th)|reference",
    "forbidden": r"forbid|blacklist",
    "required": r"require|whitelist",
}


def best_tab(
    sheet: Sheet,
    kind: str,
    read: Callable[[Sheet], tuple[Found, list[str]]],
    size: Callable[[Found], int] | None = None,
) -> tuple[Found, list[str]]:
    """Of the sheets that can be read, go by title, then `size`, then the fewest measurements."""
    if not sheet.tabs:
        return read(sheet)
    readable, failures = [], []
    for title, tab in sheet.tabs:
        meant = [what for what, words in _TITLES.items() if re.search(words, title.lower())]
        try:
            found, notes = read(tab)
        except DagpenError as error:
            if kind in meant:  # another sheet would hide the fault in this one
                raise DagpenError(f"Sheet {title}: {error}") from None
            failures.append(f"Sheet {title}: {error}")
            continue
        merit = kind in meant, not meant, size(found) if size else 0, -round(tab.measured_share, 1)
        readable.append((merit, title, found, notes))
    if not readable:
        raise DagpenError(f"No sheet of {sheet.name} can be used. {' '.join(failures[:3])}")
    _, chosen, found, notes = max(readable, key=lambda one: one[0])
    others = listing(title for title, _ in sheet.tabs if title != chosen)
    return found, [f"{sheet.name}: took the sheet {chosen}, and not {others}.", *notes]
