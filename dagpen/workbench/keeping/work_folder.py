"""One browser's analyses on disk. docs/files.md describes the files.

A table is written once, and so are the files that it was read from. Each tab has its own small
record of what was done with it.
"""

import json
import os
import secrets
import shutil
import threading
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

from dagpen import datasets
from dagpen.errors import DagpenError
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.tables.table import Table
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.keeping import disk, pruning, records, upload_archive
from dagpen.workbench.keeping.records import RECORD, TABLE, UNSAVED, UPLOAD, Record
from dagpen.workbench.uploads import Upload

MOST_UPLOAD_BYTES = 500_000_000
# Tabs share what is in memory.
_TABLES: WeakValueDictionary[Path, Table] = WeakValueDictionary()
_UPLOADS: WeakKeyDictionary[Table, Upload] = WeakKeyDictionary()
_opening, _listing = threading.Lock(), threading.Lock()
_NEWER = "a newer dagpen kept it. It is left untouched; upgrade dagpen to open it."
_FOR_NOW = "It is left untouched; reload the page to try again."


class Opened(NamedTuple):
    analysis: Analysis
    upload: Upload | None = None
    whole: bool = True  # if not, its record is damaged, and this is the table as first loaded


def _remember(path: Path, table: Table) -> None:
    with _listing:
        _TABLES[path] = table


def _is_free(path: Path) -> bool:
    try:
        path.stat()
    except FileNotFoundError:
        return True
    return False


class WorkFolder:
    def __init__(self, browser_key: str) -> None:
        # Named by a hash, so that the folder does not give the key away.
        self.path = disk.root() / disk.digest(browser_key.encode())
        # The only records that may be replaced are those that were written or read whole here.
        self._replaceable: dict[tuple[str, str], Path] = {}

    def _record_paths(self) -> list[Path]:
        return [path for path in disk.files_in(self.path) if path.suffix == RECORD]

    def records(self) -> list[Record]:
        """The latest first."""
        found = []
        try:
            for path in self._record_paths():
                with suppress(FileNotFoundError):  # another tab has just removed it
                    found.append(records.described(path))
        except OSError as error:
            raise DagpenError(
                f"Your kept work cannot be read just now ({error.strerror}). {_FOR_NOW}"
            ) from None
        return sorted(found, key=lambda record: -record.saved_at)

    def table_name(self, table: Table) -> str | None:
        with _listing:
            known = [path for path, held in _TABLES.items() if held is table]
        return next((path.stem for path in known if path.parent == self.path), None)

    def name_for(self, slot: str, table: Table) -> str:
        """The table's name in this folder, whether or not it is written yet."""
        if slot in datasets.NAMES:
            return slot
        name = self.table_name(table) or secrets.token_hex(8)
        _remember(self.path / f"{name}{TABLE}", table)
        return name

    def _write_table(self, path: Path, analysis: Analysis) -> None:
        content = saved.save_analysis(analysis)
        if len(content) > pruning.MOST_BYTES:
            raise DagpenError(f"{analysis.title} takes more than {pruning.MOST_BYTES / 1e9:g} GB")
        pruning.prune(self.path.parent, len(content))
        disk.write(path, content)

    def _record_path(self, tab: str, table: str) -> Path:
        names = (f"{tab}{f'+{n}' * (n > 1)}.{table}{RECORD}" for n in count(1))
        return self._replaceable.get((tab, table)) or next(
            filter(_is_free, map(self.path.joinpath, names))
        )

    def save(self, tab: str, slot: str, analysis: Analysis, saved_at: float) -> None:
        table = self.name_for(slot, analysis.table)
        if slot not in datasets.NAMES and _is_free(path := self.path / f"{table}{TABLE}"):
            self._write_table(path, analysis)
        path = self._record_path(tab, table)
        disk.write(path, records.packed(slot, analysis, saved_at))
        self._replaceable[tab, table] = path
        disk.cookie_path(self.path.parent)  # in case the disk had no room for it before

    def save_upload(self, table: Table, upload: Upload) -> None:
        """Once, and only if there is room to spare. The work itself is safe without it."""
        if table in _UPLOADS:
            return
        _UPLOADS[table] = upload
        with suppress(OSError, MemoryError):
            if upload.size <= min(MOST_UPLOAD_BYTES, shutil.disk_usage(self.path).free / 2):
                path = self.path / f"{self.table_name(table)}{UPLOAD}"
                disk.write(path, upload_archive.packed(upload))
                pruning.prune(self.path.parent)

    def _as_first_loaded(self, name: str) -> Analysis:
        if name in datasets.NAMES:
            return example_analysis(name)
        path = self.path / f"{name}{TABLE}"
        try:
            return saved.open_analysis(Source.unpacked(path.name, disk.read(path)))
        except (FileNotFoundError, DagpenError) as error:
            raise DagpenError(
                _NEWER
                if "newer dagpen" in str(error)
                else "the kept copy of its table is damaged or gone. Recent, on the Data page, "
                "can forget it."
            ) from None
        except (OSError, MemoryError) as error:
            cause = getattr(error, "strerror", None) or "too little memory"
            raise DagpenError(f"its table cannot be read just now ({cause}). {_FOR_NOW}") from None

    def _table_and_upload(self, name: str) -> tuple[Table, Upload | None]:
        if name in datasets.NAMES:
            return example_analysis(name).table, None
        path = self.path / f"{name}{TABLE}"
        with _opening:
            table = _TABLES.get(path) or self._as_first_loaded(name).table
            _remember(path, table)
            with suppress(OSError, MemoryError):
                if table not in _UPLOADS and (
                    upload := upload_archive.unpacked(disk.read(path.with_suffix(UPLOAD)))
                ):
                    _UPLOADS[table] = upload
            return table, _UPLOADS.get(table)

    def open(self, listed: Record) -> Opened:
        """An error ends the sentence "It could not be brought back:"."""
        self._replaceable.pop((listed.tab, listed.table_name), None)
        try:
            record, body = records.read(listed.path)
        except OSError:
            record, body = listed._replace(fault="unreadable for now"), b""
        if record.fault == "unreadable for now":
            raise DagpenError(f"its settings cannot be read just now. {_FOR_NOW}")
        if record.fault == "kept by a newer dagpen":
            raise DagpenError(_NEWER)
        table, upload = self._table_and_upload(record.table_name)
        if record.fault:
            first = self._as_first_loaded(record.table_name)
            return Opened(replace(first, table=table), upload, whole=False)
        try:
            analysis = saved.with_table(json.loads(body), table)
        except (ValueError, KeyError, TypeError, AttributeError):
            raise DagpenError(_NEWER) from None  # it is intact, but has choices unknown here
        self._replaceable[record.tab, record.table_name] = record.path
        return Opened(analysis, upload)

    def mark_unsaved(self, tab: str, unsaved: bool) -> None:
        """By an empty file, for which even a full disk has room as a rule."""
        path = self.path / f"{tab}{UNSAVED}"
        with suppress(OSError):
            path.touch(0o600) if unsaved else path.unlink()

    def has_unsaved_changes(self, tab: str) -> bool:
        return os.path.exists(self.path / f"{tab}{UNSAVED}")

    def forget(self, unwanted: list[Record]) -> None:
        """Their tables and files go too, unless another record needs them."""
        for record in unwanted:
            record.path.unlink(missing_ok=True)
        needed = set(map(records.table_name_of, self._record_paths()))
        for name in {record.table_name for record in unwanted} - needed:
            for suffix in (TABLE, UPLOAD):
                (self.path / f"{name}{suffix}").unlink(missing_ok=True)
            if table := _TABLES.get(self.path / f"{name}{TABLE}"):
                _UPLOADS.pop(table, None)  # so that they are written again if the table is

    def forget_all(self) -> None:
        self.forget(self.records())
        for path in disk.files_in(self.path):
            path.unlink(missing_ok=True)

    def take_over(self, other: "WorkFolder") -> None:
        """Move its work here. Two tabs may both do so."""
        with _opening:
            if not (paths := disk.files_in(other.path)):
                return
            if _is_free(self.path):
                other.path.rename(self.path)
                return
            for path in sorted(paths, key=lambda path: path.suffix == RECORD):
                target = self.path / path.name
                if path.suffix == RECORD:
                    target = self._record_path(records.tab_of(path), records.table_name_of(path))
                path.replace(target)
