"""Turning the Network page to one variable, by a click or a search."""

from collections.abc import Hashable

from dagpen.ui.frame.addresses import open_part
from dagpen.ui.visit import state


def focus(name: Hashable | None) -> None:
    """A callback. None returns to the whole network."""
    if name is None:
        state.change(lambda analysis: analysis.showing(around=None))
    else:
        state.change(lambda analysis: analysis.showing(around=name).asking(source=name, changes=()))
        open_part("One variable")
