"""The files of one reading, sorted into tables and sample sheets, and turned to fit each other."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.names import spellings
from dagpen.io.source import Source
from dagpen.io.tables import formats, text_or_excel
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.doubts import Doubt
from dagpen.io.tables.several import several_files
from dagpen.io.tables.several.joining import own_sample_names
from dagpen.io.tables.several.sample_sheets import SampleSheet
from dagpen.io.tables.several.several_files import (
    CERTAIN,
    CLEAR,
    File,
    for_joining,
    share_of,
    stacking_doubt,
)
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import stored_cells


def _read_one(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    try:
        return (formats.recognising(source) or text_or_excel).read(source, asked, hints)
    except DagpenError as error:
        named = source.name in str(error)
        raise DagpenError(str(error) if named else f"{source.name}: {error}") from None


class GivenFiles:
    def __init__(self, sources: Sequence[Source], asked: Reading, hints: Collection[str]) -> None:
        self.asked, self.hints = asked, hints
        self.reads: dict[Source, Read] = {}
        self.sheets: dict[Source, SampleSheet] = {}
        self.doubts: list[Doubt] = []
        failures = []
        for source in sources:
            try:
                self.reads[source] = _read_one(source, asked, hints)
            except DagpenError as error:
                if len(sources) == 1 or not (sheet := SampleSheet.if_plausible(source)):
                    raise
                self.sheets[source] = sheet
                failures.append(error)
            self._check_size()
        if not self.reads:
            raise failures[0]

    def _check_size(self) -> None:
        reads = self.reads.values()
        try:
            limits.check_cells(sum(stored_cells(read.table.data) for read in reads))
        except limits.TooLarge as error:
            if not all("most_cells" in read.kind.takes for read in reads):
                raise
            raise DagpenError(f"{error} Or read a sample of each file (--most-cells).") from None

    def file(self, source: Source) -> File:
        return File(source.name, self.reads[source].table)

    def _doubt(self, evidence: float, doubt: Doubt) -> None:
        if abs(evidence) < CLEAR and self.asked.join is None:
            self.doubts.append(doubt)

    def _can_turn(self, source: Source) -> bool:
        read = self.reads[source]
        return "transpose" in read.kind.takes and read.reading.transpose is not None

    def _settle(self, source: Source, turn: bool, why: str) -> None:
        """Read a file again, now that it is known what its rows are."""
        transpose = self.reads[source].reading.transpose != turn
        read = _read_one(source, replace(self.asked, transpose=transpose), self.hints)
        note = f"{why}, so each row is a {'variable' if transpose else 'sample'}."
        table = replace(read.table, notes=(*[note] * turn, *read.table.notes))
        self.reads[source] = replace(read, table=table)

    def set_sheets_apart(self) -> None:
        """Those that could be read as tables, since they have a column of numbers.

        The options were meant for the measurements, so a sheet is judged by its own text.
        """
        reads, join = self.reads, self.asked.join
        variables = [read.table.data.columns for read in reads.values()]
        if all(names.equals(variables[0]) for names in variables):
            return
        plausible = {source: one for source in reads if (one := SampleSheet.if_plausible(source))}
        if certain := [source for source in reads if source not in plausible]:
            main = max(certain, key=lambda source: reads[source].table.data.shape[1])
        else:
            main = max(plausible, key=lambda source: plausible[source].possible_measurements)
        table = reads[main].table
        evidence = {
            source: several_files.for_measurements(sheet, table)
            for source, sheet in plausible.items()
            if source is not main
            and (
                not reads[source].table.data.columns.isin(table.data.columns).any()
                or sheet.only_describes(table)
            )
        }
        tables = [source for source in evidence if evidence[source] > 0 and join is not False]
        alone = len(reads) - len(evidence) == 1 and not tables
        if join and alone and evidence:
            tables = [max(evidence, key=evidence.__getitem__)]
        for source, points in evidence.items():
            if source in tables or alone:  # or else no option would settle it
                self._doubt(points, several_files.sheet_doubt(plausible[source], source in tables))
            if source not in tables:
                self.sheets[source] = plausible[source]
                del reads[source]

    def turn_by(self, sheet: SampleSheet) -> None:
        """A sample sheet shows which are the samples, unless prior knowledge has."""
        for source, read in self.reads.items():
            if self.asked.transpose is not None or not self._can_turn(source):
                continue
            if sheet.names_only_variables(read.table):
                named = (spellings(str(name)) for name in read.table.data.columns)
                if all(forms.isdisjoint(self.hints) for forms in named):
                    side = "rows" if read.reading.transpose else "columns"
                    self._settle(source, True, f"The sample sheet names the {side}")
            elif _may_lie_sideways(read) and sheet.names_samples(read.table):
                self._settle(source, False, "")

    def turn_alike(self) -> None:
        """Where one table has as its samples what another has as its variables, one is turned."""
        first, *others = self.reads
        for source in others:
            if not (self._can_turn(first) or self._can_turn(source)):
                continue
            pair = [(one, self.reads[one].table) for one in (first, source)]
            unsure = [one for one in (source, first) if _may_lie_sideways(self.reads[one])]
            apart = pair[0][1].data.columns.intersection(pair[1][1].data.columns).empty
            if (unsure or apart) and share_of(*(own_sample_names(t) for _, t in pair)) > 0.5:
                # One that is sure settles the other. Of two doubts, the first file's stays.
                if unsure and self._can_turn(unsure[0]):
                    self._settle(unsure[0], False, "")
                continue
            if not apart:
                continue
            for (upright, table), (sideways, other) in (pair, pair[::-1]):
                names = own_sample_names(table)
                if share_of(names, [*map(str, other.data.columns)]) > 0.5:
                    self._uncross(upright, sideways, names)
                    break

    def _uncross(self, upright: Source, sideways: Source, names: list[str]) -> None:
        """`names` are the samples of `upright`, and the variables of `sideways`."""
        files = self.file(upright), self.file(sideways)
        free = [source for source in (sideways, upright) if self._can_turn(source)]
        if self.asked.transpose is not None:  # it holds for the first file
            free = [source for source in free if source is not next(iter(self.reads))]
        if not free:
            return
        unsure = [source for source in free if _may_lie_sideways(self.reads[source])]
        if self.asked.join is not None:
            turned = free[0] if self.asked.join else free[-1]
        else:
            turned = unsure[0] if len(unsure) == 1 else free[0]
            if len(free) > 1 and len(unsure) != 1:
                self.doubts.append(several_files.crossing_doubt(*files, names))
        other = upright if turned is sideways else sideways
        self._settle(turned, True, f"{turned.name} has the names of {other.name} on its other side")

    def stacks(self) -> list[list[Source]]:
        """The tables in groups. Those of a group are stacked, and the groups are joined."""
        groups: list[list[Source]] = []
        join = self.asked.join
        for source in self.reads:
            file = self.file(source)
            weighed = [
                (-CERTAIN if join is False else for_joining(self.file(group[0]), file), group)
                for group in groups
            ]
            points, group = min(weighed, key=lambda pair: pair[0], default=(CERTAIN, []))
            if group:
                self._doubt(points, stacking_doubt(self.file(group[0]), file, points > 0))
            if points > 0 or (join and points > -CERTAIN):
                groups.append([source])
            else:  # with the group that has its variables
                names = file.table.data.columns
                alike = [group for points, group in weighed if points <= 0]
                max(
                    alike,
                    key=lambda group: names.isin(self.file(group[0]).table.data.columns).sum(),
                ).append(source)
        return [[source] for source in self.reads] if join and len(groups) == 1 else groups


def _may_lie_sideways(read: Read) -> bool:
    return any([*doubt.as_read.options] == ["transpose"] for doubt in read.doubts)
