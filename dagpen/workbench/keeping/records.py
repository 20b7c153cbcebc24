"""A record: what one tab did with one table. docs/files.md describes the format."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from dagpen import datasets
from dagpen.io.results import saved
from dagpen.model.analysis import Analysis
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.keeping import disk
from dagpen.workbench.row_words import row_noun

RECORD_VERSION = 2
OWN = "own"  # the slot of the user's table; an example's slot is its name
RECORD, TABLE, UPLOAD, UNSAVED, PARTIAL = ".record", ".dagpen", ".upload", ".unsaved", ".partial"

Fault = Literal["damaged", "unreadable for now", "kept by a newer dagpen"]


class Record(NamedTuple):
    """As its first line describes it. It is named TAB.TABLE.record, or TAB+2.TABLE.record."""

    path: Path
    slot: str
    title: str
    summary: str
    saved_at: float
    fingerprint: str  # with the table, equal for copies of one piece of work
    only_looked_at: bool = False
    fault: Fault | None = None

    @property
    def tab(self) -> str:
        return tab_of(self.path)

    @property
    def table_name(self) -> str:
        return table_name_of(self.path)

    @property
    def work(self) -> tuple[str, str]:
        return self.table_name, self.fingerprint


def tab_of(record: Path) -> str:
    return record.name.partition(".")[0].partition("+")[0]


def table_name_of(record: Path) -> str:
    return record.stem.partition(".")[2]


def _as_the_user_left_it(analysis: Analysis) -> Analysis:
    """Without the places of nodes that dagpen chose, which any visit to a page may add."""
    return replace(analysis, appearance=analysis.appearance.only_by_hand())


def _only_looked_at(slot: str, analysis: Analysis) -> bool:
    """An example opens with the method's settings of the moment, so those show no work on it."""
    if slot not in datasets.NAMES:
        return False
    return _as_the_user_left_it(analysis) == replace(
        example_analysis(slot), settings=analysis.settings
    )


def summary_of(analysis: Analysis) -> str:
    rows, variables = analysis.table.data.shape
    noun = row_noun(analysis.following(specimen=None))  # these are the rows as read
    return f"{variables:,} variables in {rows:,} {noun}s"


def packed(slot: str, analysis: Analysis, saved_at: float) -> bytes:
    body = saved.without_table(analysis).encode()
    heading = {
        "version": RECORD_VERSION,
        "slot": slot,
        "title": analysis.title,
        "summary": summary_of(analysis),
        "saved_at": saved_at,
        "digest": disk.digest(body),
        "fingerprint": disk.digest(saved.without_table(_as_the_user_left_it(analysis)).encode()),
        "only_looked_at": _only_looked_at(slot, analysis),
    }
    return json.dumps(heading).encode() + b"\n" + body


def _faulty(path: Path, fault: Fault) -> Record:
    table = table_name_of(path)
    slot, title = (table, table) if table in datasets.NAMES else (OWN, "An analysis")
    return Record(path, slot, title, fault, path.stat().st_mtime, path.name, fault=fault)


def read(path: Path, only_heading: bool = False) -> tuple[Record, bytes]:
    """With its second line. One that has a fault is described too, so that it can be listed."""
    try:
        first, _, body = disk.read(path, only_heading).partition(b"\n")
    except OSError:
        return _faulty(path, "unreadable for now"), b""
    try:
        heading: dict[str, Any] = json.loads(first)
        if heading["version"] > RECORD_VERSION:
            return _faulty(path, "kept by a newer dagpen"), b""
        slot, title, summary = (str(heading[name]) for name in ("slot", "title", "summary"))
        fingerprint = str(heading.get("fingerprint", heading["digest"]))  # version 1 has none
        record = Record(path, slot, title, summary, float(heading["saved_at"]), fingerprint)
    except (ValueError, KeyError, TypeError):
        return _faulty(path, "damaged"), b""
    if not only_heading and heading["digest"] != disk.digest(body):
        return _faulty(path, "damaged"), b""
    return record._replace(only_looked_at=heading.get("only_looked_at") is True), body


def described(path: Path) -> Record:
    return read(path, only_heading=True)[0]
