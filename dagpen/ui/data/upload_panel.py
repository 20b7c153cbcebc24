"""Loading a table, and changing how it is read."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.errors import DagpenError
from dagpen.io.source import PASTED, Source
from dagpen.io.tables.sample_sheets import SampleSheet
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import dense_frame
from dagpen.ui.data import recent_panel
from dagpen.ui.parts.widgets import guarded, remark
from dagpen.ui.streamlit_internals import release_uploads
from dagpen.ui.visit import state
from dagpen.workbench import from_files
from dagpen.workbench.bench import Workbench

PREVIEW_ROWS, PREVIEW_COLUMNS = 50, 30


def _same_variables(new: Analysis, earlier: Analysis) -> bool:
    return bool(new.table.data.columns.isin(earlier.table.data.columns).mean() > 0.5)


def _carried_over(new: Analysis, before: state.Upload | None) -> tuple[Analysis, Analysis | None]:
    """Keep what was said of an earlier version of the table, or of its reading `before`.

    Also returns the analysis that does not fit this reading, for a later one to take up again.
    """
    own, aside = state.visit().analyses.get(state.OWN), before.set_aside if before else None
    new = replace(new, settings=(own or state.analysis()).settings)
    earlier = next((one for one in (own, aside) if one and _same_variables(new, one)), None)
    if before and earlier is not own:
        aside = own if earlier or (own and own.knowledge != new.knowledge) else aside
        if earlier is None and aside:
            state.say(
                "Read this way, the file has other variables. Your prior knowledge waits until "
                "you read it as before.",
                "caution",
            )
    if earlier is None:
        return new, aside
    if before is None:
        if earlier.knowledge != new.knowledge:
            state.say(
                "The variables are mostly the same as before, so your prior knowledge was kept."
            )
        return replace(new, knowledge=earlier.knowledge, skeleton=earlier.skeleton), None
    whole = replace(
        earlier,
        table=new.table,
        reading=new.reading,
        files=new.files,
        sample_sheet=new.sample_sheet,
        settings=new.settings,
    )
    try:
        Workbench(whole, state.visit().memo).prepared  # noqa: B018 (raises if it cannot be used)
    except DagpenError as error:
        state.say(f"The preparation was reset, because it no longer fits. {error}", "caution")
        whole = replace(
            whole, preparation=new.preparation, protocol=new.protocol, comparison=new.comparison
        )
    return whole, aside


def load(
    sources: Sequence[Source],
    asked: Reading,
    hints: Iterable[str] = (),
    samples: Source | None = None,
) -> None:
    """Read and adopt. If that fails the analysis stays, and the files wait for other options."""
    visit, read, aside = state.visit(), None, None
    before = visit.upload if visit.upload and visit.upload.sources == tuple(sources) else None
    hints = frozenset(hints or (before.hints if before else ()))
    samples = samples or (before.samples if before else None)
    try:
        with st.spinner("Reading…", show_time=True):
            new, read = from_files.from_sources(sources, asked, hints, samples)
            if read is not None:
                new, aside = _carried_over(new, before)
                Workbench(new, visit.memo).prepared  # noqa: B018 (raises if it cannot be used)
    except DagpenError as error:
        visit.failed = state.Upload(tuple(sources), asked, read, str(error))
        return
    visit.failed = None
    state.adopt_own(
        new,
        state.Upload(tuple(sources), asked, read, None, hints, samples, aside) if read else None,
    )


def given_sources(
    label: str,
    key: str,
    help: str,
    example: str,
    several: bool,
    beside: Callable[[], None] = lambda: None,
) -> list[Source]:
    """What was just uploaded or pasted. Both controls are then emptied for the next use."""
    visit = state.visit()
    key = f"{key}_{visit.submissions}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        files: Any = st.file_uploader(label, key=key, help=help, accept_multiple_files=several)
        popover = st.popover(
            "Or paste", help="Paste text, such as cells from a spreadsheet.", key=f"{key}_paste"
        )
        with popover, st.form(f"{key}_form", border=False, width=420):
            text = st.text_area(
                label, key=f"{key}_text", placeholder=example, help=help, height=200
            )
            pasted = st.form_submit_button("Read", help="Read the pasted text.")
        beside()
    if not (files or pasted):
        return []
    visit.submissions += 1
    files = files if several else [files] * bool(files)
    release_uploads(files)
    try:
        if pasted:
            return [Source.unpacked(PASTED, text.encode())]
        return [Source.unpacked(file.name, file.getvalue()) for file in files]
    except DagpenError as error:
        state.say(f"{error} Nothing was changed.", "error")
        st.rerun()


def _added_as_sheet(source: Source) -> bool:
    """A sample sheet joins the user's table, and never takes its place."""
    visit, sheet = state.visit(), SampleSheet.if_plausible(source)
    slot = state.OWN if state.OWN in visit.analyses else visit.slot
    table, upload = visit.analyses[slot].table, visit.upload if slot == state.OWN else None
    if sheet is None or not (sheet.belongs_to(table) or sheet.names(table.data.columns)):
        return False
    if slot != state.OWN and not sheet.matches_any(table):
        state.say(
            f"{source.name} looks like a sample sheet. Load it with its table, or after it.",
            "error",
        )
        return True
    if upload is not None:
        load(upload.sources, upload.asked, samples=source)
    else:
        guarded(
            lambda: state.adopt(from_files.with_samples(visit.analyses[slot], source), state.OWN)
        )()
    if (
        upload is not None and visit.failed
    ):  # the table is fine, so its reading controls are not wanted
        state.say(f"{visit.failed.failure} Nothing was changed.", "error")
        visit.failed = None
    return True


def upload() -> None:
    sources = given_sources(
        "Your table, a sample sheet or a saved analysis",
        "table",
        several=True,
        beside=recent_panel.show,
        help="Text (also gzipped), Excel, GCT, FCS, h5ad, 10x or a .dagpen file. Several files are "
        "stacked, each as one sample or condition. A sample sheet may come with the table or after "
        "it. They stay on this computer.",
        example="Raf\tMek\tErk\n26.4\t13.2\t6.6\n35.9\t16.5\t18.6",
    )
    if sources:
        if len(sources) > 1 or not _added_as_sheet(sources[0]):
            load(sources, Reading())
        st.rerun()


def preview() -> None:
    analysis = state.analysis()
    samples, variables = analysis.table.data.shape
    corner = dense_frame(analysis.table.data.iloc[:, :PREVIEW_COLUMNS].iloc[:PREVIEW_ROWS])
    labels = analysis.table.labels.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
    remark(
        f"{analysis.title}: {samples:,} samples (rows) and {variables:,} variables (columns). "
        f"These are the first {len(corner)} and {corner.shape[1]}, before any preparation."
    )
    shown = labels.reset_index(drop=True).join(corner.reset_index(drop=True))
    numbered = isinstance(corner.index, pd.RangeIndex)
    st.dataframe(
        shown.set_axis(corner.index), height=210, placeholder="missing", hide_index=numbered
    )
