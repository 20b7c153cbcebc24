import errno
import gc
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
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.model.appearance import Arrangement
from dagpen.tables.table import as_table
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.keeping import autosave, disk, pruning, work_folder
from dagpen.workbench.keeping.autosave import Autosave
from dagpen.workbench.keeping.history import MOST_STEPS, History
from dagpen.workbench.keeping.work_folder import Opened, WorkFolder
from dagpen.workbench.uploads import Upload

FIXTURES = Path(__file__).parents[1] / "fixtures"


def mine(seed=0, title="mine.csv"):
    return Analysis(title, as_table(correlated(seed, 200, 5)))


def kept(analysis, key="key", tab="tab", slot="own"):
    saver = Autosave(key, tab)
    saver.note({slot: analysis})
    saver.flush()
    return saver


def after_a_restart(key="key", tab="tab"):
    Autosave(key, tab).records()
    autosave._RUNNING.clear()
    work_folder._TABLES.clear()
    saver = Autosave(key, tab)
    return {record.slot: saver.open(record) for record in saver.to_return_to()}


def prune():
    pruning.prune(disk.root())


def files():
    return sorted(path for path in disk.root().rglob("*") if path.is_file())


def test_every_data_set_comes_back_whole_and_the_last_one_first():
    own = mine().ordered((("g1",), ("g0", "g2"))).tuned(alpha=0.01).showing(by_sign=True)
    own = own.showing(listed=("g0", "g1"), top_targets=5, values_by="")
    own = own.asking(changes=(("g1", -1.5), ("g0", 0.0)))
    sachs = example_analysis("sachs").preparing(transform="log")
    Autosave("key", "tab").note({"sachs": sachs, "own": own})
    found = after_a_restart()
    assert list(found) == ["own", "sachs"] and found["sachs"] == Opened(sachs)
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
    paths = [disk.root(), saver.folder.path, *files()]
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
    assert "No space left" in saver.failure
    assert [path.suffix for path in files() if path.stat().st_size] == [".dagpen", ".record"]
    assert saver.folder.open(saver.folder.records()[0]) == Opened(own)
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
    assert not found["own"].whole and found["own"][0].table.data.equals(own.table.data)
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
    prune()
    assert [bool(WorkFolder(key).records()) for key in "abc"] == [False, True, True]
    room = sum(path.stat().st_size for path in files()) + 2000
    monkeypatch.setattr(pruning, "MOST_BYTES", room)
    kept(mine(), "d")
    assert [bool(WorkFolder(key).records()) for key in "bcd"] == [False, True, True]
    assert len(files()) == 4
    monkeypatch.setattr(pruning, "MOST_BYTES", 100)
    assert "takes more than" in kept(mine(), "e").failure and len(files()) == 4


def test_work_kept_in_version_1_opens():
    """The fixture is never regenerated."""
    folder = WorkFolder("key").path
    shutil.copytree(FIXTURES / "kept-work-1", folder)
    analysis, upload, whole = after_a_restart()["own"]
    assert upload is None
    assert whole and analysis.settings.alpha == 0.02 and analysis.table.data.shape == (20, 3)
    assert analysis.knowledge.tiers == (("g2",), ("g0", "g1"))
    assert analysis.appearance.arrangements[0].places[0] == ("g2", 0.5, -0.25)


def test_work_kept_in_version_2_opens_with_its_files():
    """The fixture is never regenerated."""
    shutil.copytree(FIXTURES / "kept-work-2", WorkFolder("key").path)
    analysis, upload, whole = after_a_restart()["own"]
    assert whole and analysis.settings.alpha == 0.02 and analysis.preparation.transform == "log"
    assert upload.options.used.separator == ";" and upload.asked.ignore_columns == ("c",)
    again = upload.read()[0].table
    assert again.data.equals(analysis.table.data) and again.labels.batch.tolist() == [*"xxyy"]


def opened_in_a_new_tab(tab):
    saver = Autosave("key", tab)
    saver.note({r.slot: saver.open(r).analysis for r in reversed(saver.to_return_to())})
    return saver


def test_tabs_and_looks_at_examples_push_out_no_work(monkeypatch):
    monkeypatch.setattr(pruning, "MOST_OF_A_KIND", 3)
    sachs, latest = example_analysis("sachs"), mine(2, "latest")
    kept(mine(0, "oldest"), tab="a")
    kept(mine(1, "older"), tab="b")
    kept(sachs.preparing(transform="log"), tab="c", slot="sachs")
    kept(latest.tuned(alpha=0.01), tab="d")
    kept(latest, tab="e")
    for number in range(12):
        saver = opened_in_a_new_tab(f"new{number}")
        drawn = Arrangement(None, 150, (("g0", number, 0.0),))
        saver.note({"own": latest.showing(arrangements=(drawn,))})
        saver.note({"sachs": sachs.tuned(alpha=0.01 + number / 100)})
        saver.flush()
        prune()
    tabs = [record.tab for record in saver.records()]
    assert {*"abcde", "new11"} <= set(tabs) and len(tabs) == 5 + 3 + 3
    assert [after_a_restart(tab=tab)["own"].analysis.title for tab in "ab"] == ["oldest", "older"]


def test_distinct_work_is_bounded_and_variants_push_out_no_table(monkeypatch):
    monkeypatch.setattr(pruning, "MOST_OF_A_KIND", 2)
    for seed in range(3):
        saver = kept(own := mine(seed, f"table {seed}"), tab=f"t{seed}")
    for number in range(1, 6):
        kept(own.tuned(alpha=number / 100), tab=f"v{number}")
    prune()
    assert [record.tab for record in saver.records()] == ["v5", "v4", "v3", "t1"]
    assert len(files()) == 4 + 2


def failing_reads(monkeypatch, suffix, code, times=10**6):
    read, left = Path.open, [times]

    def flaky(path, *arguments, **options):
        if path.suffix == suffix and left[0] > 0:
            left[0] -= 1
            raise OSError(code, os.strerror(code))
        return read(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", flaky)


def test_one_failed_read_is_not_noticed(monkeypatch):
    kept(mine().tuned(alpha=0.02))
    saver = Autosave("key", "tab")
    (record,) = saver.to_return_to()
    failing_reads(monkeypatch, ".record", errno.EIO, times=1)
    assert saver.open(record).whole


@pytest.mark.parametrize("suffix", [".record", ".dagpen"])
@pytest.mark.parametrize("code", [errno.EIO, errno.EACCES, errno.EMFILE])
def test_a_passing_failure_is_no_damage_and_changes_nothing(monkeypatch, suffix, code):
    monkeypatch.setattr(disk, "_READ_PAUSES", ())
    kept(own := mine())
    kept(own.tuned(alpha=0.02))
    before = {path: path.read_bytes() for path in files()}
    with monkeypatch.context() as patch:
        failing_reads(patch, suffix, code)
        with pytest.raises(DagpenError, match="cannot be read just now"):
            after_a_restart()
        patch.setattr(pruning, "_GRACE_SECONDS", -1)
        prune()
    assert {path: path.read_bytes() for path in files()} == before
    assert after_a_restart()["own"].analysis.settings.alpha == 0.02


def with_unknown_choice(text):
    heading, body = text.split(b"\n")
    changed = body.replace(b'"alpha"', b'"beta"', 1)
    return (
        heading.replace(disk.digest(body).encode(), disk.digest(changed).encode()) + b"\n" + changed
    )


@pytest.mark.parametrize(
    "newer", [lambda text: text.replace(b'"version": 2', b'"version": 3'), with_unknown_choice]
)
def test_a_record_of_a_newer_release_is_named_and_never_written_over(newer):
    sachs = example_analysis("sachs")
    kept(sachs.tuned(alpha=0.02), slot="sachs")
    (path,) = files()
    path.write_bytes(content := newer(path.read_bytes()))
    with pytest.raises(DagpenError, match="a newer dagpen kept it"):
        after_a_restart()
    for alpha in (0.3, 0.4):
        kept(sachs.tuned(alpha=alpha), slot="sachs")
        prune()
        assert after_a_restart()["sachs"].analysis.settings.alpha == alpha
    assert path.read_bytes() == content


def test_a_table_stays_for_a_record_that_cannot_be_read(monkeypatch):
    kept(own := mine(), tab="one")
    saver = kept(own.tuned(alpha=0.02), tab="two")
    unwanted = saver.records()[:1]
    with monkeypatch.context() as patch:
        patch.setattr(disk, "_READ_PAUSES", ())
        failing_reads(patch, ".record", errno.EMFILE)
        saver.forget(unwanted)
    assert after_a_restart(tab="one")["own"].whole


def test_on_a_full_disk_every_tab_gets_the_newest_work_from_memory(monkeypatch):
    kept(mine(0, "older"))

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    kept(mine(1, "newer"))
    gc.collect()
    for tab in ("tab", "new"):
        saver = Autosave.of("key", tab)
        assert saver.open(saver.to_return_to()[0]).analysis.title == "newer"
        assert not saver.lost_changes("tab")
    assert after_a_restart(key="another") == {}
    assert after_a_restart()["own"].analysis.title == "older"
    assert Autosave("key", "tab").lost_changes("tab")


def kept_with_its_file(seed=0, tab="tab"):
    content = correlated(seed, 200, 5).to_csv(index=False).encode()
    analysis, upload = Upload((Source("mine.csv", content),)).read()
    saver = Autosave("key", tab)
    saver.note({"own": analysis}, upload)
    saver.flush()
    return saver, upload


def test_the_files_are_kept_in_private_and_go_with_their_table():
    saver, upload = kept_with_its_file()
    found = after_a_restart()["own"].upload
    assert found.sources[0].content == upload.sources[0].content
    assert found.options == upload.options
    assert os.name == "nt" or {stat.S_IMODE(path.stat().st_mode) for path in files()} == {0o600}
    saver.forget(saver.records())
    assert files() == []
    aged(kept_with_its_file()[0], 31)
    prune()
    assert files() == []


def test_files_give_way_to_tables_and_the_work_opens_without_them(monkeypatch):
    kept_with_its_file(0, "old")
    kept_with_its_file(1, "new")
    monkeypatch.setattr(pruning, "MOST_BYTES", sum(path.stat().st_size for path in files()) - 1)
    prune()
    assert [bool(after_a_restart(tab=tab)["own"].upload) for tab in ("old", "new")] == [False, True]
    (archive,) = (path for path in files() if path.suffix == ".upload")
    archive.write_bytes(archive.read_bytes()[:-50])
    assert after_a_restart(tab="new")["own"][1:] == (None, True)


def test_work_under_an_exposed_key_joins_that_under_the_new_one():
    kept(mine(0, "new"), key="key", tab="one")
    kept(mine(1, "old"), key="exposed", tab="two")
    WorkFolder("key").take_over(WorkFolder("exposed"))
    titles = [after_a_restart(tab=tab)["own"].analysis.title for tab in ("one", "two")]
    assert titles == ["new", "old"] and after_a_restart(key="exposed") == {}


def test_history_is_bounded_in_steps_and_in_tables():
    history = History(lambda state: state[1:])
    for step in range(MOST_STEPS + 5):
        history.record((step, "a"))
    assert history.undo(("now", "a")) == (MOST_STEPS + 4, "a") and history.past[0][0] == 5
    assert history.redo((0, "a")) == ("now", "a")
    for table in "bcd":
        history.record((0, table))
    assert [state[1] for state in history.past] == [*"bcd"] and history.future == []
