"""Holding the kept work of all browsers to its bounds."""

import os
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from pathlib import Path

from dagpen import datasets
from dagpen.workbench.keeping import disk, records
from dagpen.workbench.keeping.records import PARTIAL, RECORD, TABLE, UNSAVED, UPLOAD, Record

MOST_DAYS, MOST_BYTES = 30, 2_000_000_000
MOST_OF_A_KIND = 60  # for each browser
# A younger file without a record may belong to a save that is under way.
_GRACE_SECONDS = 600


class Kind(IntEnum):
    """The most valuable first. Each is counted apart, so that none pushes out another."""

    LATEST_ON_A_TABLE = 1
    OTHER_WORK = 2  # an earlier analysis of that table, or a changed example
    LOOK_AT_AN_EXAMPLE = 3
    COPY = 4  # it only tells another tab where it was


def _by_value(found: list[Record], files: dict[Path, os.stat_result]) -> list[tuple[Kind, Record]]:
    """Those in use lately. Of equal records the first is the work, and any of them is a use."""
    copies: dict[tuple[Path, tuple[str, str]], list[Record]] = defaultdict(list)
    for record in sorted(found, key=lambda record: -files[record.path].st_mtime):
        copies[record.path.parent, record.work].append(record)
    ranked, tables = [], set()
    for equal in copies.values():
        *later, first = equal
        if time.time() - files[equal[0].path].st_mtime > MOST_DAYS * 86400:
            continue
        table = first.path.parent, first.table_name
        if first.table_name not in datasets.NAMES and table not in tables:
            kind = Kind.LATEST_ON_A_TABLE
        else:
            kind = Kind.LOOK_AT_AN_EXAMPLE if first.only_looked_at else Kind.OTHER_WORK
        tables.add(table)
        ranked += [(kind, first, equal[0]), *((Kind.COPY, copy, copy) for copy in later)]
    ranked.sort(key=lambda entry: (entry[0], -files[entry[2].path].st_mtime))
    return [(kind, record) for kind, record, _ in ranked]


def _beside(record: Path, suffix: str) -> Path:
    return record.with_name(records.table_name_of(record) + suffix)


def _unwanted(files: dict[Path, os.stat_result], room: int) -> Iterator[Path]:
    found = [records.described(path) for path in files if path.suffix == RECORD]
    kept: dict[Path, int] = {}

    def keep(*paths: Path, most_bytes: float) -> bool:
        sizes = {path: files[path].st_size for path in paths if path in files and path not in kept}
        fits = room + sum(kept.values()) + sum(sizes.values()) <= most_bytes
        kept.update(sizes if fits else {})
        return fits

    # What cannot be read cannot be judged.
    unjudged = [record for record in found if record.fault not in (None, "damaged")]
    for path in (record.path for record in unjudged):
        keep(path, _beside(path, TABLE), _beside(path, UPLOAD), most_bytes=float("inf"))
    ranked = _by_value([record for record in found if record not in unjudged], files)
    counts: Counter[tuple[Path, Kind]] = Counter()
    works = set()
    for kind, record in ranked:
        browser = record.path.parent
        wanted = kind is not Kind.COPY or (browser, record.work) in works
        wanted &= counts[browser, kind] < MOST_OF_A_KIND
        if wanted and keep(record.path, _beside(record.path, TABLE), most_bytes=MOST_BYTES):
            counts[browser, kind] += 1
            works.add((browser, record.work))
    for _, record in ranked:  # the user has these files too, so they get what room is left
        if record.path in kept:
            keep(_beside(record.path, UPLOAD), most_bytes=MOST_BYTES)

    recorded = {_beside(r.path, suffix) for r in found for suffix in (TABLE, UPLOAD)}
    for path in files.keys() - kept.keys():
        patience = MOST_DAYS * 86400 if path.suffix == UNSAVED else _GRACE_SECONDS
        judged = path.suffix == RECORD or path in recorded
        if judged or time.time() - files[path].st_mtime > patience:
            yield path


def _files_of(browser: Path) -> dict[Path, os.stat_result]:
    """All or none, since a table would look unused if its record were missed."""
    try:
        suffixes = RECORD, TABLE, UPLOAD, UNSAVED
        files = {path: path.stat() for path in disk.files_in(browser) if path.suffix in suffixes}
    except OSError:
        return {}
    for path in browser.glob(f"*{PARTIAL}"):
        with suppress(OSError):  # it has just been given its name
            files[path] = path.stat()
    return files


def prune(work: Path, room: int = 0) -> None:
    """With `room` bytes to spare. Within each kind, the oldest goes first."""
    with suppress(OSError):
        files: dict[Path, os.stat_result] = {}
        for folder in disk.files_in(work):
            if re.fullmatch("[0-9a-f]{32}", folder.name):
                files |= _files_of(folder)
        for path in list(_unwanted(files, room)):
            path.unlink(missing_ok=True)
