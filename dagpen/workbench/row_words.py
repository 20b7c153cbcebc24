"""What to call the rows of an analysis."""

from dagpen.model.analysis import Analysis
from dagpen.tables.row_kinds import noun_for


def row_noun(analysis: Analysis) -> str:
    """Either "cell" or "sample"."""
    return noun_for(analysis.table, analysis.protocol)
