"""Bringing back a tab's work after a reload, a break or a restart; warning if it is not saved."""

import os
import threading
from contextlib import suppress
from datetime import datetime

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.ui.parts.widgets import notice
from dagpen.ui.visit import browser_key, state
from dagpen.workbench.keeping import disk, pruning
from dagpen.workbench.keeping.autosave import NOT_ON_DISK, Autosave
from dagpen.workbench.keeping.records import Record
from dagpen.workbench.keeping.work_folder import Opened

# A page waits this long to hear how a save went. After that it asks again every so often.
WAIT_SECONDS, ASKING_SECONDS = 0.1, 1
_LOST = "Your last changes could not be written to the disk, and were lost when dagpen stopped."


def time_of(record: Record) -> str:
    when = datetime.fromtimestamp(record.saved_at)
    return f"{when.day} {when:%b, %H:%M}"


def opened(saver: Autosave, record: Record) -> Opened | None:
    """Says what is wrong with one that does not open whole."""
    try:
        found = saver.open(record)
    except DagpenError as error:
        state.say(f"{record.title} could not be brought back: {error}", "error")
        return None
    if not found.whole:
        state.say(
            f"The kept settings of {found.analysis.title} were damaged, so it opens as it was "
            "first loaded.",
            "caution",
        )
    return found


def restore(saver: Autosave, parent: str | None = None) -> None:
    try:
        records = saver.to_return_to(parent)
    except DagpenError as error:
        state.say(str(error), "error")
        return
    lost = any(map(saver.lost_changes, {saver.tab, *(record.tab for record in records)}))
    if not records:
        if lost:
            state.say(f"Your last work is gone. {_LOST}", "caution")
        return
    latest = records[0]
    with st.spinner("Opening your work…", show_time=True):
        found = {r.slot: one for r in reversed(records) if (one := opened(saver, r))}
    analyses = {slot: one.analysis for slot, one in found.items()}
    upload = found[state.OWN].upload if state.OWN in found else None
    state.start_from(analyses, latest.slot, upload)
    if len(found) == len(records):  # or else a reload is to try the same records again
        saver.note(analyses, upload)  # this tab's own records, which no other tab changes
        saver.hurry(WAIT_SECONDS)
    if lost:
        shown = f"This is older than your last work: it was saved on {time_of(latest)}."
        state.say(f"{shown} {_LOST}", "caution")
    elif saver.failure and latest.fingerprint != NOT_ON_DISK:
        state.say(f"This is your work as it was last saved, on {time_of(latest)}.", "caution")


def recognise() -> None:
    """Call it on every run. It ends the run if the browser is yet to say whose work to open."""
    session = st.session_state
    if os.environ.get("DAGPEN_AUTOSAVE") == "0":
        return
    try:
        identity = browser_key.identity()
    except OSError as error:
        notice(
            f"The folder of kept work cannot be read just now ({error.strerror}), so your work is "
            "neither brought back nor saved. Reload the page to try again.",
            "error",
        )
        return
    if identity is None:
        notice("Opening your work…")
        st.stop()
    if identity == session.get("identity"):
        return
    if guessed := session.pop("autosave", None):  # this is no new tab after all
        with suppress(DagpenError):
            guessed.forget([record for record in guessed.records() if record.tab == guessed.tab])
    if identity.key:
        saver = Autosave.of(identity.key, identity.tab)
        restore(saver, identity.parent)
        session.autosave = saver
        threading.Thread(target=pruning.prune, args=[disk.root()], daemon=True).start()
    session.identity = identity


def _warn_of_failure() -> None:
    if (saver := state.autosave()) and saver.failure:
        notice(
            f"Your work is not being saved, because {saver.failure}. It is still open here, and "
            "dagpen keeps trying; it will be lost if dagpen stops first. Keep it on another disk "
            "with Save analysis on the Export page.",
            "error",
        )


def warn_if_unsaved() -> None:
    """On the page that follows the change, or as soon as the save of a large table has failed."""
    if saver := state.autosave():
        saver.hurry(WAIT_SECONDS)
        uncertain = saver.busy or saver.failure
        st.fragment(_warn_of_failure, run_every=ASKING_SECONDS if uncertain else None)()
