"""The table inside a saved analysis."""

from collections.abc import Collection
from dataclasses import asdict

from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.kinds import AS_STORED, Kind, check_options
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading

_ALREADY_READ = (
    "Its table has been read already. Give the original files to read them another way, or choose "
    "among its variables (--variables)."
)


def recognises(source: Source) -> bool:
    return saved.is_analysis(source)


def _kind(analysis: Analysis) -> Kind:
    used = asdict(analysis.reading)
    untouched = {option: values for option, values in AS_STORED.items() if not used[option]}
    return Kind("a saved analysis", (), untouched, dict.fromkeys(used, _ALREADY_READ))


def whole(source: Source, asked: Reading) -> Analysis:
    """The analysis itself, which no reading option can change."""
    analysis = saved.open_analysis(source)
    check_options(asked, [(source.name, _kind(analysis))])
    return analysis


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    analysis = saved.open_analysis(source)
    return Read(analysis.table, _kind(analysis))
