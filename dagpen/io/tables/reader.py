"""The one reader behind the dashboard, the command line and `read_table`."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace

from dagpen.errors import DagpenError
from dagpen.io.names import fold, spellings
from dagpen.io.source import Source
from dagpen.io.tables import formats, vocabulary
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.chosen_columns import with_chosen_columns
from dagpen.io.tables.kinds import check_options
from dagpen.io.tables.several.given_files import GivenFiles
from dagpen.io.tables.several.joining import joined_tables
from dagpen.io.tables.several.sample_sheets import SampleSheet
from dagpen.io.tables.several.stacking import joined_files
from dagpen.tables.reading import Reading
from dagpen.tables.table import Table, blocks_of
from dagpen.text import listing


def _combined(reads: Sequence[Read], table: Table, asked: Reading, hinted: bool) -> Read:
    # Each file has its own guesses, so only those that all share are recorded.
    guesses = [asdict(read.reading) for read in reads]
    shared = {
        name: value
        for name, value in guesses[0].items()
        if all(other[name] == value for other in guesses)
    }
    return replace(
        reads[0],
        table=table,
        reading=replace(asked, **shared),
        roles={name: role for read in reads for name, role in read.roles.items()},
        doubts=tuple({d.sentence: d for read in reads for d in read.doubts}.values()),
        repeatable=all(read.repeatable for read in reads)
        and (not hinted or {"transpose", "names_column", "variable_names"} <= set(shared)),
    )


def _stacked(files: GivenFiles, sources: list[Source]) -> Read:
    read, *others = reads = [files.reads[source] for source in sources]
    if others:
        taken = dict.fromkeys(one.reading.quantity or "an unnamed one" for one in reads)
        if len(taken) > 1:
            raise DagpenError(
                f"The files hold different quantities: {listing(taken)}. Give files of one kind."
            )
        table = joined_files(sources, [one.table for one in reads])
        read = _combined(reads, table, files.asked, bool(files.hints))
    return replace(read, table=replace(read.table, value_kind=_value_kind(read)))


def _one_table(files: GivenFiles) -> Read:
    groups = files.stacks()
    read, *others = reads = [_stacked(files, group) for group in groups]
    if others:
        titles = [files.file(group[0]).title for group in groups]
        table = joined_tables(titles, [one.table for one in reads])
        doubts = tuple(
            replace(doubt, cause=f"{title}: {doubt.cause}")
            for title, one in zip(titles, reads, strict=True)
            for doubt in one.doubts
        )
        # What is chosen or marked in one of these files would not fit the others.
        read = _combined(reads, table, files.asked, bool(files.hints))
        read = replace(read, doubts=doubts, choices={}, file_map=None)
    several = len(files.reads) + len(files.sheets) > 1
    reading = replace(read.reading, join=bool(others) if several else None)
    return replace(read, reading=reading, doubts=(*files.doubts, *read.doubts))


def _value_kind(read: Read) -> str | None:
    words = vocabulary.as_words(read.reading.quantity or "")
    named = (kind for kind, pattern in vocabulary.VALUE_KINDS.items() if pattern.fullmatch(words))
    return read.table.value_kind or read.kind.values or next(named, None)


def read_sources(
    sources: Sequence[Source],
    asked: Reading,
    hints: Iterable[str] = (),
    samples: Source | None = None,
) -> Read:
    """`hints` are names from prior knowledge, which show whether variables are rows or columns."""
    if not sources:
        raise DagpenError("No file was given.")
    folded = {form for name in hints if fold(name) for form in spellings(name)}
    sources = formats.gathered(sources)
    files = GivenFiles(sources, asked, folded)
    files.set_sheets_apart()
    sheets = [files.sheets[source] for source in sources if source in files.sheets]
    sheets += [SampleSheet.of(samples)] if samples else []
    for sheet in sheets:
        files.turn_by(sheet)
    files.turn_alike()
    reads = files.reads
    of_each = replace(asked, join=None) if len(reads) > 1 or not asked.join else asked
    notes = check_options(of_each, [(source.name, read.kind) for source, read in reads.items()])
    read = _one_table(files)
    for sheet in sheets:
        read = replace(read, table=sheet.joined_to(read.table))
    read = with_chosen_columns(read, asked, [part.reading for part in reads.values()])
    if len(read.table.data) == 1 and len(reads) == 1:
        notes.append("This file holds one sample. Give the files of all samples together.")
    # A saved analysis brings its doubts as sentences only.
    earlier = [doubt for part in reads.values() for doubt in part.table.doubts]
    table = replace(
        read.table,
        notes=(*read.table.notes, *notes),
        doubts=tuple(dict.fromkeys([*(doubt.sentence for doubt in read.doubts), *earlier])),
        blocks=blocks_of(read.table),
    )
    return replace(read, table=table)
