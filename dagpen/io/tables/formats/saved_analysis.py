"""The table inside a saved analysis."""

from collections.abc import Collection

from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read
from dagpen.tables.reading import Reading


def recognises(source: Source) -> bool:
    return saved.is_analysis(source)


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    return Read(saved.open_analysis(source).table)
