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
LABELS_SHOWN, VALUES_SHOWN = 6, 12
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


def _offer(cells: Cells, choice: Choice, excess: limits.TooManySamples) -> str:
    whole = isinstance(choice.rows, slice)
    size = cells.size if isinstance(choice.rows, slice) else len(choice.rows)
    fitting = int(0.95 * size * excess.share)  # cells differ in how much they hold
    fitting = max(1, int(str(fitting)[:2].ljust(len(str(fitting)), "0")))
    labels = groupings(cells)
    lines = [
        f"{'Its' if whole else 'The chosen'} {count(size, 'cell')} are too many to read at once, "
        f"with {excess.limit}. About {fitting:,} would fit. "
        + "Choose cells by label (--cells), or read " * bool(len(labels.columns))
        + "Read " * (not len(labels.columns))
        + "a random sample (--most-cells)."
    ]
    if len(labels.columns):
        lines[0] += " Keeping rows (--keep-rows) comes too late, after reading. There are:"
    for name in labels.columns[:LABELS_SHOWN]:
        sizes = labels[name].value_counts().items()
        lines.append("  " + listing((f"{name}={one} ({n:,})" for one, n in sizes), VALUES_SHOWN))
    if others := list(labels.columns[LABELS_SHOWN:]):
        lines.append(f"  Other labels: {listing(others, 20)}")
    return "\n".join(lines)


@contextmanager
def offering_fewer(cells: Cells, choice: Choice) -> Iterator[None]:
    """Turns the refusal of too many cells into an offer."""
    try:
        yield
    except limits.TooManySamples as excess:
        raise DagpenError(_offer(cells, choice, excess)) from None
