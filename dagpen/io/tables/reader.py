"""The one reader behind the dashboard, the command line and `read_table`."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, replace

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.names import fold, spellings
from dagpen.io.source import Source
from dagpen.io.tables import formats, text_or_excel, vocabulary
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.chosen_columns import with_chosen_columns
from dagpen.io.tables.kinds import check_options
from dagpen.io.tables.sample_sheets import SampleSheet
from dagpen.io.tables.stacking import joined_files
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import stored_cells
from dagpen.text import listing


def _read_one(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    try:
        return (formats.recognising(source) or text_or_excel).read(source, asked, hints)
    except DagpenError as error:
        named = source.name in str(error)
        raise DagpenError(str(error) if named else f"{source.name}: {error}") from None


def _sheets_among(reads: dict[Source, Read]) -> dict[Source, SampleSheet]:
    """The sample sheets that could be read as tables, since they have a column of numbers.

    The options were meant for the measurements, so a sheet is judged by its own text.
    """
    variables = [read.table.data.columns for read in reads.values()]
    if all(names.equals(variables[0]) for names in variables):
        return {}
    plausible = {source: sheet for source in reads if (sheet := SampleSheet.if_plausible(source))}
    if certain := [source for source in reads if source not in plausible]:
        main = max(certain, key=lambda source: reads[source].table.data.shape[1])
    else:
        main = max(plausible, key=lambda source: plausible[source].possible_measurements)
    table = reads[main].table
    return {
        source: sheet
        for source, sheet in plausible.items()
        if source is not main
        and (
            not reads[source].table.data.columns.isin(table.data.columns).any()
            or sheet.only_describes(table)
        )
    }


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
    sheets = {source: SampleSheet.of(source) for source in failures} | _sheets_among(reads)
    tables = {source: read for source, read in reads.items() if source not in sheets}
    return tables, {source: sheets[source] for source in sources if source in sheets}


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
        doubts=tuple({d.sentence: d for read in reads.values() for d in read.doubts}.values()),
        repeatable=not hinted or {"transpose", "names_column", "variable_names"} <= set(shared),
    )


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
    reads, beside = _table_and_sheets(formats.gathered(sources), asked, folded)
    notes = check_options(asked, [(source.name, read.kind) for source, read in reads.items()])
    read = _combined(reads, asked, bool(folded))
    sheets = [*beside.values(), *([SampleSheet.of(samples)] if samples else [])]
    if (
        asked.transpose is None
        and read.reading.transpose is False
        and any(sheet.names_only_variables(read.table) for sheet in sheets)
    ):
        read = read_sources(sources, replace(asked, transpose=True), folded, samples)
        note = "The sample sheet names the columns, so each row is a variable."
        return replace(read, table=replace(read.table, notes=(note, *read.table.notes)))
    for sheet in sheets:
        read = replace(read, table=sheet.joined_to(read.table))
    read = with_chosen_columns(read, asked, [part.reading for part in reads.values()])
    if len(read.table.data) == 1 and len(reads) == 1:
        notes.append("This file holds one sample. Give the files of all samples together.")
    table = replace(
        read.table,
        notes=(*read.table.notes, *notes),
        value_kind=_value_kind(read),
        doubts=tuple(doubt.sentence for doubt in read.doubts),
    )
    return replace(read, table=table)
