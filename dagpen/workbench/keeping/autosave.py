"""Saving one tab's analyses as they change, without making the page wait."""

import logging
import threading
import time
from collections.abc import Mapping
from weakref import WeakSet

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.tables.table import Table
from dagpen.workbench.keeping.work_folder import Record, WorkFolder

# A slider's moves within this time make one write.
DELAY_SECONDS = 0.3
RETRY_SECONDS, MOST_WAITING = 10.0, 8
_RUNNING: WeakSet["Autosave"] = WeakSet()
_listing = threading.Lock()


class Autosave:
    def __init__(self, browser_key: str, tab: str) -> None:
        self.folder, self.tab = WorkFolder(browser_key), tab
        self.failure: str | None = None  # why the latest change is not on disk
        self._waiting: dict[Table, tuple[str, Analysis, float]] = {}
        self._superseded: list[Table] = []
        self._timer: threading.Timer | None = None
        self._noting, self._writing = threading.Lock(), threading.Lock()
        self._latest = 0.0
        with _listing:
            _RUNNING.add(self)

    def note(self, analyses: Mapping[str, Analysis], superseded: Table | None = None) -> None:
        """The last slot is the one on show. `superseded` was only read again in another way."""
        with self._noting:
            for slot, analysis in analyses.items():
                self._latest = max(time.time(), self._latest + 1e-3)
                self._waiting.pop(analysis.table, None)
                self._waiting[analysis.table] = slot, analysis, self._latest
            self._waiting = dict(list(self._waiting.items())[-MOST_WAITING:])
            tables = {analysis.table for analysis in analyses.values()}
            self._superseded = [t for t in (*self._superseded, superseded) if t and t not in tables]
            if superseded:
                self._waiting.pop(superseded, None)
            if self._timer is None:
                self._timer = threading.Timer(
                    RETRY_SECONDS if self.failure else DELAY_SECONDS, self.flush
                )
                self._timer.daemon = bool(self.failure)  # quitting waits for a save, not a retry
                self._timer.start()

    def _written(self, slot: str, analysis: Analysis, at: float) -> str | None:
        try:
            self.folder.save(self.tab, slot, analysis, at)
        except OSError as error:
            return f"{self.folder.path.parent} cannot be written to ({error.strerror or error})"
        except (DagpenError, MemoryError) as error:
            return str(error) or "there is too little memory"
        except Exception:
            logging.getLogger("dagpen").exception("Cannot save")
            return "something went wrong inside dagpen"
        return None

    def flush(self) -> None:
        """Write what is waiting. What fails goes on waiting."""
        with self._writing:
            with self._noting:
                waiting, superseded, self._timer = dict(self._waiting), self._superseded, None
            failure = None
            for table, change in waiting.items():
                reason = self._written(*change)
                failure = failure or reason
                with self._noting:
                    if not reason and self._waiting.get(table) is change:
                        del self._waiting[table]
            self.failure = failure
            if superseded and not failure:
                names = {self.folder.table_name(table) for table in superseded}
                records = self.folder.records()
                self.folder.forget(
                    [r for r in records if r.tab == self.tab and r.table_name in names]
                )
                with self._noting:
                    self._superseded = [t for t in self._superseded if t not in superseded]

    def records(self) -> list[Record]:
        """Up to date, even if the tab that made a change has just been reloaded."""
        with _listing:
            tabs = [other for other in _RUNNING if other.folder.path == self.folder.path]
        for other in tabs:
            if not other.failure:
                other.flush()
        return self.folder.records()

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
        if self._waiting and not self.failure:
            writing = threading.Thread(target=self.flush)
            writing.start()
            writing.join(0.15)  # a large table is listed once it is written
        copies: dict[tuple[str, str], list[Record]] = {}
        for record in self.folder.records():
            copies.setdefault((record.table_name, record.digest), []).append(record)
        return list(copies.values())

    def forget(self, records: list[Record] | None = None) -> None:
        """By default, all of this browser's."""
        everything = self.records()
        with self._writing, self._noting:
            if records is None:
                self._waiting, self.failure = {}, None
            try:
                self.folder.forget(everything if records is None else records)
            except OSError as error:
                raise DagpenError(f"Cannot delete {error.filename}: {error.strerror}.") from None


def flush_all() -> None:
    """Before quitting: write what any tab has waiting."""
    with _listing:
        savers = list(_RUNNING)
    for saver in savers:
        saver.flush()
