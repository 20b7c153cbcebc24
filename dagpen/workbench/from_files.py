"""Building an analysis from files, for the dashboard and the command line alike."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from dagpen.io.knowledge.edges import read_edges
from dagpen.io.knowledge.orderings import read_ordering, read_regulators
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.results import saved
from dagpen.io.source import PASTED, Source
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.reader import read_sources
from dagpen.model.analysis import Analysis
from dagpen.tables.table import Reading
from dagpen.text import count, listing

KINDS = ("order", "regulators", "known", "forbidden", "required")


def from_sources(
    sources: Sequence[Source], asked: Reading, hints: Iterable[str] = ()
) -> tuple[Analysis, Read | None]:
    """A new analysis and how its table was read, or a saved analysis and None."""
    if len(sources) == 1 and saved.is_analysis(sources[0]):
        return saved.open_analysis(sources[0]), None
    read = read_sources(sources, asked, hints)
    names = tuple(source.file_name for source in sources)
    # Each of several files has its own guesses, so only what they must share is recorded.
    reading = read.reading if len(names) == 1 else replace(asked, transpose=read.reading.transpose)
    files = () if PASTED in names else names
    return Analysis(listing(names, 2), read.table, files=files, reading=reading), read


def with_knowledge(
    analysis: Analysis, kind: str, sheet: Sheet, sources_in_rows: bool = True
) -> tuple[Analysis, list[str]]:
    """Replace one of the `KINDS` of prior knowledge; also return notes on what was read."""
    if kind in ("order", "regulators"):
        read = read_ordering if kind == "order" else read_regulators
        tiers, notes = read(sheet, analysis.table)
        what = count(len(tiers), "step") if kind == "order" else count(len(tiers[0]), "regulator")
        return analysis.ordered(tiers), [f"{sheet.name}: read {what}.", *notes]
    edges, notes = read_edges(sheet, analysis.table, sources_in_rows)
    value = edges if kind == "known" else tuple(edge[:2] for edge in edges)
    summary = f"{sheet.name}: read {count(len(edges), f'{kind} edge')}."
    return analysis.knowing(**{kind: value}), [summary, *notes]
