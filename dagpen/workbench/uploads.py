"""The files behind a table, held so that they can be read again in another way."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from dagpen.io.source import Source
from dagpen.io.tables import formats, text_or_excel
from dagpen.io.tables.doubts import Doubt
from dagpen.io.tables.file_map import FileMap
from dagpen.io.tables.kinds import COLUMN_OPTIONS, POINTING_OPTIONS
from dagpen.io.tables.several.sample_sheets import SampleSheet
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading
from dagpen.workbench import from_files

# What the user says of a file's cells, as against how its text is split into cells.
MARKS = (
    *(*POINTING_OPTIONS, *COLUMN_OPTIONS),
    *("header_line", "names_column", "transpose", "quantity", "variable_names"),
)


def laid_over(guessed: Reading, asked: Reading) -> Reading:
    return replace(guessed, **{name: one for name, one in vars(asked).items() if one is not None})


@dataclass(frozen=True)
class Options:
    """How the files were read, and what else they offer. `Read` explains the fields."""

    used: Reading
    sheets: tuple[str, ...]
    choices: Mapping[str, tuple[Any, ...]]
    roles: Mapping[str, str]
    doubts: tuple[Doubt, ...] = ()
    file_map: FileMap | None = None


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

    @property
    def file_map(self) -> FileMap | None:
        return self.options.file_map if self.options else None

    @property
    def in_force(self) -> Reading:
        """What was asked, over the guesses of the last reading that succeeded."""
        return laid_over(self.options.used, self.asked) if self.options else self.asked

    def asking(self, **changes: Any) -> Self:
        """Marks on one sheet do not go with the user to another, nor does its map."""
        now, options = self.in_force, self.options
        differing = {name for name, value in changes.items() if value != getattr(now, name)}
        if "sheet" in differing:
            changes = dict.fromkeys(MARKS) | changes
        if options and differing & {"sheet", "separator", "encoding"}:
            options = replace(options, file_map=None)
        return replace(self, asked=replace(self.asked, **changes), options=options)

    def with_bare_map(self) -> Self:
        """So that a file which could not be read can still be pointed at."""
        if self.file_map or formats.recognising(self.sources[0]):
            return self
        if not (bare := text_or_excel.bare_map(self.sources[0], self.asked)):
            return self
        options = self.options or Options(self.asked, (), {}, {})
        return replace(self, options=replace(options, file_map=bare))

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
        options = Options(
            read.reading,
            read.sheets,
            dict(read.choices),
            dict(read.roles),
            read.doubts,
            read.file_map,
        )
        return analysis, replace(self, options=options)
