"""What the cells of a file can be chosen by, which is offered where they are too many to read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.tables.single_cells.chosen_cells import EVERY, Cells, Choice
from dagpen.text import count, listing

MOST_WORDS, MOST_NUMBERS = 1000, 100  # a label with more values names or measures single cells
LABELS_SHOWN, VALUES_SHOWN = 4, 10
_FIRST_CELLS = slice(5 * MOST_WORDS)
_CELL_TYPE = re.compile(r"type|annot|label|ident$|cluster|leiden|louvain", re.IGNORECASE)
_CODE = re.compile(r"ontology|_id$", re.IGNORECASE)


def groupings(cells: Cells) -> pd.DataFrame:
    """The labels that put the cells into groups, those that sound like cell types first."""
    found = {}
    for name in sorted(
        cells.labels, key=lambda n: (bool(_CODE.search(n)), not _CELL_TYPE.search(n))
    ):
        first, worded = cells.labels[name](_FIRST_CELLS)
        most = min(MOST_WORDS if worded else MOST_NUMBERS, cells.size - 1)
        if "=" not in name and len(set(first)) <= most:
            column = pd.Categorical(cells.labels[name](EVERY)[0])
            if 1 < len(column.categories) <= most:
                found[name] = column
    return pd.DataFrame(found, pd.RangeIndex(cells.size))


def _rounded_down(number: float) -> int:
    """To two digits."""
    return max(1, int(number) - int(number) % 10 ** max(len(str(int(number))) - 2, 0))


def _values_of(labels: pd.DataFrame) -> Iterator[str]:
    for name in labels.columns[:LABELS_SHOWN]:
        sizes = labels[name].value_counts().items()
        yield listing((f"{name}={value} ({size:,})" for value, size in sizes), VALUES_SHOWN)
    if others := list(labels.columns[LABELS_SHOWN:]):
        yield f"Other labels: {listing(others, 20)}"


def _offer(cells: Cells, choice: Choice, excess: limits.TooManySamples) -> str:
    """Its first line stands alone, for where the choice is on show."""
    rows = choice.rows
    which, size = ("Its", cells.size) if isinstance(rows, slice) else ("The chosen", len(rows))
    fitting = _rounded_down(0.95 * size * excess.share)  # cells differ in how much they hold
    cause = (
        f"{which} {count(size, 'cell')} are too many to read at once, with {excess.limit}. "
        f"About {fitting:,} would fit. Choose which to read."
    )
    if not (values := [*_values_of(groupings(cells))]):
        return f"{cause}\nAsk for a random sample (--most-cells)."
    remedy = (
        "Ask for a random sample (--most-cells), or for cells by label (--cells). Choosing rows to "
        "keep (--keep-rows) comes too late, after reading. The file has:"
    )
    return "\n  ".join([f"{cause}\n{remedy}", *values]) + "."


@contextmanager
def offering_fewer(cells: Cells, choice: Choice) -> Iterator[None]:
    """Turns the refusal of too many cells into an offer."""
    try:
        yield
    except limits.TooManySamples as excess:
        raise DagpenError(_offer(cells, choice, excess)) from None
