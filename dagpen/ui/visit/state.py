"""Everything that a visit remembers. Nothing here is shared between visitors."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from weakref import WeakSet

import streamlit as st

from dagpen import datasets
from dagpen.evaluation.experiments import Experiment
from dagpen.model.analysis import Analysis
from dagpen.tables.sparse_frames import stored_cells
from dagpen.tables.table import Table
from dagpen.ui.classroom import room
from dagpen.ui.classroom.shared_bench import SharedBench
from dagpen.ui.visit.jobs import Job
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.keeping import records
from dagpen.workbench.keeping.autosave import Autosave
from dagpen.workbench.keeping.history import History
from dagpen.workbench.memo import Memo
from dagpen.workbench.uploads import Upload

OWN = records.OWN
SMALL_TABLE_CELLS, SMALL_FILE_BYTES = 100_000, 2_000_000


class FailedUpload(NamedTuple):
    """Files that wait for other reading options."""

    upload: Upload
    reason: str
    unfinished: bool = False  # the user has yet to point to some part, and nothing is wrong


class Work(NamedTuple):
    """What undo brings back."""

    analyses: dict[str, Analysis]
    slot: str
    upload: Upload | None
    set_aside: Analysis | None


def own_tables(work: Work) -> list[Table]:
    return [one.table for slot, one in work.analyses.items() if slot not in datasets.NAMES]


def _large_tables(work: Work) -> list[Table]:
    """Each mark on a file makes a new table, and small ones need not limit what can be undone."""
    heavy = work.upload is not None and work.upload.size > SMALL_FILE_BYTES
    return [one for one in own_tables(work) if heavy or stored_cells(one.data) > SMALL_TABLE_CELLS]


@dataclass(eq=False)
class Visit:
    # One analysis per data set, so that a look at an example loses nothing.
    analyses: dict[str, Analysis] = field(default_factory=dict)
    slot: str = "sachs"
    upload: Upload | None = None  # behind the analysis in the slot OWN
    set_aside: Analysis | None = None  # of an earlier reading, if not all of it fits this one
    failed: FailedUpload | None = None
    memo: Memo = field(default_factory=Memo)
    messages: list[tuple[str, str]] = field(default_factory=list)  # shown once: kind and text
    jobs: dict[str, Job] = field(default_factory=dict)
    choices: dict[str, Any] = field(default_factory=dict)  # of controls outside the analysis
    just_changed: str | None = None
    scroll_to: str | None = None  # the key of what the next page is to bring into view
    experiment: Experiment = field(default_factory=Experiment)
    wants_kao: bool = False
    submissions: int = 0  # part of each uploader's key, which empties it once it has been read
    history: History[Work] = field(default_factory=lambda: History(_large_tables))
    step_is_open: bool = False  # all that one click changes is one step to undo
    actions: dict[Hashable, Callable[[], object]] = field(default_factory=dict)  # of the controls
    drawn: set[Hashable] = field(default_factory=set)  # the controls of this run
    emptied: bool = False  # its work is on disk only
    benches: WeakSet[Workbench] = field(default_factory=WeakSet)

    def empty(self) -> None:
        """Streamlit may hold on to the visit and its benches, but not through them to a table."""
        for job in self.jobs.values():
            job.stop()
        fresh = Visit({"sachs": example_analysis("sachs")}, choices=self.choices, emptied=True)
        for made in list(self.benches):
            made.release()
            made.analysis, made.memo, made.computed = fresh.analyses["sachs"], fresh.memo, {}
        vars(self).update(vars(fresh), submissions=self.submissions)

    def forget_absent_controls(self) -> None:
        """A browser that is behind sends their values again, which Streamlit takes for a change."""
        self.actions = {name: act for name, act in self.actions.items() if name in self.drawn}

    @property
    def work(self) -> Work:
        return Work(dict(self.analyses), self.slot, self.upload, self.set_aside)


def visit() -> Visit:
    if "visit" not in st.session_state:
        st.session_state.visit = Visit({"sachs": example_analysis("sachs")})
    return st.session_state.visit


def analysis() -> Analysis:
    return visit().analyses[visit().slot]


def bench() -> Workbench:
    made = (SharedBench if room.current else Workbench)(analysis(), visit().memo)
    visit().benches.add(made)
    made.computed = {
        name: (job.key, job.result()) for name, job in visit().jobs.items() if job.succeeded
    }
    return made


def reading_can_change() -> bool:
    """Whether the Data page has controls for how a file is read."""
    current = visit()
    return bool(current.failed or (current.slot == OWN and current.upload))


def autosave() -> Autosave | None:
    """None if it is turned off."""
    return st.session_state.get("autosave")


def _move_to(work: Work) -> None:
    current = visit()
    before = current.work
    current.analyses, current.slot, current.upload, current.set_aside = work
    current.wants_kao = False
    if saver := autosave():
        changed = {
            slot: one
            for slot, one in work.analyses.items()
            if one is not before.analyses.get(slot) and slot != work.slot
        }
        old, new = before.upload, work.upload
        read_again = old and new and old.sources == new.sources
        own, now = (
            one.analyses[OWN].table if OWN in one.analyses else None for one in (before, work)
        )
        only_settled = own and now and own.data is now.data and own.doubts != now.doubts
        own = own if read_again or only_settled else None
        still_needed = [one.table for one in (work.analyses.get(OWN), work.set_aside) if one]
        superseded = None if own in still_needed else own
        saver.note(changed | {work.slot: analysis()}, work.upload, superseded)


def _step_to(work: Work) -> None:
    current = visit()
    if work[:2] != current.work[:2] and not current.step_is_open:
        current.history.record(current.work)
        current.step_is_open = True
    _move_to(work)


def adopt(new: Analysis, slot: str | None = None) -> None:
    work = visit().work
    slot = slot or work.slot
    analyses = work.analyses | {slot: new.after(work.analyses.get(slot, new))}
    _step_to(work._replace(analyses=analyses, slot=slot))


def adopt_own(new: Analysis, upload: Upload | None, set_aside: Analysis | None = None) -> None:
    """The user's table, with the files behind it if they can be read again."""
    analyses = visit().analyses
    _step_to(Work(analyses | {OWN: new.after(analyses.get(OWN, new))}, OWN, upload, set_aside))


def start_from(analyses: dict[str, Analysis], slot: str, upload: Upload | None) -> None:
    """With nothing to undo. Without `slot` among them, the first example is shown."""
    current = visit()
    current.upload, current.set_aside = upload if OWN in analyses else None, None
    current.analyses = {"sachs": example_analysis("sachs")} | analyses
    current.slot, current.history = slot if slot in analyses else "sachs", History(_large_tables)


def close(slots: set[str]) -> None:
    """For good: undo does not bring them back."""
    current = visit()
    others = {slot: one for slot, one in current.analyses.items() if slot not in slots}
    start_from(others, current.slot, current.upload)
    if slots:
        current.memo.clear()
        for job in current.jobs.values():
            job.stop()
        current.jobs, current.failed = {}, None


def has_unread_marks() -> bool:
    """Whether the files of the user's own table are being marked, and do not yet give a table."""
    failed, upload = visit().failed, visit().upload
    return bool(failed and upload and failed.upload.sources == upload.sources)


def undo() -> None:
    if has_unread_marks():
        visit().failed = None
    elif visit().history.past:
        _move_to(visit().history.undo(visit().work))


def redo() -> None:
    if visit().history.future:
        visit().failed = None if has_unread_marks() else visit().failed
        _move_to(visit().history.redo(visit().work))


def change(edit: Callable[[Analysis], Analysis]) -> None:
    adopt(edit(analysis()))


def amend(edit: Callable[[Analysis], Analysis]) -> None:
    """A change that dagpen makes by itself, and would make again. It is no step to undo."""
    visit().analyses[visit().slot] = edit(analysis())


def switch_to(slot: str) -> None:
    """Each data set keeps its own settings. A newly opened one starts with the current ones."""
    kept = visit().analyses.get(slot)
    adopt(kept or replace(example_analysis(slot), settings=analysis().settings), slot)


def say(text: str, kind: str = "note") -> None:
    if (kind, text) not in visit().messages:
        visit().messages.append((kind, text))
