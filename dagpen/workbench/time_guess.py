"""Noticing a time course whose times would be taken for a variable."""

from collections.abc import Hashable

import pandas as pd

from dagpen.io.tables import vocabulary
from dagpen.model.analysis import Analysis, Protocol

FEWEST_TIMES, MOST_SEARCHED = 3, 200


def _series_column(analysis: Analysis, time: Hashable) -> str | None:
    """The label with the fewest values within which no time repeats."""
    data, labels = analysis.table.data, analysis.table.labels
    headings = vocabulary.REPLICATE_HEADING, vocabulary.DESIGN_HEADING
    numbered = [
        name
        for name in data.columns[:MOST_SEARCHED]
        if any(heading.fullmatch(vocabulary.as_words(str(name))) for heading in headings)
    ]
    times, sizes = data[time].to_numpy(), {}
    for name, column in [*labels.items(), *data[numbered].items()]:
        repeats = pd.MultiIndex.from_arrays([column.to_numpy(), times]).has_duplicates
        if not repeats and 1 < column.nunique() <= len(column) / FEWEST_TIMES:
            sizes[str(name)] = column.nunique()
    return min(sizes, key=sizes.__getitem__, default=None)


def overlooked_time_course(analysis: Analysis) -> Protocol | None:
    """None once the user has said what the order is, or has given that column a role."""
    data, how = analysis.table.data, analysis.preparation
    if analysis.protocol.time_column or analysis.knowledge.tiers:
        return None
    for name in [*data.columns[:MOST_SEARCHED], data.columns[-1]]:
        used = name not in (*how.adjusted_for, *analysis.labelling.columns) and name in (
            how.variables or [name]
        )
        # T and TP are genes too.
        timed = len(str(name)) > 2 and vocabulary.TIME_HEADING.fullmatch(
            vocabulary.as_words(str(name))
        )
        if used and timed and data[name].nunique() >= FEWEST_TIMES:
            return Protocol(name, _series_column(analysis, name))
    return None
