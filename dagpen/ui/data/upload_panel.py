"""Loading a table, and changing how it is read."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.io.source import PASTED, Source
from dagpen.io.tables.several.sample_sheets import SampleSheet
from dagpen.model.analysis import Analysis
from dagpen.text import in_words
from dagpen.ui.classroom import student
from dagpen.ui.data import joining_panel, open_step, recent_panel
from dagpen.ui.streamlit_internals import release_uploads
from dagpen.ui.visit import state
from dagpen.workbench import from_files, organism, pointing
from dagpen.workbench.bench import Workbench
from dagpen.workbench.carrying_over import carried_over, mostly_same_names, same_numbers
from dagpen.workbench.uploads import Upload

_FILES_HELP = (
    "Text (also gzipped), Excel, Parquet, R, GCT, FCS, h5ad, 10x or a .dagpen file. Files with the "
    "same variables are stacked, and tables of the same samples are joined. A sample sheet may "
    "come with the table or after it. They stay on the computer that runs dagpen."
)


class Loaded(NamedTuple):
    """A table that is ready to become the user's own, and what to say when it does."""

    analysis: Analysis
    upload: Upload | None
    set_aside: Analysis | None = None
    cautions: Sequence[str] = ()

    def adopt(self) -> None:
        state.visit().failed = None
        state.adopt_own(self.analysis, self.upload, self.set_aside)
        for caution in self.cautions:
            state.say(caution, "caution")


def _as_another_reading(new: Analysis, upload: Upload, own: Analysis) -> Loaded:
    """If something does not fit, the analysis is set aside for a later reading to take up."""
    visit = state.visit()
    earlier, aside = own, visit.set_aside
    if aside and not _same_variables(new, own) and _same_variables(new, aside):
        earlier = replace(aside, settings=own.settings)
        aside = own if own.knowledge != new.knowledge else None
    analysis, cautions = carried_over(earlier, new, visit.memo)
    if cautions:
        aside = earlier
        cautions[-1] += " Undo, or Recent, brings back the analysis as it was."
    return Loaded(analysis, upload, aside, cautions)


def _same_variables(new: Analysis, earlier: Analysis) -> bool:
    return mostly_same_names(new.table, earlier.table) or same_numbers(new.table, earlier.table)


def _as_new_data(new: Analysis, upload: Upload, own: Analysis | None) -> Loaded:
    """Other numbers may need another preparation, but what is known of the variables holds."""
    new = replace(new, settings=(own or state.analysis()).settings)
    if own is None or not mostly_same_names(new.table, own.table):
        return Loaded(new, upload)
    if own.knowledge != new.knowledge:
        state.say("The variables are mostly the same as before, so your prior knowledge was kept.")
    parts = {
        "preparation": own.preparation != new.preparation,
        "answers about the experiment": own.protocol != new.protocol,
    }
    if left := [words for words, was_set in parts.items() if was_set]:
        state.say(f"These are other data, so they start without the earlier {in_words(left)}.")
    return Loaded(replace(new, knowledge=own.knowledge, skeleton=own.skeleton), upload)


def with_earlier_choices(new: Analysis, upload: Upload) -> Loaded:
    """Every table that is read from files comes through here. Raises if it cannot be used."""
    visit = state.visit()
    own, held = visit.analyses.get(state.OWN), visit.upload.sources if visit.upload else ()
    new = organism.named_as(own, new) if own else new
    same_files = [one.content for one in held] == [one.content for one in upload.sources]
    if own and (same_files or same_numbers(own.table, new.table)):
        loaded = _as_another_reading(new, upload, own)
    else:
        loaded = _as_new_data(new, upload, own)
    if own and own.table.organism:
        loaded = loaded._replace(analysis=organism.knowing_as(own, loaded.analysis))
    Workbench(loaded.analysis, visit.memo).prepared  # noqa: B018 (raises if it cannot be used)
    return loaded


def load(upload: Upload) -> None:
    """Read and adopt. If that fails the analysis stays, and the files wait for other options."""
    if wanted := pointing.still_wanted(upload.asked):
        state.visit().failed = state.FailedUpload(upload, wanted, unfinished=True)
        return
    with st.spinner("Reading…", show_time=True):
        try:
            new, read = upload.read()
            upload = read or upload
            loaded = with_earlier_choices(new, read) if read else Loaded(new, None)
        except DagpenError as error:
            state.visit().failed = state.FailedUpload(upload.with_bare_map(), str(error))
            return
    loaded.adopt()


def _pasted(label: str, key: str, help: str, example: str) -> str | None:
    popover = st.popover(
        "Or paste", help="Paste text, such as cells from a spreadsheet.", key=f"{key}_paste"
    )
    with popover, st.form(f"{key}_form", border=False, width=420):
        text = st.text_area(label, key=f"{key}_text", placeholder=example, help=help, height=200)
        return text if st.form_submit_button("Read", help="Read the pasted text.") else None


def given_sources(
    label: str,
    key: str,
    help: str,
    example: str | None,
    several: bool,
    beside: Callable[[], None] = lambda: None,
) -> list[Source]:
    """What was just uploaded or pasted. Both controls are then emptied for the next use.

    Without an `example` of what to paste, there is only the uploader.
    """
    visit = state.visit()
    key = f"{key}_{visit.submissions}"
    with st.container(horizontal=True, vertical_alignment="bottom") if example else nullcontext():
        files: Any = st.file_uploader(label, key=key, help=help, accept_multiple_files=several)
        pasted = _pasted(label, key, help, example) if example else None
        beside()
    if not files and pasted is None:
        return []
    visit.submissions += 1
    files = files if several else [files] * bool(files)
    release_uploads(files)
    try:
        if pasted is not None:
            return [Source.unpacked(PASTED, pasted.encode())]
        return student.unpacked(files)
    except DagpenError as error:
        state.say(f"{error} Nothing was changed.", "error")
        st.rerun()


def _added_as_sheet(source: Source) -> bool:
    """A sample sheet joins the user's table, and never takes its place."""
    visit, sheet = state.visit(), SampleSheet.if_plausible(source)
    slot = state.OWN if state.OWN in visit.analyses else visit.slot
    table, upload = visit.analyses[slot].table, visit.upload if slot == state.OWN else None
    if sheet is None:
        return False
    # It may show that the table lies sideways. A long form names each variable again and again.
    names_columns = sheet.height < 2 * table.data.shape[1] and sheet.names(table.data.columns)
    if not (sheet.belongs_to(table) or names_columns):
        return False
    if slot != state.OWN and not sheet.matches_any(table):
        state.say(
            f"{source.name} looks like a sample sheet. Load it with its table, or after it.",
            "error",
        )
        return True
    try:
        with st.spinner("Reading…", show_time=True):
            if upload is None:
                loaded = Loaded(from_files.with_samples(visit.analyses[slot], source), None)
            else:
                new, read = upload.with_sample_sheet(source).read()
                loaded = with_earlier_choices(new, read or upload)
        loaded.adopt()
    except DagpenError as error:
        state.say(f"{error} Nothing was changed.", "error")
    return True


def _asking_as_before(upload: Upload) -> Upload:
    """If these are the files that the user's table lacks, they are read as they were then."""
    visit = state.visit()
    own, names = visit.analyses.get(state.OWN), [source.file_name for source in upload.sources]
    if own and not visit.upload and own.title == from_files.title_of(names):
        with suppress(DagpenError), st.spinner("Reading…", show_time=True):
            as_before = replace(upload, asked=own.reading)
            table = as_before.read()[0].table
            # The saved reading states every guess, which must not answer an open doubt.
            if same_numbers(table, own.table) and len(table.doubts) >= len(own.table.doubts):
                return as_before
    return upload


def _take(sources: list[Source]) -> None:
    if sources:
        first, *others = sources
        if others or not (joining_panel.added_as_table(first) or _added_as_sheet(first)):
            load(_asking_as_before(Upload(tuple(sources))))
        open_step.choose(None)
        st.rerun()


def upload() -> None:
    label = "Your table, a sample sheet or a saved analysis"
    example = "Raf\tMek\tErk\n26.4\t13.2\t6.6\n35.9\t16.5\t18.6"
    _take(given_sources(label, "table", _FILES_HELP, example, True, recent_panel.show))


def upload_on_line() -> None:
    """While the step is closed, so that a sample sheet or another table is never far."""
    label = "Your table" if state.analysis().example else "Add a file"
    _take(given_sources(label, "table", _FILES_HELP, None, True))
