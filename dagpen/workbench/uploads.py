"""The files behind a table, held so that they can be read again in another way."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from dagpen.io.source import Source
from dagpen.io.tables.sample_sheets import SampleSheet
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading
from dagpen.workbench import from_files


@dataclass(frozen=True)
class Options:
    """How the files were read, and what else they offer. `Read` explains the fields."""

    used: Reading
    sheets: tuple[str, ...]
    choices: Mapping[str, tuple[Any, ...]]
    roles: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Upload:
    sources: tuple[Source, ...]
    asked: Reading = field(default_factory=Reading)
    hints: frozenset[str] = frozenset()  # names from prior knowledge, which show the layout
    sample_sheets: tuple[Source, ...] = ()  # those that came after the table
    options: Options | None = None  # once they have been read

    @property
    def files(self) -> tuple[Source, ...]:
        return *self.sources, *self.sample_sheets

    @property
    def size(self) -> int:
        return sum(len(source.content) for source in self.files)

    def asking(self, **changes: Any) -> Self:
        """Choices among the columns of one sheet do not go with the user to another."""
        asked = self.asked
        if "sheet" in changes:
            asked = replace(asked, quantity=None, keep_columns=None, ignore_columns=None)
        return replace(self, asked=replace(asked, **changes))

    def with_sample_sheet(self, sheet: Source) -> Self:
        """An earlier one stays, unless this is a new version of it."""
        headings = SampleSheet.of(sheet).columns.keys()
        earlier = [
            one for one in self.sample_sheets if SampleSheet.of(one).columns.keys() - headings
        ]
        return replace(self, sample_sheets=(*earlier, sheet))

    def read(self) -> tuple[Analysis, Self | None]:
        """A new analysis and this upload with its options, or a saved analysis and None."""
        first, *later = self.sample_sheets or (None,)
        analysis, read = from_files.from_sources(self.sources, self.asked, self.hints, first)
        for sheet in later:
            analysis = from_files.with_samples(analysis, sheet)
        if read is None:
            return analysis, None
        options = Options(read.reading, read.sheets, dict(read.choices), dict(read.roles))
        return analysis, replace(self, options=options)
