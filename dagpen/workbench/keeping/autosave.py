"""Saving one tab's analyses as they change, without making the page wait."""

import logging
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakSet

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.tables.table import Table
from dagpen.workbench.keeping.records import OWN, RECORD, Record, summary_of
from dagpen.workbench.keeping.work_folder import Opened, WorkFolder
from dagpen.workbench.uploads import Upload

# The changes within this time make one write.
DELAY_SECONDS = 0.3
RETRY_SECONDS, MOST_WAITING = 10.0, 8
NOT_ON_DISK = "not yet saved"
# One that has changes to write is held by its timer, and so outlasts its tab.
_RUNNING: WeakSet["Autosave"] = WeakSet()
_listing = threading.RLock()


class Change(NamedTuple):
    slot: str
    analysis: Analysis
    upload: Upload | None
    made_at: float


class Autosave:
    def __init__(self, browser_key: str, tab: str) -> None:
        self.folder, self.tab = WorkFolder(browser_key), tab
        self.failure: str | None = None  # why the latest change is not on disk
        self._waiting: dict[Table, Change] = {}
        self._superseded: list[Table] = []
        self._timer: threading.Timer | None = None
        self._noting, self._writing = threading.Lock(), threading.Lock()
        self._latest = self._latest_tried = 0.0
        with _listing:
            _RUNNING.add(self)

    @classmethod
    def of(cls, browser_key: str, tab: str) -> "Autosave":
        """A tab that was reloaded goes on with the one that it had."""
        with _listing:
            running = _tabs_of(WorkFolder(browser_key))
            return next((one for one in running if one.tab == tab), None) or cls(browser_key, tab)

    @property
    def busy(self) -> bool:
        """Whether it is yet to be seen if the latest change can be written."""
        return self._latest_tried < self._latest

    def note(
        self,
        analyses: Mapping[str, Analysis],
        upload: Upload | None = None,
        superseded: Table | None = None,
    ) -> None:
        """The last slot is the one on show, and `upload` is behind the user's own table.

        `superseded` was only read again in another way.
        """
        with self._noting:
            for slot, analysis in analyses.items():
                self._latest = max(time.time(), self._latest + 1e-3)
                self._waiting.pop(analysis.table, None)
                files = upload if slot == OWN else None
                self._waiting[analysis.table] = Change(slot, analysis, files, self._latest)
            tables = {analysis.table for analysis in analyses.values()}
            self._superseded = [t for t in (*self._superseded, superseded) if t and t not in tables]
            if superseded:
                self._waiting.pop(superseded, None)
            in_use = {change.slot: table for table, change in self._waiting.items()}.values()
            for table in [t for t in self._waiting if t not in in_use][:-MOST_WAITING]:
                del self._waiting[table]
            self._flush_later()

    def _flush_later(self) -> None:
        if self._timer is None:
            self._timer = threading.Timer(
                RETRY_SECONDS if self.failure else DELAY_SECONDS, self.flush
            )
            self._timer.daemon = bool(self.failure)  # quitting waits for a save, not a retry
            self._timer.start()

    def _why_not_written(self, change: Change) -> str | None:
        try:
            self.folder.save(self.tab, change.slot, change.analysis, change.made_at)
        except OSError as error:
            return f"{self.folder.path.parent} cannot be written to ({error.strerror or error})"
        except (DagpenError, MemoryError) as error:
            return str(error) or "there is too little memory"
        except Exception:
            logging.getLogger("dagpen").exception("Cannot save")
            return "something went wrong inside dagpen"
        return None

    def flush(self) -> None:
        """Write what is waiting. What fails goes on waiting, and is tried again."""
        with self._writing:
            with self._noting:
                waiting, superseded, latest = dict(self._waiting), self._superseded, self._latest
                if self._timer:
                    self._timer.cancel()
                self._timer = None
            reasons = {table: self._why_not_written(change) for table, change in waiting.items()}
            written = {table: waiting[table] for table, reason in reasons.items() if not reason}
            failure = next(filter(None, reasons.values()), None)
            if waiting:
                self.folder.mark_unsaved(self.tab, bool(failure))
            with self._noting:
                self._waiting = {t: c for t, c in self._waiting.items() if written.get(t) is not c}
                self.failure, self._latest_tried = failure, latest
                if failure:
                    self._flush_later()
            if superseded and not failure:
                self._forget_earlier_readings(superseded)
            for table, change in written.items():
                if change.upload:
                    self.folder.save_upload(table, change.upload)

    def _forget_earlier_readings(self, tables: list[Table]) -> None:
        names = {self.folder.table_name(table) for table in tables}
        with suppress(OSError, DagpenError):  # they then stay under Recent
            own = [r for r in self.folder.records() if r.tab == self.tab and not r.fault]
            self.folder.forget([record for record in own if record.table_name in names])
        with self._noting:
            self._superseded = [table for table in self._superseded if table not in tables]

    def hurry(self, seconds: float) -> None:
        """Write the latest change now, and wait for that long to see how it goes."""
        if self.busy and not self._writing.locked():
            writing = threading.Thread(target=self.flush)
            writing.start()
            writing.join(seconds)

    def _not_on_disk(self) -> dict[Record, Change]:
        """What any tab of this browser has yet to write, as if it were written."""
        found = {}
        for saver in _tabs_of(self.folder):
            with saver._noting:
                for change in saver._waiting.values():
                    slot, analysis, _, made_at = change
                    name = f"{saver.tab}+0.{self.folder.name_for(slot, analysis.table)}{RECORD}"
                    summary = f"{summary_of(analysis)}, {NOT_ON_DISK}"
                    path = self.folder.path / name
                    found[Record(path, slot, analysis.title, summary, made_at, NOT_ON_DISK)] = (
                        change
                    )
        return found

    def records(self) -> list[Record]:
        """The latest first, and up to date even if a change could not be written."""
        for saver in _tabs_of(self.folder):
            if not saver.failure:
                saver.flush()
        return self._listed()

    def _listed(self) -> list[Record]:
        found = [*self._not_on_disk(), *self.folder.records()]
        return sorted(found, key=lambda record: -record.saved_at)

    def open(self, record: Record) -> Opened:
        if record.fingerprint != NOT_ON_DISK:
            return self.folder.open(record)
        for waiting, change in self._not_on_disk().items():
            if waiting.path == record.path:
                return Opened(change.analysis, change.upload)
        for written in self.folder.records():  # since it was listed
            if (written.tab, written.table_name) == (record.tab, record.table_name):
                return self.folder.open(written)
        raise DagpenError("it has been forgotten.")

    def lost_changes(self, tab: str) -> bool:
        """Whether that tab had changes that were never written, and are no longer in memory."""
        held = any(record.tab == tab for record in self._not_on_disk())
        return not held and self.folder.has_unsaved_changes(tab)

    def to_return_to(self, parent: str | None = None) -> list[Record]:
        """One for each slot, the one on show first.

        A new tab starts from the tab that it was copied from, or else from the latest work.
        """
        records = self.records()
        tabs = [record.tab for record in records]
        tab = next((tab for tab in (self.tab, parent, *tabs) if tab in tabs), None)
        by_slot: dict[str, Record] = {}
        for record in records:
            if record.tab == tab:
                by_slot.setdefault(record.slot, record)
        return list(by_slot.values())

    def recent(self) -> list[list[Record]]:
        """Equal copies in several tabs are one analysis."""
        self.hurry(0.15)
        copies: dict[tuple[str, str], list[Record]] = {}
        for record in self._listed():
            copies.setdefault(record.work, []).append(record)
        return list(copies.values())

    def forget(self, records: list[Record] | None = None) -> None:
        """By default, all of this browser's."""
        paths = {record.path for record in records or ()}
        unwanted = [c for r, c in self._not_on_disk().items() if records is None or r.path in paths]
        for saver in _tabs_of(self.folder):
            with saver._writing, saver._noting:
                saver._waiting = {t: c for t, c in saver._waiting.items() if c not in unwanted}
                if saver.failure and not saver._waiting:
                    saver.failure = None
                    self.folder.mark_unsaved(saver.tab, False)
        # One that was waiting when it was listed may have been written since.
        waited = {(r.tab, r.table_name) for r in records or () if r.fingerprint == NOT_ON_DISK}
        since = min((record.saved_at for record in records or ()), default=0)
        listed = self.records()
        try:
            if records is None:
                self.folder.forget_all()
            else:
                late = [
                    r for r in listed if (r.tab, r.table_name) in waited and r.saved_at >= since
                ]
                self.folder.forget([*records, *late])
        except OSError as error:
            raise DagpenError(f"Cannot delete {error.filename}: {error.strerror}.") from None


def _tabs_of(folder: WorkFolder) -> list[Autosave]:
    with _listing:
        return [saver for saver in _RUNNING if saver.folder.path == folder.path]


def flush_all() -> None:
    """Before quitting: write what any tab has waiting."""
    with _listing:
        savers = list(_RUNNING)
    for saver in savers:
        saver.flush()
