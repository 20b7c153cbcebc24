"""Building an analysis from files, for the dashboard and the command line alike."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath

from dagpen.io.knowledge.edges import read_edges
from dagpen.io.knowledge.orderings import read_ordering, read_regulators
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.results import saved
from dagpen.io.source import PASTED, Source
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.reader import read_sources
from dagpen.io.tables.sample_sheets import SampleSheet
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading
from dagpen.text import count, listing

KINDS = ("order", "regulators", "known", "forbidden", "required")


def _distinct_paths(sources: Sequence[Source]) -> tuple[str, ...]:
    """The names, with no more folders than tell them apart; none if they cannot be found again."""
    parts = [(*source.folders, source.file_name) for source in sources]
    for depth in range(1, max(map(len, parts)) + 1):
        paths = tuple(PurePath(*part[-depth:]).as_posix() for part in parts)
        if len(set(paths)) == len(paths) and PASTED not in paths:
            return paths
    return ()


def from_sources(
    sources: Sequence[Source],
    asked: Reading,
    hints: Iterable[str] = (),
    samples: Source | None = None,
) -> tuple[Analysis, Read | None]:
    """A new analysis and how its table was read, or a saved analysis and None."""
    if len(sources) == 1 and saved.is_analysis(sources[0]):
        return with_samples(saved.open_analysis(sources[0]), samples), None
    read = read_sources(sources, asked, hints, samples)
    title = listing((source.file_name for source in sources), 2)
    sheet = None if samples is None else samples.file_name
    files = _distinct_paths(sources) if read.repeatable and sheet != PASTED else ()
    return Analysis(title, read.table, files=files, reading=read.reading, sample_sheet=sheet), read


def with_samples(analysis: Analysis, samples: Source | None) -> Analysis:
    """For a table whose files are not at hand. From then on, only the analysis holds it."""
    if samples is None:
        return analysis
    table = SampleSheet.of(samples).joined_to(analysis.table)
    return replace(analysis, table=table, example=None, files=())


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
