"""Flow and mass cytometry files."""

from collections.abc import Collection

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats
from dagpen.io.names import Matcher, distinct
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read, assemble
from dagpen.io.tables.channels import has_clock_name, is_clock, keeps_rising
from dagpen.io.tables.cytometry import events
from dagpen.io.tables.cytometry.compensation import Spillover, find_spillover
from dagpen.io.tables.cytometry.keywords import SIGNATURES, DataSet, as_number, data_sets
from dagpen.io.tables.draft import ANNOTATION_ROLE, IGNORED_ROLE
from dagpen.io.tables.kinds import COLUMN_OPTIONS, Kind
from dagpen.tables.reading import Reading
from dagpen.text import listing, listing_with_near_matches

KIND = Kind("an FCS file", ("compensate", *COLUMN_OPTIONS), values="cytometry")


def recognises(source: Source) -> bool:
    return source.content.startswith(SIGNATURES)


def _first_with_events(source: Source, notes: list[str]) -> tuple[DataSet, Floats]:
    every = list(data_sets(source.content, notes))
    for number, data_set in enumerate(every, 1):
        values = events.stored_values(data_set, notes)
        if len(values):
            if len(every) > 1:
                notes.append(
                    f"The file holds {len(every)} data sets. Only number {number} was read; to "
                    "use another, export it as a file of its own."
                )
            return data_set, values
    raise DagpenError("This FCS file holds no events.")


def _called(
    asked: Collection[str] | None, names: list[str], detectors: list[str], notes: list[str]
) -> set[int]:
    """The channels that the user means, by their names in the table or by their detectors."""
    namings = Matcher(distinct(names, "channel", [])), Matcher(detectors)
    channels, absent = set(), []
    for name in asked or ():
        if naming := next((naming for naming in namings if name in naming), None):
            channels.add(naming.variables.index(naming.find(name) or name))
        else:
            absent.append(name)
    if absent:
        notes.append(f"There is no channel called {listing_with_near_matches(absent, names)}.")
    return channels


def _measured(
    values: Floats,
    names: list[str],
    detectors: list[str],
    kept: set[int],
    ignored: set[int],
    notes: list[str],
) -> list[int]:
    """The channels that become variables."""
    undecided = [channel for channel in range(len(names)) if channel not in kept | ignored]
    clocks = [
        c for c in undecided if has_clock_name(detectors[c]) or is_clock(names[c], values[:, c])
    ]
    if ignored:
        notes.append(f"Left out as you asked: {listing(names[c] for c in sorted(ignored))}.")
    if clocks:
        notes.append(
            f"Clocks and event counters were left out: {listing(names[c] for c in clocks)}. "
            "If one is a measurement, keep it (--keep-column)."
        )
    if rising := [names[c] for c in undecided if c not in clocks and keeps_rising(values[:, c])]:
        notes.append(
            f"These channels rise from event to event, though not steadily: {listing(rising)}. "
            "If one is a clock, leave it out (--ignore-column)."
        )
    measured = [channel for channel in range(len(names)) if channel not in {*ignored, *clocks}]
    if not measured:
        raise DagpenError("No channel is left, since each is a clock or was left out.")
    return measured


def _spillover(
    data_set: DataSet, detectors: list[str], markers: list[str], wanted: bool, notes: list[str]
) -> Spillover | None:
    """The matrix, if applying it would change anything."""
    try:
        spillover = find_spillover(data_set, detectors, markers)
    except DagpenError as error:
        if wanted:
            raise
        notes.append(f"{error} The values were read as they are stored.")
        return None
    if spillover is None and wanted:
        raise DagpenError(
            "The file holds no compensation matrix. Read it without compensation, or export "
            "compensated values from your cytometry software."
        )
    return None if spillover is None or spillover.is_identity else spillover


def _compensation_note(spillover: Spillover, names: list[str], applied: bool) -> str:
    if applied:
        channels = listing(names[channel] for channel in spillover.channels)
        note = f"The file's compensation matrix ({spillover.keyword}) was applied to {channels}."
    else:
        note = (
            f"The file holds a compensation matrix ({spillover.keyword}), which was not applied. "
            "Spillover between channels shows up as edges, so apply it (--compensate) unless the "
            "values are compensated already."
        )
    if spillover.may_be_applied_already:
        note += " Instruments that write this keyword have often applied it themselves."
    return note


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    notes: list[str] = []
    data_set, values = _first_with_events(source, notes)
    channels = range(values.shape[1])
    detectors, markers = ([data_set.text(f"P{c + 1}{key}") for c in channels] for key in "NS")
    names = [marker or detector for marker, detector in zip(markers, detectors, strict=True)]
    kept = _called(asked.keep_columns, names, detectors, notes)
    ignored = _called(asked.ignore_columns, names, detectors, notes)
    measured = _measured(values, names, detectors, kept, ignored, notes)
    wanted = bool(asked.compensate)
    spillover = _spillover(data_set, detectors, markers, wanted, notes)

    # A clock's gain means nothing, and a channel that is left out still spills into the others.
    times = [channel for channel in measured if detectors[channel].casefold() == "time"]
    values[:, times] *= as_number(data_set.text("TIMESTEP")) or 1
    needed = {*measured, *(spillover.channels if spillover and wanted else ())} - {*times}
    events.make_linear(data_set, values, sorted(needed), notes)
    if spillover:
        notes.append(_compensation_note(spillover, names, wanted))
        if wanted:
            spillover.remove_from(values)

    table = assemble(values[:, measured], [names[c] for c in measured], None, [], notes)
    shown = distinct(names, "channel", [])
    roles = {
        name: "variable" if c in measured else IGNORED_ROLE if c in ignored else ANNOTATION_ROLE
        for c, name in enumerate(shown)
    }
    reading = Reading(
        compensate=wanted if spillover else asked.compensate,
        keep_columns=tuple(shown[c] for c in sorted(kept)) or None,
        ignore_columns=tuple(shown[c] for c in sorted(ignored)) or None,
    )
    return Read(
        table,
        KIND,
        reading,
        choices={"compensate": (False, True)} if spillover else {},
        roles=roles,
    )
