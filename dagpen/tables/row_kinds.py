"""Whether the rows of a table are single cells or samples."""

import re

from dagpen.tables.protocol import Protocol
from dagpen.tables.table import Table
from dagpen.tables.value_kinds import EVENTS, MOST_CHANNELS, kind_of

# The readers of single-cell files leave this note, and notes are saved with the table.
ROWS_ARE_CELLS = "Each row is a cell."
# Bulk libraries are named by shorter barcodes.
_BARCODE = re.compile("[ACGT]{14}")


def _holds_cells(table: Table, protocol: Protocol) -> bool:
    if "cytometry" in (protocol.values, table.value_kind):
        return True
    if any(note.endswith(ROWS_ARE_CELLS) for note in table.notes):
        return True
    (rows, columns), first = table.data.shape, table.data.index[:20]
    if rows and all(_BARCODE.search(str(name)) for name in first):
        return True
    panel = rows >= EVENTS and columns <= MOST_CHANNELS + len(protocol.columns)
    return panel and protocol.values is None and kind_of(table, protocol.columns) == "cytometry"


def noun_for(table: Table, protocol: Protocol) -> str:
    """For the rows in use. Cells that are merged by specimen are a sample."""
    return "cell" if protocol.specimen is None and _holds_cells(table, protocol) else "sample"
