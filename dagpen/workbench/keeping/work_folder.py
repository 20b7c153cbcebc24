"""One browser's analyses on disk. docs/files.md describes the files.

A table is written once. Each tab has its own small record of what was done with it.
"""

import hashlib
import json
import os
import secrets
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

import platformdirs

from dagpen import datasets
from dagpen.errors import DagpenError
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.tables.table import Table
from dagpen.workbench.examples import example_analysis

MOST_DAYS, MOST_BYTES, MOST_RECORDS = 30, 2_000_000_000, 60
RECORD_VERSION = 1
OWN = "own"  # the slot of the user's table; an example's slot is its name
# A younger file without a record may belong to a save that is under way.
_GRACE_SECONDS = 600
_IN_MEMORY: WeakValueDictionary[Path, Table] = WeakValueDictionary()
_opening, _listing = threading.Lock(), threading.Lock()


class Record(NamedTuple):
    path: Path
    slot: str
    title: str
    summary: str
    saved_at: float
    digest: str

    @property
    def tab(self) -> str:
        return self.path.name.split(".")[0]

    @property
    def table_name(self) -> str:
        return _table_of(self.path).stem


def root() -> Path:
    return Path(os.environ.get("DAGPEN_DATA_DIR") or platformdirs.user_data_dir("dagpen")) / "work"


def _table_of(record: Path) -> Path:
    return record.with_name(record.stem.partition(".")[2] + ".dagpen")


def _remember(path: Path, table: Table) -> None:
    with _listing:
        _IN_MEMORY[path] = table


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, and for the user's eyes only."""
    for folder in (path.parent.parent, path.parent):
        folder.mkdir(0o700, parents=True, exist_ok=True)
    handle, partial = tempfile.mkstemp(".partial", dir=path.parent)
    try:
        with open(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(handle)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)


def _record_at(path: Path) -> Record:
    """Only its first line is read. A damaged one is listed too, so that it can be forgotten."""
    try:
        with path.open("rb") as file:
            head = json.loads(file.readline())
        texts = [str(head[name]) for name in ("slot", "title", "summary")]
        return Record(path, texts[0], texts[1], texts[2], float(head["saved_at"]), head["digest"])
    except (ValueError, KeyError, TypeError, PermissionError):
        table = _table_of(path).stem
        slot = table if table in datasets.NAMES else OWN
        return Record(path, slot, "An analysis", "damaged", path.stat().st_mtime, "")


class WorkFolder:
    def __init__(self, browser_key: str) -> None:
        # Named by a hash, so that the folder does not give the key away.
        self.path = root() / _digest(browser_key.encode())

    def records(self) -> list[Record]:
        """The latest first."""
        found = []
        for path in self.path.glob("*.*.record"):
            with suppress(OSError):  # another tab has just removed it
                found.append(_record_at(path))
        return sorted(found, key=lambda record: -record.saved_at)

    def table_name(self, table: Table) -> str | None:
        with _listing:
            known = [path for path, held in _IN_MEMORY.items() if held is table]
        return next((path.stem for path in known if path.parent == self.path), None)

    def _stored_table(self, analysis: Analysis) -> str:
        name = self.table_name(analysis.table) or secrets.token_hex(8)
        path = self.path / f"{name}.dagpen"
        if not path.exists():
            content = saved.save_analysis(analysis)
            if len(content) > MOST_BYTES:
                raise DagpenError(f"{analysis.title} takes more than {MOST_BYTES / 1e9:g} GB")
            prune(len(content))
            _write(path, content)
        _remember(path, analysis.table)
        return name

    def save(self, tab: str, slot: str, analysis: Analysis, saved_at: float) -> None:
        table = slot if slot in datasets.NAMES else self._stored_table(analysis)
        body, (samples, variables) = saved.without_table(analysis), analysis.table.data.shape
        head = {
            "version": RECORD_VERSION,
            "slot": slot,
            "title": analysis.title,
            "summary": f"{variables:,} variables in {samples:,} samples",
            "saved_at": saved_at,
            "digest": _digest(body.encode()),
        }
        _write(self.path / f"{tab}.{table}.record", f"{json.dumps(head)}\n{body}".encode())

    def _as_loaded(self, record: Record) -> Analysis:
        if record.table_name in datasets.NAMES:
            return example_analysis(record.table_name)
        path = _table_of(record.path)
        try:
            analysis = saved.open_analysis(Source.unpacked(path.name, path.read_bytes()))
        except (OSError, DagpenError):
            raise DagpenError("the kept copy of its table is damaged or gone.") from None
        _remember(path, analysis.table)
        return analysis

    def open(self, record: Record) -> tuple[Analysis, bool]:
        """Also says whether it is whole. If only the record is damaged, the table still opens."""
        with _opening:  # two tabs that return together share one table
            table = _IN_MEMORY.get(_table_of(record.path)) or self._as_loaded(record).table
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            head, body = record.path.read_bytes().split(b"\n", 1)
            if json.loads(head)["digest"] == _digest(body):
                return saved.with_table(json.loads(body), table), True
        return self._as_loaded(record), False

    def forget(self, records: list[Record]) -> None:
        """Their tables go too, unless another record needs them."""
        for record in records:
            record.path.unlink(missing_ok=True)
        needed = {record.table_name for record in self.records()}
        for record in records:
            if record.table_name not in needed:
                _table_of(record.path).unlink(missing_ok=True)


def _prune_files(files: dict[Path, os.stat_result], room: int) -> None:
    now, held = time.time(), room
    kept: set[Path] = set()
    records = (path for path in files if path.suffix == ".record")
    per_browser = dict.fromkeys((path.parent for path in files), 0)
    for record in sorted(records, key=lambda path: -files[path].st_mtime):
        needed = {record, _table_of(record)}.intersection(files) - kept
        size = sum(files[path].st_size for path in needed)
        recent = now - files[record].st_mtime < MOST_DAYS * 86400
        if recent and held + size <= MOST_BYTES and per_browser[record.parent] < MOST_RECORDS:
            held, per_browser[record.parent] = held + size, per_browser[record.parent] + 1
            kept |= needed
    recorded = {_table_of(path) for path in files if path.suffix == ".record"}
    for path in files.keys() - kept:
        if (
            path.suffix == ".record"
            or path in recorded
            or now - files[path].st_mtime > _GRACE_SECONDS
        ):
            path.unlink(missing_ok=True)


def prune(room: int = 0) -> None:
    """Hold all browsers' work to the bounds, with `room` bytes to spare. The oldest goes first."""
    files = {}
    for path in root().glob(f"{'[0-9a-f]' * 32}/*"):
        with suppress(OSError):
            if path.suffix in (".record", ".dagpen", ".partial"):
                files[path] = path.stat()
    with suppress(OSError):
        _prune_files(files, room)
