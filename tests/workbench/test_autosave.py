import errno
import os
import shutil
import stat
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from support import correlated

from dagpen import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.tables.table import as_table
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.keeping import work_folder
from dagpen.workbench.keeping.autosave import Autosave
from dagpen.workbench.keeping.history import MOST_STEPS, History
from dagpen.workbench.keeping.work_folder import WorkFolder


def mine(seed=0, title="mine.csv"):
    return Analysis(title, as_table(correlated(seed, 200, 5)))


def kept(analysis, key="key", tab="tab", slot="own"):
    saver = Autosave(key, tab)
    saver.note({slot: analysis})
    saver.flush()
    return saver


def after_a_restart(key="key", tab="tab"):
    saver = Autosave(key, tab)
    saver.records()
    work_folder._IN_MEMORY.clear()
    return {record.slot: saver.folder.open(record) for record in saver.to_return_to()}


def files():
    return sorted(path for path in work_folder.root().rglob("*") if path.is_file())


def test_every_data_set_comes_back_whole_and_the_last_one_first():
    own = mine().ordered((("g1",), ("g0", "g2"))).tuned(alpha=0.01).showing(by_sign=True)
    sachs = example_analysis("sachs").preparing(transform="log")
    Autosave("key", "tab").note({"sachs": sachs, "own": own})
    found = after_a_restart()
    assert list(found) == ["own", "sachs"] and found["sachs"] == (sachs, True)
    assert replace(found["own"][0], table=own.table) == own
    pd.testing.assert_frame_equal(found["own"][0].table.data, own.table.data, check_exact=True)


def test_a_slider_rewrites_only_the_small_record():
    own = mine()
    saver = kept(own)
    (table,) = saver.folder.path.glob("*.dagpen")
    before = table.stat()
    saver.note({"own": own.tuned(alpha=0.02)})
    assert after_a_restart()["own"][0].settings.alpha == 0.02 and len(files()) == 2
    assert (table.stat().st_ino, table.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_only_the_user_can_read_it_and_no_name_gives_the_key_away():
    saver = kept(mine(), key="secret")
    paths = [work_folder.root(), saver.folder.path, *files()]
    assert [stat.S_IMODE(path.stat().st_mode) for path in paths] == [0o700, 0o700, 0o600, 0o600]
    assert not any("secret" in path.name for path in paths)
    assert after_a_restart(key="another") == {}


def test_tabs_keep_their_own_work_and_a_new_one_takes_the_latest():
    own = mine()
    kept(own.tuned(alpha=0.01), tab="one")
    kept(own.tuned(alpha=0.02), tab="two")
    found = [after_a_restart(tab=tab)["own"][0].settings.alpha for tab in ("one", "two", "new")]
    assert found == [0.01, 0.02, 0.02] and len(files()) == 3
    assert Autosave("key", "copy").to_return_to(parent="one")[0].tab == "one"


def test_replaced_data_stay_but_an_earlier_reading_does_not():
    first, second, read_again = mine(0, "first"), mine(1, "second"), mine(2, "second, again")
    saver = kept(first)
    saver.note({"own": second})
    saver.flush()
    saver.note({"own": read_again}, superseded=second.table)
    assert [copies[0].title for copies in saver.recent()] == ["second, again", "first"]
    saver.forget(saver.recent()[1])
    assert len(files()) == 2 and after_a_restart()["own"][0].title == "second, again"


def test_a_full_disk_is_reported_and_the_last_save_stays(monkeypatch):
    own = mine()
    saver = kept(own)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        saver.note({"own": own.tuned(alpha=0.02)})
        saver.flush()
    assert "No space left" in saver.failure and len(files()) == 2
    assert saver.folder.open(saver.folder.records()[0]) == (own, True)
    saver.flush()
    assert saver.failure is None and after_a_restart()["own"][0].settings.alpha == 0.02


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"",
        lambda text: text[:-9],
        lambda text: text.replace(b"0.02", b"0.03"),
        lambda text: b"\xff\x00" + text,
        lambda text: b"[]\n[]",
    ],
)
def test_a_damaged_record_loses_neither_its_table_nor_another_analysis(damage):
    own = mine()
    saver = kept(own)
    saver.note({"sachs": example_analysis("sachs").tuned(alpha=0.5), "own": own.tuned(alpha=0.02)})
    record = saver.records()[0].path
    record.write_bytes(damage(record.read_bytes()))
    found = after_a_restart()
    assert found["own"][1] is False and found["own"][0].table.data.equals(own.table.data)
    assert found["sachs"][0].settings.alpha == 0.5


def test_a_damaged_table_is_refused():
    (table,) = kept(mine()).folder.path.glob("*.dagpen")
    table.write_bytes(table.read_bytes()[:-100])
    with pytest.raises(DagpenError, match="damaged or gone"):
        after_a_restart()


def aged(saver, days):
    for path in saver.folder.path.iterdir():
        os.utime(path, (time.time() - days * 86400,) * 2)


def test_the_oldest_work_goes_by_age_and_for_room(monkeypatch):
    for key, days in (("a", 31), ("b", 3), ("c", 2)):
        aged(kept(mine(), key), days)
    work_folder.prune()
    assert [bool(WorkFolder(key).records()) for key in "abc"] == [False, True, True]
    room = sum(path.stat().st_size for path in files()) + 2000
    monkeypatch.setattr(work_folder, "MOST_BYTES", room)
    kept(mine(), "d")
    assert [bool(WorkFolder(key).records()) for key in "bcd"] == [False, True, True]
    assert len(files()) == 4
    monkeypatch.setattr(work_folder, "MOST_BYTES", 100)
    assert "takes more than" in kept(mine(), "e").failure and len(files()) == 4


def test_work_kept_in_version_1_opens():
    """The fixture is never regenerated."""
    folder = WorkFolder("key").path
    shutil.copytree(Path(__file__).parents[1] / "fixtures/kept-work-1", folder)
    analysis, whole = after_a_restart()["own"]
    assert whole and analysis.settings.alpha == 0.02 and analysis.table.data.shape == (20, 3)
    assert analysis.knowledge.tiers == (("g2",), ("g0", "g1"))
    assert analysis.appearance.arrangements[0].places[0] == ("g2", 0.5, -0.25)


def test_history_is_bounded_in_steps_and_in_tables():
    history = History(lambda state: state[1:])
    for step in range(MOST_STEPS + 5):
        history.record((step, "a"))
    assert history.undo(("now", "a")) == (MOST_STEPS + 4, "a") and history.past[0][0] == 5
    assert history.redo((0, "a")) == ("now", "a")
    for table in "bcd":
        history.record((0, table))
    assert [state[1] for state in history.past] == [*"bcd"] and history.future == []
