"""What a tab shows after a reload, and what is left of an analysis when its table is read again."""

import errno
import gzip
import os
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from dagpen.io.results.saved import save_analysis
from dagpen.io.source import Source
from dagpen.model.analysis import Protocol
from dagpen.resources import ROOT
from dagpen.ui.data import upload_panel
from dagpen.ui.frame.addresses import PAGES
from dagpen.ui.visit import browser_key, kept_work
from dagpen.workbench.keeping import autosave, disk, records, work_folder

SAMPLES = [f"s{number}" for number in range(12)]
IDS, SYMBOLS = ([f"{prefix}{n}" for n in range(30)] for prefix in ("ENSG000000000", "Sym"))
COUNTS = pd.DataFrame(np.random.default_rng(0).poisson(50, (30, 12)), IDS, SAMPLES)


def csv(name, frame):
    return Source(name, frame.to_csv(index=False).encode())


def sheet(name, **labels):
    return csv(name, pd.DataFrame({"sample": SAMPLES, **labels}))


GENES = csv("genes.csv", COUNTS.rename_axis("gene_id").reset_index())
BATCHES = sheet("batches.csv", batch=[*"ab"] * 6)


class Tab:
    """Its browser is always the same, and so is the tab: a new one is a reload."""

    def __init__(self, monkeypatch):
        self.given = {}
        monkeypatch.setattr(browser_key, "identity", lambda: browser_key.Identity("key", "tab"))
        monkeypatch.setattr(kept_work, "WAIT_SECONDS", 60)
        monkeypatch.setattr(
            upload_panel, "given_sources", lambda _, key, *a, **k: self.given.pop(key, [])
        )
        self.app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
        self.go("Data")

    def go(self, page):
        self.app.switch_page(PAGES[page]).run()
        return self

    def give(self, *sources, to="table"):
        if to != "table":
            self.step("knowledge")
        self.given[to] = list(sources)
        return self.go("Data")

    def step(self, key):
        self.app.button(f"step_{key}").click().run()
        return self

    def set(self, edit):
        self.app.session_state.visit.analyses["own"] = edit(self.analysis)
        return self

    @property
    def analysis(self):
        visit = self.app.session_state.visit
        return visit.analyses[visit.slot]

    @property
    def text(self):
        assert not self.app.exception
        parts = (part.proto.body for part in self.app.get("html"))
        return " ".join(part for part in parts if not part.startswith("<style>"))

    @property
    def reading_controls(self):
        self.step("table")
        keys = [control.key or "" for control in (*self.app.selectbox, *self.app.number_input)]
        return {key.removeprefix("read_") for key in keys if key.startswith("read_")}


@pytest.fixture
def tab(monkeypatch):
    return lambda: Tab(monkeypatch)


def restart():
    autosave.flush_all()
    for saver in list(autosave._RUNNING):
        saver._waiting = {}
    autosave._RUNNING.clear()
    work_folder._TABLES.clear()


def remedied(analysis):
    return analysis.preparing(transform="log", drop_samples=("s3",), hidden_factors=1)


def h5ad(path):
    with h5py.File(path, "w") as file:
        file["X"] = COUNTS.T.to_numpy(float)
        for name, columns in (
            ("obs", {"_index": SAMPLES}),
            ("var", {"_index": IDS, "symbol": SYMBOLS}),
        ):
            group = file.create_group(name)
            group.attrs.update({"_index": "_index", "column-order": [*columns][1:]})
            for heading, cells in columns.items():
                group[heading] = np.array(cells, "S")
    return Source(path.name, path.read_bytes())


@pytest.mark.parametrize("kind", ["text", "h5ad"])
def test_a_list_of_symbols_renames_the_choices_and_undoes_none(tab, tmp_path, kind):
    both = COUNTS.reset_index(drop=True).assign(gene_id=IDS, symbol=SYMBOLS)
    table = csv("genes.csv", both[["gene_id", "symbol", *SAMPLES]])
    visit = tab().give(table if kind == "text" else h5ad(tmp_path / "cells.h5ad")).give(BATCHES)
    old = visit.analysis.table.data.columns.tolist()
    new = SYMBOLS if old == IDS else IDS

    def chosen(analysis, names):
        return (
            remedied(analysis)
            .preparing(variables=tuple(names[:20]), condition="batch")
            .following(intervention_column="batch", interventions=(("a", names[5]),))
            .knowing(known=((names[0], names[7], 1),), forbidden=((names[1], names[8]),))
            .showing(around=names[1], by_sign=True)
            .asking(regulator=names[0])
        )

    visit.set(lambda analysis: chosen(analysis, old))
    visit.give(Source("tfs.txt", "\n".join(new[:3]).encode()), to="regulators")
    assert visit.analysis.regulators == tuple(new[:3]) and "notice caution" not in visit.text
    assert visit.analysis == chosen(visit.analysis, new)
    visit.give(Source("other.txt", b"Foo\nBar"), to="regulators")
    assert visit.analysis == chosen(visit.analysis, new) and "is unchanged" in visit.text


def test_a_second_sample_sheet_keeps_the_first_and_the_adjustment_for_it(tab):
    visit = tab().give(GENES).give(BATCHES).set(lambda a: remedied(a).adjusting_for(["batch"]))
    before = visit.analysis.preparation
    visit.give(sheet("arms.csv", treatment=[*"xxxyyy"] * 2))
    assert visit.analysis.preparation == before
    assert {"batch", "treatment"} <= set(visit.analysis.table.labels)


def test_what_does_not_fit_another_reading_is_named_and_comes_back(tab):
    visit = tab().give(GENES).set(lambda a: remedied(a).knowing(known=((IDS[0], IDS[1], 1),)))
    before = visit.analysis
    visit.step("table").app.selectbox("read_transpose").select(False).run()
    assert "those names: leaving out s3." in visit.text and "prior knowledge waits" in visit.text
    assert visit.analysis.preparation == replace(before.preparation, drop_samples=())
    visit.app.selectbox("read_transpose").select(True).run()
    assert visit.analysis.preparation == before.preparation
    assert visit.analysis.knowledge == before.knowledge


def test_only_the_step_that_no_longer_fits_is_taken_back(tab):
    table = COUNTS.T.iloc[:, :5].assign(change=np.linspace(-5, 5, 12))
    visit = tab().give(csv("samples.csv", table))
    visit.step("table").app.multiselect("left_out").select("change").run()
    visit.set(lambda analysis: analysis.preparing(transform="log", hidden_factors=1))
    visit.app.multiselect("left_out").unselect("change").run()
    assert "no longer fits: the transform." in visit.text
    assert (visit.analysis.preparation.transform, visit.analysis.preparation.hidden_factors) == (
        "none",
        1,
    )


def test_the_same_numbers_keep_their_preparation_and_others_say_that_they_do_not(tab):
    visit = tab().give(GENES).set(remedied).give(Source("copy.csv", GENES.content), BATCHES)
    assert visit.analysis == remedied(visit.analysis) and visit.analysis.title.startswith("copy")
    visit.give(csv("logs.csv", np.log(COUNTS).rename_axis("gene_id").reset_index()))
    assert "start without the earlier preparation" in visit.text
    assert (visit.analysis.preparation.transform, visit.analysis.protocol) == ("none", Protocol())


def test_the_reading_controls_outlast_a_restart_and_still_act(tab):
    visit = tab().give(GENES).give(BATCHES)
    visit.step("check").app.selectbox("transform").select("log").run()
    controls = visit.reading_controls
    restart()
    visit = tab()
    assert visit.reading_controls == controls >= {"transpose", "separator"}
    visit.app.multiselect("left_out").select("s3").run()
    assert len(visit.analysis.table.data) == 11 and "batch" in visit.analysis.table.labels
    assert visit.analysis.preparation.transform == "log"


def test_without_the_file_no_note_points_to_a_control(tab, monkeypatch):
    monkeypatch.setattr(work_folder, "MOST_UPLOAD_BYTES", 10)
    assert "under “Each row is”" in tab().give(GENES).step("table").text
    restart()
    visit = tab()
    assert visit.reading_controls == set() and "The original file is not at hand" in visit.text
    assert "Each row is" not in visit.text and "after loading the file again" in visit.text


def test_a_file_that_is_loaded_again_is_read_as_before(tab, monkeypatch):
    monkeypatch.setattr(work_folder, "MOST_UPLOAD_BYTES", 10)
    visit = tab().give(GENES)
    visit.step("table").app.multiselect("left_out").select("s3").run()
    visit.step("check").app.selectbox("transform").select("log").run()
    restart()
    visit = tab().give(GENES)
    assert len(visit.analysis.table.data) == 11 and visit.analysis.preparation.transform == "log"
    assert "transpose" in visit.reading_controls


def test_a_file_that_cannot_be_read_gets_only_the_controls_of_its_format(tab, files):
    cut = gzip.decompress((files / "symbols_in_var.h5ad.gz").read_bytes())[:2000]
    visit = tab().give(Source("cut.h5ad", cut))
    assert "notice error" in visit.text and visit.reading_controls == set()
    visit.give(Source.of(files / "far.xlsx"))
    assert not visit.reading_controls & {"separator", "encoding"}
    visit.give(Source.of(files / "ko_plain.xlsx")).step("table")
    visit.app.selectbox("read_sheet").select_index(0).run()
    others = csv("others.csv", COUNTS.T)
    assert "notice error" not in visit.give(others).text and "sheet" not in visit.reading_controls


def test_a_reload_that_cannot_read_the_record_leaves_it_for_the_next(tab, monkeypatch):
    tab().give(GENES).step("check").app.selectbox("transform").select("log").run()
    restart()
    read = disk.read

    def busy(path, *options):
        if path.suffix == records.RECORD:
            raise OSError(errno.EMFILE, os.strerror(errno.EMFILE))
        return read(path, *options)

    with monkeypatch.context() as patch:
        patch.setattr(disk, "read", busy)
        assert "cannot be read just now" in tab().text
    assert tab().analysis.preparation.transform == "log"


def test_a_full_disk_warns_with_the_change_and_older_work_is_called_older(tab, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    visit = tab().give(GENES)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "No space left" in visit.give(csv("newer.csv", COUNTS.T + 1)).text
        visit = tab()
        assert visit.analysis.title == "newer.csv" and "No space left" in visit.text
        assert "transpose" in visit.reading_controls and "older than" not in visit.text
        restart()
    visit = tab()
    assert visit.analysis.title == "genes.csv" and "older than your last work" in visit.text
    assert "older than" not in tab().text


def test_a_control_that_has_left_the_page_no_longer_acts(tab, tmp_path):
    """A browser that is behind sends such a control's value again, which looks like a change."""
    first = tab().give(h5ad(tmp_path / "cells.h5ad"))
    assert "variable_names" in first.reading_controls
    behind = first.app._tree.get_widget_states()
    gone = [state for state in behind.widgets if state.id.endswith("read_variable_names")]
    now = first.give(GENES).step("table").app._tree.get_widget_states()
    now.widgets.extend(gone)
    first.app._run(now)
    assert gone and first.analysis.title == "genes.csv"


def test_results_wait_for_a_doubt_which_outlasts_a_restart_and_comes_back_on_undo(tab, files):
    tab().give(Source.of(files / "luminex_xponent.csv"))
    restart()
    visit = tab()
    first = visit.analysis.table.data
    for page in ("Data", "Regulators", "Compare", "Export", "Network"):
        assert "Which reading is right?" in visit.go(page).text and "(--" not in visit.text
        assert page == "Data" or len(visit.app.dataframe) == 2
    assert "edge" not in visit.text.partition("dagpen</div>")[0]
    offered = visit.app.dataframe[1].value
    visit.app.button("doubt_other").click().run()
    assert "Which reading" not in visit.text and not visit.analysis.table.data.equals(first)
    assert visit.analysis.table.data.iloc[:4].equals(offered)
    visit.app.button("undo").click().run().button("doubt_as_read").click().run()
    assert visit.analysis.table.data.equals(first) and not visit.analysis.table.doubts


def test_a_saved_doubt_can_be_accepted_or_its_file_loaded_again(tab, files):
    source = Source.of(files / "luminex_xponent.csv")
    visit = tab().give(source)
    visit.give(Source("saved.dagpen", save_analysis(visit.analysis.tuned(alpha=0.2))))
    assert "3 blocks" in visit.text and "Load the file again" in visit.text
    assert "(--" not in visit.text
    visit.app.button("doubt_as_read").click().run()
    assert "read correctly?" not in visit.text and not visit.analysis.table.doubts
    visit.app.button("undo").click().run()
    visit.give(source)
    assert "Which reading is right?" in visit.text and visit.analysis.settings.alpha == 0.2


def test_marks_that_give_no_table_stay_until_they_do(tab):
    visit = tab().give(GENES).step("table")
    visit.app.text_input("read_data_columns").input("2-7").run()
    visit.app.text_input("read_data_lines").input("nowhere").run()
    assert (
        "“Lines of measurements” fits nothing" in visit.text
        and visit.analysis.table.data.shape == (6, 30)
    )
    visit.app.text_input("read_label_lines").input("0").run()
    visit.app.text_input("read_data_lines").input("2-11").run()
    asked = visit.app.session_state.visit.upload.asked
    assert visit.analysis.table.data.shape == (6, 10) and asked.label_lines == "0"
    visit.app.selectbox("read_transpose").select("long").run().button("undo").click().run()
    assert "Now show where" not in visit.text and visit.analysis.table.data.shape == (6, 10)
    visit.app.button("as_guessed").click().run()
    assert visit.analysis.table.data.shape == (12, 30)


def test_a_second_table_of_the_same_samples_is_joined(tab, files):
    visit = tab().give(Source.of(files / "omics_rna.csv"))
    visit.give(Source.of(files / "omics_phospho.csv"))
    assert visit.analysis.table.data.shape == (20, 18) and "join" in visit.reading_controls
