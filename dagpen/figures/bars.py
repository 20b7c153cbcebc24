"""The verdict's small picture, as plain HTML, so that no plotting library has to load for it."""

from collections.abc import Sequence
from html import escape

from dagpen.figures.palette import ABSENT, PLAIN
from dagpen.workbench.decoy_words import Bar

_OWN, _OTHER = PLAIN, f"repeating-linear-gradient(45deg, {ABSENT} 0 4px, {ABSENT}55 4px 8px)"


def bars_html(bars: Sequence[Bar]) -> str:
    longest = max((bar.value for bar in bars), default=0) or 1
    rows = (
        f"<span>{escape(bar.label)}</span>"
        f'<span style="white-space: nowrap"><span style="display: inline-block; height: 0.9em; '
        f"width: {80 * bar.value / longest:.1f}%; min-width: 1px; "
        f'background: {_OWN if bar.own else _OTHER}"></span> {bar.figure}</span>'
        for bar in bars
    )
    grid = "display: grid; grid-template-columns: auto 1fr; gap: 0.3em 1em; max-width: 36em"
    return f'<div class="bars" style="{grid}">{"".join(rows)}</div>' * bool(bars)
