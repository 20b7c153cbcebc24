"""A pasted list of variables, as the view or as the analysis."""

import re
from collections.abc import Hashable
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.io.knowledge.matching import TableMatcher
from dagpen.model.analysis import Analysis
from dagpen.tables.table import Table
from dagpen.text import count, listing, listing_with_near_matches
from dagpen.workbench.bench import Workbench


class Matched(NamedTuple):
    names: tuple[Hashable, ...]
    unmatched: list[str]


def matched(text: str, table: Table) -> Matched:
    """Names may be parted by commas, semicolons, spaces or lines, and may hold those too."""
    matcher, words = TableMatcher(table), list[str]()
    for cell in re.split(r"[\r\n\t]+", text):
        for part in [cell] if cell.strip() in matcher else re.split("[,;]", cell):
            words += [part.strip()] if part.strip() in matcher else matcher.split(part)
    found = {
        word: matcher.find_all(word) or matcher.find_all(word.strip("'[]().")) for word in words
    }
    names = dict.fromkeys(name for meant in found.values() for name in meant)
    return Matched(tuple(names), [word for word, meant in found.items() if not meant])


def _read(text: str, table: Table) -> tuple[tuple[Hashable, ...], list[str]]:
    """The variables, and a sentence on any names that are none."""
    names, unmatched = matched(text, table)
    if not unmatched:
        if not names:
            raise DagpenError("Paste the names of some variables first.")
        return names, []
    near = listing_with_near_matches(unmatched, table.data.columns, 20)
    if not names:
        examples = listing(table.data.columns[:3])
        raise DagpenError(f"The table has none of these: {near}. Its names are like {examples}.")
    return names, [f"Not in the table, so check the spelling: {near}."]


def as_view(bench: Workbench, text: str) -> tuple[Analysis, list[str]]:
    """With cautions on the names that cannot be shown."""
    names, cautions = _read(text, bench.analysis.table)
    present = set(bench.variables)
    if unused := [name for name in names if name not in present]:
        left_out = (
            f"Left out by the preparation or the ordering, which you can change on the Data page: "
            f"{listing(unused, 20)}."
        )
        if len(unused) == len(names):
            raise DagpenError(" ".join([left_out, *cautions]))
        cautions.append(left_out)
    return bench.analysis.showing(listed=names, around=None), cautions


def as_analysis(analysis: Analysis, text: str, with_regulators: bool) -> tuple[Analysis, list[str]]:
    """Sample sizes for normalising still come from every variable: see `tables/steps.py`."""
    names, cautions = _read(text, analysis.table)
    regulators = [name for name in analysis.regulators if name in analysis.table.data.columns]
    if regulators and set(names) <= set(regulators):
        raise DagpenError("These are all regulators. Add some of their possible targets.")
    if regulators and not with_regulators and set(names).isdisjoint(regulators):
        raise DagpenError("Every edge starts at a regulator. Add some, or keep the regulators too.")
    names = tuple(dict.fromkeys([*names, *regulators * with_regulators]))
    if len(names) < 2:
        raise DagpenError(" ".join(["A network needs at least 2 variables.", *cautions]))
    if (most := analysis.preparation.most_variable) is not None and most < len(names):
        cautions.append(
            f"The preparation still keeps only the {count(most, 'variable')} that vary most. "
            "To use all of your list, clear that on the Data page."
        )
    chosen = analysis.preparing(variables=names).after(analysis)
    return chosen.showing(listed=(), around=None), cautions
