"""Several tables: joined side by side, or stacked."""

from dataclasses import replace

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.io.source import Source
from dagpen.io.tables.several.joining import JoinError
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading
from dagpen.text import count
from dagpen.ui.parts.widgets import bound
from dagpen.ui.visit import state
from dagpen.workbench import from_files
from dagpen.workbench.bench import Workbench
from dagpen.workbench.carrying_over import carried_over
from dagpen.workbench.uploads import Upload

_WAYS = {True: "side by side", False: "stacked, or sample sheets"}


def show(upload: Upload) -> None:
    """The control, if there are several files."""
    from dagpen.ui.data.upload_panel import load  # which asks this module about each new file

    used = upload.options.used.join if upload.options else None
    if len(upload.sources) < 2 or (used is None and not state.visit().failed):
        return
    bound(
        st.selectbox,
        "Several tables are",
        used if upload.asked.join is None else upload.asked.join,
        lambda join: load(upload.asking(join=join)),
        key="read_join",
        options=list(_WAYS),
        format_func=_WAYS.get,
        placeholder="Guess",
        help="Side by side: other measurements of the same samples, such as RNA and proteins. "
        "Stacked: the same variables under other conditions.",
    )


def _held() -> Upload | None:
    """The files behind the user's table, unless they were read in a way that fits only them."""
    held = state.visit().upload
    plain = held and replace(held.asked, join=None, transpose=None) == Reading()
    return held if plain else None


def _with_file(own: Analysis, held: Upload | None, source: Source) -> Upload:
    """A new version of one of the joined files takes its place."""
    if held is None:
        return Upload((from_files.as_source(own), source))
    joined = bool(own.table.blocks)
    newer = [source if joined and one.name == source.name else one for one in held.sources]
    sources = (*newer, *[source] * (source not in newer))
    return replace(held.asking(join=held.asked.join or None), sources=sources, options=None)


def _adopt(own: Analysis, new: Analysis, upload: Upload | None) -> None:
    visit = state.visit()
    analysis, cautions = carried_over(own, new, visit.memo)
    Workbench(analysis, visit.memo).prepared  # noqa: B018 (raises if it cannot be used)
    visit.failed = None
    state.adopt_own(analysis, upload)
    for caution in cautions:
        state.say(caution, "caution")


def added_as_table(source: Source) -> bool:
    """Other variables of the same samples join the user's table, and never take its place."""
    own, held = state.visit().analyses.get(state.OWN), _held()
    if own is None or not from_files.may_add_variables(source, own.table):
        return False
    if not own.table.blocks and own.title == source.file_name:
        return False
    upload = _with_file(own, held, source)
    try:
        with st.spinner("Reading…", show_time=True):
            new, read = upload.read()
    except DagpenError as error:  # they do not go together, so the file is read by itself
        if isinstance(error, JoinError):
            state.say(f"{source.name} was not joined to {own.title}. {error}", "caution")
        return False
    in_doubt = any("(--join)" in doubt and source.name in doubt for doubt in new.table.doubts)
    stacked = len(new.table.data) > len(own.table.data) and not new.table.blocks
    more = len(new.table.blocks) > max(len(own.table.blocks), 1)
    renewed = held is not None and len(upload.sources) == len(held.sources)
    if stacked and in_doubt:
        state.say(
            f"{source.name} has the samples and variables of {own.title}, so it took its place. "
            "To use both, load them together. Undo brings back the earlier one.",
            "caution",
        )
    if stacked or not (more or renewed or (in_doubt and held)):
        return False
    if held is None:
        new = replace(new, title=from_files.title_of([own.title, source.file_name]), files=())
    try:
        _adopt(own, new, read if held else None)
    except DagpenError as error:
        state.say(f"{source.name} cannot be joined to your table. {error}", "error")
        return True
    if more:
        added = count(len(new.table.blocks[-1].variables), "more variable")
        state.say(
            f"{source.name} holds {added} of the same samples, and was joined to your table. Say "
            "under Prior knowledge which table comes first."
        )
    return True
