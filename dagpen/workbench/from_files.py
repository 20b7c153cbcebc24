"""Building an analysis from files, for the dashboard and the command line alike."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath

from dagpen.io.knowledge.intake import read_knowledge
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.results import saved
from dagpen.io.source import PASTED, Source
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.formats import saved_analysis
from dagpen.io.tables.reader import read_sources
from dagpen.io.tables.several.joining import own_sample_names
from dagpen.io.tables.several.sample_sheets import SampleSheet
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading
from dagpen.tables.table import Table
from dagpen.text import listing

KINDS = ("order", "regulators", "known", "forbidden", "required")
LARGE_TEXT = 5_000_000  # bytes


def _distinct_paths(sources: Sequence[Source]) -> tuple[str, ...]:
    """The names, with no more folders than tell them apart; none if they cannot be found again."""
    parts = [(*source.folders, source.file_name) for source in sources]
    for depth in range(1, max(map(len, parts)) + 1):
        paths = tuple(PurePath(*part[-depth:]).as_posix() for part in parts)
        if len(set(paths)) == len(paths) and PASTED not in paths:
            return paths
    return ()


def title_of(file_names: Iterable[str]) -> str:
    return listing(file_names, 2)


def from_sources(
    sources: Sequence[Source],
    asked: Reading,
    hints: Iterable[str] = (),
    samples: Source | None = None,
) -> tuple[Analysis, Read | None]:
    """A new analysis and how its table was read, or a saved analysis and None."""
    if len(sources) == 1 and saved_analysis.recognises(sources[0]):
        return with_samples(saved_analysis.whole(sources[0], asked), samples), None
    read = read_sources(sources, asked, hints, samples)
    title = title_of(source.file_name for source in sources)
    sheet = None if samples is None else samples.file_name
    files = _distinct_paths(sources) if read.repeatable and sheet != PASTED else ()
    return Analysis(title, read.table, files=files, reading=read.reading, sample_sheet=sheet), read


def _may_name(source: Source, samples: list[str]) -> bool:
    """Spares reading a large text twice."""
    if len(source.content) < LARGE_TEXT or not source.content[:LARGE_TEXT].isascii():
        return True
    longest = (max(re.split(r"[\W_]+", name), key=len) for name in samples[:20])
    return any(word.encode() in source.content for word in longest)


def as_source(analysis: Analysis) -> Source:
    """A table whose files are not at hand, as a file that others can be read with."""
    name = PurePath(analysis.title.removesuffix(".gz")).stem
    return Source(f"{name}.dagpen", saved.save_analysis(analysis))


def may_add_variables(source: Source, table: Table) -> bool:
    samples = own_sample_names(table)
    return bool(samples) and not saved_analysis.recognises(source) and _may_name(source, samples)


def with_samples(analysis: Analysis, samples: Source | None) -> Analysis:
    """For a table whose files are not at hand. From then on, only the analysis holds it."""
    if samples is None:
        return analysis
    table = SampleSheet.of(samples).joined_to(analysis.table)
    return replace(analysis, table=table, example=None, files=())


def with_knowledge(
    analysis: Analysis,
    kind: str,
    sheet: Sheet,
    sources_in_rows: bool | None = None,
    adding: bool = False,
) -> tuple[Analysis, list[str]]:
    """Replace one of the `KINDS` of prior knowledge; also return notes on what was read.

    A matrix's direction is guessed unless `sources_in_rows` is given. With `adding`, earlier
    forbidden and required edges stay.
    """
    found = read_knowledge(analysis, kind, sheet, sources_in_rows)
    notes = list(found.notes)
    if found.tiers:
        analysis = analysis.ordered(found.tiers)
    for what, edges in found.edges.items():
        if what == "known":
            analysis = analysis.knowing(known=edges, from_literature=False)
            continue
        pairs = dict.fromkeys(edge[:2] for edge in edges)
        earlier = [pair for pair in getattr(analysis.knowledge, what) if pair not in pairs]
        if earlier and not adding:
            notes.append(f"The earlier {what} edges ({len(earlier):,}) were replaced.")
        analysis = analysis.knowing(**{what: (*(earlier if adding else ()), *pairs)})
    return analysis, notes
