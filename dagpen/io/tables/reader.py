"""The one reader behind the dashboard, the command line and `read_table`."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, replace

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.names import fold, spellings
from dagpen.io.source import Source
from dagpen.io.tables import formats, text_or_excel
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.sample_sheets import SampleSheet
from dagpen.io.tables.stacking import joined_files
from dagpen.io.tables.vocabulary import MOST_NAMED
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import stored_cells
from dagpen.text import listing, listing_with_near_matches


def _read_one(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    try:
        return (formats.recognising(source) or text_or_excel).read(source, asked, hints)
    except DagpenError as error:
        named = source.name in str(error)
        raise DagpenError(str(error) if named else f"{source.name}: {error}") from None


def _table_and_sheets(
    sources: Sequence[Source], asked: Reading, hints: Collection[str]
) -> tuple[dict[Source, Read], dict[Source, SampleSheet]]:
    """The files that hold measurements, and those beside them that can only be sample sheets."""
    reads: dict[Source, Read] = {}
    failures: dict[Source, DagpenError] = {}
    for source in sources:
        try:
            reads[source] = _read_one(source, asked, hints)
        except DagpenError as error:
            if len(sources) == 1 or not SampleSheet.if_plausible(source):
                raise
            failures[source] = error
        limits.check_cells(sum(stored_cells(read.table.data) for read in reads.values()))
    if not reads:
        raise next(iter(failures.values()))
    if len(sources) == 1:
        return reads, {}
    variables = max(
        (read.table.data for read in reads.values()), key=lambda data: data.shape[1]
    ).columns
    apart = [
        source
        for source in sources
        if source in failures or not reads[source].table.data.columns.isin(variables).any()
    ]
    sheets = {source: sheet for source in apart if (sheet := SampleSheet.if_plausible(source))}
    return {source: read for source, read in reads.items() if source not in sheets}, sheets


def _combined(reads: dict[Source, Read], asked: Reading, hinted: bool) -> Read:
    first, *others = reads.values()
    if not others:
        return first
    # Each file has its own guesses, so only those that all share are recorded.
    guesses = [asdict(read.reading) for read in reads.values()]
    shared = {
        name: value
        for name, value in guesses[0].items()
        if all(other[name] == value for other in guesses)
    }
    if "quantity" not in shared:
        taken = listing(dict.fromkeys(guess["quantity"] or "an unnamed one" for guess in guesses))
        raise DagpenError(f"The files hold different quantities: {taken}. Give files of one kind.")
    return replace(
        first,
        table=joined_files(list(reads), [read.table for read in reads.values()]),
        reading=replace(asked, **shared),
        roles={name: role for read in reads.values() for name, role in read.roles.items()},
        repeatable=not hinted or {"transpose", "names_column", "variable_names"} <= set(shared),
    )


def _check_asked(read: Read, asked: Reading) -> None:
    table, used = read.table, read.reading
    known = [*read.roles, *table.data.columns, *table.data.index[:MOST_NAMED]]
    if read.roles and (
        unknown := {*(used.keep_columns or ()), *(used.ignore_columns or ())}.difference(known)
    ):
        raise DagpenError(
            f"There is no column {listing_with_near_matches(sorted(unknown), known)}."
        )
    if asked.quantity is not None and read.reading.quantity is None:
        raise DagpenError(
            f"There is no quantity {asked.quantity}: this table has only one for each sample."
        )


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
    reads, beside = _table_and_sheets(formats.gathered(sources), asked, folded)
    read = _combined(reads, asked, bool(folded))
    sheets = [*beside.values(), *([SampleSheet.of(samples)] if samples else [])]
    if (
        asked.transpose is None
        and read.reading.transpose is False
        and any(sheet.names(read.table.data.columns) for sheet in sheets)
    ):
        read = read_sources(sources, replace(asked, transpose=True), folded, samples)
        note = "The sample sheet names the columns, so each row is a variable."
        return replace(read, table=replace(read.table, notes=(note, *read.table.notes)))
    _check_asked(read, asked)
    for sheet in sheets:
        read = replace(read, table=sheet.joined_to(read.table))
    if len(read.table.data) == 1 and len(reads) == 1:
        note = "This file holds one sample. Give the files of all samples together."
        read = replace(read, table=replace(read.table, notes=(*read.table.notes, note)))
    return read
